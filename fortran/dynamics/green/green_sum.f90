!> Poisson's equation on a hemisphere, by a sum over its Green's function (Blinova and Belousov, 1958, eq. 5).
!>
!>   x = 1/(2 pi) integral of G f dS,   G = 1/2 ln[(1 - cos gamma)/(1 - cos gamma')]
!>
!> solves Laplacian(x) = f with x = 0 on the equator. gamma is the angle to the source, gamma' that to its mirror image.
!> A weight depends on the two longitudes only through their difference, so the sum is made for each zonal wavenumber
!> apart: the same numbers as the sum over all pairs of points, for rows**3 operations in place of rows**4.
module blinova_green_sum
   use blinova_constants, only: pi
   use blinova_kinds, only: wp
   use blinova_status, only: status_ok, status_bad_argument, status_no_memory
   implicit none(type, external)
   private
   public :: green_sum_type, create_green_sum, apply_green_sum

   real(wp), parameter :: most_screening = 4100

   type :: green_sum_type
      integer :: rows
      real(wp), allocatable :: cosines(:, :), sines(:, :)  !< of wavenumber times longitude (0:rows, 0:rows)
      real(wp), allocatable :: weights(:, :, :)            !< (wavenumber, source row, target row)
   end type green_sum_type

contains

   !> With screening, the sum solves (Laplacian - screening) x = f.
   pure subroutine create_green_sum(green, rows, screening, status)
      type(green_sum_type), intent(out) :: green
      integer, intent(in) :: rows        !< intervals from the pole to the equator
      real(wp), intent(in) :: screening  !< (planet's radius / deformation radius)**2, or 0 [1]
      integer, intent(out) :: status

      integer :: i, k, failure

      status = status_bad_argument
      if (rows < 1 .or. screening > most_screening) return
      green%rows = rows
      allocate (green%weights(0:rows, 0:rows - 1, 0:rows - 1), stat=failure)
      status = merge(status_ok, status_no_memory, failure == 0)
      if (status /= status_ok) return
      allocate (green%cosines(0:rows, 0:rows), green%sines(0:rows, 0:rows))
      do k = 0, rows
         green%cosines(:, k) = [(cos(modulo(i*k, 2*rows)*pi/rows), i=0, rows)]
         green%sines(:, k) = [(sin(modulo(i*k, 2*rows)*pi/rows), i=0, rows)]
      end do
      do i = 0, rows - 1
         green%weights(:, :, i) = matmul(green%cosines, paired_weights(rows, i))/rows
      end do
      green%weights(1:, 0, :) = 0  ! The pole is one point, with no waves.
      green%weights(1:, :, 0) = 0
      if (screening > 0) then
         do k = 0, rows
            green%weights(k, :, :) = screened(green%weights(k, :, :)*rows, screening)/rows
         end do
      end if
      green%weights(0:rows:rows, :, :) = green%weights(0:rows:rows, :, :)/2
   end subroutine create_green_sum

   !> The weights S G / (2 pi) of all cells for one target, with those of equal distances east and west added up.
   pure function paired_weights(rows, row) result(weights)
      integer, intent(in) :: rows, row
      real(wp), allocatable :: weights(:, :)  !< (difference of longitude, source row) [1]

      real(wp) :: spacing, area, near(0:rows), haversines(0:rows)
      integer :: i, j

      allocate (weights(0:rows, 0:rows - 1))
      spacing = 0.5_wp*pi/rows
      haversines = [(sin(j*spacing)**2, j=0, rows)]
      do i = 0, rows - 1
         area = 2*spacing*(cos(max(i - 0.5_wp, 0.0_wp)*spacing) - cos((i + 0.5_wp)*spacing))
         ! (1 - cos gamma)/2, in a form that does not cancel between neighbours. The point's own cell counts as a cap
         ! of equal area S, over which the mean of ln(1 - cos gamma) is ln(S / 2 pi) - 1.
         near = sin(0.5_wp*(i - row)*spacing)**2 + sin(i*spacing)*sin(row*spacing)*haversines
         weights(:, i) = near + cos(i*spacing)*cos(row*spacing)
         if (i == row) near(0) = area/(4*pi*exp(1.0_wp))
         if (i == 0 .and. row == 0) near = 2*rows*near(0)
         weights(:, i) = area/(4*pi)*log(near/weights(:, i))
      end do
      weights(1:rows - 1, :) = 2*weights(1:rows - 1, :)
   end function paired_weights

   !> The solution R of R = G + screening G R, by elimination. No pivot is small: the few positive eigenvalues of G,
   !> which belong to short waves by the pole, are below 1 / most_screening.
   pure function screened(plain, screening) result(resolvent)
      real(wp), intent(in) :: plain(:, :)       !< G for one wavenumber (source row, target row) [1]
      real(wp), intent(in) :: screening         !< [1]
      real(wp), allocatable :: resolvent(:, :)  !< (source row, target row) [1]

      real(wp), allocatable :: matrix(:, :)
      real(wp) :: pivot_column(size(plain, 1)), factor
      integer :: i, k

      ! Gauss-Jordan inversion in place of 1 - screening G; the resolvent is its product with G.
      allocate (matrix, source=-screening*plain)
      do k = 1, size(plain, 1)
         matrix(k, k) = matrix(k, k) + 1
      end do
      do k = 1, size(plain, 1)
         factor = matrix(k, k)
         matrix(k, k) = 1
         pivot_column = matrix(:, k)/factor
         do i = 1, size(plain, 1)
            factor = matrix(k, i)
            matrix(k, i) = 0
            matrix(:, i) = matrix(:, i) - factor*pivot_column
         end do
         matrix(:, k) = pivot_column
      end do
      resolvent = matmul(matrix, plain)
   end function screened

   pure subroutine apply_green_sum(green, source, solution)
      type(green_sum_type), intent(in) :: green
      real(wp), intent(in) :: source(2*green%rows, 0:green%rows - 1)     !< f, without the equator [any]
      real(wp), intent(out) :: solution(2*green%rows, 0:green%rows - 1)  !< x [as source]

      real(wp), allocatable, dimension(:, :) :: even, odd, even_waves, odd_waves
      integer :: n, i, k

      n = green%rows
      allocate (even(0:n, 0:n - 1), odd(0:n, 0:n - 1), even_waves(0:n, 0:n - 1), odd_waves(0:n, 0:n - 1))
      even(0:n:n, :) = source(1:n + 1:n, :)
      even(1:n - 1, :) = source(2:n, :) + source(2*n:n + 2:-1, :)
      odd(0:n:n, :) = 0
      odd(1:n - 1, :) = source(2:n, :) - source(2*n:n + 2:-1, :)
      even_waves(:, :) = matmul(green%cosines, even)
      odd_waves(:, :) = matmul(green%sines, odd)
      even = 0
      odd = 0
      do i = 0, n - 1
         do k = 0, n - 1
            even(:, i) = even(:, i) + green%weights(:, k, i)*even_waves(:, k)
            odd(:, i) = odd(:, i) + green%weights(:, k, i)*odd_waves(:, k)
         end do
      end do
      even_waves(:, :) = matmul(green%cosines, even)
      odd_waves(:, :) = matmul(green%sines, odd)
      solution(:n + 1, :) = even_waves + odd_waves
      solution(n + 2:, :) = even_waves(n - 1:1:-1, :) - odd_waves(n - 1:1:-1, :)
   end subroutine apply_green_sum
end module blinova_green_sum
