!> The grid-point model. A handle is one grid; Python checks the sizes against it.
module gridpoint
   use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_null_ptr
   use, intrinsic :: iso_fortran_env, only: int64
   use blinova_constants, only: constants_from
   use blinova_integration, only: integrate, integrate_nested, nesting_type
   use blinova_kinds, only: wp
   use blinova_mesh, only: make_mesh
   use blinova_nest, only: feed_back, refine
   use blinova_physics_settings, only: physics_from
   use blinova_polar_filter, only: make_filter
   use blinova_stepping, only: allocate_grid, complete_state, grid_type
   use blinova_tendencies, only: find_flow, flow_type, make_flow
   implicit none(type, external)
   private
   public :: create, destroy, put_state, get_state, get_flow, advance, advance_nested, to_nest, from_nest

contains

   subroutine create(nx, ny, fields, upper, keys, angles, interfaces, options, constants, settings, boundary, handle, &
                     status)
      integer, intent(in) :: nx, ny, fields, upper, keys
      real(wp), intent(in) :: angles(3)                 !< latitude of row 1, steps in latitude and longitude [rad]
      real(wp), intent(in) :: interfaces(upper)         !< [Pa]
      real(wp), intent(in) :: options(4)                !< step [s], diffusion [m3], and 1 for the filter and physics
      real(wp), intent(in) :: constants(7), settings(keys)
      real(wp), intent(in) :: boundary(nx, fields, ny)  !< see blinova_block
      integer(int64), intent(out) :: handle
      integer, intent(out) :: status

      type(grid_type), pointer :: self

      allocate (self)
      self%mesh = make_mesh(constants_from(constants), nx, ny, angles, interfaces)
      self%step = options(1)
      self%diffusion = options(2)
      if (options(3) > 0) self%filter = make_filter(self%mesh)
      self%has_physics = options(4) > 0
      if (self%has_physics) self%physics = physics_from(settings, self%mesh%constants)
      call allocate_grid(boundary, self, status)
      handle = transfer(c_loc(self), handle)
   end subroutine create

   subroutine destroy(handle)
      integer(int64), intent(in) :: handle

      type(grid_type), pointer :: self

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      deallocate (self)
   end subroutine destroy

   subroutine put_state(handle, nx, ny, fields, grounds, fluxes, x, ground, summed, gained)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: nx, ny, fields, grounds, fluxes
      real(wp), intent(in) :: ground(nx, grounds, ny), summed(nx, fluxes, ny), gained(2, ny)  !< see grid_type
      real(wp), intent(in) :: x(nx + 2, fields, ny + 2)                                       !< the prognostic fields

      type(grid_type), pointer :: self

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      self%x(:, :fields, :) = x
      self%ground(:, :, :) = ground
      self%summed(:, :, :) = summed
      self%gained(:, :) = gained
      call complete_state(self)
   end subroutine put_state

   subroutine get_state(handle, nx, ny, fields, grounds, fluxes, x, ground, summed, gained)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: nx, ny, fields, grounds, fluxes
      real(wp), intent(out) :: x(nx + 2, fields, ny + 2)                                       !< the prognostic fields
      real(wp), intent(out) :: ground(nx, grounds, ny), summed(nx, fluxes, ny), gained(2, ny)  !< see grid_type

      type(grid_type), pointer :: self

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      x = self%x(:, :fields, :)
      ground = self%ground
      summed = self%summed
      gained = self%gained
   end subroutine get_state

   subroutine get_flow(handle, nx, ny, nz, down)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: nx, ny, nz
      real(wp), intent(out) :: down(nx, nz + 1, ny)  !< omega at the top and the interfaces, then dps/dt [Pa s-1]

      type(grid_type), pointer :: self
      type(flow_type) :: flow
      integer :: j

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call make_flow(self%mesh, flow)
      do j = 1, ny
         call find_flow(self%mesh, j, self%x(:, :, j - 1:j + 1), flow)
         down(:, :, j) = flow%down
      end do
   end subroutine get_flow

   subroutine advance(handle, done, steps, taken, sound)
      !f2py threadsafe
      integer(int64), intent(in) :: handle
      real(wp), intent(in) :: done  !< steps before this call [1]
      integer, intent(in) :: steps
      integer, intent(out) :: taken
      logical, intent(out) :: sound

      type(grid_type), pointer :: self

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call integrate(self, done, steps, taken)
      sound = all(self%sound)
   end subroutine advance

   subroutine advance_nested(handle, nest_handle, options, done, steps, taken, sound)
      !f2py threadsafe
      integer(int64), intent(in) :: handle, nest_handle
      integer, intent(in) :: options(5)  !< in the order of nesting_type; true is 1
      real(wp), intent(in) :: done       !< steps before this call [1]
      integer, intent(in) :: steps
      integer, intent(out) :: taken
      logical, intent(out) :: sound

      type(grid_type), pointer :: self, nest

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(nest_handle, c_null_ptr), nest)
      call integrate_nested(self, nest, nesting_type(options(:2), options(3), options(4) > 0, options(5) > 0), done, &
                            steps, taken)
      sound = all(self%sound) .and. all(nest%sound)
   end subroutine advance_nested

   !> Give the nest the grid's state, interpolated.
   subroutine to_nest(handle, nest_handle, corner)
      integer(int64), intent(in) :: handle, nest_handle
      integer, intent(in) :: corner(2)

      type(grid_type), pointer :: self, nest

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(nest_handle, c_null_ptr), nest)
      call refine(self%mesh, corner, self%x, nest%x(:, :nest%mesh%prognostic, :))
      call complete_state(nest)
   end subroutine to_nest

   !> The published feedback alone.
   subroutine from_nest(handle, nest_handle, corner)
      integer(int64), intent(in) :: handle, nest_handle
      integer, intent(in) :: corner(2)

      type(grid_type), pointer :: self, nest

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(nest_handle, c_null_ptr), nest)
      call feed_back(self%mesh, corner, .false., nest%x(:, :nest%mesh%prognostic, :), self%x)
      call complete_state(self)
   end subroutine from_nest
end module gridpoint
