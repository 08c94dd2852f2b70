/* The start of a series, to which steps are added in place: a frame of its own format, and two marks. Each
 * mark says where the series ends. Whole files of surfaces follow up to there, and what lies beyond does not
 * count. */
#ifndef IW_IO_CONTAINER_LEDGER_H
#define IW_IO_CONTAINER_LEDGER_H

#include "io/container/stream.h"

enum {
    IW_LEDGER_FRAME_BYTES = 11,
    IW_MARK_BYTES = 12,
    IW_LEDGER_BYTES = IW_LEDGER_FRAME_BYTES + 2 * IW_MARK_BYTES
};

typedef struct {
    bool is_series;
    uint64_t end;
    int spare; /* the mark that may be overwritten first, since the other holds `end` */
} iw_series_ledger;

/* Any other file is no failure. */
iw_status iw_series_ledger_read(const iw_reader *file, iw_series_ledger *ledger, iw_error *err);

void iw_series_ledger_put(uint64_t end, uint8_t bytes[IW_LEDGER_BYTES]);

static inline size_t iw_mark_offset(int mark) {
    return IW_LEDGER_FRAME_BYTES + (size_t)mark * IW_MARK_BYTES;
}

#endif
