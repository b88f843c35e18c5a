!> Our Fourier and Legendre sums beside the libraries that they replace. Each line is one round: the truncation, then
!> the seconds per field of FFTW, of our Fourier sums, of BLAS and of our Legendre sums, there and back.
program kernels
   use, intrinsic :: iso_c_binding
   use blinova_aligned, only: aligned_type, allocate_aligned
   use blinova_fft, only: fourier_sum, lanes
   use blinova_kinds, only: wp
   use blinova_sphere, only: make_sphere, sphere_type
   use blinova_waves, only: allocate_waves, analyse, synthesise, waves_type
   implicit none(type, external)
   include "fftw3.f03"
   external :: dgemm

   integer, parameter :: truncations(3) = [42, 85, 170], fields = 60, rounds = 7
   type(sphere_type) :: sphere
   type(waves_type) :: waves
   type(aligned_type) :: band, work, block, table
   type(c_ptr) :: forward, backward
   complex(wp), pointer, contiguous :: x(:), y(:)
   integer :: i, round, status, n

   do i = 1, size(truncations)
      call make_sphere(truncations(i), sphere, status)
      n = sphere%longitudes
      call allocate_waves(sphere, fields, waves, status)
      call allocate_aligned(band, [2*lanes, n], status)
      call allocate_aligned(work, [2*lanes, n], status)
      call allocate_aligned(block, [sphere%wavenumbers(0)%room, 2, fields], status)
      call allocate_aligned(table, [sphere%size + 2*n, n/4], status)
      ! FFTW gets the same saving as ours, two real rows as one complex, and its best layout, a row at a time.
      call c_f_pointer(fftw_alloc_complex(int(lanes*n, c_size_t)), x, [lanes*n])
      call c_f_pointer(fftw_alloc_complex(int(lanes*n, c_size_t)), y, [lanes*n])
      forward = fftw_plan_many_dft(1, [n], lanes, x, [n], 1, n, y, [n], 1, n, FFTW_FORWARD, FFTW_PATIENT)
      backward = fftw_plan_many_dft(1, [n], lanes, y, [n], 1, n, x, [n], 1, n, FFTW_BACKWARD, FFTW_PATIENT)
      x = 0.0_wp
      band%values = 0.0_wp
      block%values = 0.0_wp
      table%values = 1.0_wp
      do round = 1, rounds
         print *, sphere%truncation, seconds(1), seconds(2), seconds(3), seconds(4)
      end do
   end do

contains

   real(wp) function seconds(contender)
      integer, intent(in) :: contender

      real(wp) :: start, now
      integer :: calls, k

      call cpu_time(start)
      do calls = 1, huge(calls)
         do k = 1, merge(fields*sphere%groups, 0, contender <= 2)
            if (contender == 1) call fftw_execute_dft(forward, x, y)
            if (contender == 1) call fftw_execute_dft(backward, y, x)
            if (contender == 2) call fourier_sum(sphere%fft, band%values(band%start), work%values(work%start))
            if (contender == 2) call fourier_sum(sphere%fft, work%values(work%start), band%values(band%start))
         end do
         if (contender == 3) call by_blas()
         if (contender == 4) call by_tiles()
         call cpu_time(now)
         if (now - start > 0.1_wp) exit
      end do
      seconds = (now - start)/(calls*fields)
   end function seconds

   subroutine by_tiles()
      integer :: m

      do m = 0, sphere%truncation
         call synthesise(sphere, m, fields, block%values(block%start), waves)
      end do
      do m = 0, sphere%truncation
         call analyse(sphere, m, 1, fields, waves, block%values(block%start))
      end do
   end subroutine by_tiles

   !> The same work: a product with a stored table for each wavenumber and parity, and the same polar latitudes skipped.
   subroutine by_blas()
      integer :: direction, m, parity, rows, pairs, at, from

      do direction = 1, 2
         at = int(table%start)
         do m = 0, sphere%truncation
            rows = lanes*(sphere%groups - sphere%wavenumbers(m)%recurrence%first_group + 1)
            pairs = (sphere%wavenumbers(m)%degrees + 1)/2
            do parity = 0, 1
               from = int(waves%storage%start) + (2*m + parity)*2*lanes*sphere%groups*fields
               if (direction == 1) call dgemm("n", "n", rows, 2*fields, pairs, 1.0_wp, table%values(at), rows, &
                                              block%values(block%start), pairs, 0.0_wp, waves%storage%values(from), rows)
               if (direction == 2) call dgemm("t", "n", pairs, 2*fields, rows, 1.0_wp, table%values(at), rows, &
                                              waves%storage%values(from), rows, 0.0_wp, block%values(block%start), pairs)
               at = at + rows*pairs
            end do
         end do
      end do
   end subroutine by_blas
end program kernels
