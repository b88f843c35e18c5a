!> Cloudy air in the variables that condensation leaves unchanged (Lushev and Matveev, 1966, equations 1, 4 and 5).
!>
!>   s = q + delta,   Pi = T eta^(-R/c_p) + (L/c_p) q,   and in cloud q = f(T) q_m(T),   where eta = p / 1000 hPa
module blinova_cloud_air
   use blinova_constants, only: constants_type
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: saturation, dew_point, cloud_humidity, observed_cloud_humidity, usual_cloud_water, conserved_heat, &
             clear_temperature, start_air, diagnose_air

   ! Magnus's formula over water: E = 611.2 Pa exp(17.62 (T - 273.15) / (T - 30.03)).
   real(wp), parameter :: at_freezing = 611.2e-5_wp, steepness = 17.62_wp, freezing = 273.15_wp, pole = 30.03_wp
   real(wp), parameter :: coldest = 100.0_wp  !< keeps the formulas away from their poles [K]

contains

   !> q_m [kg kg-1]
   elemental real(wp) function saturation(air, eta, t)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta  !< [1]
      real(wp), intent(in) :: t    !< [K]

      saturation = at_freezing*air%gas_constant/(air%vapour_gas_constant*eta) &
                   *exp(steepness*(1.0_wp - (freezing - pole)/(max(t, coldest) - pole)))
   end function saturation

   !> [K]
   elemental real(wp) function dew_point(air, eta, humidity)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta       !< [1]
      real(wp), intent(in) :: humidity  !< [kg kg-1]

      dew_point = pole + (freezing - pole) &
                  /(1.0_wp - log(min(max(humidity, 1e-20_wp), 1.0_wp)/saturation(air, eta, freezing))/steepness)
   end function dew_point

   !> f, the relative humidity of cloud, which ice keeps below 1. The paper's line is held above 1/2.
   elemental real(wp) function cloud_share(t)
      real(wp), intent(in) :: t  !< [K]

      cloud_share = min(1.0_wp, max(0.5_wp, 0.008_wp*t - 1.184_wp))
   end function cloud_share

   !> f q_m [kg kg-1]
   elemental real(wp) function cloud_humidity(air, eta, t)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta  !< [1]
      real(wp), intent(in) :: t    !< [K]

      cloud_humidity = cloud_share(t)*saturation(air, eta, t)
   end function cloud_humidity

   !> The humidity from which an observation counts as cloudy: T - T_d <= 24.57 - 0.09 T, or 0 if that is more.
   elemental real(wp) function observed_cloud_humidity(air, eta, t)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta  !< [1]
      real(wp), intent(in) :: t    !< [K]

      observed_cloud_humidity = saturation(air, eta, t - max(0.0_wp, 24.57_wp - 0.09_wp*t))
   end function observed_cloud_humidity

   !> The measured mean water content of layer cloud [kg kg-1].
   elemental real(wp) function usual_cloud_water(eta, t)
      real(wp), intent(in) :: eta  !< [1]
      real(wp), intent(in) :: t    !< [K]

      usual_cloud_water = 0.201e-6_wp*t/eta*exp(17.86_wp*(1.0_wp - 258.0_wp/max(t, coldest)))
   end function usual_cloud_water

   !> Pi [K]
   elemental real(wp) function conserved_heat(air, eta, t, vapour)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta     !< [1]
      real(wp), intent(in) :: t       !< [K]
      real(wp), intent(in) :: vapour  !< [kg kg-1]

      conserved_heat = t/eta**(air%gas_constant/air%heat_capacity) + air%latent_heat/air%heat_capacity*vapour
   end function conserved_heat

   !> The temperature if all the water is vapour [K].
   elemental real(wp) function clear_temperature(air, eta, water, heat)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta    !< [1]
      real(wp), intent(in) :: water  !< s [kg kg-1]
      real(wp), intent(in) :: heat   !< Pi [K]

      clear_temperature = (heat - air%latent_heat/air%heat_capacity*water)*eta**(air%gas_constant/air%heat_capacity)
   end function clear_temperature

   !> s and Pi of observed air, which gets the usual cloud water where it is cloudy. Its temperature is kept.
   elemental subroutine start_air(air, eta, t, humidity, water, heat)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta       !< [1]
      real(wp), intent(in) :: t         !< [K]
      real(wp), intent(in) :: humidity  !< [kg kg-1]
      real(wp), intent(out) :: water    !< [kg kg-1]
      real(wp), intent(out) :: heat     !< [K]

      water = humidity
      if (humidity >= observed_cloud_humidity(air, eta, t)) water = humidity + usual_cloud_water(eta, t)
      heat = conserved_heat(air, eta, t, min(water, cloud_humidity(air, eta, t)))
   end subroutine start_air

   !> Temperature and vapour from s and Pi; the rest of s is cloud.
   !> Newton's method replaces the paper's successive approximation, which diverges in warm air.
   elemental subroutine diagnose_air(air, eta, water, heat, t, vapour)
      type(constants_type), intent(in) :: air
      real(wp), intent(in) :: eta      !< [1]
      real(wp), intent(in) :: water    !< [kg kg-1]
      real(wp), intent(in) :: heat     !< [K]
      real(wp), intent(out) :: t       !< [K]
      real(wp), intent(out) :: vapour  !< [kg kg-1]

      real(wp) :: clear, warming, growth, change
      integer :: iteration

      clear = clear_temperature(air, eta, water, heat)
      t = clear
      vapour = water
      if (water <= cloud_humidity(air, eta, t)) return
      warming = air%latent_heat/air%heat_capacity*eta**(air%gas_constant/air%heat_capacity)
      do iteration = 1, 50
         vapour = cloud_humidity(air, eta, t)
         growth = steepness*(freezing - pole)/(max(t, coldest) - pole)**2
         if (cloud_share(t) < 1.0_wp) growth = growth + 0.008_wp/cloud_share(t)
         change = (clear + warming*(water - vapour) - t)/(1.0_wp + warming*vapour*growth)
         t = t + change
         if (abs(change) < 1e-10_wp) exit
      end do
      vapour = min(water, cloud_humidity(air, eta, t))
   end subroutine diagnose_air
end module blinova_cloud_air
