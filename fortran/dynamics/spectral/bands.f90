!> The grid-point work of the spectral core on one band of latitudes.
!>
!> The vertical means of wind and divergence come from the harmonics, so one sweep from the ground upward gives all
!> the vertical sums. Only two layers are on the grid at a time, and they stay in cache between their transforms.
!> Winds are in radians a second, times cos(lat).
module blinova_bands
   use blinova_columns, only: clock_type
   use blinova_core, only: core_type, divergence, heating_columns, heating_held_suarez, reference_pressure, &
                           single_slots, slot_gradient, slot_mean_divergence, slot_mean_wind, slot_of, slot_pressure, &
                           state_type, temperature, vorticity
   use blinova_coupling, only: find_sources
   use blinova_fft, only: lanes
   use blinova_held_suarez, only: relax_temperature
   use blinova_kinds, only: wp
   use blinova_sphere, only: sphere_type
   use blinova_waves, only: band_to_waves, waves_to_band, waves_type
   implicit none(type, external)
   private
   public :: tally_type, scratch_shape, band_tendencies

   integer, parameter :: rows = 2*lanes

   ! The bands of the scratch that last through the sweep, and those that each layer uses anew.
   integer, parameter :: log_pressure = 1, pressure_power = 2, east_slope = 3, north_slope = 4
   integer, parameter :: outflow = 5        !< the sum of thickness times C over all layers [s-1]
   integer, parameter :: outflow_above = 6  !< the same over those above the present one [s-1]
   integer, parameter :: sinking = 7        !< sigma dot at the top of the present layer [s-1]
   integer, parameter :: lift = 8           !< what vapour adds to the geopotential at its foot [rad2 s-2]
   integer, parameter :: spin = 9, spreading = 10, lightness = 11, warming = 12, work = 13, results = 14
   integer, parameter :: rest = results + 2, surface_pressure = results + 3, shared_bands = surface_pressure

   !> What a band adds to the global sums and maxima.
   type :: tally_type
      real(wp), allocatable :: masses(:)  !< of air and each tracer [kg m-2]
      real(wp), allocatable :: energy(:)  !< the most in each layer [rad2 s-2]
      real(wp) :: water_gain = 0.0_wp     !< [kg m-2 s-1]
   end type tally_type

   !> The band at hand, with the factors that change from row to row.
   type :: band_type
      integer :: group, points, heating
      integer :: room                   !< one more than the points, so that bands use different cache sets
      real(wp) :: kappa                 !< [1]
      real(wp) :: coriolis(rows)        !< [s-1]
      real(wp) :: cosine(rows)          !< [1]
      real(wp) :: secant_squared(rows)  !< [1]
      real(wp) :: weight(rows)          !< of a point, over gravity [s2 m-1]
   end type band_type

