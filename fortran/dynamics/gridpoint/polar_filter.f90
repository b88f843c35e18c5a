!> The Fourier filter that lets one step serve all latitudes (Trosnikov, section 2.7).
!>
!> Zonal wave m of a tendency is multiplied by min(1, cos(lat) / (cos(60 deg) sin(m dlon))), so that no wave is faster
!> than the fastest at 60 degrees. Winds are filtered as their components in the stereographic plane.
module blinova_polar_filter
   use blinova_constants, only: pi
   use blinova_fft, only: fft_type, fourier_sum, lanes, plan_fft
   use blinova_kinds, only: wp
   use blinova_mesh, only: mesh_type
   implicit none(type, external)
   private
   public :: filter_type, make_filter, filter_tendencies

   real(wp), parameter :: reference_cosine = 0.5_wp

   type :: filter_type
      integer :: first_row = huge(1)
      type(fft_type) :: plan
      real(wp), allocatable :: response(:, :)      !< (wave, row), over the number of points [1]
      real(wp), allocatable :: sine(:), cosine(:)  !< of longitude [1]
   end type filter_type

contains

   pure type(filter_type) function make_filter(mesh) result(filter)
      type(mesh_type), intent(in) :: mesh

      real(wp) :: step
      integer :: i, j

      step = 2*pi/mesh%nx
      filter = filter_type(count(mesh%cosine >= reference_cosine) + 1, plan_fft(mesh%nx))
      filter%sine = sin([(i*step, i=1, mesh%nx)])
      filter%cosine = cos([(i*step, i=1, mesh%nx)])
      allocate (filter%response(0:mesh%nx - 1, filter%first_row:mesh%ny))
      do j = filter%first_row, mesh%ny
         do i = 0, mesh%nx - 1
            filter%response(i, j) = 1.0_wp/mesh%nx/max(1.0_wp, reference_cosine/mesh%cosine(j) &
                                                       *sin(min(i, mesh%nx - i, mesh%nx/4)*step))
         end do
      end do
   end function make_filter

   pure subroutine filter_tendencies(filter, mesh, j, work, rate)
      type(filter_type), intent(in) :: filter
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      real(wp), intent(out) :: work(2*lanes, mesh%nx, 2)         !< [any]
      real(wp), intent(inout) :: rate(mesh%nx, mesh%prognostic)  !< [the fields', s-1]

      if (j < filter%first_row) return
      call turn_winds(filter, mesh, 1.0_wp, rate)
      ! Water goes apart, so that the rounding of the other fields does not wet a dry atmosphere.
      call filter_rows(filter, j, mesh%nx, mesh%ps, work, rate(:, :mesh%ps))
      call filter_rows(filter, j, mesh%nx, mesh%nz, work, rate(:, mesh%q + 1:))
      call turn_winds(filter, mesh, -1.0_wp, rate)
   end subroutine filter_tendencies

   pure subroutine turn_winds(filter, mesh, sense, rate)
      type(filter_type), intent(in) :: filter
      type(mesh_type), intent(in) :: mesh
      real(wp), intent(in) :: sense                              !< 1 to the plane, and -1 back
      real(wp), intent(inout) :: rate(mesh%nx, mesh%prognostic)  !< [the fields', s-1]

      real(wp) :: u, v
      integer :: i, k

      do k = 1, mesh%nz
         !$omp simd private(u, v)
         do i = 1, mesh%nx
            u = rate(i, mesh%u + k)
            v = rate(i, mesh%v + k)
            rate(i, mesh%u + k) = u*filter%cosine(i) - sense*v*filter%sine(i)
            rate(i, mesh%v + k) = v*filter%cosine(i) + sense*u*filter%sine(i)
         end do
      end do
   end subroutine turn_winds

   !> The response is real and even, so real rows pass as the parts of complex ones. Two sums reverse a row.
   pure subroutine filter_rows(filter, j, points, rows, work, x)
      type(filter_type), intent(in) :: filter
      integer, intent(in) :: j, points, rows
      real(wp), intent(out) :: work(2*lanes, 0:points - 1, 2)  !< [any]
      real(wp), intent(inout) :: x(0:points - 1, rows)         !< [any]

      integer :: done, taken, lane, m

      do done = 0, rows - 1, 2*lanes
         taken = min(2*lanes, rows - done)
         if (taken < 2*lanes) work(:, :, 1) = 0.0_wp
         do lane = 1, taken
            work(lane, :, 1) = x(:, done + lane)
         end do
         call fourier_sum(filter%plan, work(:, :, 1), work(:, :, 2))
         do m = 0, points - 1
            work(:, m, 2) = work(:, m, 2)*filter%response(m, j)
         end do
         call fourier_sum(filter%plan, work(:, :, 2), work(:, :, 1))
         do lane = 1, taken
            x(0, done + lane) = work(lane, 0, 1)
            x(1:, done + lane) = work(lane, points - 1:1:-1, 1)
         end do
      end do
   end subroutine filter_rows
end module blinova_polar_filter
