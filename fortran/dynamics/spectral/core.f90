!> The hydrostatic primitive equations in sigma layers and spherical harmonics: what a run is, and what it carries.
!>
!>   d vorticity / dt  = curl F,      F = -(vorticity + f) k x V - sigma_dot dV/d sigma - R Tv grad ln ps
!>   d divergence / dt = div F - laplacian(geopotential + V^2 / 2)
!>   d T / dt          = -V . grad T - sigma_dot dT/d sigma + kappa Tv omega / p
!>   d ln ps / dt      = -sum over the layers of thickness (divergence + V . grad ln ps)
!>   d s / dt          = -V . grad s - sigma_dot ds/d sigma
!>
!> A tracer is the square of its s, so no ripple of the harmonics can make it negative. Humidity is the first.
module blinova_core
   use blinova_constants, only: constants_type
   use blinova_kinds, only: wp
   use blinova_layers, only: layers_type
   use blinova_physics_settings, only: physics_type
   implicit none(type, external)
   private
   public :: core_type, state_type, column_of, slot_of, inputs_of, outputs_of, reference_pressure
   public :: heating_none, heating_held_suarez, heating_columns, vorticity, divergence, temperature
   public :: slot_pressure, slot_gradient, slot_mean_wind, slot_mean_divergence, single_slots

   real(wp), parameter :: reference_pressure = 1.0e5_wp  !< the state holds the logarithm of ps over this [Pa]
   integer, parameter :: heating_none = 0, heating_held_suarez = 1, heating_columns = 2
   integer, parameter :: vorticity = 1, divergence = 2, temperature = 3  !< the variables; the tracers follow

   ! The fields that go to the grid have these slots, and then one for each layer of: the variables, u, v, and for
   ! the column physics u, v, T and humidity of the step before. What comes back overwrites what has been used: the
   ! tendency of ln ps in the last single slot, then each layer of F (two), V^2 / 2, and three terms for T and each
   ! tracer: the two of its flux, and the rest.
   integer, parameter :: slot_pressure = 1   !< ln ps, and that of the step before
   integer, parameter :: slot_gradient = 3   !< of ln ps, east and north
   integer, parameter :: slot_mean_wind = 5  !< of all layers, east and north
   integer, parameter :: slot_mean_divergence = 7, single_slots = 7

   type :: core_type
      type(constants_type) :: constants
      type(layers_type) :: layers
      integer :: tracers = 0
      logical :: virtual = .false.                !< whether the first tracer is humidity that lightens the air
      integer :: heating = heating_none
      real(wp) :: reference = 300.0_wp            !< the temperature about which gravity waves are implicit [K]
      real(wp) :: filter = 0.05_wp                !< of Robert and Asselin [1]
      real(wp) :: fastest = 500.0_wp              !< a wind beyond this is a blow-up [m s-1]
      complex(wp), allocatable :: orography(:)    !< (coefficient) [m]
      real(wp), allocatable :: mask(:, :)         !< (coefficient, vorticity or any other): 0 drops a harmonic [1]
      real(wp), allocatable :: damping(:, :, :)   !< (degree from 0 to T + 1, layer, variable up to T) [s-1]
      real(wp), allocatable :: lapse(:)           !< dT / d ln p by layer, so that T diffuses along isobars [K]
      complex(wp), allocatable :: forcing(:, :)   !< if allocated, (coefficient, column up to T) [the state's, s-1]
      type(physics_type) :: physics
      real(wp), allocatable :: boundary(:, :, :)  !< of the column physics, (point of a band, field, group) [various]
   end type core_type

   type :: state_type
      complex(wp), allocatable :: old(:, :), now(:, :)  !< (coefficient, column); ln ps is the last [s-1, K, 1]
      real(wp) :: elapsed = 0.0_wp                      !< at 0 there is no step before [s]
      real(wp), allocatable :: masses(:)                !< of air and each tracer; if negative, as next found [kg m-2]
      real(wp), allocatable :: mended(:)                !< what keeping them has added [kg m-2]
      real(wp), allocatable :: ground(:, :, :)          !< of the column physics, laid out as `boundary` [various]
      real(wp), allocatable :: summed(:, :, :)          !< its fluxes, summed over time [various, times s]
   end type state_type

contains

   !> The column of the state that holds a layer of a variable.
   pure integer function column_of(core, variable, layer)
      type(core_type), intent(in) :: core
      integer, intent(in) :: variable, layer

      column_of = (variable - 1)*core%layers%count + layer
   end function column_of

   pure integer function slot_of(core, field, layer)
      type(core_type), intent(in) :: core
      integer, intent(in) :: field, layer

      slot_of = single_slots + column_of(core, field, layer)
   end function slot_of

   !> The last slot on the way to the grid.
   pure integer function inputs_of(core, heating)
      type(core_type), intent(in) :: core
      integer, intent(in) :: heating

      inputs_of = slot_of(core, temperature + core%tracers + merge(6, 2, heating == heating_columns), core%layers%count)
   end function inputs_of

   !> The last slot on the way back.
   pure integer function outputs_of(core)
      type(core_type), intent(in) :: core

      outputs_of = slot_of(core, 6 + 3*core%tracers, core%layers%count)
   end function outputs_of
end module blinova_core
