!> The staggered grid of a reservoir, and continuity on it.
!>
!> Layers are level at rest, are cut by the bed, and stretch together as the surface moves. The cells of a layer are
!> numbered row by row, so that one procedure serves every axis: the neighbour of cell p is p + stride(axis), and the
!> face between the two has the number p. Axes 1, 2 and 3 point east, north and down. The outermost cells are land.
module blinova_basin
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: basin_type, layers_type, new_basin, layers_at, horizontal_flow, outflow, close_flow, reciprocal

   type :: basin_type
      integer :: cells = 0, layers = 0, stride(3) = 0
      real(wp) :: spacing(2) = 0                !< [m]
      real(wp) :: area = 0                      !< of a cell [m2]
      real(wp), allocatable :: centre(:)        !< (layers) depth of an uncut layer's middle at rest [m]
      real(wp), allocatable :: depth(:)         !< (cells) at rest; zero on land [m]
      real(wp), allocatable :: share(:, :)      !< (cells, layers) of the column's depth [1]
      real(wp), allocatable :: river(:, :, :)   !< (cells, layers, 2) given flow through the shore [m3 s-1]
   end type basin_type

   !> The layers under one position of the surface.
   type :: layers_type
      real(wp), allocatable :: stretch(:)       !< (cells) present depth over depth at rest [1]
      real(wp), allocatable :: thickness(:, :)  !< (cells, layers) [m]
      real(wp), allocatable :: face(:, :, :)    !< (cells, layers, 2) height of water between two cells [m]
   end type layers_type

contains

   pure type(basin_type) function new_basin(columns, spacing, centre, thickness, river) result(basin)
      integer, intent(in) :: columns           !< cells in a row
      real(wp), intent(in) :: spacing(2)       !< [m]
      real(wp), intent(in) :: centre(:)        !< (layers) [m]
      real(wp), intent(in) :: thickness(:, :)  !< (cells, layers) at rest [m]
      real(wp), intent(in) :: river(:, :)      !< (cells, 2) through shore faces, along the axis [m3 s-1]

      integer :: axis

      basin%cells = size(thickness, 1)
      basin%layers = size(thickness, 2)
      basin%stride = [1, columns, basin%cells]
      basin%spacing = spacing
      basin%area = product(spacing)
      basin%centre = centre
      basin%depth = sum(thickness, 2)
      basin%share = thickness*spread(reciprocal(basin%depth), 2, basin%layers)
      allocate (basin%river(basin%cells, basin%layers, 2))
      do axis = 1, 2
         basin%river(:, :, axis) = spread(river(:, axis), 2, basin%layers) &
                                   *(basin%share + eoshift(basin%share, basin%stride(axis)))
      end do
   end function new_basin

   pure type(layers_type) function layers_at(basin, level) result(now)
      type(basin_type), intent(in) :: basin
      real(wp), intent(in) :: level(:)  !< (cells) [m]

      integer :: axis, k, p, s

      now%stretch = 1 + level*reciprocal(basin%depth)
      allocate (now%thickness(basin%cells, basin%layers), now%face(basin%cells, basin%layers, 2))
      do k = 1, basin%layers
         now%thickness(:, k) = basin%share(:, k)*basin%depth*now%stretch
         do axis = 1, 2
            s = basin%stride(axis)
            do p = 1, basin%cells - s
               now%face(p, k, axis) = min(basin%share(p, k)*basin%depth(p), basin%share(p + s, k)*basin%depth(p + s)) &
                                      *0.5_wp*(now%stretch(p) + now%stretch(p + s))
            end do
            now%face(basin%cells - s + 1:, k, axis) = 0
         end do
      end do
   end function layers_at

   pure subroutine horizontal_flow(basin, now, velocity, flow)
      type(basin_type), intent(in) :: basin
      type(layers_type), intent(in) :: now
      real(wp), intent(in) :: velocity(basin%cells, basin%layers, 2)  !< [m s-1]
      real(wp), intent(out) :: flow(basin%cells, basin%layers, 2)     !< rivers included [m3 s-1]

      flow(:, :, 1) = now%face(:, :, 1)*velocity(:, :, 1)*basin%spacing(2) + basin%river(:, :, 1)
      flow(:, :, 2) = now%face(:, :, 2)*velocity(:, :, 2)*basin%spacing(1) + basin%river(:, :, 2)
   end subroutine horizontal_flow

   !> What leaves each cell of water through its sides [m3 s-1].
   pure function outflow(basin, flow) result(loss)
      type(basin_type), intent(in) :: basin
      real(wp), intent(in) :: flow(basin%cells, basin%layers, 2)  !< [m3 s-1]
      real(wp), allocatable :: loss(:, :)

      integer :: k, p, s

      s = basin%stride(2)
      allocate (loss(basin%cells, basin%layers), source=0.0_wp)
      do k = 1, basin%layers
         do p = s + 1, basin%cells
            loss(p, k) = merge(flow(p, k, 1) - flow(p - 1, k, 1) + flow(p, k, 2) - flow(p - s, k, 2), 0.0_wp, &
                               basin%share(p, k) > 0)
         end do
      end do
   end function outflow

   !> The flow through the moving floor of each cell, from the bed upwards, and the rise of the surface: (8) and (24).
   pure subroutine close_flow(basin, flow, rise)
      type(basin_type), intent(in) :: basin
      real(wp), intent(inout) :: flow(basin%cells, basin%layers, 3)  !< in: axes 1 and 2; out: axis 3 too [m3 s-1]
      real(wp), intent(out) :: rise(basin%cells)                     !< [m s-1]

      integer :: k

      associate (loss => outflow(basin, flow(:, :, 1:2)))
         rise = -sum(loss, 2)/basin%area
         flow(:, basin%layers, 3) = 0
         do k = basin%layers, 2, -1
            flow(:, k - 1, 3) = flow(:, k, 3) + loss(:, k) + rise*basin%area*basin%share(:, k)
         end do
      end associate
   end subroutine close_flow

   !> One over a size, and zero where there is no water.
   elemental real(wp) function reciprocal(extent)
      real(wp), intent(in) :: extent  !< not negative [any]

      reciprocal = merge(1.0_wp, 0.0_wp, extent > 0)/max(extent, tiny(extent))
   end function reciprocal
end module blinova_basin
