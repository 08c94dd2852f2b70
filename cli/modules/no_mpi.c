/* Stands in for mpi.c where CMake found no MPI. */
#include "cli/modules/mpi.h"

iw_status iw_mpi_start(int count, char **words, iw_ranks *ranks, iw_error *err) {
    (void)count, (void)words, (void)ranks, (void)err;
    return IW_OK;
}

void iw_mpi_end(iw_ranks *ranks) {
    (void)ranks;
}
