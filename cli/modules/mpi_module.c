/* The program's few calls to MPI. Its own failures end the whole job, as is its default. */
#include "cli/modules/mpi.h"

#include "api/mpi/channel.h"
#include "cli/modules/module.h"

#include <stdio.h>

static iw_mpi_wires wires;

static _Noreturn void give_up(const char *cause) {
    (void)fprintf(stderr, "isowave: %s; ending the job\n", cause);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

static iw_channel start(void) {
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) give_up("this MPI library cannot be called from threads");
    wires.communicator = MPI_COMM_WORLD;
    return iw_mpi_channel(&wires);
}

static void end(void) {
    MPI_Finalize();
}

IW_EXPORTED const iw_mpi_module iw_module = {start, give_up, end};
