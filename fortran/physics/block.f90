!> What the column schemes work on: a few columns side by side, with the top level first.
!>
!> The width is fixed, so that every loop over columns is whole vectors, and the block stays in cache.
!> (Loops of 16 are unrolled by gfortran, and then not vectorised.)
!> A core's own arrays have the places that are named here.
module blinova_block
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: width, most_levels, freezing, trace, air_type, surface_type
   public :: at_sine_latitude, at_land, at_relief, at_altitude, at_roughness, fixed_count
   public :: at_sea_temperature, at_ice, at_cloud, at_albedo, at_sunlight, seasonal_count
   public :: at_ground_temperature, at_air_temperature, at_air_humidity, at_wind_speed, at_soil_water, at_snow
   public :: ground_count
   public :: at_precipitation, at_convective_rain, at_snowfall, at_evaporation, at_runoff, at_sensible_heat
   public :: at_east_stress, at_north_stress, at_top_radiation, at_surface_radiation, at_dissipation
   public :: at_cloud_cover, at_fallbacks, flux_count

   integer, parameter :: width = 32, most_levels = 50
   real(wp), parameter :: freezing = 273.0_wp  !< as Trosnikov rounds it [K]
   real(wp), parameter :: trace = 1.0e-40_wp   !< starts a sum that may stay empty, and will divide [any]

   ! Boundary fields: those that are fixed, then those that follow the seasons.
   integer, parameter :: at_sine_latitude = 1
   integer, parameter :: at_land = 2             !< share of the cell [1]
   integer, parameter :: at_relief = 3           !< height of the real terrain [m]
   integer, parameter :: at_altitude = 4         !< height of the core's ground [m]
   integer, parameter :: at_roughness = 5        !< of the land [m]
   integer, parameter :: at_sea_temperature = 6  !< [K]
   integer, parameter :: at_ice = 7              !< share of the sea [1]
   integer, parameter :: at_cloud = 8            !< the cover that radiation sees [1]
   integer, parameter :: at_albedo = 9           !< of the surface without snow [1]
   integer, parameter :: at_sunlight = 10        !< daily mean at the top [W m-2]
   integer, parameter :: fixed_count = 5, seasonal_count = 5

   ! The state of the ground and of the air just above it.
   integer, parameter :: at_ground_temperature = 1, at_air_temperature = 2  !< [K]
   integer, parameter :: at_air_humidity = 3                                !< [kg kg-1]
   integer, parameter :: at_wind_speed = 4                                  !< [m s-1]
   integer, parameter :: at_soil_water = 5, at_snow = 6                     !< as water [kg m-2]
   integer, parameter :: ground_count = 6

   ! Fluxes. Precipitation includes the two that follow it.
   integer, parameter :: at_precipitation = 1, at_convective_rain = 2, at_snowfall = 3  !< [kg m-2 s-1]
   integer, parameter :: at_evaporation = 4                               !< [kg m-2 s-1]
   integer, parameter :: at_runoff = 5                                    !< all that the sea gains [kg m-2 s-1]
   integer, parameter :: at_sensible_heat = 6                             !< upward [W m-2]
   integer, parameter :: at_east_stress = 7, at_north_stress = 8          !< on the ground [N m-2]
   integer, parameter :: at_top_radiation = 9, at_surface_radiation = 10  !< net downward [W m-2]
   integer, parameter :: at_dissipation = 11                              !< friction not made heat [W m-2]
   integer, parameter :: at_cloud_cover = 12                              !< diagnosed from humidity [1]
   integer, parameter :: at_fallbacks = 13                                !< a stress scheme failed: 1 per step [s-1]
   integer, parameter :: flux_count = 13

   type :: air_type
      integer :: levels
      real(wp) :: surface_pressure(width)                        !< [Pa]
      real(wp) :: pressure(width, most_levels)                   !< [Pa]
      real(wp) :: exner(width, most_levels)                      !< [1]
      real(wp) :: mass(width, most_levels)                       !< of each layer [kg m-2]
      real(wp) :: height(width, most_levels)                     !< above the ground [m]
      real(wp) :: u(width, most_levels), v(width, most_levels)   !< [m s-1]
      real(wp) :: t(width, most_levels)                          !< [K]
      real(wp) :: q(width, most_levels)                          !< [kg kg-1]
   end type air_type

   type :: surface_type
      real(wp) :: boundary(width, fixed_count + seasonal_count)
      real(wp) :: ground(width, ground_count)
      real(wp) :: flux(width, flux_count)
      real(wp) :: land(width), ice(width), sea(width)  !< one of them is 1, and the others are 0
   end type surface_type
end module blinova_block
