!> A plain Fortran program on the installed library: one day of the longest Rossby wave, by Green's function.
!>
!>   gfortran wave.f90 $(pkg-config --cflags --libs blinova)
program wave
   use blinova_constants, only: pi
   use blinova_hemisphere, only: hemisphere_settings, hemisphere_type, create_hemisphere, auxiliary_field, &
                                 advance_hemisphere
   use blinova_kinds, only: wp
   use blinova_status, only: status_ok
   implicit none(type, external)

   integer, parameter :: rows = 36
   type(hemisphere_type) :: model
   real(wp) :: now(2*rows, 0:rows, 2), before(2*rows, 0:rows, 2), longitude(2*rows)
   integer :: i, taken, status

   call create_hemisphere(model, hemisphere_settings(rows=rows, arm=277.5e3_wp, step=3600.0_wp), status)
   if (status /= status_ok) error stop "the settings cannot be used"

   longitude = [(i*pi/rows, i=0, 2*rows - 1)]
   do i = 0, rows
      now(:, i, 1) = 1.0e6_wp*sin(i*pi/rows)*cos(longitude)
   end do
   now(:, :, 2) = auxiliary_field(model, now(:, :, 1))
   before = now

   call advance_hemisphere(model, 24, .true., now, before, taken, status)
   if (status /= status_ok) error stop "the forecast blew up"
   associate (psi => now(:, rows/2, 1))
      print "(a, f8.2)", "degrees east in a day:", atan2(sum(psi*sin(longitude)), sum(psi*cos(longitude)))*180/pi
   end associate
end program wave
