!> The cloud forecast. blinova_cloud_region describes states and flows.
module clouds
   use blinova_cloud_air, only: cloud_humidity, diagnose_air, observed_cloud_humidity, start_air
   use blinova_cloud_region, only: advance_region, region_type
   use blinova_constants, only: constants_from
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: start, diagnose, thresholds, advance

contains

   subroutine start(n, constants, eta, t, humidity, water, heat)
      !f2py threadsafe
      integer, intent(in) :: n
      real(wp), intent(in) :: constants(7)                !< [as constants_type]
      real(wp), intent(in) :: eta(n), t(n), humidity(n)   !< [1, K, kg kg-1]
      real(wp), intent(out) :: water(n), heat(n)          !< [kg kg-1, K]

      call start_air(constants_from(constants), eta, t, humidity, water, heat)
   end subroutine start

   subroutine diagnose(n, constants, eta, water, heat, t, vapour)
      !f2py threadsafe
      integer, intent(in) :: n
      real(wp), intent(in) :: constants(7)                !< [as constants_type]
      real(wp), intent(in) :: eta(n), water(n), heat(n)   !< [1, kg kg-1, K]
      real(wp), intent(out) :: t(n), vapour(n)            !< [K, kg kg-1]

      call diagnose_air(constants_from(constants), eta, water, heat, t, vapour)
   end subroutine diagnose

   subroutine thresholds(n, constants, eta, t, in_cloud, observed)
      !f2py threadsafe
      integer, intent(in) :: n
      real(wp), intent(in) :: constants(7)                !< [as constants_type]
      real(wp), intent(in) :: eta(n), t(n)                !< [1, K]
      real(wp), intent(out) :: in_cloud(n), observed(n)   !< [kg kg-1]

      in_cloud = cloud_humidity(constants_from(constants), eta, t)
      observed = observed_cloud_humidity(constants_from(constants), eta, t)
   end subroutine thresholds

   subroutine advance(nx, ny, levels, constants, step, fallout_rate, eta, faces, diffusivity, area, lid_temperature, &
                      before, after, count, first, last, state, status)
      !f2py threadsafe
      integer, intent(in) :: nx, ny, levels, count, first, last
      real(wp), intent(in) :: constants(7)                                         !< [as constants_type]
      real(wp), intent(in) :: step, fallout_rate                                   !< [s, s-1]
      real(wp), intent(in) :: eta(levels), faces(levels), diffusivity(levels)      !< [1, 1, m2 s-1]
      real(wp), intent(in) :: area(nx, ny), lid_temperature(nx, ny)                !< [m2, K]
      real(wp), intent(in) :: before(nx, ny, levels, 5), after(nx, ny, levels, 5)  !< [as a flow]
      real(wp), intent(inout) :: state(nx, ny, levels, 2)                          !< [kg kg-1, K]
      integer, intent(out) :: status

      call advance_region(region_type(constants_from(constants), step, fallout_rate, eta, faces, diffusivity, area, &
                                      lid_temperature), before, after, count, first, last, state, status)
   end subroutine advance
end module clouds
