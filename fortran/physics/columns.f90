!> All the column physics for one step, for any core. It keeps no state and takes nothing from the heap.
!>
!> The schemes act one after another. In each column, to rounding, with m the mass of a layer:
!>
!>   sum(m dq/dt) = evaporation - precipitation
!>   sum(m d(cp T + L q + V^2 / 2)/dt) = top radiation - surface radiation + sensible heat + L evaporation - dissipation
!>   d(soil water + snow)/dt = precipitation - evaporation - runoff
module blinova_columns
   use blinova_block, only: air_type, at_air_temperature, at_ground_temperature, at_ice, at_land, &
                            at_sea_temperature, fixed_count, most_levels, seasonal_count, surface_type, width
   use blinova_condensation, only: condense, diagnose_cloud, fill_negative_water
   use blinova_convection, only: convect
   use blinova_dissipation, only: dissipate, find_kinetic_energy
   use blinova_dry_adjustment, only: adjust_dry
   use blinova_kinds, only: wp
   use blinova_physics_settings, only: form_off, physics_type
   use blinova_radiation, only: find_radiation, heat_by_radiation, radiation_type
   use blinova_saturation, only: saturate
   use blinova_snow, only: update_snow
   use blinova_soil_water, only: water_soil
   use blinova_stress, only: apply_stress
   use blinova_surface_fluxes, only: exchange_with_ground
   implicit none(type, external)
   private
   public :: clock_type, step_columns

   real(wp), parameter :: year = 365.2425_wp*86400.0_wp  !< [s]

   type :: clock_type
      real(wp) :: elapsed      !< since the date of the first boundary fields [s]
      real(wp) :: step         !< over which the tendencies will act: two steps in a leapfrog core [s]
      real(wp) :: ground_step  !< by which soil water and snow advance: the time between calls [s]
   end type clock_type

