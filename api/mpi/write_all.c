#include "include/isowave_mpi.h"

#include "api/mpi/channel.h"

#include <stdio.h>

static iw_status refuse(const char *cause, iw_error *err) {
    if (err) (void)snprintf(err->message, sizeof err->message, "%s", cause);
    return IW_ERR_USAGE;
}

static iw_status check_running(iw_error *err) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended ? IW_OK
                             : refuse("MPI is not running: write between MPI_Init and MPI_Finalize", err);
}

iw_status iw_encoder_write_all(iw_encoder *encoder, MPI_Comm communicator, const char *path, iw_error *err) {
    if (check_running(err) != IW_OK) return IW_ERR_USAGE;
    if (communicator == MPI_COMM_NULL) return refuse("the communicator is null", err);
    int joins_two_groups = 0;
    MPI_Comm_test_inter(communicator, &joins_two_groups);
    if (joins_two_groups) return refuse("the communicator is an intercommunicator", err);
    iw_mpi_wires wires;
    if (MPI_Comm_dup(communicator, &wires.communicator) != MPI_SUCCESS)
        return refuse("the communicator cannot be duplicated", err);
    MPI_Comm_set_errhandler(wires.communicator, MPI_ERRORS_ARE_FATAL); /* the other ranks could not be told */
    const iw_channel channel = iw_mpi_channel(&wires);
    const iw_status status = iw_encoder_write_over(encoder, &channel, path, err);
    MPI_Comm_free(&wires.communicator);
    return status;
}

iw_status iw_encoder_write_all_f(iw_encoder *encoder, MPI_Fint communicator, const char *path,
                                 iw_error *err) {
    if (check_running(err) != IW_OK) return IW_ERR_USAGE;
    return iw_encoder_write_all(encoder, MPI_Comm_f2c(communicator), path, err);
}
