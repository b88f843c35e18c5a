!> The column physics, and those of its formulas that have a use alone.
module physics
   use blinova_block, only: flux_count, ground_count, width
   use blinova_columns, only: clock_type, step_columns
   use blinova_constants, only: constants_from
   use blinova_kinds, only: wp
   use blinova_physics_settings, only: physics_from
   use blinova_saturation, only: saturate
   use blinova_stress, only: find_drag
   use blinova_stress_conditions, only: conditions_type, drag_type
   implicit none(type, external)
   private
   public :: counts, step, saturation, drag

contains

   !> The lengths of the lists in blinova_block, which f2py cannot read.
   subroutine counts(grounds, fluxes)
      integer, intent(out) :: grounds, fluxes

      grounds = ground_count
      fluxes = flux_count
   end subroutine counts

   subroutine step(columns, levels, fields, keys, grounds, fluxes, settings, constants, clock, half_pressure, &
                   pressure, exner, boundary, ground, air, flux)
      !f2py threadsafe
      integer, intent(in) :: columns, levels, fields, keys, grounds, fluxes
      real(wp), intent(in) :: settings(keys), constants(7), clock(3)    !< as their types take them
      real(wp), intent(in) :: half_pressure(columns, levels + 1)        !< [Pa]
      real(wp), intent(in) :: pressure(columns, levels)                 !< [Pa]
      real(wp), intent(in) :: exner(columns, levels)                    !< [1]
      real(wp), intent(in) :: boundary(columns, fields)                 !< see blinova_block
      real(wp), intent(inout) :: ground(columns, grounds)               !< see blinova_block
      real(wp), intent(inout) :: air(columns, levels, 4)                !< in: u, v, T, q; out: their tendencies
      real(wp), intent(out) :: flux(columns, fluxes)                    !< see blinova_block

      call step_columns(physics_from(settings, constants_from(constants)), clock_type(clock(1), clock(2), clock(3)), &
                        half_pressure, pressure, exner, boundary, ground, &
                        air(:, :, 1), air(:, :, 2), air(:, :, 3), air(:, :, 4), flux)
   end subroutine step

   subroutine saturation(points, pressure, t, humidity)
      !f2py threadsafe
      integer, intent(in) :: points
      real(wp), intent(in) :: pressure(points)   !< [Pa]
      real(wp), intent(in) :: t(points)          !< [K]
      real(wp), intent(out) :: humidity(points)  !< [kg kg-1]

      real(wp) :: found(width), slope(width)
      integer :: first, last, i, taken(width)

      do first = 1, points, width
         last = min(first + width - 1, points)
         taken = [(min(first + i, last), i=0, width - 1)]
         call saturate(pressure(taken), t(taken), found, slope)
         humidity(first:last) = found(:last - first + 1)
      end do
   end subroutine saturation

   subroutine drag(points, scheme, gravity, given, found)
      !f2py threadsafe
      integer, intent(in) :: points, scheme
      real(wp), intent(in) :: gravity            !< [m s-2]
      real(wp), intent(in) :: given(7, points)   !< speed, f, roughness, land, relief, inversion, temperature [SI]
      real(wp), intent(out) :: found(4, points)  !< friction, angle [rad], stability, and 1 if it fell back

      type(drag_type) :: one
      integer :: i

      do i = 1, points
         one = find_drag(scheme, conditions_type(given(1, i), given(2, i), given(3, i), given(4, i) >= 0.5_wp, &
                                                 given(5, i), given(6, i), gravity/given(7, i), gravity))
         found(:, i) = [one%friction, one%angle, one%stability, merge(0.0_wp, 1.0_wp, one%converged)]
      end do
   end subroutine drag
end module physics
