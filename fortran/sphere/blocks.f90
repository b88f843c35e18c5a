!> Between a few whole fields of coefficients and their waves, one zonal wavenumber at a time.
module blinova_blocks
   use blinova_kinds, only: wp
   use blinova_operators, only: curl_of, divergence_of, winds_from
   use blinova_sphere, only: sphere_type
   use blinova_waves, only: analyse, synthesise, waves_type
   implicit none(type, external)
   private
   public :: synthesise_scalars, analyse_scalars, synthesise_vectors, analyse_vectors

contains

   pure subroutine synthesise_scalars(sphere, m, scalars, waves)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      complex(wp), intent(in), contiguous :: scalars(:, :)  !< (coefficient, field) [any]
      type(waves_type), intent(inout) :: waves

      complex(wp) :: block(sphere%wavenumbers(m)%room, size(scalars, 2))

      associate (wave => sphere%wavenumbers(m))
         block(wave%room - 7:, :) = 0.0_wp
         block(:wave%degrees, :) = scalars(wave%first:wave%last, :)
      end associate
      call synthesise(sphere, m, size(block, 2), block, waves)
   end subroutine synthesise_scalars

   pure subroutine analyse_scalars(sphere, m, waves, scalars)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      type(waves_type), intent(in) :: waves
      complex(wp), intent(inout), contiguous :: scalars(:, :)  !< (coefficient, field) [any]

      complex(wp) :: block(sphere%wavenumbers(m)%room, size(scalars, 2))

      call analyse(sphere, m, 1, size(block, 2), waves, block)
      associate (wave => sphere%wavenumbers(m))
         scalars(wave%first:wave%last - 1, :) = block(:wave%degrees - 1, :)
         scalars(wave%last, :) = 0.0_wp
      end associate
   end subroutine analyse_scalars

   !> The waves are those of u and v in turn, times cos(lat).
   pure subroutine synthesise_vectors(sphere, m, vorticity, divergence, waves)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      complex(wp), intent(in), contiguous :: vorticity(:, :), divergence(:, :)  !< (coefficient, field) [s-1]
      type(waves_type), intent(inout) :: waves

      complex(wp) :: block(sphere%wavenumbers(m)%room, 2, size(vorticity, 2))
      integer :: f

      associate (wave => sphere%wavenumbers(m))
         block(wave%room - 7:, :, :) = 0.0_wp
         do f = 1, size(vorticity, 2)
            call winds_from(wave, vorticity(wave%first:, f), divergence(wave%first:, f), block(:, 1, f), block(:, 2, f))
         end do
      end associate
      call synthesise(sphere, m, 2*size(block, 3), block, waves)
   end subroutine synthesise_vectors

   !> The waves are those of u and v in turn, over cos(lat).
   pure subroutine analyse_vectors(sphere, m, waves, vorticity, divergence)
      type(sphere_type), intent(in) :: sphere
      integer, intent(in) :: m
      type(waves_type), intent(in) :: waves
      complex(wp), intent(inout), contiguous :: vorticity(:, :), divergence(:, :)  !< (coefficient, field) [s-1]

      complex(wp) :: block(sphere%wavenumbers(m)%room, 2, size(vorticity, 2))
      integer :: f

      call analyse(sphere, m, 1, 2*size(block, 3), waves, block)
      associate (wave => sphere%wavenumbers(m))
         do f = 1, size(vorticity, 2)
            call curl_of(wave, block(:, 1, f), block(:, 2, f), vorticity(wave%first:, f))
            call divergence_of(wave, block(:, 1, f), block(:, 2, f), divergence(wave%first:, f))
         end do
      end associate
   end subroutine analyse_vectors
end module blinova_blocks
