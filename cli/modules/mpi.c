/* Loads MPI only under a launcher. */
#include "cli/modules/mpi.h"

#include "cli/modules/module.h"

static const iw_mpi_module *module(void) {
    static const void *_Atomic loaded;
    return iw_module_table("isowave-mpi.so", &loaded);
}

/* Slurm counts tasks also where it gives them no way to meet. */
static bool was_launched(void) {
    return !iw_mpi_is_declined() && iw_launched_tasks() > 1 &&
           (getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE") || getenv("PMIX_RANK"));
}

iw_status iw_mpi_start(int count, char **words, iw_ranks *ranks, iw_error *err) {
    return was_launched() ? module()->start(count, words, ranks, err) : IW_OK;
}

void iw_mpi_end(iw_ranks *ranks) {
    if (ranks->context) module()->end(ranks);
}
