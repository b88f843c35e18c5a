!> Between whole fields of complex coefficients and blocks, and on to their waves, one zonal wavenumber at a time.
module blinova_blocks
   use blinova_kinds, only: wp
   use blinova_operators, only: curl_of, divergence_of, winds_from
   use blinova_sphere, only: sphere_type, wavenumber_type
   use blinova_waves, only: analyse, synthesise, waves_type
   implicit none(type, external)
   private
   public :: to_block, from_block, synthesise_scalars, analyse_scalars, synthesise_vectors, analyse_vectors

contains

   !> Degree T + 1 is dropped, here and on the way back.
   pure subroutine to_block(wave, scalars, block)
      type(wavenumber_type), intent(in) :: wave
      complex(wp), intent(in), contiguous :: scalars(:, :)            !< (coefficient, field) [any]
      real(wp), intent(out) :: block(wave%room, 2, size(scalars, 2))  !< [the same]

      integer :: f, n

      do f = 1, size(scalars, 2)
         block(wave%room - 7:wave%room, 1, f) = 0.0_wp
         block(wave%room - 7:wave%room, 2, f) = 0.0_wp
         do n = 1, wave%degrees - 1
            block(n, 1, f) = real(scalars(wave%first + n - 1, f))
            block(n, 2, f) = aimag(scalars(wave%first + n - 1, f))
         end do
      end do
   end subroutine to_block

   pure subroutine from_block(wave, block, scalars)
      type(wavenumber_type), intent(in) :: wave
      complex(wp), intent(inout), contiguous :: scalars(:, :)        !< (coefficient, field) [any]
      real(wp), intent(in) :: block(wave%room, 2, size(scalars, 2))  !< [the same]

      scalars(wave%first:wave%last - 1, :) = cmplx(block(:wave%degrees - 1, 1, :), block(:wave%degrees - 1, 2, :), wp)
      scalars(wave%last, :) = 0.0_wp
   end subroutine from_block

   pure subroutine synthesise_scalars(sphere, m, scalars, waves, block)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      complex(wp), intent(in), contiguous :: scalars(:, :)  !< (coefficient, field) [any]
      type(waves_type), intent(inout) :: waves
      real(wp), intent(out) :: block(sphere%wavenumbers(m)%room, 2, size(scalars, 2))  !< scratch [as scalars]

      call to_block(sphere%wavenumbers(m), scalars, block)
      call synthesise(sphere, m, size(scalars, 2), block, waves)
   end subroutine synthesise_scalars

   pure subroutine analyse_scalars(sphere, m, waves, scalars, block)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      type(waves_type), intent(in) :: waves
      complex(wp), intent(inout), contiguous :: scalars(:, :)  !< (coefficient, field) [any]
      real(wp), intent(out) :: block(sphere%wavenumbers(m)%room, 2, size(scalars, 2))  !< scratch [as scalars]

      call analyse(sphere, m, 1, size(scalars, 2), waves, block)
      call from_block(sphere%wavenumbers(m), block, scalars)
   end subroutine analyse_scalars

   !> The waves are those of u and v in turn, times cos(lat).
   pure subroutine synthesise_vectors(sphere, m, vorticity, divergence, waves, flow, winds)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      complex(wp), intent(in), contiguous :: vorticity(:, :), divergence(:, :)  !< (coefficient, field) [s-1]
      type(waves_type), intent(inout) :: waves
      real(wp), intent(out) :: flow(2*sphere%wavenumbers(m)%room, size(vorticity, 2), 2)   !< scratch [s-1]
      real(wp), intent(out) :: winds(2*sphere%wavenumbers(m)%room, 2, size(vorticity, 2))  !< scratch [rad s-1]

      integer :: f

      call to_block(sphere%wavenumbers(m), vorticity, flow(:, :, 1))
      call to_block(sphere%wavenumbers(m), divergence, flow(:, :, 2))
      do f = 1, size(vorticity, 2)
         call winds_from(sphere%wavenumbers(m), flow(:, f, 1), flow(:, f, 2), winds(:, 1, f), winds(:, 2, f))
      end do
      call synthesise(sphere, m, 2*size(vorticity, 2), winds, waves)
   end subroutine synthesise_vectors

   !> The waves are those of u and v in turn, over cos(lat).
   pure subroutine analyse_vectors(sphere, m, waves, vorticity, divergence, flow, winds)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      type(waves_type), intent(in) :: waves
      complex(wp), intent(inout), contiguous :: vorticity(:, :), divergence(:, :)  !< (coefficient, field) [s-1]
      real(wp), intent(out) :: flow(2*sphere%wavenumbers(m)%room, size(vorticity, 2), 2)   !< scratch [s-1]
      real(wp), intent(out) :: winds(2*sphere%wavenumbers(m)%room, 2, size(vorticity, 2))  !< scratch [rad s-1]

      integer :: f

      call analyse(sphere, m, 1, 2*size(vorticity, 2), waves, winds)
      do f = 1, size(vorticity, 2)
         call curl_of(sphere%wavenumbers(m), winds(:, 1, f), winds(:, 2, f), flow(:, f, 1))
         call divergence_of(sphere%wavenumbers(m), winds(:, 1, f), winds(:, 2, f), flow(:, f, 2))
      end do
      call from_block(sphere%wavenumbers(m), flow(:, :, 1), vorticity)
      call from_block(sphere%wavenumbers(m), flow(:, :, 2), divergence)
   end subroutine analyse_vectors
end module blinova_blocks
