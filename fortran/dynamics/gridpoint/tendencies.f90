!> The adiabatic tendencies of one row, by Trosnikov's centred flux form (his sections 2.1.2 and 2.5).
!>
!>   F1:  dX/dt = -(div(F X) - X div F) / m,   with F the mass flux through a face and X its mean there
!>   F2:  dV/dt = -(f + u tan(lat) / a) k x V - grad(phi),   dT/dt = kappa T omega / p,   dps/dt = -sum(div F)
!>
!> The gradient is the adjoint of the divergence, and omega / p that of the hydrostatic sum, so energy is conserved.
!> `rows` is a state's row with its southern and northern neighbours.
module blinova_tendencies
   use blinova_kinds, only: wp
   use blinova_mesh, only: mesh_type
   implicit none(type, external)
   private
   public :: flow_type, make_flow, find_flow, blend_flow, advect, adjust

   !> Mass fluxes through the faces of a row's cells, over the cells' area [Pa s-1].
   type :: flow_type
      real(wp), allocatable :: east(:, :)                !< (0:nx, nz)
      real(wp), allocatable :: north(:, :), south(:, :)  !< (nx, nz), both positive northward
      real(wp), allocatable :: down(:, :)                !< (nx, 0:nz): omega at the interfaces, then dps/dt
      real(wp), allocatable :: inverse(:, :)             !< (nx, nz): of each layer's thickness [Pa-1]
   end type flow_type

