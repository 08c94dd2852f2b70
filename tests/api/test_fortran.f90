! The installed Fortran module. check-installed runs this with the program's path as its argument.
module watching
  use, intrinsic :: iso_c_binding
  implicit none
contains
  subroutine count_reports(context, done, total) bind(c)
    type(c_ptr), value :: context
    integer(c_int64_t), value :: done, total
    integer, pointer :: reports
    call c_f_pointer(context, reports)
    if (done <= total) reports = reports + 1
  end subroutine

  integer(c_int) function stop_after_two(context) bind(c)
    type(c_ptr), value :: context
    integer, pointer :: reports
    call c_f_pointer(context, reports)
    stop_after_two = merge(1, 0, reports >= 2)
  end function
end module

program test_fortran
  use, intrinsic :: iso_c_binding, only: c_loc
  use, intrinsic :: iso_fortran_env
  use isowave
  use watching
  implicit none
  integer, parameter :: nx = 23, ny = 19, nz = 17
  real(real64), target :: lump(nx, ny, nz)
  type(iw_encoder) :: encoder
  type(iw_mesh) :: wanted
  integer :: i, j, k

  ! Whole numbers from 0 to 127, which every kind holds.
  do concurrent (i = 1:nx, j = 1:ny, k = 1:nz)
    lump(i, j, k) = floor(127 / (1 + ((i - 14) / 9.0)**2 + ((j - 9 - i / 9.0) / 6)**2 + ((k - 4) / 8.0)**2))
  end do
  call misuse_before_creating()
  call ok(encoder%create())
  call same_as_the_command_line()
  call kinds_and_sections()
  call misuse()
  call monitoring()
  call coordinates_and_attributes()
  call encoder%destroy()
  call encoder%destroy()
  call separate_encoders_at_once()
  call awkward_series()
  call measures()

