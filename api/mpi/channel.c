#include "api/mpi/channel.h"

static void start_sending(void *context, int slot, int to, int tag, const void *data, size_t size) {
    iw_mpi_wires *wires = context;
    MPI_Isend(data, (int)size, MPI_BYTE, to, tag, wires->communicator, &wires->requests[slot]);
}

static void start_receiving(void *context, int slot, int from, int tag, void *data, size_t size) {
    iw_mpi_wires *wires = context;
    MPI_Irecv(data, (int)size, MPI_BYTE, from == IW_ANY_RANK ? MPI_ANY_SOURCE : from, tag,
              wires->communicator, &wires->requests[slot]);
}

static int finished(void *context, int slot) {
    int done = 0;
    MPI_Test(&((iw_mpi_wires *)context)->requests[slot], &done, MPI_STATUS_IGNORE);
    return done;
}

iw_channel iw_mpi_channel(iw_mpi_wires *wires) {
    iw_channel channel = {
        .context = wires, .send = start_sending, .receive = start_receiving, .finished = finished};
    MPI_Comm_rank(wires->communicator, &channel.rank);
    MPI_Comm_size(wires->communicator, &channel.count);
    return channel;
}
