!> How many latitudes share a vector register. A build takes this file or its twin: four, or eight for AVX-512.
module blinova_lanes
   implicit none(type, external)
   private
   public :: lanes

   integer, parameter :: lanes = 8
end module blinova_lanes
