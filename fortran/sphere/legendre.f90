!> Associated Legendre functions of one zonal wavenumber m, and the sums over them.
!>
!> The functions have a mean square of one on the sphere, and no alternating sign. Those with n - m even are
!> symmetric about the equator and the rest antisymmetric, so only northern latitudes are summed. At each latitude a
!> wave has four parts: the real and imaginary parts of its symmetric half, then those of its antisymmetric half.
!>
!> Both sums keep a tile of 4 lanes x 4 parts x 3 fields in twelve vector registers. The lanes are latitudes on the
!> way to the grid and degrees on the way back, so neither sum ever adds across a register.
module blinova_legendre
   use blinova_fft, only: lanes
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: parts, tile_fields, recurrence_factor, legendre_functions, sum_degrees, sum_latitudes

   integer, parameter :: parts = 4
   integer, parameter :: tile_fields = 3

contains

   !> The factor e in  sin(lat) P(n) = e(n + 1) P(n + 1) + e(n) P(n - 1).
   elemental real(wp) function recurrence_factor(m, n)
      integer, intent(in) :: m, n

      recurrence_factor = sqrt(real(n**2 - m**2, wp)/abs(4*n**2 - 1))
   end function recurrence_factor

   pure subroutine legendre_functions(m, top, sine, cosine, functions)
      integer, intent(in) :: m                                !< zonal wavenumber
      integer, intent(in) :: top                              !< highest degree, above m
      real(wp), intent(in) :: sine(:), cosine(:)              !< of the latitudes [1]
      real(wp), intent(out) :: functions(size(sine), m:top)   !< [1]

      integer :: n

      functions(:, m) = product([(sqrt(1.0_wp + 0.5_wp/n), n=1, m)])*cosine**m
      functions(:, m + 1) = sine*functions(:, m)/recurrence_factor(m, m + 1)
      do n = m + 2, top
         functions(:, n) = (sine*functions(:, n - 1) - recurrence_factor(m, n - 1)*functions(:, n - 2)) &
                           /recurrence_factor(m, n)
      end do
   end subroutine legendre_functions

   !> From the coefficients of three fields to their waves at four latitudes.
   pure subroutine sum_degrees(room, pairs, table, a, b, c, wave_a, wave_b, wave_c)
      integer, intent(in) :: room                                          !< the length of a block
      integer, intent(in) :: pairs                                         !< of an even and an odd degree
      real(wp), intent(in) :: table(lanes, 2, pairs)                       !< the functions by latitude [1]
      real(wp), intent(in) :: a(2, room/2, 2), b(2, room/2, 2), c(2, room/2, 2)  !< (parity, pair, real or imaginary)
      real(wp), intent(out) :: wave_a(lanes, parts), wave_b(lanes, parts), wave_c(lanes, parts)  !< [as a, b, c]

      integer :: j

      call clear(wave_a)
      call clear(wave_b)
      call clear(wave_c)
      do j = 1, pairs
         call add(wave_a(:, 1), table(:, 1, j), a(1, j, 1))
         call add(wave_a(:, 2), table(:, 1, j), a(1, j, 2))
         call add(wave_a(:, 3), table(:, 2, j), a(2, j, 1))
         call add(wave_a(:, 4), table(:, 2, j), a(2, j, 2))
         call add(wave_b(:, 1), table(:, 1, j), b(1, j, 1))
         call add(wave_b(:, 2), table(:, 1, j), b(1, j, 2))
         call add(wave_b(:, 3), table(:, 2, j), b(2, j, 1))
         call add(wave_b(:, 4), table(:, 2, j), b(2, j, 2))
         call add(wave_c(:, 1), table(:, 1, j), c(1, j, 1))
         call add(wave_c(:, 2), table(:, 1, j), c(1, j, 2))
         call add(wave_c(:, 3), table(:, 2, j), c(2, j, 1))
         call add(wave_c(:, 4), table(:, 2, j), c(2, j, 2))
      end do
   end subroutine sum_degrees

   !> From the waves of three fields to their coefficients of eight successive degrees.
   pure subroutine sum_latitudes(groups, table, a, b, c, tile)
      integer, intent(in) :: groups                                  !< of four latitudes
      real(wp), intent(in) :: table(lanes, 2, lanes, groups)         !< by pair of degrees, times the weights [1]
      real(wp), intent(in) :: a(lanes, parts, groups), b(lanes, parts, groups), c(lanes, parts, groups)  !< [any]
      real(wp), intent(out) :: tile(lanes, parts, tile_fields)       !< by pair of degrees [as a, b, c]

      integer :: g, j

      call clear(tile(:, :, 1))
      call clear(tile(:, :, 2))
      call clear(tile(:, :, 3))
      do g = 1, groups
         do j = 1, lanes
            call add(tile(:, 1, 1), table(:, 1, j, g), a(j, 1, g))
            call add(tile(:, 2, 1), table(:, 1, j, g), a(j, 2, g))
            call add(tile(:, 3, 1), table(:, 2, j, g), a(j, 3, g))
            call add(tile(:, 4, 1), table(:, 2, j, g), a(j, 4, g))
            call add(tile(:, 1, 2), table(:, 1, j, g), b(j, 1, g))
            call add(tile(:, 2, 2), table(:, 1, j, g), b(j, 2, g))
            call add(tile(:, 3, 2), table(:, 2, j, g), b(j, 3, g))
            call add(tile(:, 4, 2), table(:, 2, j, g), b(j, 4, g))
            call add(tile(:, 1, 3), table(:, 1, j, g), c(j, 1, g))
            call add(tile(:, 2, 3), table(:, 1, j, g), c(j, 2, g))
            call add(tile(:, 3, 3), table(:, 2, j, g), c(j, 3, g))
            call add(tile(:, 4, 3), table(:, 2, j, g), c(j, 4, g))
         end do
      end do
   end subroutine sum_latitudes

   ! Each of these is one vector instruction a line. Written as one loop, the twelve factors would all be loaded
   ! first, and would push the sums out of the registers.
   pure subroutine add(total, functions, factor)
      real(wp), intent(inout) :: total(lanes)   !< [any]
      real(wp), intent(in) :: functions(lanes)  !< [1]
      real(wp), intent(in), value :: factor     !< [as total]

      integer :: l

      !$omp simd
      do l = 1, lanes
         total(l) = total(l) + functions(l)*factor
      end do
   end subroutine add

   pure subroutine clear(totals)
      real(wp), intent(out) :: totals(lanes, parts)  !< [any]

      integer :: l

      !$omp simd
      do l = 1, lanes
         totals(l, :) = 0.0_wp
      end do
   end subroutine clear
end module blinova_legendre
