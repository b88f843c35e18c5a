!> The choice of column schemes, and their parameters. blinova.models.physics declares and packs them.
module blinova_physics_settings
   use blinova_constants, only: constants_type
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: physics_type, physics_from, form_off, form_published, form_improved, form_repaired

   integer, parameter :: form_off = 0, form_published = 1, form_improved = 2, form_repaired = 3

   type :: physics_type
      type(constants_type) :: constants
      integer :: boundary_layer = form_improved
      real(wp) :: diffusivity = 10.0_wp          !< of the published boundary layer [m2 s-1]
      integer :: stress_scheme = 0               !< Goryachev's number, or 0 for the boundary layer's own stress
      integer :: ground = form_improved          !< off keeps the temperature of land and ice fixed
      logical :: evaporation = .true.
      integer :: radiation = form_improved
      real(wp) :: relaxation_time = 1209600.0_wp  !< [s]
      logical :: condensation = .true.
      real(wp) :: critical_humidity = 0.9_wp     !< [1]
      logical :: dry_adjustment = .true.
      logical :: convection = .true.
      real(wp) :: convection_time = 7200.0_wp    !< [s]
      real(wp) :: convection_humidity = 0.7_wp   !< [1]
      logical :: ice_saturation = .true.
   end type physics_type

contains

   !> The settings from a flat list, as a bridge receives them.
   pure type(physics_type) function physics_from(values, constants) result(physics)
      real(wp), intent(in) :: values(:)  !< in the order of the keys of &physics, where true is 1 [SI]
      type(constants_type), intent(in) :: constants

      physics%constants = constants
      physics%boundary_layer = nint(values(1))
      physics%diffusivity = values(2)
      physics%stress_scheme = nint(values(3))
      physics%ground = nint(values(4))
      physics%evaporation = values(5) > 0
      physics%radiation = nint(values(6))
      physics%relaxation_time = values(7)
      physics%condensation = values(8) > 0
      physics%critical_humidity = values(9)
      physics%ice_saturation = values(10) > 0
      physics%dry_adjustment = values(11) > 0
      physics%convection = values(12) > 0
      physics%convection_time = values(13)
      physics%convection_humidity = values(14)
   end function physics_from
end module blinova_physics_settings
