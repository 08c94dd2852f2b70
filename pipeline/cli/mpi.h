/* Joins the ranks that mpirun or srun started. */
#ifndef IW_PIPELINE_CLI_MPI_H
#define IW_PIPELINE_CLI_MPI_H

#include "pipeline/ranks.h"

/* Leaves `ranks` as it is unless several ranks were started, all with the same words. */
iw_status iw_mpi_start(int count, char **words, iw_ranks *ranks, iw_error *err);
void iw_mpi_end(iw_ranks *ranks);

#endif
