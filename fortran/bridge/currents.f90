!> The reservoir. The caller holds the state; see blinova_basin for the numbering of cells.
module currents
   use blinova_basin, only: basin_type, new_basin
   use blinova_kinds, only: wp
   use blinova_reservoir, only: advance_reservoir, diagnose_reservoir
   use blinova_reservoir_momentum, only: water_from
   use blinova_reservoir_vorticity, only: advance_vorticity
   use blinova_water_density, only: water_density
   implicit none(type, external)
   private
   public :: advance, diffuse, density

contains

   subroutine advance(cells, layers, records, columns, spacing, centre, thickness, river, water, weather, times, &
                      longest_step, level, velocity, tracers, current, pressure, status)
      !f2py threadsafe
      integer, intent(in) :: cells, layers, records, columns
      real(wp), intent(in) :: spacing(2)                     !< [m]
      real(wp), intent(in) :: centre(layers)                 !< [m]
      real(wp), intent(in) :: thickness(cells, layers)       !< [m]
      real(wp), intent(in) :: river(cells, 2)                !< [m3 s-1]
      real(wp), intent(in) :: water(10)                      !< as water_from takes it
      real(wp), intent(in) :: weather(4, records)            !< [s], [Pa], [Pa], [W m-2]
      real(wp), intent(in) :: times(2)                       !< [s]
      real(wp), intent(in) :: longest_step                   !< [s]
      real(wp), intent(inout) :: level(cells)                !< [m]
      real(wp), intent(inout) :: velocity(cells, layers, 2)  !< [m s-1]
      real(wp), intent(inout) :: tracers(cells, layers, 2)   !< [degC], [g kg-1]
      real(wp), intent(out) :: current(cells, layers, 3)     !< [m s-1]
      real(wp), intent(out) :: pressure(cells, layers)       !< [Pa]
      integer, intent(out) :: status

      type(basin_type) :: basin

      basin = new_basin(columns, spacing, centre, thickness, river)
      call advance_reservoir(basin, water_from(water), weather, times, longest_step, level, velocity, tracers, status)
      call diagnose_reservoir(basin, water_from(water), level, velocity, current, pressure)
   end subroutine advance

   subroutine diffuse(n, m, spacing, viscosity, duration, vorticity, velocity)
      !f2py threadsafe
      integer, intent(in) :: n, m
      real(wp), intent(in) :: spacing             !< [m]
      real(wp), intent(in) :: viscosity           !< [m2 s-1]
      real(wp), intent(in) :: duration            !< [s]
      real(wp), intent(inout) :: vorticity(n, m)  !< [s-1]
      real(wp), intent(out) :: velocity(n, m, 2)  !< [m s-1]

      call advance_vorticity(spacing, viscosity, duration, vorticity, velocity)
   end subroutine diffuse

   subroutine density(n, temperature, salinity, values)
      integer, intent(in) :: n
      real(wp), intent(in) :: temperature(n)  !< [degC]
      real(wp), intent(in) :: salinity(n)     !< [g kg-1]
      real(wp), intent(out) :: values(n)      !< [kg m-3]

      values = water_density(temperature, salinity)
   end subroutine density
end module currents
