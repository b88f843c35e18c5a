!> Writes one set of fields in the ways of old programs. The values are those of the `clean` fixture.
program old_files
   use, intrinsic :: iso_fortran_env, only: real32, real64
   implicit none(type, external)
   real(real64) :: z(8, 7, 2, 3), t(8, 7, 2, 3), awkward(8)
   integer :: i, j, k, n

   t = reshape([(i/16.0_real64, i=0, 335)], shape(t))
   z(:, :, 1, :) = t(:, :, 1, :) + 5500
   z(:, :, 2, :) = t(:, :, 2, :) + 1450
   t = t + 245

   open (10, file='fields', form='unformatted')
   open (11, file='big', form='unformatted', convert='big_endian')
   open (12, file='headers', form='unformatted')
   open (13, file='rows', form='unformatted')
   open (14, file='direct', access='direct', recl=512, convert='big_endian')
   open (15, file='stream', access='stream')
   open (16, file='levels-first', form='unformatted')
   open (20, file='cards')
   open (21, file='card-rows')
   open (22, file='free')
   open (23, file='scaled')
   write (12) 'A RUN OF 1958'
   write (20, '(a)') ' HEIGHT AND TEMPERATURE'
   do n = 1, 3
      write (11) z(:, :, :, n), t(:, :, :, n)
      write (12) n, 24.0*n
      write (15) real(z(:, :, :, n), real32), real(t(:, :, :, n), real32)
      write (16) (((z(i, j, k, n), k=1, 2), j=7, 1, -1), i=1, 8), (((t(i, j, k, n), k=1, 2), j=7, 1, -1), i=1, 8)
      write (20, '(a,i4)') ' STEP', n
      write (22, *) z(:, :, :, n), t(:, :, :, n)
      write (23, '(2(1x,-2p,3f10.6)/(1p,4d17.9))') z(:, :, :, n), t(:, :, :, n)
      do k = 1, 4
         associate (field => merge(z(:, :, 2 - mod(k, 2), n), t(:, :, 2 - mod(k, 2), n), k <= 2))
            write (10) real(field, real32)
            write (12) n, k, real(field, real32)
            write (14, rec=4*(n - 1) + k) field
            write (20, '(5e15.9)') field
            do j = 1, 7
               write (13) field(:, j)
               write (21, '(6i8)') nint(field(:, j)*10000)
            end do
         end associate
      end do
   end do

   awkward = [-150.0_real64, -20.0_real64, 1.5e-102_real64, -2.5e120_real64, 0.0_real64, 1.0_real64, -0.5_real64, 3.0_real64]
   open (30, file='touching')
   write (30, '(1p,8e8.1)') awkward
   open (31, file='overflow')
   write (31, '(8f5.1)') awkward
end program old_files