contains

   !> The scratch that a thread needs. It must start as zeros.
   pure function scratch_shape(sphere, core)
      type(sphere_type), intent(in) :: sphere
      type(core_type), intent(in) :: core
      integer :: scratch_shape(3)

      scratch_shape = [rows, sphere%longitudes + 1, scratch_bands(core)]
   end function scratch_shape

   pure integer function scratch_bands(core)
      type(core_type), intent(in) :: core

      scratch_bands = shared_bands + 3*(3 + core%tracers)
      if (core%heating == heating_columns) scratch_bands = scratch_bands + 4*core%layers%count
   end function scratch_bands

   !> Replace a band's waves of the state by those of its fluxes and tendencies.
   pure subroutine band_tendencies(sphere, core, heating, clock, group, waves, state, scratch, tally)
      type(sphere_type), intent(in) :: sphere
      type(core_type), intent(in) :: core
      integer, intent(in) :: heating, group
      type(clock_type), intent(in) :: clock
      type(waves_type), intent(inout) :: waves
      type(state_type), intent(inout) :: state
      real(wp), intent(inout) :: scratch(rows, sphere%longitudes + 1, scratch_bands(core))  !< [various]
      type(tally_type), intent(inout) :: tally

      type(band_type) :: band
      integer :: sources

      band%group = group
      band%points = sphere%longitudes
      band%room = band%points + 1
      band%heating = heating
      band%kappa = core%constants%gas_constant/core%constants%heat_capacity
      band%coriolis = 2.0_wp*core%constants%rotation*[sphere%sine(:, group), -sphere%sine(:, group)]
      band%cosine = [sphere%cosine(:, group), sphere%cosine(:, group)]
      band%secant_squared = 1.0_wp/band%cosine**2
      band%weight = [sphere%weight(:, group), sphere%weight(:, group)]/(sphere%longitudes*core%constants%gravity)
      sources = shared_bands + 3*(3 + core%tracers)
      tally%masses = 0.0_wp
      tally%water_gain = 0.0_wp
      if (heating == heating_columns) then
         call find_sources(sphere, core, clock, waves, group, state, scratch(:, :, sources + 1:), tally%water_gain)
      end if
      call start_sweep(sphere, band, waves, scratch, tally%masses(1))
      call sweep(sphere, core, band, waves, scratch(:, :, :shared_bands), scratch(:, :, shared_bands + 1:sources), &
                 scratch(:, :, sources + 1:), tally)
   end subroutine band_tendencies

   !> Surface pressure and its tendency.
   pure subroutine start_sweep(sphere, band, waves, b, mass)
      type(sphere_type), intent(in) :: sphere
      type(band_type), intent(in) :: band
      type(waves_type), intent(inout) :: waves
      real(wp), intent(inout) :: b(rows, band%room, shared_bands)  !< [various]
      real(wp), intent(out) :: mass                                        !< [kg m-2]

      integer, parameter :: slots(6) = [slot_pressure, slot_gradient, slot_gradient + 1, slot_mean_divergence, &
                                        slot_mean_wind, slot_mean_wind + 1]
      integer, parameter :: bands(6) = [log_pressure, east_slope, north_slope, outflow, results, results + 1]
      integer :: i

      do i = 1, size(slots)
         call waves_to_band(sphere, waves, band%group, slots(i), b(:, :, bands(i)), b(:, :, work))
      end do
      do i = 1, sphere%longitudes
         b(:, i, results) = -band%secant_squared*(b(:, i, results)*b(:, i, east_slope) &
                                                      + b(:, i, results + 1)*b(:, i, north_slope))
         b(:, i, outflow) = b(:, i, outflow) - b(:, i, results)
         b(:, i, outflow_above) = b(:, i, outflow)
      end do
      call band_to_waves(sphere, b(:, :, results), band%group, single_slots, waves, b(:, :, work))
      call exponential(rows*band%points, reference_pressure, 1.0_wp, b(:, :, log_pressure), b(:, :, surface_pressure))
      mass = sum(band%weight*sum(b(:, :band%points, surface_pressure), dim=2))
      if (band%heating == heating_held_suarez) then
         call exponential(rows*band%points, 1.0_wp, band%kappa, b(:, :, log_pressure), b(:, :, pressure_power))
      end if
      b(:, :, lift) = 0.0_wp
      b(:, :, lightness) = 0.0_wp
   end subroutine start_sweep

   pure subroutine exponential(points, factor, power, x, y)
      integer, intent(in) :: points
      real(wp), intent(in) :: factor, power, x(points)  !< [any], [1], [1]
      real(wp), intent(out) :: y(points)                !< [as factor]

      y = factor*exp(power*x)
   end subroutine exponential

   pure subroutine sweep(sphere, core, band, waves, b, carried, sources, tally)
      type(sphere_type), intent(in) :: sphere
      type(core_type), intent(in) :: core
      type(band_type), intent(in) :: band
      type(waves_type), intent(inout) :: waves
      real(wp), intent(inout) :: b(rows, band%room, shared_bands)  !< [various]
      !> u, v, T and the tracers: in even layers, in odd ones, and their jump times sigma dot at the foot [various]
      real(wp), intent(inout) :: carried(rows, band%room, 3 + core%tracers, 0:2)
      !> of the column physics, as `find_sources` gives them [various]
      real(wp), intent(in) :: sources(rows, band%room, core%layers%count, &
                                      merge(4, 0, band%heating == heating_columns))
      type(tally_type), intent(inout) :: tally

      integer :: k, x, here, above

      carried(:, :, :, 2) = 0.0_wp
      call load_layer(sphere, core, band, waves, core%layers%count, carried(:, :, :, mod(core%layers%count, 2)), b)
      do k = core%layers%count, 1, -1
         here = mod(k, 2)
         above = merge(here, 1 - here, k == 1)
         if (k > 1) call load_layer(sphere, core, band, waves, k - 1, carried(:, :, :, above), b)
         call waves_to_band(sphere, waves, band%group, slot_of(core, vorticity, k), b(:, :, spin), b(:, :, work))
         call waves_to_band(sphere, waves, band%group, slot_of(core, divergence, k), b(:, :, spreading), b(:, :, work))

         if (core%virtual) call lighten(core, band, carried(:, :, 3:4, here), b)
         call move_air(core, band, k, carried(:, :, :3, here), carried(:, :, :2, above), carried(:, :, :2, 2), b, &
                       tally%energy(k))
         if (core%virtual) call lift_by_vapour(core, band, k, b)
         if (band%heating == heating_columns) call add(band, sources(:, :, k, 1), b(:, :, results))
         if (band%heating == heating_columns) call add(band, sources(:, :, k, 2), b(:, :, results + 1))
         call store_results(sphere, core, band, 0, k, b, waves)

         do x = 1, 1 + core%tracers  ! temperature, then the tracers
            if (x == 2) b(:, :, warming) = 0.0_wp
            call carry(band, 0.5_wp/core%layers%thickness(k), merge(core%reference, 0.0_wp, x == 1), &
                       carried(:, :, :2, here), carried(:, :, 2 + x, here), carried(:, :, 2 + x, above), &
                       carried(:, :, 2 + x, 2), b)
            if (band%heating == heating_columns .and. x <= 2) call add(band, sources(:, :, k, 2 + x), b(:, :, rest))
            if (band%heating == heating_held_suarez .and. x == 1) then
               call relax_temperature(band%points, core%layers%sigma(k), band%kappa, band%cosine, &
                                      b(:, :, log_pressure), b(:, :, pressure_power), carried(:, :, 3, here), &
                                      b(:, :, rest))
            end if
            if (x > 1) tally%masses(x) = tally%masses(x) + core%layers%thickness(k) &
                                         *mass_of(band, b(:, :, surface_pressure), carried(:, :, 2 + x, here))
            call store_results(sphere, core, band, x, k, b, waves)
         end do
      end do
   end subroutine sweep

   !> The three results of the wind (x = 0), of temperature (1) or of a tracer.
   pure subroutine store_results(sphere, core, band, x, k, b, waves)
      type(sphere_type), intent(in) :: sphere
      type(core_type), intent(in) :: core
      type(band_type), intent(in) :: band
      integer, intent(in) :: x, k
      real(wp), intent(inout) :: b(rows, band%room, shared_bands)  !< [various]
      type(waves_type), intent(inout) :: waves

      integer :: i

      do i = 0, 2
         call band_to_waves(sphere, b(:, :, results + i), band%group, slot_of(core, 3*x + i + 1, k), waves, &
                            b(:, :, work))
      end do
   end subroutine store_results

   pure subroutine add(band, source, total)
      type(band_type), intent(in) :: band
      real(wp), intent(in) :: source(rows*band%room)    !< [any]
      real(wp), intent(inout) :: total(rows*band%room)  !< [as source]

      total = total + source
   end subroutine add

   !> What vapour adds to the virtual temperature.
   pure subroutine lighten(core, band, air, b)
      type(core_type), intent(in) :: core
      type(band_type), intent(in) :: band
      real(wp), intent(in) :: air(rows*band%room, 2)              !< T, and the root of humidity [K, 1]
      real(wp), intent(inout) :: b(rows*band%room, shared_bands)  !< [various]

      b(:, lightness) = (core%constants%vapour_gas_constant/core%constants%gas_constant - 1.0_wp)*air(:, 1)*air(:, 2)**2
   end subroutine lighten

   pure subroutine load_layer(sphere, core, band, waves, k, layer, b)
      type(sphere_type), intent(in) :: sphere
      type(core_type), intent(in) :: core
      type(band_type), intent(in) :: band
      type(waves_type), intent(in) :: waves
      integer, intent(in) :: k
      real(wp), intent(out) :: layer(rows, band%room, 3 + core%tracers)  !< u, v, T, tracers [various]
      real(wp), intent(inout) :: b(rows, band%room, shared_bands)        !< [various]

      integer :: i

      do i = 1, size(layer, 3)
         call waves_to_band(sphere, waves, band%group, &
                            slot_of(core, merge(temperature + core%tracers + i, i, i <= 2), k), layer(:, :, i), &
                            b(:, :, work))
      end do
   end subroutine load_layer

   !> Vertical motion, the warming that it brings, the force F over cos(lat), and the kinetic energy.
   pure subroutine move_air(core, band, k, here, above, below, b, most_energy)
      type(core_type), intent(in) :: core
      type(band_type), intent(in) :: band
      integer, intent(in) :: k
      real(wp), intent(in) :: here(rows, band%room, 3)             !< u, v and T of the layer [rad s-1, K]
      real(wp), intent(in) :: above(rows, band%room, 2)            !< u and v of the one above [rad s-1]
      real(wp), intent(inout) :: below(rows, band%room, 2)         !< their jumps times sigma dot; in: foot; out: top
      real(wp), intent(inout) :: b(rows, band%room, shared_bands)  !< [various]
      real(wp), intent(out) :: most_energy                      !< [rad2 s-2]

      real(wp) :: thickness, edge, alpha, spread, half, kappa, push, reference, most(rows)
      real(wp) :: u, v, tv, climb, c, absolute, pull, jump_u, jump_v
      integer :: i, l

      thickness = core%layers%thickness(k)
      edge = core%layers%edges(k)
      alpha = core%layers%alpha(k)
      spread = core%layers%depth(k)/thickness
      half = 0.5_wp/thickness
      kappa = band%kappa
      push = core%constants%gas_constant/core%constants%radius**2
      reference = core%reference
      most = 0.0_wp
      do i = 1, band%points
         !$omp simd
         do l = 1, rows
            u = here(l, i, 1)
            v = here(l, i, 2)
            tv = here(l, i, 3) + b(l, i, lightness)
            climb = band%secant_squared(l)*(u*b(l, i, east_slope) + v*b(l, i, north_slope))
            c = b(l, i, spreading) + climb
            b(l, i, outflow_above) = b(l, i, outflow_above) - thickness*c
            b(l, i, sinking) = edge*b(l, i, outflow) - b(l, i, outflow_above)
            b(l, i, warming) = kappa*tv*(climb - alpha*c - spread*b(l, i, outflow_above))
            absolute = b(l, i, spin) + band%coriolis(l)
            pull = push*(tv - reference)
            jump_u = b(l, i, sinking)*(u - above(l, i, 1))
            jump_v = b(l, i, sinking)*(v - above(l, i, 2))
            b(l, i, results) = band%secant_squared(l) &
                               *(absolute*v - half*(jump_u + below(l, i, 1)) - pull*b(l, i, east_slope))
            b(l, i, results + 1) = -band%secant_squared(l) &
                                   *(absolute*u + half*(jump_v + below(l, i, 2)) + pull*b(l, i, north_slope))
            b(l, i, results + 2) = 0.5_wp*band%secant_squared(l)*(u*u + v*v)
            below(l, i, 1) = jump_u
            below(l, i, 2) = jump_v
            most(l) = max(most(l), b(l, i, results + 2))
         end do
      end do
      most_energy = maxval(most)
   end subroutine move_air

   !> The harmonics give the geopotential of dry air. What vapour adds goes with the kinetic energy.
   pure subroutine lift_by_vapour(core, band, k, b)
      type(core_type), intent(in) :: core
      type(band_type), intent(in) :: band
      integer, intent(in) :: k
      real(wp), intent(inout) :: b(rows*band%room, shared_bands)  !< [various]

      associate (push => core%constants%gas_constant/core%constants%radius**2)
         b(:, results + 2) = b(:, results + 2) + b(:, lift) + (push*core%layers%alpha(k))*b(:, lightness)
         b(:, lift) = b(:, lift) + (push*core%layers%depth(k))*b(:, lightness)
      end associate
   end subroutine lift_by_vapour

   !> The advection of a scalar: minus its flux over cos(lat), and the rest of its tendency, `warming` included.
   pure subroutine carry(band, half, reference, wind, here, above, below, b)
      type(band_type), intent(in) :: band
      real(wp), intent(in), value :: half                            !< half the inverse of the thickness [1]
      real(wp), intent(in), value :: reference                       !< taken off the scalar, to keep digits [any]
      real(wp), intent(in) :: wind(rows, band%room, 2)                  !< [rad s-1]
      real(wp), intent(in) :: here(rows, band%room), above(rows, band%room)  !< [as reference]
      real(wp), intent(inout) :: below(rows, band%room)  !< its jump times sigma dot; in: foot; out: top
      real(wp), intent(inout) :: b(rows, band%room, shared_bands)       !< [various]

      real(wp) :: x, jump
      integer :: i, l

      do i = 1, band%points
         !$omp simd
         do l = 1, rows
            x = here(l, i) - reference
            jump = b(l, i, sinking)*(here(l, i) - above(l, i))
            b(l, i, results) = -band%secant_squared(l)*x*wind(l, i, 1)
            b(l, i, results + 1) = -band%secant_squared(l)*x*wind(l, i, 2)
            b(l, i, results + 2) = x*b(l, i, spreading) - half*(jump + below(l, i)) + b(l, i, warming)
            below(l, i) = jump
         end do
      end do
   end subroutine carry

   !> The band's part of the global mean of a tracer, if it filled the column as it does this layer [kg m-2].
   pure real(wp) function mass_of(band, pressure, root)
      type(band_type), intent(in) :: band
      real(wp), intent(in) :: pressure(rows, band%room)  !< at the ground [Pa]
      real(wp), intent(in) :: root(rows, band%room)      !< of the tracer [1]

      real(wp) :: total(rows)
      integer :: i

      total = 0.0_wp
      do i = 1, band%points
         total = total + pressure(:, i)*root(:, i)**2
      end do
      mass_of = sum(band%weight*total)
   end function mass_of
end module blinova_bands
