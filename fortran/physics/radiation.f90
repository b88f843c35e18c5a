!> Radiation from empirical fluxes at the top and at the ground, with a relaxation that shapes the column
!> (Trosnikov, section 2.8.7).
!>
!>   dT/dt = (T* - T) / tau + w c,   with c such that the column gains the net flux at the top less that at the ground
!>
!> As published, w = 1 and T* falls by 6.5 K/km from the surface air to a fixed tropopause. In the improved form w fades
!> out at the tropopause, above which T* is a climatological stratosphere that does not follow the ground; and the air
!> absorbs a fixed share of the sunlight, so that cloud takes light from the ground only by reflecting it.
module blinova_radiation
   use blinova_block, only: air_type, at_air_humidity, at_air_temperature, at_altitude, at_cloud, at_sine_latitude, &
                            at_sunlight, at_surface_radiation, at_top_radiation, most_levels, surface_type, width
   use blinova_constants, only: pi
   use blinova_kinds, only: wp
   use blinova_physics_settings, only: form_published, physics_type
   use blinova_snow, only: albedo_with_snow
   implicit none(type, external)
   private
   public :: find_radiation, heat_by_radiation

   real(wp), parameter :: stefan = 5.67e-8_wp          !< [W m-2 K-4]
   real(wp), parameter :: langley_a_day = 0.48458_wp   !< [W m-2]
   real(wp), parameter :: lapse_rate = 6.5e-3_wp       !< [K m-1]
   real(wp), parameter :: absorbed_in_air = 0.23_wp    !< the Earth's mean share of sunlight

contains

   !> The net fluxes at the top, and at a ground as warm as the surface air.
   pure subroutine find_radiation(physics, surface_pressure, surface, emission)
      type(physics_type), intent(in) :: physics
      real(wp), intent(in) :: surface_pressure(width)  !< [Pa]
      type(surface_type), intent(inout) :: surface
      real(wp), intent(out) :: emission(width)         !< further loss per kelvin of the ground [W m-2 K-1]

      real(wp), dimension(width) :: t, q, cloud, sun, albedo, planetary, absorbed, vapour, latitude

      t = surface%ground(:, at_air_temperature)
      q = surface%ground(:, at_air_humidity)
      cloud = surface%boundary(:, at_cloud)
      sun = surface%boundary(:, at_sunlight)
      albedo = albedo_with_snow(surface)
      planetary = 0.1_wp + 0.65_wp*albedo + cloud*(0.32_wp - 0.3_wp*albedo)
      surface%flux(:, at_top_radiation) = sun*(1.0_wp - planetary) &
                                          - langley_a_day*(4.667_wp*t - 800.0_wp - (3.333_wp*t - 810.0_wp)*cloud)
      if (physics%radiation == form_published) then
         absorbed = 0.7_wp*(1.0_wp - 0.71_wp*cloud)*(1.0_wp - albedo)
      else
         absorbed = max(0.0_wp, 1.0_wp - planetary - absorbed_in_air)
      end if
      vapour = min(50.0_wp, 0.01_wp*surface_pressure*q/(q + 0.623_wp))  ! [hPa]; the fit turns negative at 62
      latitude = (180.0_wp/pi)*asin(abs(surface%boundary(:, at_sine_latitude)))
      emission = 4.0_wp*stefan*t**3
      surface%flux(:, at_surface_radiation) = sun*absorbed - stefan*t**4*(0.25_wp - 0.004_wp*vapour) &
                                              *(1.0_wp - (0.497_wp + 0.00468_wp*latitude)*cloud**2)
   end subroutine find_radiation

   pure subroutine heat_by_radiation(physics, step, surface, air)
      type(physics_type), intent(in) :: physics
      real(wp), intent(in) :: step  !< [s]
      type(surface_type), intent(in) :: surface
      type(air_type), intent(inout) :: air

      real(wp) :: weight(width, most_levels)
      real(wp), dimension(width) :: goal, change, owed, mass
      integer :: k

      owed = (surface%flux(:, at_top_radiation) - surface%flux(:, at_surface_radiation)) &
             *(step/physics%constants%heat_capacity)
      mass = 0.0_wp
      do k = 1, air%levels
         if (physics%radiation == form_published) then
            call published_profile(surface, air%height(:, k), goal, weight(:, k))
         else
            call improved_profile(surface, air, k, goal, weight(:, k))
         end if
         change = min(1.0_wp, step/physics%relaxation_time)*(goal - air%t(:, k))
         air%t(:, k) = air%t(:, k) + change
         owed = owed - change*air%mass(:, k)
         mass = mass + weight(:, k)*air%mass(:, k)
      end do
      owed = owed/mass
      do k = 1, air%levels
         air%t(:, k) = air%t(:, k) + weight(:, k)*owed
      end do
   end subroutine heat_by_radiation

   pure subroutine published_profile(surface, height, goal, weight)
      type(surface_type), intent(in) :: surface
      real(wp), intent(in) :: height(width)   !< above the ground [m]
      real(wp), intent(out) :: goal(width)    !< T* [K]
      real(wp), intent(out) :: weight(width)  !< w [1]

      real(wp) :: tropopause(width)

      ! The paper gives no height. This one is 17 km at the equator, the standard 11 km at 45 degrees, and 9 at the pole.
      tropopause = 9000.0_wp + 8000.0_wp*(1.0_wp - surface%boundary(:, at_sine_latitude)**2)**2 &
                   - surface%boundary(:, at_altitude)
      goal = surface%ground(:, at_air_temperature) - lapse_rate*min(height, tropopause)
      weight = 1.0_wp
   end subroutine published_profile

   !> The stratosphere is at 218 K, with the cold tropical tropopause and the poles' response to sunlight added.
   pure subroutine improved_profile(surface, air, k, goal, weight)
      type(surface_type), intent(in) :: surface
      type(air_type), intent(in) :: air
      integer, intent(in) :: k
      real(wp), intent(out) :: goal(width)    !< T* [K]
      real(wp), intent(out) :: weight(width)  !< w [1]

      real(wp) :: p, polar, tropopause, cold_point, stratosphere, least
      integer :: i

      least = merge(1.0_wp, 0.0_wp, k == air%levels)
      do i = 1, width
         p = 0.01_wp*air%pressure(i, k)  ! [hPa]
         polar = surface%boundary(i, at_sine_latitude)**2
         tropopause = 85.0_wp + 215.0_wp*polar
         weight(i) = max(least, min(1.0_wp, (p - tropopause + 30.0_wp)*(1.0_wp/150.0_wp)))
         cold_point = max(0.0_wp, min(1.0_wp, (p - 20.0_wp)*(1.0_wp/60.0_wp), (200.0_wp - p)*0.01_wp))
         stratosphere = 218.0_wp - 22.0_wp*cold_point*(1.0_wp - polar)**3 &
                        + 0.05_wp*polar*(surface%boundary(i, at_sunlight) - 340.0_wp)
         goal(i) = stratosphere + weight(i)*(surface%ground(i, at_air_temperature) - lapse_rate*air%height(i, k) &
                                             - stratosphere)
      end do
   end subroutine improved_profile
end module blinova_radiation
