!> The Green's-function forecast. A state is psi and b, now and a step earlier: (2 rows, rows + 1, 2, 2).
module green
   use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_null_ptr
   use, intrinsic :: iso_fortran_env, only: int64
   use blinova_constants, only: constants_from
   use blinova_green_sum, only: apply_green_sum
   use blinova_hemisphere, only: hemisphere_settings, hemisphere_type, create_hemisphere, auxiliary_field, &
                                 advance_hemisphere, fastest_wind
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: create, destroy, auxiliary, solve, advance, fastest

contains

   subroutine create(rows, accurate, arm, step, deformation_radius, diffusion_time, wind_limit, constants, handle, &
                     status)
      !f2py threadsafe
      integer, intent(in) :: rows
      logical, intent(in) :: accurate
      real(wp), intent(in) :: arm, deformation_radius  !< [m]
      real(wp), intent(in) :: step, diffusion_time     !< [s]
      real(wp), intent(in) :: wind_limit               !< [m s-1]
      real(wp), intent(in) :: constants(7)             !< [as constants_type]
      integer(int64), intent(out) :: handle
      integer, intent(out) :: status

      type(hemisphere_type), pointer :: model

      allocate (model)
      handle = transfer(c_loc(model), handle)
      call create_hemisphere(model, hemisphere_settings(rows, accurate, arm, step, deformation_radius, &
                                                        diffusion_time, wind_limit, constants_from(constants)), status)
   end subroutine create

   subroutine destroy(handle)
      integer(int64), intent(in) :: handle

      type(hemisphere_type), pointer :: model

      call c_f_pointer(transfer(handle, c_null_ptr), model)
      deallocate (model)
   end subroutine destroy

   subroutine auxiliary(handle, columns, rows, psi, b)
      !f2py threadsafe
      integer(int64), intent(in) :: handle
      integer, intent(in) :: columns, rows
      real(wp), intent(in) :: psi(columns, rows)  !< [m2 s-1]
      real(wp), intent(out) :: b(columns, rows)   !< [m2 s-1]

      type(hemisphere_type), pointer :: model

      call c_f_pointer(transfer(handle, c_null_ptr), model)
      b = auxiliary_field(model, psi)
   end subroutine auxiliary

   subroutine solve(handle, columns, rows, source, solution)
      !f2py threadsafe
      integer(int64), intent(in) :: handle
      integer, intent(in) :: columns, rows
      real(wp), intent(in) :: source(columns, rows)     !< [any]
      real(wp), intent(out) :: solution(columns, rows)  !< [as source]

      type(hemisphere_type), pointer :: model

      call c_f_pointer(transfer(handle, c_null_ptr), model)
      call apply_green_sum(model%green, source, solution)
      solution(:, rows) = 0
   end subroutine solve

   subroutine advance(handle, steps, from_start, columns, rows, state, taken, status)
      !f2py threadsafe
      integer(int64), intent(in) :: handle
      integer, intent(in) :: steps, columns, rows
      logical, intent(in) :: from_start
      real(wp), intent(inout) :: state(columns, rows, 2, 2)  !< [m2 s-1]
      integer, intent(out) :: taken, status

      type(hemisphere_type), pointer :: model

      call c_f_pointer(transfer(handle, c_null_ptr), model)
      call advance_hemisphere(model, steps, from_start, state(:, :, :, 1), state(:, :, :, 2), taken, status)
   end subroutine advance

   subroutine fastest(handle, columns, rows, psi, speed, place)
      !f2py threadsafe
      integer(int64), intent(in) :: handle
      integer, intent(in) :: columns, rows
      real(wp), intent(in) :: psi(columns, rows)  !< [m2 s-1]
      real(wp), intent(out) :: speed              !< [m s-1]
      integer, intent(out) :: place(2)

      type(hemisphere_type), pointer :: model

      call c_f_pointer(transfer(handle, c_null_ptr), model)
      call fastest_wind(model, psi, speed, place)
   end subroutine fastest
end module green
