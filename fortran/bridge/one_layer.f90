!> The barotropic and shallow-water core. Python holds its state, and the handle is that of a sphere.
module one_layer
   use, intrinsic :: iso_c_binding, only: c_f_pointer, c_null_ptr
   use, intrinsic :: iso_fortran_env, only: int64
   use blinova_constants, only: constants_from
   use blinova_kinds, only: wp
   use blinova_one_layer, only: advance_layer, layer_type
   use blinova_sphere, only: sphere_type
   implicit none(type, external)
   private
   public :: advance

contains

   subroutine advance(handle, constants, step, fastest, stretching, damping, forcing, bed, steps, state, taken, &
                      status, harmonics, columns)
      !f2py threadsafe
      integer(int64), intent(in) :: handle
      integer, intent(in) :: steps, harmonics, columns
      real(wp), intent(in) :: constants(7)                      !< as `constants_from` takes them
      real(wp), intent(in) :: step, fastest, stretching         !< [s], [m s-1], [1]
      real(wp), intent(in) :: damping(harmonics, columns)       !< [s-1]
      complex(wp), intent(in) :: forcing(harmonics, columns)    !< [the state's, s-1]
      complex(wp), intent(in) :: bed(harmonics)                 !< [m]
      complex(wp), intent(inout) :: state(harmonics, columns)   !< [s-1, s-1, m]
      integer, intent(out) :: taken, status

      type(sphere_type), pointer :: sphere
      type(layer_type) :: layer

      call c_f_pointer(transfer(handle, c_null_ptr), sphere)
      layer = layer_type(constants_from(constants), step, fastest, stretching, damping, forcing, bed)
      call advance_layer(sphere, layer, steps, state, taken, status)
   end subroutine advance
end module one_layer
