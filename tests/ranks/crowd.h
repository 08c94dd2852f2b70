/* Ranks that are threads of this process, each with an encoder. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_RANKS_CROWD_H
#define IW_TESTS_RANKS_CROWD_H

#include "tests/api/encoding.h"
#include "volume/source/source.h"

enum { MOST_RANKS = 12, MOST_COPIES = 2048 };

typedef struct {
    int count;
    iw_encoder *encoders[MOST_RANKS];
    const char *paths[MOST_RANKS]; /* null for the common one */
    iw_error err;                  /* of the last write */
    size_t sent[MOST_RANKS];       /* bytes, likewise */
    size_t copy_count;
    void *copies[MOST_COPIES];
} crowd;

/* `settings` are words like "rms=0.1". */
crowd *crowd_of(int count, const char *settings);
void crowd_free(crowd *all);
void set_keys(iw_encoder *encoder, const char *settings);

/* Lends that rank a copy of a formula at the indices of a box, in one of several orders in memory. On a finer
 * level the formula is taken at the cells' centres, where those of level 0 have whole coordinates. */
void lend_box(crowd *all, int rank, const char *attribute, formula f, int level, iw_box box);

/* Cuts a grid at random into that many boxes, some of which overlap. Each goes to a random rank. */
void lend_at_random(crowd *all, const char *attribute, formula f, const int64_t size[3], int boxes,
                    uint64_t seed);

/* Runs `act` on every rank. Checks that all end with one status and message, and leave no message behind. */
typedef iw_status rank_act(iw_encoder *encoder, const iw_channel *channel, const char *path, iw_error *err);
iw_status act_together(crowd *all, rank_act *act, const char *path);

static inline iw_status write_together(crowd *all, const char *path) {
    return act_together(all, iw_encoder_write_over, path);
}

#endif
