! call NX NY NZ: times the Fortran module on field.raw and cells.isw. Prints each call's wall and processor seconds.
program call_isowave
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  use isowave
  implicit none
  real(real32), allocatable :: stored(:, :, :)
  real(real64), allocatable, target :: state(:, :, :, :)
  real(real64) :: start(2)
  type(iw_encoder) :: encoder
  type(iw_mesh) :: mesh
  character(16) :: word
  integer :: n(3), axis, unit

  do axis = 1, 3
    call get_command_argument(axis, word)
    read (word, *) n(axis)
  end do
  allocate (stored(n(1), n(2), n(3)))
  allocate (state(2, 0:n(1) + 1, 0:n(2) + 1, 0:n(3) + 1), source=0.0_real64)
  open (newunit=unit, file='field.raw', access='stream', status='old')
  read (unit) stored
  state(1, 1:n(1), 1:n(2), 1:n(3)) = stored

  start = now()
  call check(encoder%create())
  call check(encoder%set_array(state(1, 1:n(1), 1:n(2), 1:n(3))))
  call check(encoder%set('isovalues', 1))
  call check(encoder%set('basis', 'cells'))
  call check(encoder%set('force', .true.))
  call check(encoder%write('fortran.isw'))
  call encoder%destroy()
  print '(a, 2f12.6)', 'timed write', now() - start

  start = now()
  call check(iw_read('cells.isw', mesh))
  print '(a, 2f12.6)', 'timed read', now() - start

contains

  function now()
    real(real64) :: now(2)
    integer(int64) :: ticks, rate
    call system_clock(ticks, rate)
    now(1) = real(ticks, real64) / real(rate, real64)
    call cpu_time(now(2))
  end function

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= IW_OK) error stop 'a call of isowave failed'
  end subroutine

end program