contains

  subroutine expect(truth, what)
    logical, intent(in) :: truth
    character(*), intent(in) :: what
    if (.not. truth) error stop what
  end subroutine

  ! A drop that moves two cells along x in half a unit of time.
  subroutine measures()
    type(iw_decoder) :: files(2)
    type(iw_table) :: table
    type(iw_mesh) :: mesh
    character(:), allocatable :: why
    integer :: step
    call ok(encoder%create())
    do step = 1, 2
      do concurrent (i = 1:nx, j = 1:ny, k = 1:nz)
        lump(i, j, k) = 5 - norm2([i - 8.0 - 2 * step, j - 9.0, k - 9.0])
      end do
      call ok(encoder%set_array(lump))
      call ok(encoder%set('isovalues', 0))
      call ok(encoder%set('components', .true.))
      call ok(encoder%set('time', step / 2d0))
      call ok(encoder%write('drop' // achar(48 + step) // '.isw'))
      call expect(files(step)%open('drop' // achar(48 + step) // '.isw', labels=.true.) == IW_OK, 'opening with labels')
    end do
    call expect(iw_stats(files, table) == IW_OK, 'the totals')
    call expect(all(nint(table%values('high_x')) == [14, 16]) .and. size(table%values('none')) == 0, 'their boxes')
    call expect(iw_stats(files, table, track=.true.) == IW_OK, 'the tracks')
    call expect(all(abs(table%values('velocity_x') - 4) < 1e-3), 'their velocities')
    call expect(table%columns(11)%name == 'dataset' .and. size(table%columns(11)%texts) == 2, 'their texts')
    call expect(files(2)%read(mesh) == IW_OK, 'the labelled mesh')
    call expect(mesh%attributes(3)%name == 'track' .and. all(abs(mesh%attributes(2)%values - 10) < 0.2), 'its labels')
    call expect(iw_histogram(files, 'diameter', table, bins=2, range=[0d0, 6d0]) == IW_OK, 'a histogram')
    call expect(all(nint(table%values('high')) == [3, 6, 3, 6]), 'its bins')
    call expect(iw_histogram(files, 'rho', table, message=why) == IW_ERR_USAGE, 'a histogram of nothing')
    call expect(index(why, 'rho') > 0, why)
    call files(1)%close()
    call files(2)%close()
    call encoder%destroy()
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    call expect(status == IW_OK, encoder%message())
  end subroutine

  subroutine fails(status, code, words)
    integer, intent(in) :: status, code
    character(*), intent(in) :: words
    call expect(status == code .and. index(encoder%message(), words) > 0, words // ' / ' // encoder%message())
  end subroutine

  subroutine expect_wanted(what)
    character(*), intent(in) :: what
    type(iw_mesh) :: mesh
    call ok(encoder%write('module.isw   '))
    call ok(iw_read('module.isw', mesh))
    call expect(size(mesh%points) == size(wanted%points) .and. size(mesh%triangles) == size(wanted%triangles), what)
    call expect(all(abs(mesh%points - wanted%points) <= 0) .and. all(mesh%triangles == wanted%triangles), what)
  end subroutine

  subroutine misuse_before_creating()
    call fails(encoder%set('rms', 0.1), IW_ERR_USAGE, 'the encoder is null')
  end subroutine

  subroutine same_as_the_command_line()
    character(4096) :: path
    integer(int8), allocatable :: bytes(:)
    integer :: unit, status, written
    open (newunit=unit, file='lump.raw', access='stream', status='replace')
    write (unit) int(lump, int8)
    close (unit)
    call get_command_argument(1, path)
    call execute_command_line('"' // trim(path) // '" compress lump.raw --raw i8 --shape 17,19,23 --iso 60.5 --quiet ' // &
                              '--basis cells --caps --brick 8 --origin 1,2,3 --spacing 0.5,1,2 -o program.isw', exitstat=status)
    call expect(status == 0, 'the program runs')
    call ok(iw_read('program.isw', wanted))
    call expect(minval(wanted%triangles) == 1 .and. maxval(wanted%triangles) == size(wanted%points, 2), 'indices from 1')

    call ok(encoder%set_array(lump))
    call ok(encoder%set('isovalues', 60.5))
    call ok(encoder%set('basis', 'cells  '))
    call ok(encoder%set('caps', .true.))
    call ok(encoder%set('brick', 8))
    call ok(encoder%set('step', 2_int64**40))
    call ok(encoder%set('origin', [1.0, 2.0, 3.0]))
    call ok(encoder%set('spacing', [0.5_real64, 1.0_real64, 2.0_real64]))
    call expect_wanted('the command line''s surface')
    call ok(encoder%compress(bytes))
    inquire (file='module.isw', size=written)
    call expect(size(bytes) == written, 'the bytes are the file''s')
    call expect(verify(iw_version(), '0123456789') > 1, 'the version')
  end subroutine

  subroutine kinds_and_sections()
    integer(int8), target :: i1(nx, ny, nz)
    integer(int16), target :: i2(nx, ny, nz)
    integer(int32), target :: i4(nx, ny, nz)
    integer(int64), target :: i8(nx, ny, nz)
    real(real32), allocatable, target :: state(:, :, :, :)
    i1 = int(lump, int8)
    i2 = i1
    i4 = i1
    i8(:, ny:1:-1, :) = i1
    allocate (state(3, -1:nx + 2, 0:ny + 1, 2 * nz), source=1000.0)
    call ok(encoder%set_array(i1))
    call expect_wanted('int8')
    call ok(encoder%set_array(i2))
    call expect_wanted('int16')
    call ok(encoder%set_array(i4))
    call expect_wanted('int32')
    call ok(encoder%set_array(i8(:, ny:1:-1, :)))
    call expect_wanted('a reversed section')
    call ok(encoder%set_array(state(2, 1:nx, 1:ny, ::2)))
    state(2, 1:nx, 1:ny, ::2) = i1 ! after lending, so a copy would miss it
    call expect_wanted('one component within ghost layers')
    call ok(encoder%set_array(lump))
  end subroutine

  subroutine misuse()
    real(real32), pointer :: nothing(:, :, :)
    character(:), allocatable :: message
    type(iw_mesh) :: mesh
    nullify (nothing)
    call fails(encoder%set_array(nothing), IW_ERR_USAGE, 'null')
    call fails(encoder%set_array(lump(:, 1:1, :)), IW_ERR_USAGE, '23 x 1 x 17')
    call fails(encoder%set_array(lump(:, :, 1:0)), IW_ERR_USAGE, '23 x 19 x 0')
    call fails(encoder%set('rsm', 1), IW_ERR_USAGE, 'unknown key')
    call fails(encoder%set_coordinates(0, [1.0, 2.0]), IW_ERR_USAGE, '1, 2, 3')
    call fails(encoder%remove_attribute('none'), IW_ERR_USAGE, 'no attribute none')
    call fails(encoder%write('no/folder.isw'), IW_ERR_OUTPUT, 'no/folder.isw')
    call expect(iw_read('absent.isw', mesh, message=message) == IW_ERR_INPUT, 'a missing file')
    call expect(index(message, 'absent.isw') > 0, message)
    call expect(iw_read('program.isw', mesh, surface=2) == IW_ERR_USAGE, 'a missing surface')
    call expect_wanted('after misuse')
  end subroutine

  subroutine monitoring()
    integer, target :: reports
    integer(int8), allocatable :: bytes(:)
    reports = 0
    call ok(encoder%set_monitor(count_reports, stop_after_two, c_loc(reports)))
    call fails(encoder%compress(bytes), IW_ERR_CANCELLED, 'stopped')
    call expect(reports >= 2 .and. .not. allocated(bytes), 'cancelling')
    call ok(encoder%set_monitor())
    call expect_wanted('after cancelling')
  end subroutine

  subroutine coordinates_and_attributes()
    real(real64), target :: height(nx, ny, nz)
    type(iw_mesh) :: mesh
    type(iw_decoder) :: decoder
    integer :: whole
    height = spread(spread([(100.0_real64 + 3 * k, k = 1, nz)], 1, ny), 1, nx)
    call ok(encoder%unset('caps'))
    call ok(encoder%set_coordinates(3, [height(1, 1, :)]))
    call ok(encoder%set_array(lump, attribute='own'))
    call ok(encoder%set_array(height, attribute='height'))
    call ok(encoder%set('isovalues', [1000.0, 60.5]))
    call ok(encoder%write('two.isw'))
    call ok(iw_read('two.isw', mesh))
    call expect(size(mesh%points) == 0 .and. size(mesh%attributes) == 2, 'an empty surface')
    call ok(iw_read('two.isw', mesh, surface=2, level=7))
    call expect(mesh%attributes(2)%name == 'height' .and. size(mesh%points) > 0, 'the attribute''s name')
    call expect(maxval(abs(mesh%attributes(2)%values - mesh%points(3, :))) < 0.5, 'the attribute''s values')
    call ok(iw_read('two.isw', mesh, surface=2, region=real([0, 0, 0, 50, 50, 50], real64)))
    call expect(size(mesh%points) == 0, 'a region beside the surface')
    call ok(iw_read('two.isw', mesh, surface=2, max_bytes=huge(0_int64)))
    whole = size(mesh%triangles, 2)
    call ok(iw_read('two.isw', mesh, surface=2, overview=1))
    call expect(size(mesh%triangles) > 0 .and. size(mesh%triangles, 2) < whole, 'an overview')
    call ok(iw_read('two.isw', mesh, surface=2, max_triangles=whole - 1))
    call expect(size(mesh%triangles) > 0 .and. size(mesh%triangles, 2) < whole, 'a limit on the triangles')
    call views(whole)
    call expect(iw_read('two.isw', mesh, surface=2, max_bytes=9_int64) == IW_ERR_TRUNCATED, 'a limit on the bytes')
    height = height + spread(spread([(0.01_real64 * k * k, k = 1, nx)], 2, ny), 3, nz)
    call ok(encoder%set_points(3, height))
    call ok(encoder%write('curved.isw'))
    call ok(iw_read('curved.isw', mesh, surface=2))
    call expect(maxval(abs(mesh%attributes(2)%values - mesh%points(3, :))) < 0.7, 'the points of a curved grid')
    call fails(encoder%set_points(0, height), IW_ERR_USAGE, '1, 2, 3')
    call ok(decoder%open('two.isw'))
    call expect(decoder%surface_count() == 2, 'the count of surfaces')
    call ok(decoder%read(mesh, surface=2))
    call expect(size(mesh%points) > 0, 'a surface of an open file')
    call expect(decoder%read(mesh, surface=3) == IW_ERR_USAGE, 'a surface beyond the last')
    call decoder%close()
    call expect(decoder%surface_count() == 0, 'a closed file')
  end subroutine

  subroutine views(whole)
    integer, intent(in) :: whole
    type(iw_mesh) :: mesh
    real(real64) :: camera(4, 4), low(3), high(3)
    integer :: k
    call ok(iw_read('two.isw', mesh, surface=2, view=iw_view(triangle_budget=whole / 2)))
    call expect(size(mesh%triangles) > 0 .and. size(mesh%triangles, 2) < whole, 'a budget')
    low = minval(mesh%points, 2)
    high = maxval(mesh%points, 2)
    camera = 0
    camera(4, 4) = 1
    do k = 1, 3
      camera(k, k) = 1 / (high(k) - low(k))
      camera(k, 4) = -camera(k, k) * (low(k) + high(k)) / 2
    end do
    call ok(iw_read('two.isw', mesh, surface=2, view=iw_view(camera, width=8000, height=8000)))
    call expect(size(mesh%triangles, 2) == whole, 'a large picture')
    call ok(iw_read('two.isw', mesh, surface=2, view=iw_view(camera, width=2, height=2)))
    call expect(size(mesh%triangles) > 0 .and. size(mesh%triangles, 2) < whole, 'a small picture')
    camera(1, 4) = camera(1, 4) + 100
    call ok(iw_read('two.isw', mesh, surface=2, view=iw_view(camera)))
    call expect(size(mesh%triangles) == 0, 'a picture beside the surface')
    call expect(iw_read('two.isw', mesh, view=iw_view(camera(:3, :))) == IW_ERR_USAGE, 'a camera of three rows')
    call expect(iw_read('two.isw', mesh, view=iw_view(triangle_budget=-1)) == IW_ERR_USAGE, 'a negative budget')
  end subroutine

  integer function checksum(isovalue)
    real, intent(in) :: isovalue
    type(iw_encoder) :: own
    integer(int8), allocatable :: bytes(:)
    integer :: status
    status = own%create()
    if (status == IW_OK) status = own%set_array(lump)
    if (status == IW_OK) status = own%set('isovalues', isovalue)
    if (status == IW_OK) status = own%compress(bytes)
    call expect(status == IW_OK, 'an encoder of its own')
    call own%destroy()
    checksum = sum(int(bytes)**2)
  end function

  subroutine separate_encoders_at_once()
    integer :: together(3), n
    !$omp parallel do num_threads(3)
    do n = 1, 3
      together(n) = checksum(70.5 + 10 * n)
    end do
    do n = 1, 3
      call expect(together(n) == checksum(70.5 + 10 * n), 'threads')
    end do
  end subroutine

  subroutine awkward_series()
    character(*), parameter :: names(7) = [character(5) :: 'r0_10', 'r0_9', 'r1_10', 'r1_9', 'x', 'y', 'z']
    type(iw_decoder) :: decoders(7)
    type(iw_timeline_entry), allocatable :: entries(:)
    character(:), allocatable :: message
    integer :: n
    call expect(iw_timeline(decoders, entries, message=message) == IW_ERR_USAGE, 'closed files')
    call expect(index(message, 'null') > 0, message)
    do n = 1, 7
      call ok(decoders(n)%open('series/' // trim(names(n)) // '.isw'))
    end do
    call ok(iw_timeline(decoders, entries, names))
    call expect(all(entries%file == [5, 5, 2, 4, 1, 3, 7, 6]) .and. all(entries%step == [1, 1, 2, 2, 3, 3, 4, 5]), 'by names')
    call ok(iw_timeline(decoders, entries))
    call expect(all(entries%file == [5, 5, 1, 3, 2, 4, 6, 7]) .and. entries(2)%surface == 2, 'as given')
    do n = 1, 7
      call decoders(n)%close()
    end do
  end subroutine

end program
