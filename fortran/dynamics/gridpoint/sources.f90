!> The column physics on one row of the mesh, and the sums and checks that go with it.
module blinova_sources
   use blinova_block, only: flux_count
   use blinova_columns, only: clock_type, step_columns
   use blinova_kinds, only: wp
   use blinova_mesh, only: mesh_type, row_sum
   use blinova_physics_settings, only: physics_type
   implicit none(type, external)
   private
   public :: columns_type, make_columns, apply_physics, row_energy, is_sound

   !> A row as the physics takes it.
   type :: columns_type
      real(wp), allocatable :: half_pressure(:, :), pressure(:, :), exner(:, :), air(:, :), flux(:, :)
   end type columns_type

contains

   pure subroutine make_columns(mesh, columns)
      type(mesh_type), intent(in) :: mesh
      type(columns_type), intent(out) :: columns

      integer :: k, n

      n = mesh%nz
      allocate (columns%half_pressure(mesh%nx, n + 1), columns%pressure(mesh%nx, n), columns%exner(mesh%nx, n), &
                columns%air(mesh%nx, mesh%prognostic), columns%flux(mesh%nx, flux_count), source=0.0_wp)
      do k = 1, n - 1
         columns%half_pressure(:, k + 1) = mesh%interfaces(k)
         columns%pressure(:, k) = 0.5_wp*(mesh%interfaces(k - 1) + mesh%interfaces(k))
         columns%exner(:, k) = exner(mesh, log(1.0e-5_wp*columns%pressure(1, k)))
      end do
   end subroutine make_columns

   elemental real(wp) function exner(mesh, log_pressure)
      type(mesh_type), intent(in) :: mesh
      real(wp), intent(in) :: log_pressure  !< ln(p / 1000 hPa) [1]

      exner = exp(mesh%constants%gas_constant/mesh%constants%heat_capacity*log_pressure)
   end function exner

   pure subroutine apply_physics(mesh, physics, clock, boundary, columns, ground, summed, row)
      type(mesh_type), intent(in) :: mesh
      type(physics_type), intent(in) :: physics
      type(clock_type), intent(in) :: clock
      real(wp), intent(in) :: boundary(:, :)                      !< see blinova_block
      type(columns_type), intent(inout) :: columns
      real(wp), intent(inout) :: ground(:, :)                     !< see blinova_block
      real(wp), intent(inout) :: summed(mesh%nx, flux_count)      !< the fluxes, times seconds
      real(wp), intent(inout) :: row(0:mesh%nx + 1, mesh%fields)  !< [various]

      integer :: n, nx

      n = mesh%nz
      nx = mesh%nx
      columns%half_pressure(:, n + 1) = row(1:nx, mesh%ps)
      columns%pressure(:, n) = 0.5_wp*(mesh%interfaces(n - 1) + row(1:nx, mesh%ps))
      columns%exner(:, n) = exner(mesh, row(1:nx, mesh%log_level) + log(1.0e-5_wp*mesh%interfaces(n - 1)))
      columns%air(:, :) = row(1:nx, :mesh%prognostic)
      columns%air(:, mesh%ps) = 0.0_wp
      call step_columns(physics, clock, columns%half_pressure, columns%pressure, columns%exner, boundary, ground, &
                        columns%air(:, mesh%u + 1:mesh%u + n), columns%air(:, mesh%v + 1:mesh%v + n), &
                        columns%air(:, mesh%t + 1:mesh%t + n), columns%air(:, mesh%q + 1:mesh%q + n), columns%flux)
      row(1:nx, :mesh%prognostic) = row(1:nx, :mesh%prognostic) + clock%step*columns%air
      summed = summed + clock%step*columns%flux
      if (count(row(1:nx, mesh%q + 1:mesh%q + n) < -1.0e-15_wp) > 0) then
         call fill_along_row(columns%half_pressure, row(1:nx, mesh%q + 1:mesh%q + n))
      end if
   end subroutine apply_physics

   !> A column with too little water to fill its own holes borrows from the rest of its row.
   pure subroutine fill_along_row(half_pressure, q)
      real(wp), intent(in) :: half_pressure(:, :)  !< [Pa]
      real(wp), intent(inout) :: q(:, :)           !< [kg kg-1]

      real(wp) :: total, stock
      integer :: n

      n = size(q, 2)
      total = sum(q*(half_pressure(:, 2:) - half_pressure(:, :n)))
      stock = sum(max(q, 0.0_wp)*(half_pressure(:, 2:) - half_pressure(:, :n)))
      if (total > 0.0_wp) q = max(q, 0.0_wp)*(total/stock)
   end subroutine fill_along_row

   !> The row's mean of enthalpy, latent heat and kinetic energy. [J m-2]
   pure real(wp) function row_energy(mesh, row) result(energy)
      type(mesh_type), intent(in) :: mesh
      real(wp), intent(in) :: row(0:mesh%nx + 1, mesh%fields)  !< [various]

      real(wp) :: column(mesh%nx), top, bottom, lowest
      integer :: i, k

      column = 0.0_wp
      do k = 1, mesh%nz
         lowest = merge(1.0_wp, 0.0_wp, k == mesh%nz)
         top = mesh%interfaces(k - 1)
         bottom = (1.0_wp - lowest)*mesh%interfaces(min(k, mesh%nz - 1))
         !$omp simd
         do i = 1, mesh%nx
            column(i) = column(i) + (bottom - top + lowest*row(i, mesh%ps))*( &
                        mesh%constants%heat_capacity*row(i, mesh%t + k) &
                        + mesh%constants%latent_heat*row(i, mesh%q + k) &
                        + 0.5_wp*(row(i, mesh%u + k)**2 + row(i, mesh%v + k)**2))
         end do
      end do
      energy = row_sum(mesh%nx, column)/(mesh%nx*mesh%constants%gravity)
   end function row_energy

   !> Winds below 400 m/s, temperatures from 100 to 500 K, and a lowest layer of at least 10 hPa.
   pure logical function is_sound(mesh, row)
      type(mesh_type), intent(in) :: mesh
      real(wp), intent(in) :: row(0:mesh%nx + 1, mesh%fields)  !< [various]

      associate (n => mesh%nx)
         is_sound = count(abs(row(1:n, :mesh%t)) < 400.0_wp) == 2*n*mesh%nz &
                    .and. count(abs(row(1:n, mesh%t + 1:mesh%t + mesh%nz) - 300.0_wp) < 200.0_wp) == n*mesh%nz &
                    .and. all(row(1:n, mesh%ps) > mesh%interfaces(mesh%nz - 1) + 1000.0_wp)
      end associate
   end function is_sound
end module blinova_sources
