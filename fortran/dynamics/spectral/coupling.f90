!> The column physics on one band of the spectral core. It acts on the step before, over the whole interval of the
!> leapfrog, since damping that is centred in time is unstable.
module blinova_coupling
   use blinova_block, only: at_evaporation, at_precipitation, flux_count, width
   use blinova_columns, only: clock_type, step_columns
   use blinova_core, only: core_type, reference_pressure, slot_of, slot_pressure, state_type, temperature
   use blinova_fft, only: lanes
   use blinova_kinds, only: wp
   use blinova_sphere, only: sphere_type
   use blinova_waves, only: waves_to_band, waves_type
   implicit none(type, external)
   private
   public :: find_sources

contains

   pure subroutine find_sources(sphere, core, clock, waves, group, state, sources, water_gain)
      type(sphere_type), intent(in) :: sphere
      type(core_type), intent(in) :: core
      type(clock_type), intent(in) :: clock
      type(waves_type), intent(in) :: waves
      integer, intent(in) :: group
      type(state_type), intent(inout) :: state
      !> the tendencies of u and v in radians over cos(lat), of T, and of the root of humidity [s-2, K s-1, s-1]
      real(wp), intent(out) :: sources(2*lanes*(sphere%longitudes + 1), core%layers%count, 4)
      real(wp), intent(out) :: water_gain  !< the band's part of the global mean [kg m-2 s-1]

      real(wp), dimension(2*lanes*sphere%longitudes) :: log_pressure, work
      real(wp) :: flux(width, flux_count), cosine(width), weight(width)
      integer :: field, k, first, last

      call waves_to_band(sphere, waves, group, slot_pressure + 1, log_pressure, work)
      do field = 1, 4
         do k = 1, core%layers%count
            call waves_to_band(sphere, waves, group, slot_of(core, temperature + core%tracers + 2 + field, k), &
                               sources(:, k, field), work)
         end do
      end do
      cosine = [(sphere%cosine(:, group), k=1, width/lanes)]
      weight = [(sphere%weight(:, group), k=1, width/lanes)]/sphere%longitudes
      water_gain = 0.0_wp
      do first = 1, size(log_pressure), width
         last = first + width - 1
         call step_points(core, clock, cosine, log_pressure(first:last), core%boundary(first:last, :, group), &
                          state%ground(first:last, :, group), sources(first:last, :, :), flux)
         state%summed(first:last, :, group) = state%summed(first:last, :, group) + clock%ground_step*flux
         water_gain = water_gain + sum(weight*(flux(:, at_evaporation) - flux(:, at_precipitation)))
      end do
   end subroutine find_sources

   pure subroutine step_points(core, clock, cosine, log_pressure, boundary, ground, fields, flux)
      type(core_type), intent(in) :: core
      type(clock_type), intent(in) :: clock
      real(wp), intent(in) :: cosine(width), log_pressure(width)  !< [1]
      real(wp), intent(in) :: boundary(:, :)                      !< (width, field) [various]
      real(wp), intent(inout) :: ground(:, :)                     !< (width, field) [various]
      real(wp), intent(inout) :: fields(:, :, :)                  !< (width, layer, 4); in: values; out: `sources`
      real(wp), intent(out) :: flux(width, flux_count)            !< [various]

      real(wp), dimension(width, core%layers%count) :: pressure, exner, u, v, t, q
      real(wp) :: half_pressure(width, core%layers%count + 1), to_metres(width), to_radians(width)
      integer :: k

      associate (layers => core%layers, c => core%constants, root => fields(:width, :, 4))
         to_metres = c%radius/cosine
         to_radians = 1.0_wp/(c%radius*cosine)
         half_pressure(:, layers%count + 1) = reference_pressure*exp(log_pressure)
         do k = 1, layers%count
            half_pressure(:, k) = layers%edges(k)*half_pressure(:, layers%count + 1)
            pressure(:, k) = layers%sigma(k)*half_pressure(:, layers%count + 1)
            exner(:, k) = layers%sigma(k)**(c%gas_constant/c%heat_capacity)
            u(:, k) = to_metres*fields(:width, k, 1)
            v(:, k) = to_metres*fields(:width, k, 2)
         end do
         t = fields(:width, :, 3)
         q = root**2
         call step_columns(core%physics, clock, half_pressure, pressure, exner, boundary, ground, u, v, t, q, flux)
         do k = 1, layers%count
            fields(:width, k, 1) = to_radians*u(:, k)
            fields(:width, k, 2) = to_radians*v(:, k)
         end do
         fields(:width, :, 3) = t
         root = (sqrt(max(root**2 + clock%step*q, 0.0_wp)) - root)*(1.0_wp/clock%step)
      end associate
   end subroutine step_points
end module blinova_coupling
