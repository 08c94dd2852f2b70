/* Joins the ranks that mpirun or srun started. */
#ifndef IW_CLI_MPI_H
#define IW_CLI_MPI_H

#include "include/isowave.h"
#include "pipeline/ranks.h"

#include <stdlib.h>
#include <string.h>

static inline bool iw_mpi_is_declined(void) {
    const char *wish = getenv("ISOWAVE_MPI");
    return wish && strcmp(wish, "0") == 0;
}

/* Leaves `ranks` as it is unless it could join several. If their words differ, it sets only the context. */
iw_status iw_mpi_start(int count, char **words, iw_ranks *ranks, iw_error *err);
void iw_mpi_end(iw_ranks *ranks);

/* Their calls to MPI, in mpi_module.c. */
typedef struct {
    iw_channel (*start)(void);
    void (*give_up)(const char *cause); /* ends the whole job */
    void (*end)(void);
} iw_mpi_module;

#endif
