/* isowave for MPI programs: all ranks write one file. Link with -lisowave_mpi -lisowave. */
#ifndef ISOWAVE_MPI_H
#define ISOWAVE_MPI_H

#include "isowave.h"

#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Collective: as iw_encoder_write_over, with the blocks of iw_encoder_add_block. Every rank must call it,
 * also one whose earlier calls failed.
 *
 * MPI is called only from this thread, and on a duplicate of the communicator. A failure of MPI itself ends
 * the job.
 */
IW_API iw_status iw_encoder_write_all(iw_encoder *encoder, MPI_Comm communicator, const char *path,
                                      iw_error *err);

/* The same with Fortran's handle. */
IW_API iw_status iw_encoder_write_all_f(iw_encoder *encoder, MPI_Fint communicator, const char *path,
                                        iw_error *err);

#ifdef __cplusplus
}
#endif

#endif
