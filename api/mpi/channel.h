/* MPI as an iw_channel, for the library and the program alike. */
#ifndef IW_API_MPI_CHANNEL_H
#define IW_API_MPI_CHANNEL_H

#include "include/isowave.h"

#include <mpi.h>

typedef struct {
    MPI_Comm communicator;
    MPI_Request requests[IW_CHANNEL_SLOTS];
} iw_mpi_wires;

/* Borrows the wires, whose communicator is set and must end the job at MPI's own failures. */
iw_channel iw_mpi_channel(iw_mpi_wires *wires);

#endif
