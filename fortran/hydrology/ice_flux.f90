!> The flow of ice between two cells, when its speed is proportional to the slope of its surface (Bagrov, 1980).
!>
!>   flux = -k H d(H + bed)/dx
module blinova_ice_flux
   use blinova_kinds, only: wp
   implicit none(type, external)
   private
   public :: face_flux

contains

   !> H (surface on the left - surface on the right), and its derivatives by the two thicknesses.
   !>
   !> H is the mean of the two cells, which makes the flux on a flat bed a difference of H^2, exact at a steep margin.
   !> Where the upper cell is thinner than the step in the bed, H leans towards it, so that an empty cell gives nothing.
   elemental subroutine face_flux(left, right, bed_fall, flux, by_left, by_right)
      real(wp), intent(in) :: left, right          !< thicknesses, not negative [m]
      real(wp), intent(in) :: bed_fall             !< from left to right [m]
      real(wp), intent(out) :: flux                !< [m2]
      real(wp), intent(out) :: by_left, by_right   !< [m]

      real(wp) :: fall, thickness, of_left, of_right

      fall = left - right + bed_fall
      if (fall >= 0.0_wp) then
         call face_thickness(left, right, abs(bed_fall), thickness, of_left, of_right)
      else
         call face_thickness(right, left, abs(bed_fall), thickness, of_right, of_left)
      end if
      flux = thickness*fall
      by_left = of_left*fall + thickness
      by_right = of_right*fall - thickness
   end subroutine face_flux

   elemental subroutine face_thickness(upper, lower, bed_step, thickness, by_upper, by_lower)
      real(wp), intent(in) :: upper, lower         !< thickness of the cell with the higher and the lower surface [m]
      real(wp), intent(in) :: bed_step             !< [m]
      real(wp), intent(out) :: thickness           !< [m]
      real(wp), intent(out) :: by_upper, by_lower  !< its derivatives [1]

      by_lower = 0.5_wp
      by_upper = 0.5_wp
      if (upper < bed_step) then
         by_lower = 0.5_wp*upper/bed_step
         by_upper = 1.0_wp - by_lower + 0.5_wp*(lower - upper)/bed_step
      end if
      thickness = upper + by_lower*(lower - upper)
   end subroutine face_thickness
end module blinova_ice_flux
