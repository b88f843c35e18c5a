!> Savitsky's second formulation, (22) and (23), for upright vortices in uniform water within a box with slippery walls.
!>
!>   d(omega)/dt + (v.grad) omega = nu lap(omega),   lap(v) = - rot(omega)
!>
!> Both components of (23) are derivatives of lap(psi) = omega, which sine transforms solve exactly; the paper iterates.
!> Values lie on the inner nodes of a square grid; omega and psi are zero on the walls.
module blinova_reservoir_vorticity
   use blinova_constants, only: pi
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: advance_vorticity

   type :: box_type
      real(wp), allocatable :: sines_x(:, :), sines_y(:, :)  !< orthonormal and symmetric [1]
      real(wp), allocatable :: inverse(:, :)                 !< of the Laplacian's eigenvalues [m2]
   end type box_type

contains

   !> Advance by the three-stage Runge-Kutta scheme, in steps as long as is stable.
   pure subroutine advance_vorticity(spacing, viscosity, duration, omega, velocity)
      real(wp), intent(in) :: spacing             !< [m]
      real(wp), intent(in) :: viscosity           !< above zero [m2 s-1]
      real(wp), intent(in) :: duration            !< [s]
      real(wp), intent(inout) :: omega(:, :)      !< (x, y) [s-1]
      real(wp), intent(out) :: velocity(:, :, :)  !< (x, y, 2) at the end [m s-1]

      type(box_type) :: box
      real(wp), allocatable :: stage(:, :), psi(:, :)
      real(wp) :: left, step
      integer :: n, m, divisor

      n = size(omega, 1)
      m = size(omega, 2)
      box = new_box(n, m, spacing)
      allocate (psi(0:n + 1, 0:m + 1), stage(0:n + 1, 0:m + 1), source=0.0_wp)
      left = duration
      do
         psi(1:n, 1:m) = stream_function(box, omega)
         velocity(:, :, 1) = (psi(1:n, :m - 1) - psi(1:n, 2:))/(2*spacing)
         velocity(:, :, 2) = (psi(2:, 1:m) - psi(:n - 1, 1:m))/(2*spacing)
         if (.not. left > 0) exit
         step = min(left, 1/(4*viscosity/spacing**2 + maxval(sum(abs(velocity), 3))/spacing))
         stage(1:n, 1:m) = omega
         do divisor = 3, 1, -1
            if (divisor < 3) psi(1:n, 1:m) = stream_function(box, stage(1:n, 1:m))
            stage(1:n, 1:m) = omega + step/divisor*tendency(psi, stage, viscosity)/spacing**2
         end do
         omega = stage(1:n, 1:m)
         left = left - step
      end do
   end subroutine advance_vorticity

   pure type(box_type) function new_box(n, m, spacing) result(box)
      integer, intent(in) :: n, m
      real(wp), intent(in) :: spacing  !< [m]

      integer :: i, j

      box%sines_x = sines(n)
      box%sines_y = sines(m)
      allocate (box%inverse(n, m))
      do concurrent(i=1:n, j=1:m)
         box%inverse(i, j) = -0.25_wp*spacing**2/(sin(0.5_wp*pi*i/(n + 1))**2 + sin(0.5_wp*pi*j/(m + 1))**2)
      end do
   end function new_box

   pure function sines(n)
      integer, intent(in) :: n
      real(wp), allocatable :: sines(:, :)

      integer :: i, j

      allocate (sines(n, n))
      do concurrent(i=1:n, j=1:n)
         sines(i, j) = sqrt(2.0_wp/(n + 1))*sin(pi*i*j/(n + 1))
      end do
   end function sines

   !> [m2 s-1]
   pure function stream_function(box, omega) result(psi)
      type(box_type), intent(in) :: box
      real(wp), intent(in) :: omega(:, :)  !< (x, y) [s-1]
      real(wp), allocatable :: psi(:, :)

      psi = box%inverse*matmul(box%sines_x, matmul(omega, box%sines_y))
      psi = matmul(box%sines_x, matmul(psi, box%sines_y))
   end function stream_function

   !> The rate of change times the area of a cell, with Arakawa's Jacobian [m2 s-2].
   pure function tendency(p, w, viscosity) result(rate)
      real(wp), intent(in) :: p(0:, 0:)  !< the stream function, walls included [m2 s-1]
      real(wp), intent(in) :: w(0:, 0:)  !< the vorticity, walls included [s-1]
      real(wp), intent(in) :: viscosity  !< [m2 s-1]
      real(wp), allocatable :: rate(:, :)

      integer :: i, j

      allocate (rate(size(w, 1) - 2, size(w, 2) - 2))
      do concurrent(j=1:size(rate, 2), i=1:size(rate, 1))
         rate(i, j) = viscosity*(w(i + 1, j) + w(i - 1, j) + w(i, j + 1) + w(i, j - 1) - 4*w(i, j)) &
                      - (w(i + 1, j)*(p(i, j - 1) + p(i + 1, j - 1) - p(i, j + 1) - p(i + 1, j + 1)) &
                         - w(i - 1, j)*(p(i - 1, j - 1) + p(i, j - 1) - p(i - 1, j + 1) - p(i, j + 1)) &
                         + w(i, j + 1)*(p(i + 1, j) + p(i + 1, j + 1) - p(i - 1, j) - p(i - 1, j + 1)) &
                         - w(i, j - 1)*(p(i + 1, j - 1) + p(i + 1, j) - p(i - 1, j - 1) - p(i - 1, j)) &
                         + w(i + 1, j + 1)*(p(i + 1, j) - p(i, j + 1)) - w(i - 1, j - 1)*(p(i, j - 1) - p(i - 1, j)) &
                         + w(i - 1, j + 1)*(p(i, j + 1) - p(i - 1, j)) - w(i + 1, j - 1)*(p(i + 1, j) - p(i, j - 1)))/12
      end do
   end function tendency
end module blinova_reservoir_vorticity
