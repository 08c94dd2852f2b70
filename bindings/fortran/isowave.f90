! isowave for Fortran 2018. include/isowave.h has each call's contract.
!
! Functions return IW_OK or another status, and encoder%message() then says why. Arrays are a(x, y, z), axes and the
! indices of points count from 1, and trailing blanks of strings are dropped.
module isowave
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: iw_encoder, iw_decoder, iw_mesh, iw_attribute, iw_read, iw_version, iw_progress_callback, iw_cancel_callback
  public :: iw_timeline, iw_timeline_entry, iw_table, iw_table_column, iw_text, iw_stats, iw_histogram, iw_view

  integer, parameter, public :: IW_OK = 0, IW_ERR_USAGE = 1, IW_ERR_INPUT = 2, IW_ERR_OUTPUT = 3, IW_ERR_MEMORY = 4, &
    IW_ERR_TRUNCATED = 5, IW_ERR_CORRUPT = 6, IW_ERR_VERSION = 7, IW_ERR_CANCELLED = 8, IW_ERR_INTERNAL = 9
  integer(c_int), parameter :: IW_INT8 = 1, IW_INT16 = 3, IW_INT32 = 5, IW_INT64 = 7, IW_FLOAT32 = 9, IW_FLOAT64 = 10
  integer, parameter :: MESSAGE_BYTES = 2048

  ! Call create first and destroy last. A copy shares its original's state, so destroy only one of them.
  type :: iw_encoder
    private
    type(c_ptr) :: handle = c_null_ptr
    character(kind=c_char) :: err(MESSAGE_BYTES) = c_null_char
  contains
    procedure :: create, destroy, message, unset, remove_attribute, set_monitor, compress, clear_blocks, write_by
    procedure :: write => write_file
    procedure, private :: set_text, set_logical, set_integer, set_long, set_single, set_double, set_singles, set_doubles
    procedure, private :: lend_int8, lend_int16, lend_int32, lend_int64, lend_float32, lend_float64
    procedure, private :: place_singles, place_doubles
    generic :: set => set_text, set_logical, set_integer, set_long, set_single, set_double, set_singles, set_doubles
    generic :: set_coordinates => place_singles, place_doubles
    ! set_points(axis, array) lends x, y or z of every point of a curved grid, as set_array does samples.
    procedure, private :: points_float32, points_float64
    generic :: set_points => points_float32, points_float64
    ! Takes any section, such as u(1:nx, 1:ny, 1:nz), without a copy. So the array must be a target or a pointer.
    generic :: set_array => lend_int8, lend_int16, lend_int32, lend_int64, lend_float32, lend_float64
    ! add_block(array, first, attribute, level) takes the same arrays. `first` is the place of array(1, 1, 1).
    procedure, private :: block_int8, block_int16, block_int32, block_int64, block_float32, block_float64
    generic :: add_block => block_int8, block_int16, block_int32, block_int64, block_float32, block_float64
  end type

  type :: iw_attribute
    character(:), allocatable :: name
    real(c_double), allocatable :: values(:)
  end type

  type :: iw_mesh
    real(c_double), allocatable :: points(:, :)        ! (3, points)
    integer(c_int64_t), allocatable :: triangles(:, :) ! (3, triangles)
    type(iw_attribute), allocatable :: attributes(:)
  end type

  ! A picture whose needs choose each brick's level, as in iw_decoding_set_view. Without a camera only the budget counts.
  type :: iw_view
    real(c_double), allocatable :: camera(:, :) ! (4, 4): matmul(camera, [x, y, z, 1]) is in OpenGL's clip space
    integer :: width = 1280, height = 960
    real(c_double) :: pixel_error = 0.5_c_double
    integer :: triangle_budget = 0 ! 0 for none
  end type

  ! An open file, for reading many of its surfaces.
  type :: iw_decoder
    private
    type(c_ptr) :: handle = c_null_ptr
    character(kind=c_char) :: err(MESSAGE_BYTES) = c_null_char
  contains
    procedure :: open => open_decoder, surface_count, read => read_surface, message => decoder_message, close => close_decoder
  end type

  ! As in isowave_decode.h, but all count from 1.
  type, bind(c) :: iw_timeline_entry
    integer(c_int64_t) :: file, surface, series, index, step
    real(c_double) :: time, step_time
  end type

  type :: iw_text
    character(:), allocatable :: text
  end type

  ! One of its two arrays is allocated. A missing number is NaN.
  type :: iw_table_column
    character(:), allocatable :: name
    real(c_double), allocatable :: values(:)
    type(iw_text), allocatable :: texts(:)
  end type

  ! A table of `isowave stats`. As there, components and tracks count from 0.
  type :: iw_table
    type(iw_table_column), allocatable :: columns(:)
  contains
    procedure :: values => column_values ! of the column with that name; none if there is no such column
  end type

  type, bind(c) :: c_column
    type(c_ptr) :: name, reals, integers, texts
  end type

  type, bind(c) :: c_decoded
    integer(c_int64_t) :: point_count, triangle_count, attribute_count
    type(c_ptr) :: points, triangles, values
  end type

  abstract interface
    integer(c_int) function collective_write(encoder, communicator, path, err) bind(c)
      import
      type(c_ptr), value :: encoder
      integer(c_int), value :: communicator
      character(kind=c_char) :: path(*), err(*)
    end function
    subroutine iw_progress_callback(context, done, total) bind(c)
      import
      type(c_ptr), value :: context
      integer(c_int64_t), value :: done, total
    end subroutine
    integer(c_int) function iw_cancel_callback(context) bind(c)
      import
      type(c_ptr), value :: context
    end function
  end interface

  interface
    pure type(c_ptr) function c_version() bind(c, name='iw_version')
      import
    end function
    pure integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function c_create(encoder, err) bind(c, name='iw_encoder_create')
      import
      type(c_ptr) :: encoder
      character(kind=c_char) :: err(*)
    end function
    subroutine c_destroy(encoder) bind(c, name='iw_encoder_destroy')
      import
      type(c_ptr), value :: encoder
    end subroutine
    integer(c_int) function c_set(encoder, key, text, err) bind(c, name='iw_encoder_set')
      import
      type(c_ptr), value :: encoder
      character(kind=c_char) :: key(*), err(*)
      character(kind=c_char), optional :: text(*)
    end function
    integer(c_int) function c_set_numbers(encoder, key, values, count, err) bind(c, name='iw_encoder_set_numbers')
      import
      type(c_ptr), value :: encoder
      character(kind=c_char) :: key(*), err(*)
      real(c_double) :: values(*)
      integer(c_size_t), value :: count
    end function
    integer(c_int) function c_set_array(encoder, attribute, type, size, first, strides, err) &
      bind(c, name='iw_encoder_set_array')
      import
      type(c_ptr), value :: encoder, first
      character(kind=c_char), optional :: attribute(*)
      integer(c_int), value :: type
      integer(c_int64_t) :: size(3), strides(3)
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_set_points(encoder, axis, type, size, first, strides, err) bind(c, name='iw_encoder_set_points')
      import
      type(c_ptr), value :: encoder, first
      integer(c_int), value :: axis, type
      integer(c_int64_t) :: size(3), strides(3)
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_add_block(encoder, attribute, type, level, first, size, values, strides, err) &
      bind(c, name='iw_encoder_add_refined_block')
      import
      type(c_ptr), value :: encoder, values
      character(kind=c_char), optional :: attribute(*)
      integer(c_int), value :: type, level
      integer(c_int64_t) :: first(3), size(3), strides(3)
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_clear_blocks(encoder, err) bind(c, name='iw_encoder_clear_blocks')
      import
      type(c_ptr), value :: encoder
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_remove_attribute(encoder, attribute, err) bind(c, name='iw_encoder_remove_attribute')
      import
      type(c_ptr), value :: encoder
      character(kind=c_char) :: attribute(*), err(*)
    end function
    integer(c_int) function c_set_coordinates(encoder, axis, values, count, err) bind(c, name='iw_encoder_set_coordinates')
      import
      type(c_ptr), value :: encoder
      integer(c_int), value :: axis
      real(c_double) :: values(*)
      integer(c_size_t), value :: count
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_set_monitor(encoder, progress, cancel, context, err) bind(c, name='iw_encoder_set_monitor')
      import
      type(c_ptr), value :: encoder, context
      type(c_funptr), value :: progress, cancel
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_compress(encoder, bytes, size, err) bind(c, name='iw_encoder_compress')
      import
      type(c_ptr), value :: encoder
      type(c_ptr) :: bytes
      integer(c_size_t) :: size
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_write(encoder, path, err) bind(c, name='iw_encoder_write')
      import
      type(c_ptr), value :: encoder
      character(kind=c_char) :: path(*), err(*)
    end function
    integer(c_int) function c_study_open(decoders, names, count, flags, study, err) bind(c, name='iw_study_open')
      import
      type(c_ptr) :: decoders(*), study
      type(c_ptr), value :: names
      integer(c_int64_t), value :: count
      integer(c_int), value :: flags
      character(kind=c_char) :: err(*)
    end function
    subroutine c_study_close(study) bind(c, name='iw_study_close')
      import
      type(c_ptr), value :: study
    end subroutine
    integer(c_int) function c_study_surfaces(study, place, table, err) bind(c, name='iw_study_surfaces')
      import
      type(c_ptr), value :: study
      integer(c_int64_t), value :: place
      type(c_ptr) :: table
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_study_components(study, place, table, err) bind(c, name='iw_study_components')
      import
      type(c_ptr), value :: study
      integer(c_int64_t), value :: place
      type(c_ptr) :: table
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_study_histogram(study, place, name, bins, range, flags, table, err) &
        bind(c, name='iw_study_histogram')
      import
      type(c_ptr), value :: study
      integer(c_int64_t), value :: place, bins
      character(kind=c_char) :: name(*), err(*)
      real(c_double), optional :: range(2)
      integer(c_int), value :: flags
      type(c_ptr) :: table
    end function
    integer(c_int64_t) function c_row_count(table) bind(c, name='iw_table_row_count')
      import
      type(c_ptr), value :: table
    end function
    integer(c_int64_t) function c_column_count(table) bind(c, name='iw_table_column_count')
      import
      type(c_ptr), value :: table
    end function
    type(c_ptr) function c_column_at(table, column) bind(c, name='iw_table_column_at')
      import
      type(c_ptr), value :: table
      integer(c_int64_t), value :: column
    end function
    subroutine c_table_free(table) bind(c, name='iw_table_free')
      import
      type(c_ptr), value :: table
    end subroutine
    integer(c_int) function c_decoder_open(path, flags, decoder, err) bind(c, name='iw_decoder_open_path')
      import
      character(kind=c_char) :: path(*), err(*)
      integer(c_int), value :: flags
      type(c_ptr) :: decoder
    end function
    integer(c_int64_t) function c_surface_count(decoder) bind(c, name='iw_decoder_surface_count')
      import
      type(c_ptr), value :: decoder
    end function
    type(c_ptr) function c_attribute(decoder, surface, attribute) bind(c, name='iw_decoder_attribute')
      import
      type(c_ptr), value :: decoder
      integer(c_int64_t), value :: surface, attribute
    end function
    integer(c_int) function c_timeline_open(decoders, names, count, timeline, err) bind(c, name='iw_timeline_open')
      import
      type(c_ptr) :: decoders(*), timeline
      type(c_ptr), optional :: names(*)
      integer(c_int64_t), value :: count
      character(kind=c_char) :: err(*)
    end function
    integer(c_int64_t) function c_timeline_count(timeline) bind(c, name='iw_timeline_count')
      import
      type(c_ptr), value :: timeline
    end function
    type(c_ptr) function c_timeline_at(timeline, place) bind(c, name='iw_timeline_at')
      import
      type(c_ptr), value :: timeline
      integer(c_int64_t), value :: place
    end function
    subroutine c_timeline_close(timeline) bind(c, name='iw_timeline_close')
      import
      type(c_ptr), value :: timeline
    end subroutine
    integer(c_int) function c_decoding_open(decoder, surface, level, overview, triangle_limit, byte_limit, region, &
                                            decoding, err) bind(c, name='iw_decoding_open_within')
      import
      type(c_ptr), value :: decoder
      integer(c_int64_t), value :: surface, triangle_limit, byte_limit
      integer(c_int), value :: level, overview
      real(c_double), optional :: region(6)
      type(c_ptr) :: decoding
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_set_view(decoding, camera, width, height, pixel_error, triangle_budget, err) &
      bind(c, name='iw_decoding_set_view')
      import
      type(c_ptr), value :: decoding
      real(c_double), optional :: camera(4, 4)
      integer(c_int), value :: width, height
      real(c_double), value :: pixel_error
      integer(c_int64_t), value :: triangle_budget
      character(kind=c_char) :: err(*)
    end function
    integer(c_int) function c_decoding_mesh(decoding, threads, mesh, err) bind(c, name='iw_decoding_mesh_on_threads')
      import
      type(c_ptr), value :: decoding
      integer(c_int), value :: threads
      type(c_ptr) :: mesh
      character(kind=c_char) :: err(*)
    end function
    subroutine c_decoded_free(mesh) bind(c, name='iw_decoded_free')
      import
      type(c_ptr), value :: mesh
    end subroutine
    subroutine c_decoding_close(decoding) bind(c, name='iw_decoding_close')
      import
      type(c_ptr), value :: decoding
    end subroutine
    subroutine c_decoder_close(decoder) bind(c, name='iw_decoder_close')
      import
      type(c_ptr), value :: decoder
    end subroutine
  end interface

