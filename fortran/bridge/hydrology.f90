!> Snow, lake, ice sheet and canopy. The wrapped procedures give the meaning of each argument.
module hydrology
   use blinova_canopy, only: canopy_fluxes
   use blinova_ice_sheet, only: advance_sheet, outflow, sheet_type
   use blinova_kinds, only: wp
   use blinova_outburst, only: drain_lake, tunnel_type
   use blinova_snow_cover, only: run_snow, snow_type, weather_type
   implicit none(type, external)
   private
   public :: snow, outburst, ice_sheet, canopy

contains

   subroutine snow(cells, steps, slots, zones, melt_form, pack, weather, relief, zone, share, map_steps, totals, maps, &
                   status)
      !f2py threadsafe
      integer, intent(in) :: cells, steps, slots, zones, melt_form
      real(wp), intent(in) :: pack(7)                  !< the reals of snow_type
      real(wp), intent(in) :: weather(18, steps)       !< the components of weather_type
      real(wp), intent(in) :: relief(3, cells)         !< [km], [km], [degree]
      integer, intent(in) :: zone(cells)
      real(wp), intent(in) :: share(cells)             !< [1]
      integer, intent(in) :: map_steps(slots)
      real(wp), intent(out) :: totals(6, zones, steps) !< [mm]
      real(wp), intent(out) :: maps(cells, slots)      !< [mm]
      integer, intent(out) :: status

      type(weather_type), allocatable :: course(:)
      integer :: step

      allocate (course(steps))
      do step = 1, steps
         associate (w => weather(:, step))
            course(step) = weather_type(w(1) > 0.0_wp, w(2), w(3), w(4), w(5), w(6), w(7:9), w(10:18))
         end associate
      end do
      call run_snow(snow_type(melt_form, pack(1), pack(2), pack(3), pack(4), pack(5), pack(6), pack(7)), course, &
                    relief, zone, share, map_steps, totals, maps, status)
   end subroutine snow

   subroutine outburst(nodes, is_vinogradov, tunnel, drained, depth, time, discharge, area)
      !f2py threadsafe
      integer, intent(in) :: nodes
      logical, intent(in) :: is_vinogradov
      real(wp), intent(in) :: tunnel(6)          !< the reals of tunnel_type
      real(wp), intent(in) :: drained(nodes)     !< [m3]
      real(wp), intent(in) :: depth(nodes)       !< [m]
      real(wp), intent(out) :: time(nodes)       !< [s]
      real(wp), intent(out) :: discharge(nodes)  !< [m3 s-1]
      real(wp), intent(out) :: area(nodes)       !< [m2]

      call drain_lake(tunnel_type(is_vinogradov, tunnel(1), tunnel(2), tunnel(3), tunnel(4), tunnel(5), tunnel(6)), &
                      drained, depth, time, discharge, area)
   end subroutine outburst

   subroutine ice_sheet(cells, sheet, years, tolerance, before, step, after, flux, next_step, gained, discharged, &
                        status)
      !f2py threadsafe
      integer, intent(in) :: cells
      real(wp), intent(in) :: sheet(cells, 4)      !< the components of sheet_type
      real(wp), intent(in) :: years, step          !< [a]
      real(wp), intent(in) :: tolerance            !< [1]
      real(wp), intent(in) :: before(cells)        !< [m]
      real(wp), intent(out) :: after(cells)        !< [m]
      real(wp), intent(out) :: flux(cells)         !< [m2 width a-1]
      real(wp), intent(out) :: next_step           !< [a]
      real(wp), intent(out) :: gained, discharged  !< [m2 width]
      integer, intent(out) :: status

      type(sheet_type) :: whole

      whole = sheet_type(sheet(:, 1), sheet(:, 2), sheet(:, 3), sheet(:, 4))
      after = before
      next_step = step
      call advance_sheet(whole, years, tolerance, after, next_step, gained, discharged, status)
      flux = outflow(whole, after)
   end subroutine ice_sheet

   subroutine canopy(layers, times, extinction, scattering, source, soil_albedo, soil_source, incoming, down, up)
      !f2py threadsafe
      integer, intent(in) :: layers, times
      real(wp), intent(in) :: extinction(layers), scattering(layers)  !< [1]
      real(wp), intent(in) :: source(layers, times)                   !< [W m-2]
      real(wp), intent(in) :: soil_albedo                             !< [1]
      real(wp), intent(in) :: soil_source(times), incoming(times)     !< [W m-2]
      real(wp), intent(out) :: down(layers + 1, times)                !< [W m-2]
      real(wp), intent(out) :: up(layers + 1, times)                  !< [W m-2]

      integer :: time

      do time = 1, times
         call canopy_fluxes(extinction, scattering, source(:, time), soil_albedo, soil_source(time), incoming(time), &
                            down(:, time), up(:, time))
      end do
   end subroutine canopy
end module hydrology
