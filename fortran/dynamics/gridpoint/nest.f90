!> The exchange between a grid and Degtyarev's (1980) nest of half its spacing.
!>
!> The nest's edge lies on rows and columns of the grid, so its even points are points of the grid. Arrays are states
!> as blinova_mesh lays them out, and `corner` is the column and row of the grid at the nest's south-western point.
module blinova_nest
   use blinova_kinds, only: wp
   use blinova_mesh, only: mesh_type
   implicit none(type, external)
   private
   public :: refine, set_edge, absorb, feed_back

contains

   !> Parabolic interpolation to every point of the nest: the mean of the two parabolas, where there are two.
   pure subroutine refine(mesh, corner, coarse, fine)
      type(mesh_type), intent(in) :: mesh           !< of the grid
      integer, intent(in) :: corner(2)
      real(wp), intent(in) :: coarse(0:, :, 0:)     !< [various]
      real(wp), intent(out) :: fine(0:, :, 0:)      !< the prognostic fields [various]

      real(wp) :: weights(-1:2), line(-1:size(fine, 1)/2 + 1)
      integer :: column(-1:size(fine, 1)/2 + 1), i, j, f, row, near, n

      n = size(fine, 1)/2
      column = [(modulo(corner(1) + i - 1, mesh%nx) + 1, i=-1, n + 1)]
      do j = 0, ubound(fine, 3)
         row = corner(2) + j/2
         weights = [-1.0_wp, 9.0_wp, 9.0_wp, -1.0_wp]/16.0_wp
         if (row == 1) weights = [0.0_wp, 3.0_wp, 6.0_wp, -1.0_wp]/8.0_wp
         if (row == mesh%ny - 1) weights = [-1.0_wp, 6.0_wp, 3.0_wp, 0.0_wp]/8.0_wp
         if (mod(j, 2) == 0) weights = [0.0_wp, 1.0_wp, 0.0_wp, 0.0_wp]
         do f = 1, size(fine, 2)
            line = 0.0_wp
            do near = max(-1, 1 - row), min(2, mesh%ny - row)
               line = line + weights(near)*coarse(column, f, row + near)
            end do
            fine(::2, f, j) = line(0:n)
            fine(1::2, f, j) = (9.0_wp*(line(0:n - 1) + line(1:n)) - line(-1:n - 2) - line(2:n + 1))/16.0_wp
         end do
      end do
   end subroutine refine

   !> The edge and the first inner ring take the grid's values, linear in time; that ring is then smoothed across.
   pure subroutine set_edge(before, after, share, x)
      real(wp), intent(in) :: before(0:, :, 0:), after(0:, :, 0:)  !< the grid's step, refined [various]
      real(wp), intent(in) :: share                                !< of that step that has passed [1]
      real(wp), intent(inout) :: x(0:, :, 0:)                      !< the prognostic fields of the nest [various]

      integer :: e, n, j

      e = ubound(x, 1)
      n = ubound(x, 3)
      do j = 0, n
         if (j <= 1 .or. j >= n - 1) then
            x(:, :, j) = before(:, :, j) + share*(after(:, :, j) - before(:, :, j))
         else
            x(:1, :, j) = before(:1, :, j) + share*(after(:1, :, j) - before(:1, :, j))
            x(e - 1:, :, j) = before(e - 1:, :, j) + share*(after(e - 1:, :, j) - before(e - 1:, :, j))
            x(1, :, j) = 0.5_wp*x(1, :, j) + 0.25_wp*(x(0, :, j) + x(2, :, j))
            x(e - 1, :, j) = 0.5_wp*x(e - 1, :, j) + 0.25_wp*(x(e, :, j) + x(e - 2, :, j))
         end if
      end do
      x(1:e - 1, :, 1) = 0.5_wp*x(1:e - 1, :, 1) + 0.25_wp*(x(1:e - 1, :, 0) + x(1:e - 1, :, 2))
      x(1:e - 1, :, n - 1) = 0.5_wp*x(1:e - 1, :, n - 1) + 0.25_wp*(x(1:e - 1, :, n) + x(1:e - 1, :, n - 2))
   end subroutine set_edge

   !> A sponge for the two-step waves that an edge reflects. In the next three rings it smooths the nest's departure
   !> from the grid, and so leaves alone whatever the two agree on.
   pure subroutine absorb(refined, x)
      real(wp), intent(inout) :: refined(0:, :, 0:)  !< in: the grid's state; out: the departure [various]
      real(wp), intent(inout) :: x(0:, :, 0:)        !< the prognostic fields of the nest [various]

      integer, parameter :: rings = 3
      real(wp), parameter :: strength = 0.02_wp  !< of the five-point smoother in the outermost, in a step of the grid
      real(wp) :: weight
      integer :: e, n, i, j

      e = ubound(x, 1)
      n = ubound(x, 3)
      refined = x - refined
      do j = 2, n - 2
         do i = 2, e - 2
            weight = strength*(rings + 2 - min(i, e - i, j, n - j))/rings
            if (weight <= 0.0_wp) cycle
            x(i, :, j) = x(i, :, j) + weight*(refined(i - 1, :, j) + refined(i + 1, :, j) + refined(i, :, j - 1) &
                                              + refined(i, :, j + 1) - 4.0_wp*refined(i, :, j))
         end do
      end do
   end subroutine absorb

   !> The grid's points inside the nest take Shuman's nine-point mean with nu = 1/2: the paper's equation (8).
   !>
   !> Replacing them outright lets mass leak through the edge. In the improved form they move a tenth of the way in
   !> each step, and keep their own surface pressure, so that the mass is conserved.
   pure subroutine feed_back(mesh, corner, improved, fine, coarse)
      type(mesh_type), intent(in) :: mesh           !< of the grid
      integer, intent(in) :: corner(2)
      logical, intent(in) :: improved
      real(wp), intent(in) :: fine(0:, :, 0:)       !< the prognostic fields [various]
      real(wp), intent(inout) :: coarse(0:, :, 0:)  !< [various]

      real(wp) :: line(-1:1), share
      integer :: i, j, f

      share = merge(0.1_wp, 1.0_wp, improved)
      do j = 2, ubound(fine, 3) - 2, 2
         do f = 1, size(fine, 2)
            if (improved .and. f == mesh%ps) cycle
            do i = 2, ubound(fine, 1) - 2, 2
               line = fine(i - 1:i + 1, f, j - 1) + 2.0_wp*fine(i - 1:i + 1, f, j) + fine(i - 1:i + 1, f, j + 1)
               associate (x => coarse(modulo(corner(1) + i/2 - 1, mesh%nx) + 1, f, corner(2) + j/2))
                  x = x + share*((line(-1) + 2.0_wp*line(0) + line(1))/16.0_wp - x)
               end associate
            end do
         end do
      end do
   end subroutine feed_back
end module blinova_nest
