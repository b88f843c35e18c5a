!> Many tridiagonal systems at once, by elimination without pivoting.
!>
!>   lower(k) x(k-1) + diagonal(k) x(k) + upper(k) x(k+1) = right(k)
module blinova_tridiagonal
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: solve_tridiagonal

contains

   !> The matrices must be diagonally dominant, as those of implicit diffusion are.
   pure subroutine solve_tridiagonal(systems, order, lower, diagonal, upper, x)
      integer, intent(in) :: systems, order
      real(wp), intent(in) :: lower(systems, order)     !< the first column is not used [any]
      real(wp), intent(in) :: diagonal(systems, order)  !< [as lower]
      real(wp), intent(in) :: upper(systems, order)     !< the last column is not used [as lower]
      real(wp), intent(inout) :: x(systems, order)      !< in: the right sides; out: the solutions [any]

      real(wp) :: ratio(systems, order - 1), inverse(systems)
      integer :: k

      inverse = 1.0_wp/diagonal(:, 1)
      x(:, 1) = x(:, 1)*inverse
      do k = 2, order
         ratio(:, k - 1) = upper(:, k - 1)*inverse
         inverse = 1.0_wp/(diagonal(:, k) - lower(:, k)*ratio(:, k - 1))
         x(:, k) = (x(:, k) - lower(:, k)*x(:, k - 1))*inverse
      end do
      do k = order - 1, 1, -1
         x(:, k) = x(:, k) - ratio(:, k)*x(:, k + 1)
      end do
   end subroutine solve_tridiagonal
end module blinova_tridiagonal
