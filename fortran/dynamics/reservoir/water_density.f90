!> The density of fresh or salt water at the surface: the international equation of state of 1980.
module blinova_water_density
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: water_density

contains

   !> [kg m-3]
   elemental real(wp) function water_density(t, salinity) result(density)
      real(wp), intent(in) :: t         !< temperature [degC]
      real(wp), intent(in) :: salinity  !< [g kg-1]

      real(wp) :: fresh, linear, root

      fresh = 999.842594_wp + t*(6.793952e-2_wp + t*(-9.095290e-3_wp + t*(1.001685e-4_wp &
                                                                          + t*(-1.120083e-6_wp + t*6.536332e-9_wp))))
      linear = 8.24493e-1_wp + t*(-4.0899e-3_wp + t*(7.6438e-5_wp + t*(-8.2467e-7_wp + t*5.3875e-9_wp)))
      root = -5.72466e-3_wp + t*(1.0227e-4_wp - t*1.6546e-6_wp)
      density = fresh + salinity*(linear + root*sqrt(max(salinity, 0.0_wp)) + 4.8314e-4_wp*salinity)
   end function water_density
end module blinova_water_density
