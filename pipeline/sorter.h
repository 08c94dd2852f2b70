/* Takes one message for each brick, in any order, and hands them on in the bricks'. */
#ifndef IW_PIPELINE_SORTER_H
#define IW_PIPELINE_SORTER_H

#include "io/file/spool.h"

/* Start it zeroed but for the first three, and `spool.beside`: there messages wait once they are many. */
typedef struct {
    int64_t count;
    iw_status (*take)(void *context, const iw_bytes *message, iw_error *err);
    void *context;
    iw_spool spool;

    int64_t taken;
    struct iw_waiting_message *waiting; /* by brick */
    size_t held;                        /* bytes, in memory */
    uint64_t spooled;
} iw_sorter;

/* A message is not empty. */
iw_status iw_sorter_add(iw_sorter *sorter, int64_t brick, iw_span message, iw_error *err);
void iw_sorter_free(iw_sorter *sorter);

#endif
