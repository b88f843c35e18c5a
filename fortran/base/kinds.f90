!> The working precision.
module blinova_kinds
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none(type, external)
   private
   public :: wp

   integer, parameter :: wp = real64
end module blinova_kinds
