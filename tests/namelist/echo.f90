!> Reads the toy group with the compiler's own reader. Prints its values, or with any argument the group itself.
program echo
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none(type, external)
   real(real64) :: x = -1, levels(4) = -1
   integer :: n = -1, counts(3) = [7, 8, 9], unit
   logical :: on = .true.
   character(40) :: label = '', names(3) = ''
   namelist /toy/ x, n, on, label, levels, counts, names

   open (newunit=unit, file='case.nml', action='read')
   read (unit, nml=toy)
   if (command_argument_count() > 0) then
      write (*, nml=toy)
   else
      print '(g0)', x, n, on, label, levels, counts, names
   end if
end program echo
