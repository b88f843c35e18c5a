!> The spectral primitive-equation core. The handle owns its settings; Python holds its state, and checks all sizes.
module primitive
   use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_null_ptr
   use, intrinsic :: iso_fortran_env, only: int64
   use blinova_constants, only: constants_from
   use blinova_core, only: core_type, state_type
   use blinova_kinds, only: wp
   use blinova_layers, only: make_layers
   use blinova_leapfrog, only: advance_core
   use blinova_physics_settings, only: physics_from
   use blinova_sphere, only: sphere_type
   implicit none(type, external)
   private
   public :: create, destroy, set_harmonics, set_forcing, set_physics, advance

contains

   subroutine create(constants, edges, tracers, virtual, heating, reference, filter, fastest, handle, count)
      integer, intent(in) :: tracers, heating, count
      real(wp), intent(in) :: constants(7)                !< as `constants_from` takes them
      real(wp), intent(in) :: edges(count)                !< of the layers, in sigma [1]
      logical, intent(in) :: virtual
      real(wp), intent(in) :: reference, filter, fastest  !< [K], [1], [m s-1]
      integer(int64), intent(out) :: handle

      type(core_type), pointer :: core

      allocate (core)
      core%constants = constants_from(constants)
      core%layers = make_layers(edges)
      core%tracers = tracers
      core%virtual = virtual
      core%heating = heating
      core%reference = reference
      core%filter = filter
      core%fastest = fastest
      handle = transfer(c_loc(core), handle)
   end subroutine create

   subroutine destroy(handle)
      integer(int64), intent(in) :: handle

      type(core_type), pointer :: core

      call c_f_pointer(transfer(handle, c_null_ptr), core)
      deallocate (core)
   end subroutine destroy

   subroutine set_harmonics(handle, orography, mask, damping, lapse, harmonics, degrees, layers)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: harmonics, degrees, layers
      complex(wp), intent(in) :: orography(harmonics)      !< [m]
      real(wp), intent(in) :: mask(harmonics, 2)           !< [1]
      real(wp), intent(in) :: damping(degrees, layers, 3)  !< [s-1]
      real(wp), intent(in) :: lapse(layers)                !< [K]

      type(core_type), pointer :: core

      call c_f_pointer(transfer(handle, c_null_ptr), core)
      core%orography = orography
      core%mask = mask
      core%damping = damping
      core%lapse = lapse
   end subroutine set_harmonics

   !> A forcing of zero costs nothing.
   subroutine set_forcing(handle, forcing, harmonics, columns)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: harmonics, columns
      complex(wp), intent(in) :: forcing(harmonics, columns)  !< [the state's, s-1]

      type(core_type), pointer :: core

      call c_f_pointer(transfer(handle, c_null_ptr), core)
      if (allocated(core%forcing)) deallocate (core%forcing)
      if (any(abs(forcing%re) + abs(forcing%im) > 0.0_wp)) core%forcing = forcing
   end subroutine set_forcing

   subroutine set_physics(handle, settings, boundary, count, points, fields, groups)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: count, points, fields, groups
      real(wp), intent(in) :: settings(count)                   !< as `physics_from` takes them
      real(wp), intent(in) :: boundary(points, fields, groups)  !< [various]

      type(core_type), pointer :: core

      call c_f_pointer(transfer(handle, c_null_ptr), core)
      core%physics = physics_from(settings, core%constants)
      core%boundary = boundary
   end subroutine set_physics

   subroutine advance(sphere_handle, handle, step, adiabatic, steps, spectra, elapsed, masses, ground, summed, taken, &
                      status, harmonics, columns, kinds, points, grounds, fluxes, groups)
      !f2py threadsafe
      integer(int64), intent(in) :: sphere_handle, handle
      integer, intent(in) :: steps, harmonics, columns, kinds, points, grounds, fluxes, groups
      real(wp), intent(in) :: step                                 !< [s]
      logical, intent(in) :: adiabatic
      complex(wp), intent(inout) :: spectra(harmonics, columns, 2)  !< old and present [s-1, K, 1]
      real(wp), intent(inout) :: elapsed(1)                         !< [s]
      real(wp), intent(inout) :: masses(kinds, 2)                   !< due, and added so far [kg m-2]
      real(wp), intent(inout) :: ground(points, grounds, groups), summed(points, fluxes, groups)  !< [various]
      integer, intent(out) :: taken, status

      type(sphere_type), pointer :: sphere
      type(core_type), pointer :: core
      type(state_type) :: state

      call c_f_pointer(transfer(sphere_handle, c_null_ptr), sphere)
      call c_f_pointer(transfer(handle, c_null_ptr), core)
      state%old = spectra(:, :, 1)
      state%now = spectra(:, :, 2)
      state%elapsed = elapsed(1)
      state%masses = masses(:, 1)
      state%mended = masses(:, 2)
      state%ground = ground
      state%summed = summed
      call advance_core(sphere, core, step, adiabatic, steps, state, taken, status)
      spectra(:, :, 1) = state%old
      spectra(:, :, 2) = state%now
      elapsed = state%elapsed
      masses(:, 1) = state%masses
      masses(:, 2) = state%mended
      ground = state%ground
      summed = state%summed
   end subroutine advance
end module primitive
