!> Nonlinear horizontal diffusion (Trosnikov, section 2.8.1).
!>
!>   dX/dt = div(m k grad X) / m,   k = k0 |laplacian X|
!>
!> For temperature and water, k0 gives each row the mean k of the wind. The paper's k laplacian X conserves neither.
module blinova_horizontal_diffusion
   use blinova_kinds, only: wp
   use blinova_mesh, only: layer_thickness, mesh_type
   implicit none(type, external)
   private
   public :: find_diffusivity, diffuse

contains

   !> k of each field of a row, kept within the explicit limit.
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
      total = 0.0_wp
      !$omp simd reduction(+:total)
      do i = 1, mesh%nx
         size(i) = abs(along*(x(i + 1, f, 0) - 2.0_wp*x(i, f, 0) + x(i - 1, f, 0)) &
                       + north*(x(i, f, 1) - x(i, f, 0)) - south*(x(i, f, 0) - x(i, f, -1)))
         total = total + size(i)
      end do
   end subroutine roughness

   pure subroutine diffuse(mesh, j, step, x, k, m, new)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      real(wp), intent(in) :: step                                 !< [s]
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      real(wp), intent(in) :: k(0:mesh%nx + 1, mesh%fields, -1:1)  !< [m2 s-1]
      real(wp), intent(out) :: m(0:mesh%nx + 1, -1:1)              !< room for a layer's thickness [Pa]
      real(wp), intent(inout) :: new(0:mesh%nx + 1, mesh%fields)   !< the row after the step [various]

      real(wp) :: along, north, south, here
      integer :: i, f, level, each, side, field(4)

      along = 0.5_wp*step*mesh%over_dx(j)**2
      north = 0.5_wp*step*mesh%north(j)*mesh%over_dy
      south = 0.5_wp*step*mesh%south(j)*mesh%over_dy
      do level = 1, mesh%nz
         do side = -1, 1
            call layer_thickness(mesh, level, x(:, :, side), m(:, side))
         end do
         field = [mesh%u, mesh%v, mesh%t, mesh%q] + level
         do each = 1, 4
            f = field(each)
            !$omp simd private(here)
            do i = 1, mesh%nx
               here = m(i, 0)*k(i, f, 0)
               new(i, f) = x(i, f, 0) + ( &
                           along*((here + m(i + 1, 0)*k(i + 1, f, 0))*(x(i + 1, f, 0) - x(i, f, 0)) &
                                  + (here + m(i - 1, 0)*k(i - 1, f, 0))*(x(i - 1, f, 0) - x(i, f, 0))) &
                           + north*(here + m(i, 1)*k(i, f, 1))*(x(i, f, 1) - x(i, f, 0)) &
                           + south*(here + m(i, -1)*k(i, f, -1))*(x(i, f, -1) - x(i, f, 0)))/m(i, 0)
            end do
         end do
      end do
      new(1:mesh%nx, mesh%ps) = x(1:mesh%nx, mesh%ps, 0)
   end subroutine diffuse
end module blinova_horizontal_diffusion