contains

   !> Arrays are (columns, levels), top first, with 2 to `most_levels` levels; blinova_block names the other places.
   !> Any number of columns will do, but a multiple of `width` wastes nothing.
   pure subroutine step_columns(physics, clock, half_pressure, pressure, exner, boundary, ground, u, v, t, q, flux)
      type(physics_type), intent(in) :: physics
      type(clock_type), intent(in) :: clock
      real(wp), intent(in) :: half_pressure(:, :)  !< (columns, levels + 1); the last is at the ground [Pa]
      real(wp), intent(in) :: pressure(:, :)       !< [Pa]
      real(wp), intent(in) :: exner(:, :)          !< (p / p0)^kappa, with any p0 for each column [1]
      real(wp), intent(in) :: boundary(:, :)       !< the fixed fields, then the seasonal ones at equal steps of a year
      real(wp), intent(inout) :: ground(:, :)      !< (columns, ground_count)
      real(wp), intent(inout) :: u(:, :), v(:, :)  !< in: wind [m s-1]; out: its tendency [m s-2]
      real(wp), intent(inout) :: t(:, :)           !< in: temperature [K]; out: its tendency [K s-1]
      real(wp), intent(inout) :: q(:, :)           !< in: specific humidity [kg kg-1]; out: its tendency [s-1]
      real(wp), intent(out) :: flux(:, :)          !< (columns, flux_count)

      type(air_type) :: air
      type(surface_type) :: surface
      integer :: first, last, n

      n = size(pressure, 2)
      air%levels = n
      do first = 1, size(pressure, 1), width
         last = min(first + width - 1, size(pressure, 1))
         call load(pressure(first:last, :), air%pressure)
         call load(exner(first:last, :), air%exner)
         call load(u(first:last, :), air%u)
         call load(v(first:last, :), air%v)
         call load(t(first:last, :), air%t)
         call load(q(first:last, :), air%q)
         call load(ground(first:last, :), surface%ground)
         call load_boundary(clock%elapsed, boundary(first:last, :), surface)
         call measure_layers(physics, half_pressure(first:last, :), air)

         call step_block(physics, clock, air, surface)

         call give_tendency(clock%step, air%u, u(first:last, :))
         call give_tendency(clock%step, air%v, v(first:last, :))
         call give_tendency(clock%step, air%t, t(first:last, :))
         call give_tendency(clock%step, air%q, q(first:last, :))
         ground(first:last, :) = surface%ground(:last - first + 1, :)
         flux(first:last, :) = surface%flux(:last - first + 1, :)
      end do
   end subroutine step_columns

   pure subroutine step_block(physics, clock, air, surface)
      type(physics_type), intent(in) :: physics
      type(clock_type), intent(in) :: clock
      type(air_type), intent(inout) :: air
      type(surface_type), intent(inout) :: surface

      real(wp), dimension(width, most_levels) :: saturation, slope, kinetic
      real(wp) :: passed(width)
      type(radiation_type) :: radiation
      integer :: k

      surface%flux = 0.0_wp
      radiation%emission = 0.0_wp
      if (physics%radiation /= form_off) call find_radiation(physics, air, surface, radiation)
      call find_kinetic_energy(air, kinetic)
      if (physics%boundary_layer /= form_off) then
         call exchange_with_ground(physics, clock%step, radiation%emission, air, surface)
      else
         surface%ground(:, at_air_temperature) = air%t(:, air%levels) + 6.5e-3_wp*air%height(:, air%levels)
      end if
      if (physics%stress_scheme > 0) call apply_stress(physics, clock%step, air, surface)
      call dissipate(physics, clock%step, kinetic, air, surface)
      if (physics%radiation /= form_off) call heat_by_radiation(physics, clock%step, radiation, surface, air)
      if (physics%dry_adjustment) call adjust_dry(air)

      call fill_negative_water(air)
      do k = 1, air%levels
         call saturate(air%pressure(:, k), air%t(:, k), saturation(:, k), slope(:, k))
      end do
      if (physics%convection) call convect(physics, clock%step, saturation, slope, air, surface)
      call diagnose_cloud(physics, saturation, air, surface)
      if (physics%condensation) call condense(physics, clock%step, saturation, slope, air, surface)
      call update_snow(clock%ground_step, air, surface, passed)
      call water_soil(clock%ground_step, passed, surface)
   end subroutine step_block

   !> A short block is filled up with copies of its last column.
   pure subroutine load(source, block)
      real(wp), intent(in) :: source(:, :)                    !< [any]
      real(wp), intent(out) :: block(width, size(source, 2))  !< [as source]

      integer :: k, n

      n = size(source, 1)
      if (n == width) then
         block = source(:width, :)
         return
      end if
      do k = 1, size(source, 2)
         block(:n, k) = source(:, k)
         block(n + 1:, k) = source(n, k)
      end do
   end subroutine load

   pure subroutine give_tendency(step, new, x)
      real(wp), intent(in) :: step                    !< [s]
      real(wp), intent(inout) :: x(:, :)              !< in: the old value [any]; out: its tendency [the same, s-1]
      real(wp), intent(in) :: new(width, size(x, 2))  !< [as x]

      x = (new(:size(x, 1), :) - x)*(1.0_wp/step)
   end subroutine give_tendency

   !> The boundary fields of the day, and the kind of surface that prevails in each cell.
   pure subroutine load_boundary(elapsed, boundary, surface)
      real(wp), intent(in) :: elapsed         !< [s]
      real(wp), intent(in) :: boundary(:, :)  !< [various]
      type(surface_type), intent(inout) :: surface

      real(wp) :: later(width, seasonal_count), place
      integer :: dates, before, after

      dates = (size(boundary, 2) - fixed_count)/seasonal_count
      place = modulo(elapsed/year, 1.0_wp)*dates
      before = fixed_count + seasonal_count*modulo(int(place), dates)
      after = fixed_count + seasonal_count*modulo(int(place) + 1, dates)
      call load(boundary(:, :fixed_count), surface%boundary)
      call load(boundary(:, after + 1:after + seasonal_count), later)
      associate (now => surface%boundary(:, fixed_count + 1:))
         call load(boundary(:, before + 1:before + seasonal_count), surface%boundary(:, fixed_count + 1:))
         now = now + (place - int(place))*(later - now)
      end associate
      surface%land = merge(1.0_wp, 0.0_wp, surface%boundary(:, at_land) >= 0.5_wp)
      surface%ice = merge(1.0_wp - surface%land, 0.0_wp, surface%boundary(:, at_ice) >= 0.5_wp)
      surface%sea = 1.0_wp - surface%land - surface%ice
      surface%ground(:, at_ground_temperature) = merge(surface%boundary(:, at_sea_temperature), &
                                                       surface%ground(:, at_ground_temperature), surface%sea > 0.0_wp)
   end subroutine load_boundary

   !> The mass of each layer, and the hydrostatic height of its level.
   pure subroutine measure_layers(physics, half_pressure, air)
      type(physics_type), intent(in) :: physics
      real(wp), intent(in) :: half_pressure(:, :)  !< [Pa]
      type(air_type), intent(inout) :: air

      real(wp) :: half(width, most_levels + 1), theta(width), below(width)
      integer :: k, n

      n = air%levels
      call load(half_pressure, half)
      associate (c => physics%constants)
         air%surface_pressure = half(:, n + 1)
         air%mass(:, :n) = (half(:, 2:n + 1) - half(:, :n))*(1.0_wp/c%gravity)
         air%height(:, n) = (2.0_wp*c%gas_constant/c%gravity)*air%t(:, n) &
                            *(air%surface_pressure - air%pressure(:, n))/(air%surface_pressure + air%pressure(:, n))
         below = air%t(:, n)/air%exner(:, n)
         do k = n - 1, 1, -1
            theta = air%t(:, k)/air%exner(:, k)
            air%height(:, k) = air%height(:, k + 1) + (0.5_wp*c%heat_capacity/c%gravity)*(theta + below) &
                               *(air%exner(:, k + 1) - air%exner(:, k))
            below = theta
         end do
      end associate
   end subroutine measure_layers
end module blinova_columns
