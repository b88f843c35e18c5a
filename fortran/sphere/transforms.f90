!> Whole fields, to and from an ordinary grid: (longitude from 0 eastward, latitude from south to north, field).
module blinova_transforms
   use blinova_aligned, only: aligned_type, allocate_aligned
   use blinova_blocks, only: analyse_scalars, analyse_vectors, synthesise_scalars, synthesise_vectors
   use blinova_fft, only: lanes
   use blinova_kinds, only: wp
   use blinova_sphere, only: sphere_type
   use blinova_status, only: status_ok
   use blinova_waves, only: waves_type, allocate_waves, waves_to_band, band_to_waves
   implicit none(type, external)
   private
   public :: to_grid, to_spectral, winds_to_grid, winds_to_spectral

   integer, parameter :: batch = 6  !< fields at a time: their waves stay in cache, and the tables are read seldom

   !> Each thread takes whole batches, and has its own scratch.
   type :: scratch_type
      type(waves_type) :: waves
      type(aligned_type) :: band, work
   end type scratch_type

contains

   subroutine to_grid(sphere, fields, coefficients, grid, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      complex(wp), intent(in) :: coefficients(sphere%size, fields)                !< [any]
      real(wp), intent(out) :: grid(sphere%longitudes, sphere%latitudes, fields)  !< [the same]
      integer, intent(out) :: status

      integer :: first

      status = status_ok
      !$omp parallel reduction(max:status) if (fields > batch)
      block
         type(scratch_type) :: scratch
         integer :: f, last, m

         call allocate_scratch(sphere, scratch, status)
         !$omp do
         do first = 1, fields, batch
            if (status /= status_ok) cycle
            last = min(first + batch - 1, fields)
            do m = 0, sphere%truncation
               call synthesise_scalars(sphere, m, coefficients(:, first:last), scratch%waves)
            end do
            do f = first, last
               call field_to_rows(sphere, scratch, f - first + 1, .false., grid(:, :, f))
            end do
         end do
      end block
      !$omp end parallel
   end subroutine to_grid

   subroutine to_spectral(sphere, fields, grid, coefficients, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      real(wp), intent(in) :: grid(sphere%longitudes, sphere%latitudes, fields)  !< [any]
      complex(wp), intent(out) :: coefficients(sphere%size, fields)              !< [the same]
      integer, intent(out) :: status

      integer :: first

      status = status_ok
      !$omp parallel reduction(max:status) if (fields > batch)
      block
         type(scratch_type) :: scratch
         integer :: f, last, m

         call allocate_scratch(sphere, scratch, status)
         !$omp do
         do first = 1, fields, batch
            if (status /= status_ok) cycle
            last = min(first + batch - 1, fields)
            do f = first, last
               call rows_to_field(sphere, grid(:, :, f), .false., f - first + 1, scratch)
            end do
            do m = 0, sphere%truncation
               call analyse_scalars(sphere, m, scratch%waves, coefficients(:, first:last))
            end do
         end do
      end block
      !$omp end parallel
   end subroutine to_spectral

   subroutine winds_to_grid(sphere, fields, vorticity, divergence, u, v, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      complex(wp), intent(in) :: vorticity(sphere%size, fields), divergence(sphere%size, fields)  !< [s-1]
      real(wp), intent(out) :: u(sphere%longitudes, sphere%latitudes, fields)                    !< [rad s-1]
      real(wp), intent(out) :: v(sphere%longitudes, sphere%latitudes, fields)                    !< [rad s-1]
      integer, intent(out) :: status

      integer :: first

      status = status_ok
      !$omp parallel reduction(max:status) if (fields > batch/2)
      block
         type(scratch_type) :: scratch
         integer :: f, last, m

         call allocate_scratch(sphere, scratch, status)
         !$omp do
         do first = 1, fields, batch/2
            if (status /= status_ok) cycle
            last = min(first + batch/2 - 1, fields)
            do m = 0, sphere%truncation
               call synthesise_vectors(sphere, m, vorticity(:, first:last), divergence(:, first:last), scratch%waves)
            end do
            do f = first, last
               call field_to_rows(sphere, scratch, 2*(f - first) + 1, .true., u(:, :, f))
               call field_to_rows(sphere, scratch, 2*(f - first) + 2, .true., v(:, :, f))
            end do
         end do
      end block
      !$omp end parallel
   end subroutine winds_to_grid

   subroutine winds_to_spectral(sphere, fields, u, v, vorticity, divergence, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      real(wp), intent(in) :: u(sphere%longitudes, sphere%latitudes, fields)                       !< [rad s-1]
      real(wp), intent(in) :: v(sphere%longitudes, sphere%latitudes, fields)                       !< [rad s-1]
      complex(wp), intent(out) :: vorticity(sphere%size, fields), divergence(sphere%size, fields)  !< [s-1]
      integer, intent(out) :: status

      integer :: first

      status = status_ok
      !$omp parallel reduction(max:status) if (fields > batch/2)
      block
         type(scratch_type) :: scratch
         integer :: f, last, m

         call allocate_scratch(sphere, scratch, status)
         !$omp do
         do first = 1, fields, batch/2
            if (status /= status_ok) cycle
            last = min(first + batch/2 - 1, fields)
            do f = first, last
               call rows_to_field(sphere, u(:, :, f), .true., 2*(f - first) + 1, scratch)
               call rows_to_field(sphere, v(:, :, f), .true., 2*(f - first) + 2, scratch)
            end do
            do m = 0, sphere%truncation
               call analyse_vectors(sphere, m, scratch%waves, vorticity(:, first:last), divergence(:, first:last))
            end do
         end do
      end block
      !$omp end parallel
   end subroutine winds_to_spectral

   subroutine allocate_scratch(sphere, scratch, status)
      type(sphere_type), intent(in) :: sphere
      type(scratch_type), intent(out) :: scratch
      integer, intent(out) :: status

      status = status_ok
      call allocate_waves(sphere, batch, scratch%waves, status)
      call allocate_aligned(scratch%band, [lanes, 2, sphere%longitudes], status)
      call allocate_aligned(scratch%work, [lanes, 2, sphere%longitudes], status)
   end subroutine allocate_scratch

   pure subroutine field_to_rows(sphere, scratch, field, is_component, grid)
      type(sphere_type), intent(in) :: sphere
      type(scratch_type), intent(inout) :: scratch
      integer, intent(in) :: field
      logical, intent(in) :: is_component                                    !< of a vector, so divided by cos(lat)
      real(wp), intent(inout) :: grid(sphere%longitudes, sphere%latitudes)  !< all is replaced [any]

      integer :: group

      associate (band => scratch%band, work => scratch%work)
         do group = 1, sphere%groups
            call waves_to_band(sphere, scratch%waves, group, field, band%values(band%start), work%values(work%start))
            call band_to_rows(sphere, group, merge(1.0_wp/sphere%cosine(:, group), 1.0_wp, is_component), &
                              band%values(band%start), grid)
         end do
      end associate
   end subroutine field_to_rows

   pure subroutine rows_to_field(sphere, grid, is_component, field, scratch)
      type(sphere_type), intent(in) :: sphere
      real(wp), intent(in) :: grid(sphere%longitudes, sphere%latitudes)  !< [any]
      logical, intent(in) :: is_component                                !< of a vector, so divided by cos(lat)
      integer, intent(in) :: field
      type(scratch_type), intent(inout) :: scratch

      integer :: group

      associate (band => scratch%band, work => scratch%work)
         do group = 1, sphere%groups
            call rows_to_band(sphere, group, merge(1.0_wp/sphere%cosine(:, group), 1.0_wp, is_component), grid, &
                              band%values(band%start))
            call band_to_waves(sphere, band%values(band%start), group, field, scratch%waves, work%values(work%start))
         end do
      end associate
   end subroutine rows_to_field

   !> The rows of the grid that a group's lanes stand for, in the north and the south.
   pure function rows_of(sphere, group) result(rows)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: group
      integer :: rows(lanes, 2)

      integer :: lane

      rows(:, 2) = [(min((group - 1)*lanes + lane, sphere%latitudes/2), lane=1, lanes)]
      rows(:, 1) = sphere%latitudes + 1 - rows(:, 2)
   end function rows_of

   pure subroutine band_to_rows(sphere, group, factor, band, grid)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: group
      real(wp), intent(in) :: factor(lanes)                                  !< for each latitude [1]
      real(wp), intent(in) :: band(2*lanes, sphere%longitudes)               !< [any]
      real(wp), intent(inout) :: grid(sphere%longitudes, sphere%latitudes)  !< [as band]

      integer :: rows(lanes, 2), i

      rows = rows_of(sphere, group)
      !$omp simd
      do i = 1, sphere%longitudes
         grid(i, rows(1, 1)) = factor(1)*band(1, i)
         grid(i, rows(2, 1)) = factor(2)*band(2, i)
         grid(i, rows(3, 1)) = factor(3)*band(3, i)
         grid(i, rows(4, 1)) = factor(4)*band(4, i)
         grid(i, rows(1, 2)) = factor(1)*band(5, i)
         grid(i, rows(2, 2)) = factor(2)*band(6, i)
         grid(i, rows(3, 2)) = factor(3)*band(7, i)
         grid(i, rows(4, 2)) = factor(4)*band(8, i)
      end do
   end subroutine band_to_rows

   pure subroutine rows_to_band(sphere, group, factor, grid, band)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: group
      real(wp), intent(in) :: factor(lanes)                               !< for each latitude [1]
      real(wp), intent(in) :: grid(sphere%longitudes, sphere%latitudes)  !< [any]
      real(wp), intent(out) :: band(2*lanes, sphere%longitudes)          !< [as grid]

      integer :: rows(lanes, 2), i

      rows = rows_of(sphere, group)
      !$omp simd
      do i = 1, sphere%longitudes
         band(1, i) = factor(1)*grid(i, rows(1, 1))
         band(2, i) = factor(2)*grid(i, rows(2, 1))
         band(3, i) = factor(3)*grid(i, rows(3, 1))
         band(4, i) = factor(4)*grid(i, rows(4, 1))
         band(5, i) = factor(1)*grid(i, rows(1, 2))
         band(6, i) = factor(2)*grid(i, rows(2, 2))
         band(7, i) = factor(3)*grid(i, rows(3, 2))
         band(8, i) = factor(4)*grid(i, rows(4, 2))
      end do
   end subroutine rows_to_band
end module blinova_transforms
