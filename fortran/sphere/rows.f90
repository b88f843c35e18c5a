!> Between a band, whose lanes are latitudes, and the rows of an ordinary grid. Squares of lanes x lanes points are
!> turned in the registers. The last square of a row may overlap the one before.
module blinova_rows
   use blinova_kinds, only: wp
   use blinova_lanes, only: lanes
   use blinova_sphere, only: sphere_type
   implicit none(type, external)
   private
   public :: band_to_rows, rows_to_band

contains

   !> The rows of the grid that a group's lanes stand for, in the north (half 1) or the south.
   pure function rows_of(sphere, group, half) result(rows)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: group, half
      integer :: rows(lanes)

      integer :: lane

      rows = [(min((group - 1)*lanes + lane, sphere%latitudes/2), lane=1, lanes)]
      if (half == 1) rows = sphere%latitudes + 1 - rows
   end function rows_of

   pure subroutine band_to_rows(sphere, group, factor, band, grid)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: group
      real(wp), intent(in) :: factor(lanes)                                 !< for each latitude [1]
      real(wp), intent(in) :: band(lanes, 2, sphere%longitudes)             !< [any]
      real(wp), intent(inout) :: grid(sphere%longitudes, sphere%latitudes)  !< [as band]

      real(wp) :: square(lanes, lanes)
      integer :: rows(lanes), half, first, i, k, l

      do half = 1, 2
         rows = rows_of(sphere, group, half)
         do first = 0, sphere%longitudes - 1, lanes
            i = min(first, sphere%longitudes - lanes)
            !$omp simd
            do l = 1, lanes
               square(:, l) = factor(l)*band(l, half, i + 1:i + lanes)
            end do
            do l = 1, lanes
               !$omp simd
               do k = 1, lanes
                  grid(i + k, rows(l)) = square(k, l)
               end do
            end do
         end do
      end do
   end subroutine band_to_rows

   pure subroutine rows_to_band(sphere, group, factor, grid, band)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: group
      real(wp), intent(in) :: factor(lanes)                              !< for each latitude [1]
      real(wp), intent(in) :: grid(sphere%longitudes, sphere%latitudes)  !< [any]
      real(wp), intent(out) :: band(lanes, 2, sphere%longitudes)         !< [as grid]

      real(wp) :: square(lanes, lanes)
      integer :: rows(lanes), half, first, i, k, l

      do half = 1, 2
         rows = rows_of(sphere, group, half)
         do first = 0, sphere%longitudes - 1, lanes
            i = min(first, sphere%longitudes - lanes)
            !$omp simd
            do k = 1, lanes
               do l = 1, lanes
                  square(l, k) = grid(i + k, rows(l))
               end do
            end do
            do k = 1, lanes
               !$omp simd
               do l = 1, lanes
                  band(l, half, i + k) = factor(l)*square(l, k)
               end do
            end do
         end do
      end do
   end subroutine rows_to_band
end module blinova_rows
