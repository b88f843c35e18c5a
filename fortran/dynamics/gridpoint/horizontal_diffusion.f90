!> Nonlinear horizontal diffusion (Trosnikov, section 2.8.1).
!>
!>   dX/dt = div(m k grad X) / m,   k = k0 |laplacian X|
!>
!> For temperature and water, k0 gives each row the mean k of the wind. The paper's k laplacian X conserves neither.
module blinova_horizontal_diffusion
   use blinova_kinds, only: wp
   use blinova_mesh, only: mesh_type, row_sum
   implicit none(type, external)
   private
   public :: find_diffusivity, diffuse

contains

   !> k of each field of a row, kept within the explicit limit. In the lowest layer it is multiplied by m, which
   !> cancels in the others.
   pure subroutine find_diffusivity(mesh, j, k0, step, x, k)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      real(wp), intent(in) :: k0                                   !< [m3]
      real(wp), intent(in) :: step                                 !< [s]
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      real(wp), intent(inout) :: k(0:mesh%nx + 1, mesh%fields)     !< [m2 s-1]

      real(wp) :: most, total(4), scale(4)
      integer :: level, n, each, field(4)

      n = mesh%nx
      most = 0.1_wp/(step*max(mesh%over_dx(j), mesh%over_dy)**2)
      do level = 1, mesh%nz
         field = [mesh%u, mesh%v, mesh%t, mesh%q] + level
         do each = 1, 4
            call roughness(mesh, j, x, field(each), k(:, field(each)), total(each))
         end do
         scale(:2) = k0
         scale(3:) = k0*0.5_wp*(total(1) + total(2))/max(total(3:), 1.0e-100_wp)
         do each = 1, 4
            k(1:n, field(each)) = min(most, scale(each)*k(1:n, field(each)))
            k(0, field(each)) = k(merge(n, 1, mesh%periodic), field(each))
            k(n + 1, field(each)) = k(merge(1, n, mesh%periodic), field(each))
         end do
      end do
      do each = 1, 4
         k(:, field(each)) = k(:, field(each))*(x(:, mesh%ps, 0) - mesh%interfaces(mesh%nz - 1))
      end do
   end subroutine find_diffusivity

   pure subroutine roughness(mesh, j, x, f, size, total)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j, f
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      real(wp), intent(inout) :: size(0:mesh%nx + 1)               !< of the Laplacian of field f [its unit, m-2]
      real(wp), intent(out) :: total                               !< along the row [as size]

      real(wp) :: along, north, south
      integer :: i

      along = mesh%over_dx(j)**2
      north = mesh%north(j)*mesh%over_dy
      south = mesh%south(j)*mesh%over_dy
      !$omp simd
      do i = 1, mesh%nx
         size(i) = abs(along*(x(i + 1, f, 0) - 2.0_wp*x(i, f, 0) + x(i - 1, f, 0)) &
                       + north*(x(i, f, 1) - x(i, f, 0)) - south*(x(i, f, 0) - x(i, f, -1)))
      end do
      total = row_sum(mesh%nx, size(1))
   end subroutine roughness

   pure subroutine diffuse(mesh, j, step, x, k, new)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      real(wp), intent(in) :: step                                 !< [s]
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      real(wp), intent(in) :: k(0:mesh%nx + 1, mesh%fields, -1:1)  !< [m2 s-1], times m in the lowest layer
      real(wp), intent(inout) :: new(0:mesh%nx + 1, mesh%fields)   !< the row after the step [various]

      real(wp) :: along, north, south, inverse(mesh%nx)
      integer :: i, f, level, each, field(4)

      along = 0.5_wp*step*mesh%over_dx(j)**2
      north = 0.5_wp*step*mesh%north(j)*mesh%over_dy
      south = 0.5_wp*step*mesh%south(j)*mesh%over_dy
      inverse = 1.0_wp
      do level = 1, mesh%nz
         if (level == mesh%nz) inverse = 1.0_wp/(x(1:mesh%nx, mesh%ps, 0) - mesh%interfaces(level - 1))
         field = [mesh%u, mesh%v, mesh%t, mesh%q] + level
         do each = 1, 4
            f = field(each)
            !$omp simd
            do i = 1, mesh%nx
               new(i, f) = x(i, f, 0) + inverse(i)*( &
                           along*((k(i, f, 0) + k(i + 1, f, 0))*(x(i + 1, f, 0) - x(i, f, 0)) &
                                  + (k(i, f, 0) + k(i - 1, f, 0))*(x(i - 1, f, 0) - x(i, f, 0))) &
                           + north*(k(i, f, 0) + k(i, f, 1))*(x(i, f, 1) - x(i, f, 0)) &
                           + south*(k(i, f, 0) + k(i, f, -1))*(x(i, f, -1) - x(i, f, 0)))
            end do
         end do
      end do
      new(1:mesh%nx, mesh%ps) = x(1:mesh%nx, mesh%ps, 0)
      new(1:mesh%nx, mesh%log_depth:mesh%log_level) = x(1:mesh%nx, mesh%log_depth:mesh%log_level, 0)
   end subroutine diffuse
end module blinova_horizontal_diffusion
