!> The unstaggered latitude-longitude mesh of Trosnikov's (1980) model, and the layout of its state.
!>
!> A state is x(0:nx+1, field, 0:ny+1), so a row of latitude lies together in memory. On the hemisphere the rim
!> repeats the periodic columns, and walls at the equator and the pole hide the outer rows. In a nest it is the edge.
!> Layers lie between fixed pressures, but for the lowest, which ends at the surface pressure.
module blinova_mesh
   use blinova_constants, only: constants_type, pi
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: mesh_type, make_mesh, layer_thickness, complete_row

   type :: mesh_type
      type(constants_type) :: constants
      integer :: nx, ny, nz
      logical :: periodic
      integer :: u, v, t, q, geopotential  !< the field before each one's top level
      integer :: ps                        !< surface pressure [Pa]
      integer :: log_depth, log_level      !< ln(p / the lowest interface), at the ground and at the lowest level
      integer :: prognostic, fields        !< how many fields advance, and how many there are
      real(wp), allocatable :: interfaces(:)              !< (0:nz-1), from zero [Pa]
      real(wp), allocatable :: depths(:), drops(:)        !< ln p across each upper layer, and across its lower half
      real(wp), allocatable :: cosine(:)                  !< in proportion to the area of a cell [1]
      real(wp), allocatable :: over_dx(:)                 !< [m-1]
      real(wp), allocatable :: north(:), south(:)         !< length of a face over the area of the cell [m-1]
      real(wp), allocatable :: coriolis(:), curvature(:)  !< f [s-1], and tan(latitude) / radius [m-1]
      real(wp) :: over_dy                                 !< [m-1]
   end type mesh_type

contains

   pure type(mesh_type) function make_mesh(constants, nx, ny, angles, interfaces) result(mesh)
      type(constants_type), intent(in) :: constants
      integer, intent(in) :: nx, ny
      real(wp), intent(in) :: angles(3)      !< latitude of row 1, and the steps in latitude and longitude [rad]
      real(wp), intent(in) :: interfaces(:)  !< between the layers, top first [Pa]

      real(wp), allocatable :: latitude(:), face(:)
      integer :: j, nz

      nz = size(interfaces) + 1
      mesh = mesh_type(constants, nx, ny, nz, periodic=abs(nx*angles(3) - 2*pi) < 1.0e-9_wp, u=0, v=nz, t=2*nz, &
                       ps=3*nz + 1, q=3*nz + 1, prognostic=4*nz + 1, geopotential=4*nz + 1, log_depth=5*nz + 2, &
                       log_level=5*nz + 3, fields=5*nz + 3, over_dy=1.0_wp/(constants%radius*angles(2)))
      allocate (mesh%interfaces(0:nz - 1), source=[0.0_wp, interfaces])
      mesh%depths = [0.0_wp, log(interfaces(2:)/interfaces(:nz - 2))]
      mesh%drops = log(2.0_wp*interfaces/(interfaces + mesh%interfaces(:nz - 2)))

      latitude = [(angles(1) + j*angles(2), j=0, ny - 1)]
      face = cos([latitude - 0.5_wp*angles(2), latitude(ny) + 0.5_wp*angles(2)])
      mesh%cosine = 0.5_wp*(face(:ny) + face(2:))
      if (mesh%periodic) face([1, ny + 1]) = 0.0_wp
      mesh%over_dx = 1.0_wp/(constants%radius*angles(3)*cos(latitude))
      mesh%south = mesh%over_dy*face(:ny)/mesh%cosine
      mesh%north = mesh%over_dy*face(2:)/mesh%cosine
      mesh%coriolis = 2.0_wp*constants%rotation*sin(latitude)
      mesh%curvature = tan(latitude)/constants%radius
   end function make_mesh

   pure subroutine layer_thickness(mesh, k, row, thickness)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: k
      real(wp), intent(in) :: row(0:mesh%nx + 1, mesh%fields)  !< [various]
      real(wp), intent(out) :: thickness(0:mesh%nx + 1)        !< [Pa]

      if (k < mesh%nz) then
         thickness = mesh%interfaces(k) - mesh%interfaces(k - 1)
      else
         thickness = row(:, mesh%ps) - mesh%interfaces(k - 1)
      end if
   end subroutine layer_thickness

   !> Add the hydrostatic geopotential, which is zero at the ground, and the periodic columns.
   pure subroutine complete_row(mesh, row)
      type(mesh_type), intent(in) :: mesh
      real(wp), intent(inout) :: row(0:mesh%nx + 1, mesh%fields)  !< [various]

      real(wp) :: ratio, r, rise
      integer :: i, k, n, first, last

      n = mesh%nz
      r = mesh%constants%gas_constant
      first = merge(1, 0, mesh%periodic)
      last = mesh%nx + 1 - first
      !$omp simd private(ratio)
      do i = first, last
         ratio = max(1.0_wp, row(i, mesh%ps)/mesh%interfaces(n - 1))
         row(i, mesh%log_depth) = log(ratio)
         row(i, mesh%log_level) = log(0.5_wp*(1.0_wp + ratio))
         row(i, mesh%geopotential + n) = r*row(i, mesh%t + n)*(row(i, mesh%log_depth) - row(i, mesh%log_level))
      end do
      do k = n - 1, 1, -1
         !$omp simd private(rise)
         do i = first, last
            rise = merge(row(i, mesh%log_level), mesh%depths(min(k + 1, n - 1)) - mesh%drops(min(k + 1, n - 1)), &
                         k == n - 1)
            row(i, mesh%geopotential + k) = row(i, mesh%geopotential + k + 1) &
                                            + r*(row(i, mesh%t + k + 1)*rise + row(i, mesh%t + k)*mesh%drops(k))
         end do
      end do
      if (.not. mesh%periodic) return
      do k = 1, mesh%fields
         row(0, k) = row(mesh%nx, k)
         row(mesh%nx + 1, k) = row(1, k)
      end do
   end subroutine complete_row
end module blinova_mesh
