! isowave for MPI programs in Fortran 2018. It gives all of the module isowave too. include/isowave_mpi.h has the
! contract of the one call that it adds:
!
!     status = iw_write_all(encoder, communicator, 'surface.isw')
!
! The communicator is a type(MPI_Comm) of mpi_f08, or the integer of the older module.
module isowave_mpi
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_ptr
  use mpi_f08, only: MPI_Comm
  use isowave
  implicit none
  private :: c_char, c_int, c_ptr, MPI_Comm, write_by_type, write_by_integer

  interface iw_write_all
    module procedure write_by_type, write_by_integer
  end interface

contains

  integer function write_by_type(encoder, communicator, path)
    class(iw_encoder), intent(inout) :: encoder
    type(MPI_Comm), intent(in) :: communicator
    character(*), intent(in) :: path
    write_by_type = write_by_integer(encoder, communicator%MPI_VAL, path)
  end function

  integer function write_by_integer(encoder, communicator, path)
    class(iw_encoder), intent(inout) :: encoder
    integer, intent(in) :: communicator
    character(*), intent(in) :: path
    interface
      integer(c_int) function c_write_all(handle, communicator, path, err) bind(c, name='iw_encoder_write_all_f')
        import :: c_char, c_int, c_ptr
        type(c_ptr), value :: handle
        integer(c_int), value :: communicator
        character(kind=c_char) :: path(*), err(*)
      end function
    end interface
    write_by_integer = encoder%write_by(c_write_all, communicator, path)
  end function
end module