contains

  pure function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text) // c_null_char
  end function

  pure integer function length_of(characters)
    character(kind=c_char), intent(in) :: characters(:)
    length_of = findloc(characters, c_null_char, 1) - 1
  end function

  ! No result here has a deferred length, which gfortran keeps in a variable that all threads share.
  pure function from_c(characters) result(text)
    character(kind=c_char), intent(in) :: characters(:)
    character(length_of(characters)) :: text
    text = transfer(characters(:len(text)), text)
  end function

  function text_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(c_strlen(address)) :: text
    character(kind=c_char), pointer :: characters(:)
    call c_f_pointer(address, characters, [len(text) + 1])
    text = from_c(characters)
  end function

  function iw_version()
    character(c_strlen(c_version())) :: iw_version
    iw_version = text_at(c_version())
  end function

  integer function create(self)
    class(iw_encoder), intent(inout) :: self
    call self%destroy()
    create = c_create(self%handle, self%err)
  end function

  subroutine destroy(self)
    class(iw_encoder), intent(inout) :: self
    call c_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! Of the last failure.
  pure function message(self)
    class(iw_encoder), intent(in) :: self
    character(length_of(self%err)) :: message
    message = from_c(self%err)
  end function

  integer function unset(self, key)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    unset = c_set(self%handle, to_c(key), err=self%err)
  end function

  integer function set_text(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key, value
    set_text = c_set(self%handle, to_c(key), to_c(value), self%err)
  end function

  integer function set_logical(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    logical, intent(in) :: value
    set_logical = set_text(self, key, merge('yes', 'no ', value))
  end function

  integer function set_integer(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    integer(c_int32_t), intent(in) :: value
    set_integer = set_long(self, key, int(value, c_int64_t))
  end function

  integer function set_long(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    integer(c_int64_t), intent(in) :: value
    character(20) :: digits
    write (digits, '(i0)') value
    set_long = set_text(self, key, digits)
  end function

  integer function set_single(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    real(c_float), intent(in) :: value
    set_single = set_singles(self, key, [value])
  end function

  integer function set_double(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    real(c_double), intent(in) :: value
    set_double = set_doubles(self, key, [value])
  end function

  integer function set_singles(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    real(c_float), intent(in) :: value(:)
    set_singles = set_doubles(self, key, real(value, c_double))
  end function

  integer function set_doubles(self, key, value)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: key
    real(c_double), intent(in) :: value(:)
    set_doubles = c_set_numbers(self%handle, to_c(key), value, size(value, kind=c_size_t), self%err)
  end function

  integer function place_singles(self, axis, values)
    class(iw_encoder), intent(inout) :: self
    integer, intent(in) :: axis
    real(c_float), intent(in) :: values(:)
    place_singles = place_doubles(self, axis, real(values, c_double))
  end function

  integer function place_doubles(self, axis, values)
    class(iw_encoder), intent(inout) :: self
    integer, intent(in) :: axis
    real(c_double), intent(in) :: values(:)
    if (axis >= 1 .and. axis <= 3) then
      place_doubles = c_set_coordinates(self%handle, int(axis - 1, c_int), values, size(values, kind=c_size_t), self%err)
    else
      place_doubles = refuse(self, 'there is no such axis; x, y, z are 1, 2, 3')
    end if
  end function

  integer function refuse(self, reason)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: reason
    refuse = fail(self%err, IW_ERR_USAGE, reason)
  end function

  integer function fail(err, status, reason)
    character(kind=c_char), intent(inout) :: err(:)
    integer, intent(in) :: status
    character(*), intent(in) :: reason
    err(:len(reason) + 1) = transfer(reason // c_null_char, err, len(reason) + 1)
    fail = status
  end function

  integer(c_intptr_t) function address_of(sample)
    type(*), intent(in), target :: sample
    address_of = transfer(c_loc(sample), address_of)
  end function

  ! The address is null for an array without samples.
  subroutine locate(array, address, extents, strides)
    class(*), intent(in), target :: array(:, :, :)
    type(c_ptr), intent(out) :: address
    integer(c_int64_t), intent(out) :: extents(3), strides(3)
    integer(c_int64_t) :: next(3)
    extents = shape(array, c_int64_t)
    address = c_null_ptr
    strides = 0
    if (any(extents == 0)) return
    next = min(extents, 2_c_int64_t)
    address = transfer(address_of(array(1, 1, 1)), address)
    strides = [address_of(array(next(1), 1, 1)), address_of(array(1, next(2), 1)), address_of(array(1, 1, next(3)))] &
              - address_of(array(1, 1, 1))
  end subroutine

  integer function lend(self, type, array, attribute)
    class(iw_encoder), intent(inout) :: self
    integer(c_int), intent(in) :: type
    class(*), intent(in), target :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    integer(c_int64_t) :: extents(3), strides(3)
    type(c_ptr) :: first
    call locate(array, first, extents, strides)
    if (present(attribute)) then
      lend = c_set_array(self%handle, to_c(attribute), type, extents, first, strides, self%err)
    else
      lend = c_set_array(self%handle, type=type, size=extents, first=first, strides=strides, err=self%err)
    end if
  end function

  integer function lend_int8(self, array, attribute) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int8_t), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    if (associated(array)) then
      status = lend(self, IW_INT8, array, attribute)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function lend_int16(self, array, attribute) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int16_t), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    if (associated(array)) then
      status = lend(self, IW_INT16, array, attribute)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function lend_int32(self, array, attribute) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int32_t), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    if (associated(array)) then
      status = lend(self, IW_INT32, array, attribute)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function lend_int64(self, array, attribute) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int64_t), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    if (associated(array)) then
      status = lend(self, IW_INT64, array, attribute)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function lend_float32(self, array, attribute) result(status)
    class(iw_encoder), intent(inout) :: self
    real(c_float), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    if (associated(array)) then
      status = lend(self, IW_FLOAT32, array, attribute)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function lend_float64(self, array, attribute) result(status)
    class(iw_encoder), intent(inout) :: self
    real(c_double), pointer, intent(in) :: array(:, :, :)
    character(*), intent(in), optional :: attribute
    if (associated(array)) then
      status = lend(self, IW_FLOAT64, array, attribute)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function lend_points(self, axis, type, array)
    class(iw_encoder), intent(inout) :: self
    integer, intent(in) :: axis
    integer(c_int), intent(in) :: type
    class(*), intent(in), target :: array(:, :, :)
    integer(c_int64_t) :: extents(3), strides(3)
    type(c_ptr) :: first
    if (axis < 1 .or. axis > 3) then
      lend_points = refuse(self, 'x, y, z are the axes 1, 2, 3')
    else
      call locate(array, first, extents, strides)
      lend_points = c_set_points(self%handle, int(axis - 1, c_int), type, extents, first, strides, self%err)
    end if
  end function

  integer function points_float32(self, axis, array) result(status)
    class(iw_encoder), intent(inout) :: self
    integer, intent(in) :: axis
    real(c_float), pointer, intent(in) :: array(:, :, :)
    if (associated(array)) then
      status = lend_points(self, axis, IW_FLOAT32, array)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  integer function points_float64(self, axis, array) result(status)
    class(iw_encoder), intent(inout) :: self
    integer, intent(in) :: axis
    real(c_double), pointer, intent(in) :: array(:, :, :)
    if (associated(array)) then
      status = lend_points(self, axis, IW_FLOAT64, array)
    else
      status = refuse(self, 'the array is null')
    end if
  end function

  ! Without an array the library refuses the block, and remembers that.
  integer function add(self, type, first, attribute, level, array)
    class(iw_encoder), intent(inout) :: self
    integer(c_int), intent(in) :: type
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    class(*), intent(in), target, optional :: array(:, :, :)
    integer(c_int64_t) :: start(3), extents(3), strides(3)
    integer(c_int) :: own_level
    type(c_ptr) :: values
    start = first - 1
    extents = 1
    strides = 0
    values = c_null_ptr
    own_level = 0
    if (present(level)) own_level = int(level, c_int)
    if (present(array)) call locate(array, values, extents, strides)
    if (present(attribute)) then
      add = c_add_block(self%handle, to_c(attribute), type, own_level, start, extents, values, strides, self%err)
    else
      add = c_add_block(self%handle, type=type, level=own_level, first=start, size=extents, values=values, &
                        strides=strides, err=self%err)
    end if
  end function

  integer function block_int8(self, array, first, attribute, level) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int8_t), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    if (associated(array)) status = add(self, IW_INT8, first, attribute, level, array)
    if (.not. associated(array)) status = add(self, IW_INT8, first, attribute, level)
  end function

  integer function block_int16(self, array, first, attribute, level) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int16_t), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    if (associated(array)) status = add(self, IW_INT16, first, attribute, level, array)
    if (.not. associated(array)) status = add(self, IW_INT16, first, attribute, level)
  end function

  integer function block_int32(self, array, first, attribute, level) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int32_t), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    if (associated(array)) status = add(self, IW_INT32, first, attribute, level, array)
    if (.not. associated(array)) status = add(self, IW_INT32, first, attribute, level)
  end function

  integer function block_int64(self, array, first, attribute, level) result(status)
    class(iw_encoder), intent(inout) :: self
    integer(c_int64_t), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    if (associated(array)) status = add(self, IW_INT64, first, attribute, level, array)
    if (.not. associated(array)) status = add(self, IW_INT64, first, attribute, level)
  end function

  integer function block_float32(self, array, first, attribute, level) result(status)
    class(iw_encoder), intent(inout) :: self
    real(c_float), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    if (associated(array)) status = add(self, IW_FLOAT32, first, attribute, level, array)
    if (.not. associated(array)) status = add(self, IW_FLOAT32, first, attribute, level)
  end function

  integer function block_float64(self, array, first, attribute, level) result(status)
    class(iw_encoder), intent(inout) :: self
    real(c_double), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3)
    character(*), intent(in), optional :: attribute
    integer, intent(in), optional :: level
    if (associated(array)) status = add(self, IW_FLOAT64, first, attribute, level, array)
    if (.not. associated(array)) status = add(self, IW_FLOAT64, first, attribute, level)
  end function

  integer function clear_blocks(self)
    class(iw_encoder), intent(inout) :: self
    clear_blocks = c_clear_blocks(self%handle, self%err)
  end function

  ! For the module isowave_mpi, whose library this one does not need.
  integer function write_by(self, writer, communicator, path)
    class(iw_encoder), intent(inout) :: self
    procedure(collective_write) :: writer
    integer, intent(in) :: communicator
    character(*), intent(in) :: path
    write_by = writer(self%handle, int(communicator, c_int), to_c(path), self%err)
  end function

  integer function remove_attribute(self, attribute)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: attribute
    remove_attribute = c_remove_attribute(self%handle, to_c(attribute), self%err)
  end function

  integer function set_monitor(self, progress, cancel, context)
    class(iw_encoder), intent(inout) :: self
    procedure(iw_progress_callback), optional :: progress
    procedure(iw_cancel_callback), optional :: cancel
    type(c_ptr), intent(in), optional :: context
    type(c_funptr) :: callbacks(2)
    type(c_ptr) :: passed
    callbacks = c_null_funptr
    passed = c_null_ptr
    if (present(progress)) callbacks(1) = c_funloc(progress)
    if (present(cancel)) callbacks(2) = c_funloc(cancel)
    if (present(context)) passed = context
    set_monitor = c_set_monitor(self%handle, callbacks(1), callbacks(2), passed, self%err)
  end function

  integer function compress(self, bytes)
    class(iw_encoder), intent(inout) :: self
    integer(c_int8_t), allocatable, intent(out) :: bytes(:)
    integer(c_int8_t), pointer :: made(:)
    type(c_ptr) :: address
    integer(c_size_t) :: count
    integer :: failure
    compress = c_compress(self%handle, address, count, self%err)
    if (compress /= IW_OK) return
    call c_f_pointer(address, made, [count])
    allocate (bytes, source=made, stat=failure)
    if (failure /= 0) compress = fail(self%err, IW_ERR_MEMORY, 'out of memory')
  end function

  integer function write_file(self, path)
    class(iw_encoder), intent(inout) :: self
    character(*), intent(in) :: path
    write_file = c_write(self%handle, to_c(path), self%err)
  end function

  ! Decodes a file's first surface, or the one at that place from 1.
  integer function iw_read(path, mesh, surface, level, region, message, overview, max_triangles, max_bytes, view, threads) &
    result(status)
    character(*), intent(in) :: path
    type(iw_mesh), intent(out) :: mesh
    integer, intent(in), optional :: surface, level, overview, max_triangles, threads
    integer(c_int64_t), intent(in), optional :: max_bytes
    real(c_double), intent(in), optional :: region(6)
    character(:), allocatable, intent(out), optional :: message
    type(iw_view), intent(in), optional :: view
    type(iw_decoder) :: decoder
    status = decoder%open(path, partial=present(max_bytes))
    if (status == IW_OK) status = decoder%read(mesh, surface, level, region, overview, max_triangles, max_bytes, view, threads)
    if (present(message)) message = decoder%message()
    call decoder%close()
  end function

  ! With `partial` the file may end early. With `labels` its meshes have the attributes component and size.
  integer function open_decoder(self, path, partial, labels)
    class(iw_decoder), intent(inout) :: self
    character(*), intent(in) :: path
    logical, intent(in), optional :: partial, labels
    call self%close()
    open_decoder = c_decoder_open(to_c(path), flag(partial) + 2 * flag(labels), self%handle, self%err)
  end function

  pure integer(c_int) function flag(switch)
    logical, intent(in), optional :: switch
    flag = 0
    if (present(switch)) flag = merge(1_c_int, 0_c_int, switch)
  end function

  subroutine close_decoder(self)
    class(iw_decoder), intent(inout) :: self
    call c_decoder_close(self%handle)
    self%handle = c_null_ptr
  end subroutine

  integer function surface_count(self)
    class(iw_decoder), intent(in) :: self
    surface_count = int(c_surface_count(self%handle))
  end function

  function decoder_message(self) result(text)
    class(iw_decoder), intent(in) :: self
    character(length_of(self%err)) :: text
    text = from_c(self%err)
  end function

  ! Orders the surfaces of open files, and groups them into steps.
  integer function iw_timeline(decoders, entries, names, message) result(status)
    type(iw_decoder), intent(in) :: decoders(:)
    type(iw_timeline_entry), allocatable, intent(out) :: entries(:)
    character(*), intent(in), optional :: names(size(decoders))
    character(:), allocatable, intent(out), optional :: message
    character(kind=c_char) :: err(MESSAGE_BYTES)
    type(c_ptr) :: handles(size(decoders)), timeline
    type(iw_timeline_entry), pointer :: raw
    integer(c_int64_t) :: k
    integer :: failure
    err = c_null_char
    handles = decoders%handle
    if (present(names)) then
      status = open_named_timeline(handles, names, timeline, err)
    else
      status = c_timeline_open(handles, count=size(handles, kind=c_int64_t), timeline=timeline, err=err)
    end if
    allocate (entries(c_timeline_count(timeline)), stat=failure)
    if (failure /= 0) status = fail(err, IW_ERR_MEMORY, 'out of memory')
    do k = 1, merge(c_timeline_count(timeline), 0_c_int64_t, failure == 0)
      call c_f_pointer(c_timeline_at(timeline, k - 1), raw)
      entries(k) = iw_timeline_entry(raw%file + 1, raw%surface + 1, raw%series + 1, raw%index + 1, raw%step + 1, &
                                     raw%time, raw%step_time)
    end do
    call c_timeline_close(timeline)
    if (present(message)) message = from_c(err)
  end function

  integer function open_named_timeline(handles, names, timeline, err) result(status)
    type(c_ptr) :: handles(:), timeline
    character(*), intent(in) :: names(:)
    character(kind=c_char), intent(inout) :: err(MESSAGE_BYTES)
    character(len(names) + 1, c_char), target :: texts(size(names))
    type(c_ptr) :: addresses(size(names))
    integer :: k
    do k = 1, size(names)
      texts(k) = to_c(names(k))
      addresses(k) = c_loc(texts(k))
    end do
    status = c_timeline_open(handles, addresses, size(handles, kind=c_int64_t), timeline, err)
  end function

  ! A row for each surface of the open files, or with `components` or `track` for each component.
  integer function iw_stats(decoders, table, components, track, message) result(status)
    type(iw_decoder), intent(in) :: decoders(:)
    type(iw_table), intent(out) :: table
    logical, intent(in), optional :: components, track
    character(:), allocatable, intent(out), optional :: message
    character(kind=c_char) :: err(MESSAGE_BYTES)
    type(c_ptr) :: study, made
    status = open_study(decoders, flag(track), study, made, err)
    if (status == IW_OK .and. flag(components) + flag(track) > 0) then
      status = c_study_components(study, -1_c_int64_t, made, err)
    else if (status == IW_OK) then
      status = c_study_surfaces(study, -1_c_int64_t, made, err)
    end if
    call end_study(study, made, table, status, err)
    if (present(message)) message = from_c(err)
  end function

  ! Of an attribute by area, or of a column of the components such as diameter.
  integer function iw_histogram(decoders, name, table, bins, range, log, message) result(status)
    type(iw_decoder), intent(in) :: decoders(:)
    character(*), intent(in) :: name
    type(iw_table), intent(out) :: table
    integer, intent(in), optional :: bins
    real(c_double), intent(in), optional :: range(2)
    logical, intent(in), optional :: log
    character(:), allocatable, intent(out), optional :: message
    character(kind=c_char) :: err(MESSAGE_BYTES)
    type(c_ptr) :: study, made
    integer(c_int64_t) :: count
    count = 0
    if (present(bins)) count = bins
    status = open_study(decoders, 0_c_int, study, made, err)
    if (status == IW_OK) status = c_study_histogram(study, -1_c_int64_t, to_c(name), count, range, flag(log), made, err)
    call end_study(study, made, table, status, err)
    if (present(message)) message = from_c(err)
  end function

  integer function open_study(decoders, flags, study, made, err) result(status)
    type(iw_decoder), intent(in) :: decoders(:)
    integer(c_int), intent(in) :: flags
    type(c_ptr), intent(out) :: study, made
    character(kind=c_char), intent(out) :: err(MESSAGE_BYTES)
    type(c_ptr) :: handles(size(decoders))
    err = c_null_char
    made = c_null_ptr
    handles = decoders%handle
    status = c_study_open(handles, c_null_ptr, size(handles, kind=c_int64_t), flags, study, err)
  end function

  ! Copies the table that was made, if one was, and frees both.
  subroutine end_study(study, made, table, status, err)
    type(c_ptr), intent(in) :: study, made
    type(iw_table), intent(inout) :: table
    integer, intent(inout) :: status
    character(kind=c_char), intent(inout) :: err(MESSAGE_BYTES)
    integer(c_int64_t) :: c
    integer :: failure
    allocate (table%columns(c_column_count(made)), stat=failure)
    do c = 1, c_column_count(made)
      if (failure == 0) call copy_column(c_column_at(made, c - 1), c_row_count(made), table%columns(c), failure)
    end do
    if (failure /= 0) status = fail(err, IW_ERR_MEMORY, 'out of memory')
    call c_table_free(made)
    call c_study_close(study)
  end subroutine

  subroutine copy_column(address, rows, column, failure)
    type(c_ptr), intent(in) :: address
    integer(c_int64_t), intent(in) :: rows
    type(iw_table_column), intent(inout) :: column
    integer, intent(out) :: failure
    type(c_column), pointer :: raw
    real(c_double), pointer :: reals(:)
    type(c_ptr), pointer :: texts(:)
    integer(c_int64_t) :: row
    call c_f_pointer(address, raw)
    column%name = text_at(raw%name)
    if (c_associated(raw%reals)) then
      call c_f_pointer(raw%reals, reals, [rows])
      allocate (column%values, source=reals, stat=failure)
      return
    end if
    call c_f_pointer(raw%texts, texts, [rows])
    allocate (column%texts(rows), stat=failure)
    do row = 1, merge(rows, 0_c_int64_t, failure == 0)
      column%texts(row)%text = text_at(texts(row))
    end do
  end subroutine

  pure function column_values(self, name) result(values)
    class(iw_table), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), allocatable :: values(:)
    integer :: c
    allocate (values(0))
    if (.not. allocated(self%columns)) return
    do c = 1, size(self%columns)
      if (self%columns(c)%name == name .and. allocated(self%columns(c)%values)) values = self%columns(c)%values
    end do
  end function

  integer function read_surface(self, mesh, surface, level, region, overview, max_triangles, max_bytes, view, threads) &
    result(status)
    class(iw_decoder), intent(inout) :: self
    type(iw_mesh), intent(out) :: mesh
    integer, intent(in), optional :: surface, level, overview, max_triangles, threads
    integer(c_int64_t), intent(in), optional :: max_bytes
    real(c_double), intent(in), optional :: region(6)
    type(iw_view), intent(in), optional :: view
    type(c_ptr) :: decoding, decoded
    integer(c_int64_t) :: position, triangles, bytes
    integer(c_int) :: levels, halvings, crew
    position = 0
    crew = 0
    levels = -1
    halvings = 0
    triangles = 0
    bytes = 0
    if (present(surface)) position = surface - 1
    if (present(level)) levels = int(level, c_int)
    if (present(overview)) halvings = int(overview, c_int)
    if (present(max_triangles)) triangles = max_triangles
    if (present(threads)) crew = int(threads, c_int)
    if (present(max_bytes)) bytes = max_bytes
    if (min(triangles, bytes) < 0) then
      status = fail(self%err, IW_ERR_USAGE, 'max_triangles and max_bytes cannot be negative')
      return
    end if
    decoding = c_null_ptr
    decoded = c_null_ptr
    status = c_decoding_open(self%handle, position, levels, halvings, triangles, bytes, region, decoding, self%err)
    if (status == IW_OK .and. present(view)) status = set_view(decoding, view, self%err)
    if (status == IW_OK) status = c_decoding_mesh(decoding, crew, decoded, self%err)
    if (status == IW_OK) status = copy_mesh(self%handle, position, decoded, mesh, self%err)
    call c_decoded_free(decoded)
    call c_decoding_close(decoding)
  end function

  integer function set_view(decoding, view, err) result(status)
    type(c_ptr), intent(in) :: decoding
    type(iw_view), intent(in) :: view
    character(kind=c_char), intent(inout) :: err(:)
    real(c_double), target :: matrix(4, 4)
    real(c_double), pointer, contiguous :: rows(:, :) ! absent for C while it points nowhere
    rows => null()
    if (allocated(view%camera)) then
      if (any(shape(view%camera) /= 4)) then
        status = fail(err, IW_ERR_USAGE, 'a camera is a 4 x 4 matrix')
        return
      end if
      matrix = transpose(view%camera)
      rows => matrix
    end if
    if (view%triangle_budget < 0) then
      status = fail(err, IW_ERR_USAGE, 'triangle_budget cannot be negative')
      return
    end if
    status = c_set_view(decoding, rows, int(view%width, c_int), int(view%height, c_int), view%pixel_error, &
                        int(view%triangle_budget, c_int64_t), err)
  end function

  integer function copy_mesh(decoder, position, decoded, mesh, err) result(status)
    type(c_ptr), intent(in) :: decoder, decoded
    integer(c_int64_t), intent(in) :: position
    type(iw_mesh), intent(out) :: mesh
    character(kind=c_char), intent(inout) :: err(:)
    type(c_decoded), pointer :: raw
    type(c_ptr), pointer :: name ! the first member of an iw_attribute_info
    real(c_double), pointer :: reals(:, :)
    integer(c_int64_t), pointer :: corners(:, :)
    integer(c_int64_t) :: a
    integer :: failure
    call c_f_pointer(decoded, raw)
    allocate (mesh%points(3, raw%point_count), mesh%triangles(3, raw%triangle_count), &
              mesh%attributes(raw%attribute_count), stat=failure)
    do a = 1, raw%attribute_count
      if (failure /= 0) exit
      call c_f_pointer(c_attribute(decoder, position, a - 1), name)
      mesh%attributes(a)%name = text_at(name)
      allocate (mesh%attributes(a)%values(raw%point_count), stat=failure)
      if (failure /= 0 .or. raw%point_count == 0) cycle
      call c_f_pointer(raw%values, reals, [raw%point_count, raw%attribute_count])
      mesh%attributes(a)%values = reals(:, a)
    end do
    status = IW_OK
    if (failure /= 0) status = fail(err, IW_ERR_MEMORY, 'out of memory')
    if (failure /= 0 .or. raw%triangle_count == 0) return
    call c_f_pointer(raw%points, reals, shape(mesh%points, c_int64_t))
    call c_f_pointer(raw%triangles, corners, shape(mesh%triangles, c_int64_t))
    mesh%points = reals
    mesh%triangles = corners + 1
  end function

end module
