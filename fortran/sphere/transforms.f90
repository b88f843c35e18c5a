!> Whole fields, to and from an ordinary grid: (longitude from 0 eastward, latitude from south to north, field).
module blinova_transforms
!$ use omp_lib, only: omp_get_max_threads, omp_get_thread_num
   use blinova_aligned, only: aligned_type, allocate_aligned
   use blinova_blocks, only: analyse_scalars, analyse_vectors, synthesise_scalars, synthesise_vectors
   use blinova_fft, only: lanes
   use blinova_kinds, only: wp
   use blinova_rows, only: band_to_rows, rows_to_band
   use blinova_sphere, only: sphere_type
   use blinova_status, only: status_ok
   use blinova_waves, only: waves_type, allocate_waves, waves_to_band, band_to_waves
   implicit none(type, external)
   private
   public :: workspace_type, to_grid, to_spectral, winds_to_grid, winds_to_spectral

   integer, parameter :: batch = 6  !< fields at a time, so that their waves stay in cache

   !> Each thread takes whole batches, and has its own scratch.
   type :: scratch_type
      type(waves_type) :: waves
      type(aligned_type) :: band, work, flow, block
   end type scratch_type

   !> Keep one for each sphere from call to call: fresh memory would cost as much as the transform.
   type :: workspace_type
      private
      integer :: truncation = 0
      type(scratch_type), allocatable :: threads(:)
   end type workspace_type

contains

   !> It stands first, since gfortran 16 cannot look ahead from an ASSOCIATE.
   integer function thread()
      thread = 1
!$    thread = 1 + omp_get_thread_num()
   end function thread

   subroutine to_grid(sphere, fields, coefficients, grid, workspace, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      complex(wp), intent(in) :: coefficients(sphere%size, fields)                !< [any]
      real(wp), intent(out) :: grid(sphere%longitudes, sphere%latitudes, fields)  !< [the same]
      type(workspace_type), intent(inout) :: workspace
      integer, intent(out) :: status

      integer :: first, last, f, m

      call prepare(sphere, workspace, status)
      if (status /= status_ok) return
      !$omp parallel do private(last) if (fields > batch)
      do first = 1, fields, batch
         associate (scratch => workspace%threads(thread()))
            last = min(first + batch - 1, fields)
            do m = 0, sphere%truncation
               call synthesise_scalars(sphere, m, coefficients(:, first:last), scratch%waves, &
                                       scratch%block%values(scratch%block%start))
            end do
            do f = first, last
               call field_to_rows(sphere, scratch, f - first + 1, .false., grid(:, :, f))
            end do
         end associate
      end do
   end subroutine to_grid

   subroutine to_spectral(sphere, fields, grid, coefficients, workspace, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      real(wp), intent(in) :: grid(sphere%longitudes, sphere%latitudes, fields)  !< [any]
      complex(wp), intent(out) :: coefficients(sphere%size, fields)              !< [the same]
      type(workspace_type), intent(inout) :: workspace
      integer, intent(out) :: status

      integer :: first, last, f, m

      call prepare(sphere, workspace, status)
      if (status /= status_ok) return
      !$omp parallel do private(last) if (fields > batch)
      do first = 1, fields, batch
         associate (scratch => workspace%threads(thread()))
            last = min(first + batch - 1, fields)
            do f = first, last
               call rows_to_field(sphere, grid(:, :, f), .false., f - first + 1, scratch)
            end do
            do m = 0, sphere%truncation
               call analyse_scalars(sphere, m, scratch%waves, coefficients(:, first:last), &
                                    scratch%block%values(scratch%block%start))
            end do
         end associate
      end do
   end subroutine to_spectral

   subroutine winds_to_grid(sphere, fields, vorticity, divergence, u, v, workspace, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      complex(wp), intent(in) :: vorticity(sphere%size, fields), divergence(sphere%size, fields)  !< [s-1]
      real(wp), intent(out) :: u(sphere%longitudes, sphere%latitudes, fields)                    !< [rad s-1]
      real(wp), intent(out) :: v(sphere%longitudes, sphere%latitudes, fields)                    !< [rad s-1]
      type(workspace_type), intent(inout) :: workspace
      integer, intent(out) :: status

      integer :: first, last, f, m

      call prepare(sphere, workspace, status)
      if (status /= status_ok) return
      !$omp parallel do private(last) if (fields > batch/2)
      do first = 1, fields, batch/2
         associate (scratch => workspace%threads(thread()))
            last = min(first + batch/2 - 1, fields)
            do m = 0, sphere%truncation
               call synthesise_vectors(sphere, m, vorticity(:, first:last), divergence(:, first:last), scratch%waves, &
                                       scratch%flow%values(scratch%flow%start), &
                                       scratch%block%values(scratch%block%start))
            end do
            do f = first, last
               call field_to_rows(sphere, scratch, 2*(f - first) + 1, .true., u(:, :, f))
               call field_to_rows(sphere, scratch, 2*(f - first) + 2, .true., v(:, :, f))
            end do
         end associate
      end do
   end subroutine winds_to_grid

   subroutine winds_to_spectral(sphere, fields, u, v, vorticity, divergence, workspace, status)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: fields
      real(wp), intent(in) :: u(sphere%longitudes, sphere%latitudes, fields)                       !< [rad s-1]
      real(wp), intent(in) :: v(sphere%longitudes, sphere%latitudes, fields)                       !< [rad s-1]
      complex(wp), intent(out) :: vorticity(sphere%size, fields), divergence(sphere%size, fields)  !< [s-1]
      type(workspace_type), intent(inout) :: workspace
      integer, intent(out) :: status

      integer :: first, last, f, m

      call prepare(sphere, workspace, status)
      if (status /= status_ok) return
      !$omp parallel do private(last) if (fields > batch/2)
      do first = 1, fields, batch/2
         associate (scratch => workspace%threads(thread()))
            last = min(first + batch/2 - 1, fields)
            do f = first, last
               call rows_to_field(sphere, u(:, :, f), .true., 2*(f - first) + 1, scratch)
               call rows_to_field(sphere, v(:, :, f), .true., 2*(f - first) + 2, scratch)
            end do
            do m = 0, sphere%truncation
               call analyse_vectors(sphere, m, scratch%waves, vorticity(:, first:last), divergence(:, first:last), &
                                    scratch%flow%values(scratch%flow%start), scratch%block%values(scratch%block%start))
            end do
         end associate
      end do
   end subroutine winds_to_spectral

   subroutine prepare(sphere, workspace, status)
      type(sphere_type), intent(in) :: sphere
      type(workspace_type), intent(inout) :: workspace
      integer, intent(out) :: status

      integer :: count, i

      status = status_ok
      count = 1
!$    count = omp_get_max_threads()
      if (allocated(workspace%threads)) then
         if (size(workspace%threads) >= count .and. workspace%truncation == sphere%truncation) return
         deallocate (workspace%threads)
      end if
      allocate (workspace%threads(count))
      do i = 1, count
         call allocate_waves(sphere, batch, workspace%threads(i)%waves, status)
         call allocate_aligned(workspace%threads(i)%band, [lanes, 2, sphere%longitudes], status)
         call allocate_aligned(workspace%threads(i)%work, [lanes, 2, sphere%longitudes], status)
         call allocate_aligned(workspace%threads(i)%flow, [sphere%wavenumbers(0)%room, 2, batch], status)
         call allocate_aligned(workspace%threads(i)%block, [sphere%wavenumbers(0)%room, 2, batch], status)
      end do
      workspace%truncation = merge(sphere%truncation, 0, status == status_ok)
   end subroutine prepare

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
end module blinova_transforms