contains

   pure subroutine make_flow(mesh, flow)
      type(mesh_type), intent(in) :: mesh
      type(flow_type), intent(out) :: flow

      integer :: k

      allocate (flow%east(0:mesh%nx, mesh%nz), flow%north(mesh%nx, mesh%nz), flow%south(mesh%nx, mesh%nz), &
                flow%down(mesh%nx, 0:mesh%nz), flow%inverse(mesh%nx, mesh%nz), source=0.0_wp)
      do k = 1, mesh%nz - 1
         flow%inverse(:, k) = 1.0_wp/(mesh%interfaces(k) - mesh%interfaces(k - 1))
      end do
   end subroutine make_flow

   pure subroutine find_flow(mesh, j, rows, flow)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      real(wp), intent(in) :: rows(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      type(flow_type), intent(inout) :: flow

      real(wp) :: m, east, north, south
      integer :: i, k, u, v

      do k = 1, mesh%nz - 1
         u = mesh%u + k
         v = mesh%v + k
         m = mesh%interfaces(k) - mesh%interfaces(k - 1)
         east = 0.5_wp*m*mesh%over_dx(j)
         north = 0.5_wp*m*mesh%north(j)
         south = 0.5_wp*m*mesh%south(j)
         flow%east(0, k) = east*(rows(0, u, 0) + rows(1, u, 0))
         !$omp simd
         do i = 1, mesh%nx
            flow%east(i, k) = east*(rows(i, u, 0) + rows(i + 1, u, 0))
            flow%north(i, k) = north*(rows(i, v, 0) + rows(i, v, 1))
            flow%south(i, k) = south*(rows(i, v, -1) + rows(i, v, 0))
         end do
      end do
      call find_lowest_flow(mesh, j, rows, flow)
      do k = 1, mesh%nz
         !$omp simd
         do i = 1, mesh%nx
            flow%down(i, k) = flow%down(i, k - 1) &
                              - (flow%east(i, k) - flow%east(i - 1, k) + flow%north(i, k) - flow%south(i, k))
         end do
      end do
   end subroutine find_flow

   !> The thickness of the lowest layer follows the surface pressure.
   pure subroutine find_lowest_flow(mesh, j, x, flow)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      type(flow_type), intent(inout) :: flow

      real(wp) :: top, m
      integer :: i, n, u, v, ps

      n = mesh%nz
      u = mesh%u + n
      v = mesh%v + n
      ps = mesh%ps
      top = mesh%interfaces(n - 1)
      !$omp simd
      do i = 0, mesh%nx
         flow%east(i, n) = 0.5_wp*mesh%over_dx(j)*((x(i, ps, 0) - top)*x(i, u, 0) &
                                                   + (x(i + 1, ps, 0) - top)*x(i + 1, u, 0))
      end do
      !$omp simd private(m)
      do i = 1, mesh%nx
         m = x(i, ps, 0) - top
         flow%north(i, n) = 0.5_wp*mesh%north(j)*(m*x(i, v, 0) + (x(i, ps, 1) - top)*x(i, v, 1))
         flow%south(i, n) = 0.5_wp*mesh%south(j)*(m*x(i, v, 0) + (x(i, ps, -1) - top)*x(i, v, -1))
         flow%inverse(i, n) = 1.0_wp/m
      end do
   end subroutine find_lowest_flow

   !> Move the fluxes of `flow` by `weight` of the way to those of `other`.
   pure subroutine blend_flow(weight, other, flow)
      real(wp), intent(in) :: weight  !< [1]
      type(flow_type), intent(in) :: other
      type(flow_type), intent(inout) :: flow

      flow%east(:, :) = flow%east + weight*(other%east - flow%east)
      flow%north(:, :) = flow%north + weight*(other%north - flow%north)
      flow%south(:, :) = flow%south + weight*(other%south - flow%south)
      flow%down(:, :) = flow%down + weight*(other%down - flow%down)
   end subroutine blend_flow

   !> F1 of one variable.
   pure subroutine advect(mesh, flow, x, before, rate)
      type(mesh_type), intent(in) :: mesh
      type(flow_type), intent(in) :: flow
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      integer, intent(in) :: before                                !< the field before the variable's top level
      real(wp), intent(out) :: rate(mesh%nx, mesh%nz)              !< [the variable's, s-1]

      integer :: i, k, f, above, below

      do k = 1, mesh%nz
         f = before + k
         above = before + max(k - 1, 1)
         below = before + min(k + 1, mesh%nz)
         !$omp simd
         do i = 1, mesh%nx
            rate(i, k) = -0.5_wp*flow%inverse(i, k)*( &
                         flow%east(i, k)*(x(i + 1, f, 0) - x(i, f, 0)) &
                         + flow%east(i - 1, k)*(x(i, f, 0) - x(i - 1, f, 0)) &
                         + flow%north(i, k)*(x(i, f, 1) - x(i, f, 0)) + flow%south(i, k)*(x(i, f, 0) - x(i, f, -1)) &
                         + flow%down(i, k)*(x(i, below, 0) - x(i, f, 0)) &
                         + flow%down(i, k - 1)*(x(i, f, 0) - x(i, above, 0)))
         end do
      end do
   end subroutine advect

   !> F2, of the wind, the temperature and the surface pressure.
   pure subroutine adjust(mesh, j, flow, x, rate)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      type(flow_type), intent(in) :: flow
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      real(wp), intent(out) :: rate(mesh%nx, mesh%ps)              !< [the fields', s-1]

      real(wp) :: along, north, south, kappa, turning
      integer :: i, k, u, v, t, z

      along = 0.5_wp*mesh%over_dx(j)
      north = 0.5_wp*mesh%north(j)
      south = 0.5_wp*mesh%south(j)
      kappa = mesh%constants%gas_constant/mesh%constants%heat_capacity
      do k = 1, mesh%nz
         u = mesh%u + k
         v = mesh%v + k
         t = mesh%t + k
         z = mesh%geopotential + k
         !$omp simd private(turning)
         do i = 1, mesh%nx
            turning = mesh%coriolis(j) + mesh%curvature(j)*x(i, u, 0)
            rate(i, u) = turning*x(i, v, 0) - along*(x(i + 1, z, 0) - x(i - 1, z, 0))
            rate(i, v) = -turning*x(i, u, 0) - north*(x(i, z, 1) - x(i, z, 0)) - south*(x(i, z, 0) - x(i, z, -1))
         end do
         if (k == mesh%nz) exit
         !$omp simd
         do i = 1, mesh%nx
            rate(i, t) = kappa*x(i, t, 0)*flow%inverse(i, k) &
                         *(mesh%depths(k)*flow%down(i, k - 1) + mesh%drops(k)*(flow%down(i, k) - flow%down(i, k - 1)))
         end do
      end do
      call adjust_lowest(mesh, j, flow, x, rate)
   end subroutine adjust

   !> The lowest level moves with the surface pressure, so its slope adds to the pressure force and to omega.
   pure subroutine adjust_lowest(mesh, j, flow, x, rate)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: j
      type(flow_type), intent(in) :: flow
      real(wp), intent(in) :: x(0:mesh%nx + 1, mesh%fields, -1:1)  !< [various]
      real(wp), intent(inout) :: rate(mesh%nx, mesh%ps)            !< [the fields', s-1]

      real(wp) :: eastward, northward, rt, expansion
      integer :: i, n, p

      n = mesh%nz
      p = mesh%log_level
      !$omp simd private(eastward, northward, rt, expansion)
      do i = 1, mesh%nx
         eastward = 0.5_wp*mesh%over_dx(j)*(x(i + 1, p, 0) - x(i - 1, p, 0))
         northward = 0.5_wp*(mesh%north(j)*(x(i, p, 1) - x(i, p, 0)) + mesh%south(j)*(x(i, p, 0) - x(i, p, -1)))
         rt = mesh%constants%gas_constant*x(i, mesh%t + n, 0)
         rate(i, mesh%u + n) = rate(i, mesh%u + n) - rt*eastward
         rate(i, mesh%v + n) = rate(i, mesh%v + n) - rt*northward
         expansion = x(i, p, 0)*flow%down(i, n - 1) + (x(i, mesh%log_depth, 0) - x(i, p, 0))*flow%down(i, n)
         rate(i, mesh%t + n) = rt/mesh%constants%heat_capacity*(flow%inverse(i, n)*expansion &
                                                 + x(i, mesh%u + n, 0)*eastward + x(i, mesh%v + n, 0)*northward)
         rate(i, mesh%ps) = flow%down(i, n)
      end do
   end subroutine adjust_lowest
end module blinova_tendencies
