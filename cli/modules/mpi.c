/* Loads MPI only under a launcher. */
#include "cli/modules/mpi.h"

#include "cli/modules/module.h"
#include "ranks/team.h"

static iw_team team;
static pthread_t server; /* of the team's messages, so that the other threads only work */

static const iw_mpi_module *module(void) {
    static const void *_Atomic loaded;
    return iw_module_table("isowave-mpi.so", &loaded);
}

/* Slurm counts tasks also where it gives them no way to meet. */
static bool was_launched(void) {
    return !iw_mpi_is_declined() && iw_launched_tasks() > 1 &&
           (getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE") || getenv("PMIX_RANK"));
}

static void *serve(void *link) {
    iw_link_serve(link);
    return NULL;
}

static bool all_say_the_same(int count, char **words) {
    iw_bytes own = {0}, leaders = {0};
    for (int i = 1; i < count; i++) iw_bytes_append(&own, words[i], strlen(words[i]) + 1);
    iw_bytes_append(&leaders, own.data, own.size);
    iw_error err = {{0}};
    if (own.failed || team.ranks.broadcast(&team, &leaders, &err) != IW_OK)
        module()->give_up("out of memory");
    const bool same =
        own.size == leaders.size && (own.size == 0 || memcmp(own.data, leaders.data, own.size) == 0);
    iw_bytes_free(&own);
    iw_bytes_free(&leaders);
    return team.ranks.agree(&team, same ? IW_OK : IW_ERR_USAGE, &err) == IW_OK;
}

iw_status iw_mpi_start(int count, char **words, iw_ranks *ranks, iw_error *err) {
    if (!was_launched()) return IW_OK;
    const iw_channel channel = module()->start();
    if (channel.count == 1) { /* the launcher is another MPI's */
        module()->end();
        return IW_OK;
    }
    const iw_status status = iw_team_open(&team, &channel, err);
    team.link.served = true;
    if (status != IW_OK || pthread_create(&server, NULL, serve, &team.link) != 0)
        module()->give_up("out of memory");
    ranks->context = &team;
    if (all_say_the_same(count, words)) *ranks = team.ranks;
    return IW_OK;
}

void iw_mpi_end(iw_ranks *ranks) {
    if (!ranks->context) return;
    /* So that no rank's exit cuts off the leader's last words. */
    (void)team.ranks.agree(&team, IW_OK, &(iw_error){{0}});
    iw_link_dismiss(&team.link);
    pthread_join(server, NULL);
    iw_team_close(&team);
    module()->end();
    *ranks = IW_ALONE;
}
