!> Threads and floating-point traps of the calling thread, and what the build can do.
module runtime
   use, intrinsic :: iso_fortran_env, only: compiler_options
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: set_threads, get_threads, get_lanes, is_checked, copy_real

contains

   subroutine set_threads(count)
!$    use omp_lib, only: omp_set_num_threads
      integer, intent(in) :: count

!$    call omp_set_num_threads(count)
   end subroutine set_threads

   subroutine get_lanes(count)
      use blinova_lanes, only: lanes
      integer, intent(out) :: count

      count = lanes
   end subroutine get_lanes

   subroutine get_threads(count)
!$    use omp_lib, only: omp_get_max_threads
      integer, intent(out) :: count

      count = 1
!$    count = omp_get_max_threads()
   end subroutine get_threads

   !> Whether this build checks array bounds.
   subroutine is_checked(checked)
      logical, intent(out) :: checked

      checked = index(compiler_options(), "-fcheck=") > 0
   end subroutine is_checked

   !> Shows that reals cross to Python intact; without the kind map f2py would round them to single precision.
   subroutine copy_real(original, copy)
      real(wp), intent(in) :: original  !< [any]
      real(wp), intent(out) :: copy     !< [as original]

      copy = original
   end subroutine copy_real
end module runtime
