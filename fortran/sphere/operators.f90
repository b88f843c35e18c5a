!> Derivatives on the unit sphere, on the coefficients of one zonal wavenumber. With e the factor of the recurrence,
!>
!>   cos(lat) d P(n) / d lat = (n + 1) e(n) P(n - 1) - n e(n + 1) P(n + 1)
!>
!> A vector is not smooth at the poles. On the way to the grid its components are carried times cos(lat), and on
!> the way back divided by it.
module blinova_operators
   use blinova_kinds, only: wp
   use blinova_sphere, only: wavenumber_type
   implicit none(type, external)
   private
   public :: winds_from, curl_of, divergence_of

contains

   !> The wind times cos(lat). With no vorticity and the Laplacian of a scalar as divergence, it is the gradient.
   pure subroutine winds_from(wave, vorticity, divergence, u, v)
      type(wavenumber_type), intent(in) :: wave
      complex(wp), intent(in) :: vorticity(wave%degrees), divergence(wave%degrees)  !< [s-1]
      complex(wp), intent(out) :: u(wave%degrees), v(wave%degrees)                  !< [rad s-1]

      call combine(wave%degrees, wave%wind_factors, divergence, -1.0_wp, vorticity, u)
      call combine(wave%degrees, wave%wind_factors, vorticity, 1.0_wp, divergence, v)
   end subroutine winds_from

   !> Here and in the curl, the derivative in latitude is moved onto the harmonics by parts.
   pure subroutine divergence_of(wave, east, north, divergence)
      type(wavenumber_type), intent(in) :: wave
      complex(wp), intent(in) :: east(wave%degrees), north(wave%degrees)  !< a vector divided by cos(lat) [any]
      complex(wp), intent(out) :: divergence(wave%degrees)                !< [the same, per radian]

      call combine(wave%degrees, wave%flux_factors, east, 1.0_wp, north, divergence)
   end subroutine divergence_of

   pure subroutine curl_of(wave, east, north, curl)
      type(wavenumber_type), intent(in) :: wave
      complex(wp), intent(in) :: east(wave%degrees), north(wave%degrees)  !< a vector divided by cos(lat) [any]
      complex(wp), intent(out) :: curl(wave%degrees)                      !< [the same, per radian]

      call combine(wave%degrees, wave%flux_factors, north, -1.0_wp, east, curl)
   end subroutine curl_of

   !> The derivative of `a` in longitude, plus or minus that of `b` in latitude.
   pure subroutine combine(degrees, factors, a, sense, b, total)
      integer, intent(in) :: degrees
      real(wp), intent(in) :: factors(degrees, 3)        !< for the same degree, the one below and the one above [1]
      complex(wp), intent(in) :: a(degrees), b(degrees)  !< [any]
      real(wp), intent(in), value :: sense               !< 1 or -1 [1]
      complex(wp), intent(out) :: total(degrees)         !< [as a]

      integer :: n

      total(1) = factors(1, 1)*cmplx(-aimag(a(1)), real(a(1)), wp) + sense*factors(1, 3)*b(2)
      do n = 2, degrees - 1
         total(n) = factors(n, 1)*cmplx(-aimag(a(n)), real(a(n)), wp) &
                    + sense*(factors(n, 2)*b(n - 1) + factors(n, 3)*b(n + 1))
      end do
      total(degrees) = sense*factors(degrees, 2)*b(degrees - 1)
   end subroutine combine
end module blinova_operators
