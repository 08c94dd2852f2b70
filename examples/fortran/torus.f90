! Writes torus.isw from an array with ghost layers on a stretched grid, and reads it back.
program torus
  use, intrinsic :: iso_fortran_env, only: real64
  use isowave
  implicit none
  integer, parameter :: nx = 56, ny = 48, nz = 24, ghosts = 2
  real(real64), allocatable, target :: distance(:, :, :), height(:, :, :)
  real(real64) :: x(nx), y(ny), z(nz)
  character(:), allocatable :: message
  type(iw_encoder) :: encoder
  type(iw_mesh) :: mesh
  integer :: i, j, k

  x = [(3.2_real64 * (i - 1) / (nx - 1) - 1.6_real64, i = 1, nx)]
  y = [(3.2_real64 * (j - 1) / (ny - 1) - 1.6_real64, j = 1, ny)]
  z = [(0.5_real64 * sinh(2.0_real64 * (k - 1) / (nz - 1) - 1), k = 1, nz)]
  allocate (distance(1 - ghosts:nx + ghosts, 1 - ghosts:ny + ghosts, 1 - ghosts:nz + ghosts), height(nx, ny, nz))
  do concurrent (i = 1:nx, j = 1:ny, k = 1:nz)
    distance(i, j, k) = hypot(hypot(x(i), y(j)) - 1, z(k))
    height(i, j, k) = z(k)
  end do

  call check(encoder%create())
  call check(encoder%set_array(distance(1:nx, 1:ny, 1:nz)))
  call check(encoder%set_array(height, attribute='height'))
  call check(encoder%set_coordinates(1, x))
  call check(encoder%set_coordinates(2, y))
  call check(encoder%set_coordinates(3, z))
  call check(encoder%set('isovalues', 0.4_real64))
  call check(encoder%set('quality.rms', '0.03'))
  call check(encoder%write('torus.isw'))
  call encoder%destroy()

  if (iw_read('torus.isw', mesh, message=message) /= IW_OK) error stop message
  print '(i0, a, i0, a)', size(mesh%points, 2), ' points, ', size(mesh%triangles, 2), ' triangles'
  print '(a, 2f6.2)', 'z:', minval(mesh%points(3, :)), maxval(mesh%points(3, :))
  do i = 1, size(mesh%attributes)
    print '(2a, 2f6.2)', mesh%attributes(i)%name, ':', minval(mesh%attributes(i)%values), maxval(mesh%attributes(i)%values)
  end do

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status == IW_OK) return
    message = encoder%message()
    error stop message
  end subroutine

end program
