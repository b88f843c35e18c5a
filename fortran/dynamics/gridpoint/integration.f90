!> The time loops of the grid-point model, alone and with a nest.
module blinova_integration
   use blinova_kinds, only: wp
   use blinova_nest, only: absorb, feed_back, refine, set_edge
   use blinova_stepping, only: complete_state, grid_type, make_work, take_step, work_type
   implicit none(type, external)
   private
   public :: nesting_type, integrate, integrate_nested

   type :: nesting_type
      integer :: corner(2)       !< the grid's column and row at the nest's south-western point
      integer :: substeps
      logical :: two_way
      logical :: improved        !< with a sponge, and with gentle feedback
   end type nesting_type

contains

   !> Stops early, with `grid%sound` false in some row, if the solution blows up.
   subroutine integrate(grid, done, steps, taken)
      type(grid_type), intent(inout) :: grid
      real(wp), intent(in) :: done  !< steps before this call [1]
      integer, intent(in) :: steps
      integer, intent(out) :: taken

      taken = 0
      grid%sound = .true.
      !$omp parallel
      call run_thread(grid, done, steps, taken)
      !$omp end parallel
   end subroutine integrate

   subroutine run_thread(grid, done, steps, taken)
      type(grid_type), intent(inout) :: grid
      real(wp), intent(in) :: done  !< [1]
      integer, intent(in) :: steps
      integer, intent(inout) :: taken

      type(work_type) :: work
      integer :: step

      call make_work(grid%mesh, work)
      do step = 1, steps
         call take_step((done + (step - 1))*grid%step, work, grid)
         !$omp master
         taken = step
         !$omp end master
         if (.not. all(grid%sound)) exit
      end do
   end subroutine run_thread

   !> Each step of the grid is followed by the nest's substeps, and then by the feedback.
   subroutine integrate_nested(grid, nest, nesting, done, steps, taken)
      type(grid_type), intent(inout) :: grid, nest
      type(nesting_type), intent(in) :: nesting
      real(wp), intent(in) :: done  !< steps before this call [1]
      integer, intent(in) :: steps
      integer, intent(out) :: taken

      real(wp), allocatable :: before(:, :, :), after(:, :, :)
      integer :: step, substep, fields, one

      fields = nest%mesh%prognostic
      allocate (before, after, mold=nest%x(:, :fields, :))
      taken = 0
      do step = 1, steps
         taken = step
         call refine(grid%mesh, nesting%corner, grid%x, before)
         call integrate(grid, done + (step - 1), 1, one)
         if (.not. all(grid%sound)) return
         call refine(grid%mesh, nesting%corner, grid%x, after)
         do substep = 1, nesting%substeps
            call integrate(nest, (done + (step - 1))*nesting%substeps + (substep - 1), 1, one)
            if (.not. all(nest%sound)) return
            call set_edge(before, after, real(substep, wp)/nesting%substeps, nest%x(:, :fields, :))
            if (substep < nesting%substeps) call complete_state(nest)
         end do
         if (nesting%improved) call absorb(after, nest%x(:, :fields, :))
         call complete_state(nest)
         if (.not. nesting%two_way) cycle
         call feed_back(grid%mesh, nesting%corner, nesting%improved, nest%x(:, :fields, :), grid%x)
         call complete_state(grid)
      end do
   end subroutine integrate_nested
end module blinova_integration
