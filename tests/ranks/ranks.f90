! Each rank lends every so-manyth plane. They must write what rank 0 makes of the whole arrays.
program ranks
  use mpi_f08
  use isowave_mpi
  implicit none
  real(8), target :: u(0:21, 0:19, 0:17)
  integer(2), target :: height(20, 18, 16)
  real(8), pointer :: nothing(:, :, :) => null()
  type(iw_encoder) :: encoder
  integer :: rank, count, i, j, k, status

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, count)
  u = huge(u)
  do concurrent(i=1:20, j=1:18, k=1:16)
    u(i, j, k) = 6 - norm2([i - 9d0, j - 10d0, k - 7d0])
    height(i, j, k) = int(k, 2)
  end do

  call check(encoder%create())
  call check(encoder%set('isovalues', 0))
  call check(encoder%set('brick', 8))
  do k = rank + 1, 16, count
    call check(encoder%add_block(u(1:20, 1:18, k:k), [1, 1, k]))
    call check(encoder%add_block(height(:, :, k:k), [1, 1, k], 'height'))
  end do
  call check(iw_write_all(encoder, MPI_COMM_WORLD, 'fortran.isw'))
  call check(iw_write_all(encoder, MPI_COMM_WORLD%MPI_VAL, 'fortran.isw'))

  if (rank == 1) status = encoder%add_block(nothing, [1, 1, 1])
  status = iw_write_all(encoder, MPI_COMM_WORLD, 'refused.isw')
  if (status /= IW_ERR_USAGE .or. encoder%message() /= 'rank 1: a block was refused: the array is null') error stop 'no refusal'
  if (iw_write_all(encoder, MPI_COMM_NULL, 'refused.isw') /= IW_ERR_USAGE) error stop 'no refusal of a null communicator'

  call check(encoder%clear_blocks())
  call check(encoder%set_array(u(1:20, 1:18, 1:16)))
  call check(encoder%set_array(height, 'height'))
  if (rank == 0) call check(encoder%write('fortran_alone.isw'))
  call encoder%destroy()
  call MPI_Finalize()

contains

  subroutine check(outcome)
    integer, intent(in) :: outcome
    if (outcome /= IW_OK) error stop encoder%message()
  end subroutine
end program
