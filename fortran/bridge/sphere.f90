!> The spherical transforms. Python checks the sizes against those of the handle.
module sphere
   use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_null_ptr
   use, intrinsic :: iso_fortran_env, only: int64
   use blinova_kinds, only: wp
   use blinova_sphere, only: sphere_type, make_sphere
   use blinova_transforms, only: workspace_type, to_grid, to_spectral, winds_to_grid, winds_to_spectral
   implicit none(type, external)
   private
   public :: create, destroy, create_workspace, destroy_workspace, get_latitudes
   public :: scalar_synthesis, scalar_analysis, vector_synthesis, vector_analysis

contains

   subroutine create(truncation, handle, longitudes, status)
      !f2py threadsafe
      integer, intent(in) :: truncation
      integer(int64), intent(out) :: handle
      integer, intent(out) :: longitudes, status

      type(sphere_type), pointer :: self

      allocate (self)
      call make_sphere(truncation, self, status)
      longitudes = self%longitudes
      handle = transfer(c_loc(self), handle)
   end subroutine create

   subroutine destroy(handle)
      integer(int64), intent(in) :: handle

      type(sphere_type), pointer :: self

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      deallocate (self)
   end subroutine destroy

   subroutine create_workspace(work)
      integer(int64), intent(out) :: work

      type(workspace_type), pointer :: workspace

      allocate (workspace)
      work = transfer(c_loc(workspace), work)
   end subroutine create_workspace

   subroutine destroy_workspace(work)
      integer(int64), intent(in) :: work

      type(workspace_type), pointer :: workspace

      call c_f_pointer(transfer(work, c_null_ptr), workspace)
      deallocate (workspace)
   end subroutine destroy_workspace

   !> The northern rows, from the pole.
   subroutine get_latitudes(handle, rows, sine, cosine, weight)
      integer(int64), intent(in) :: handle
      integer, intent(in) :: rows
      real(wp), intent(out) :: sine(rows), cosine(rows), weight(rows)  !< [1]

      type(sphere_type), pointer :: self

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      sine = reshape(self%sine, [rows])
      cosine = reshape(self%cosine, [rows])
      weight = reshape(self%weight, [rows])
   end subroutine get_latitudes

   subroutine scalar_synthesis(handle, work, coefficients, grid, status, harmonics, points, fields)
      !f2py threadsafe
      integer(int64), intent(in) :: handle, work
      integer, intent(in) :: harmonics, points, fields
      complex(wp), intent(in) :: coefficients(harmonics, fields)  !< [any]
      real(wp), intent(inout) :: grid(points, fields)             !< all is replaced [the same]
      integer, intent(out) :: status

      type(sphere_type), pointer :: self
      type(workspace_type), pointer :: workspace

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(work, c_null_ptr), workspace)
      call to_grid(self, fields, coefficients, grid, workspace, status)
   end subroutine scalar_synthesis

   subroutine scalar_analysis(handle, work, grid, coefficients, status, harmonics, points, fields)
      !f2py threadsafe
      integer(int64), intent(in) :: handle, work
      integer, intent(in) :: harmonics, points, fields
      real(wp), intent(in) :: grid(points, fields)                   !< [any]
      complex(wp), intent(inout) :: coefficients(harmonics, fields)  !< all is replaced [the same]
      integer, intent(out) :: status

      type(sphere_type), pointer :: self
      type(workspace_type), pointer :: workspace

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(work, c_null_ptr), workspace)
      call to_spectral(self, fields, grid, coefficients, workspace, status)
   end subroutine scalar_analysis

   subroutine vector_synthesis(handle, work, vorticity, divergence, u, v, status, harmonics, points, fields)
      !f2py threadsafe
      integer(int64), intent(in) :: handle, work
      integer, intent(in) :: harmonics, points, fields
      complex(wp), intent(in) :: vorticity(harmonics, fields), divergence(harmonics, fields)  !< [s-1]
      real(wp), intent(inout) :: u(points, fields), v(points, fields)  !< all is replaced [rad s-1]
      integer, intent(out) :: status

      type(sphere_type), pointer :: self
      type(workspace_type), pointer :: workspace

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(work, c_null_ptr), workspace)
      call winds_to_grid(self, fields, vorticity, divergence, u, v, workspace, status)
   end subroutine vector_synthesis

   subroutine vector_analysis(handle, work, u, v, vorticity, divergence, status, harmonics, points, fields)
      !f2py threadsafe
      integer(int64), intent(in) :: handle, work
      integer, intent(in) :: harmonics, points, fields
      real(wp), intent(in) :: u(points, fields), v(points, fields)                               !< [rad s-1]
      complex(wp), intent(inout) :: vorticity(harmonics, fields), divergence(harmonics, fields)  !< replaced [s-1]
      integer, intent(out) :: status

      type(sphere_type), pointer :: self
      type(workspace_type), pointer :: workspace

      call c_f_pointer(transfer(handle, c_null_ptr), self)
      call c_f_pointer(transfer(work, c_null_ptr), workspace)
      call winds_to_spectral(self, fields, u, v, vorticity, divergence, workspace, status)
   end subroutine vector_analysis
end module sphere
