!> Derivatives on the unit sphere, from coefficients to coefficients. With e the factor of the recurrence,
!>
!>   cos(lat) d P(n) / d lat = (n + 1) e(n) P(n - 1) - n e(n + 1) P(n + 1)
!>
!> A vector is not smooth at the poles. On the way to the grid its components are carried times cos(lat), and on
!> the way back divided by it. The factor e is zero at the first degree of each wavenumber, so one flat loop serves.
module blinova_operators
   use blinova_kinds, only: wp
   use blinova_sphere, only: sphere_type
   implicit none(type, external)
   private
   public :: gradient, winds_from, curl_of, divergence_of

contains

   !> The gradient times cos(lat).
   pure subroutine gradient(sphere, scalar, east, north)
      type(sphere_type), intent(in) :: sphere
      complex(wp), intent(in) :: scalar(sphere%size)                     !< zero at degree T + 1 [any]
      complex(wp), intent(out) :: east(sphere%size), north(sphere%size)  !< [as scalar, per radian]

      integer :: k, below, above

      do k = 1, sphere%size
         below = max(k - 1, 1)
         above = min(k + 1, sphere%size)
         east(k) = sphere%order(k)*times_i(scalar(k))
         north(k) = (sphere%degree(k) + 2)*sphere%factor(k + 1)*scalar(above) &
                    - (sphere%degree(k) - 1)*sphere%factor(k)*scalar(below)
      end do
   end subroutine gradient

   !> The wind times cos(lat).
   pure subroutine winds_from(sphere, vorticity, divergence, u, v)
      type(sphere_type), intent(in) :: sphere
      complex(wp), intent(in) :: vorticity(sphere%size), divergence(sphere%size)  !< [s-1]
      complex(wp), intent(out) :: u(sphere%size), v(sphere%size)                  !< [rad s-1]

      integer :: k, last

      last = sphere%size
      associate (along => sphere%wind_factors(:, 1), below => sphere%wind_factors(:, 2), &
                 above => sphere%wind_factors(:, 3))
         u(1) = -above(1)*vorticity(2)
         v(1) = above(1)*divergence(2)
         do k = 2, last - 1
            u(k) = along(k)*times_i(divergence(k)) - below(k)*vorticity(k - 1) - above(k)*vorticity(k + 1)
            v(k) = along(k)*times_i(vorticity(k)) + below(k)*divergence(k - 1) + above(k)*divergence(k + 1)
         end do
         u(last) = -below(last)*vorticity(last - 1)
         v(last) = below(last)*divergence(last - 1)
      end associate
   end subroutine winds_from

   pure subroutine divergence_of(sphere, east, north, divergence)
      type(sphere_type), intent(in) :: sphere
      complex(wp), intent(in) :: east(sphere%size), north(sphere%size)  !< a vector divided by cos(lat) [any]
      complex(wp), intent(out) :: divergence(sphere%size)               !< [the same, per radian]

      call by_parts(sphere, east, 1.0_wp, north, divergence)
   end subroutine divergence_of

   pure subroutine curl_of(sphere, east, north, curl)
      type(sphere_type), intent(in) :: sphere
      complex(wp), intent(in) :: east(sphere%size), north(sphere%size)  !< a vector divided by cos(lat) [any]
      complex(wp), intent(out) :: curl(sphere%size)                     !< [the same, per radian]

      call by_parts(sphere, north, -1.0_wp, east, curl)
   end subroutine curl_of

   !> d a / d lon + sense d (b cos(lat)**2) / d sin(lat), with the second derivative moved onto the harmonics.
   pure subroutine by_parts(sphere, a, sense, b, total)
      type(sphere_type), intent(in) :: sphere
      complex(wp), intent(in) :: a(sphere%size), b(sphere%size)  !< [any]
      real(wp), intent(in) :: sense                              !< 1 or -1 [1]
      complex(wp), intent(out) :: total(sphere%size)             !< [as a, per radian]

      integer :: k

      associate (along => sphere%flux_factors(:, 1), below => sphere%flux_factors(:, 2), &
                 above => sphere%flux_factors(:, 3))
         total(1) = 0.0_wp
         do k = 2, sphere%size - 1
            total(k) = along(k)*times_i(a(k)) + sense*(below(k)*b(k - 1) + above(k)*b(k + 1))
         end do
         total(sphere%size) = 0.0_wp
      end associate
   end subroutine by_parts

   pure complex(wp) function times_i(z)
      complex(wp), intent(in), value :: z  !< [any]

      times_i = cmplx(-aimag(z), real(z), wp)
   end function times_i
end module blinova_operators
