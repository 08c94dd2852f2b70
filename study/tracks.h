/* Follows bodies through the steps of each series. docs/design/tracking.md explains the method. */
#ifndef IW_STUDY_TRACKS_H
#define IW_STUDY_TRACKS_H

#include "io/container/timeline.h"

/* What happens between two steps. */
typedef enum { IW_NO_EVENT, IW_NO_RELATIVE, IW_MERGING, IW_BREAK_UP } iw_event;

/* One component at one step. */
typedef struct {
    int64_t track;
    double velocity[3]; /* on the steps' time axis; NaN for a body that is seen only once */
    size_t first_parent;
    uint32_t parent_count; /* 0 unless it comes of a merging or a break-up */
    uint8_t origin, fate;  /* each an iw_event; none at the ends of the series */
} iw_tracked;

typedef struct {
    iw_tracked *rows;
    size_t *first_rows; /* of each card, by its `found` */
    int64_t *parents;   /* their tracks, each row's from the largest down */
    size_t parent_count, parent_capacity;
    int64_t count; /* of the tracks, which are numbered from 0 through all series */
} iw_tracks;

/* Fails as bad input, saying how to compress, unless each surface has its table of components. */
iw_status iw_require_tables(const iw_card *cards, size_t count, iw_error *err);

/* Of grouped cards. A series here is a field at one isovalue, or at one percentile. Refuses one with two
 * different surfaces at one time. The caller frees the tracks, also after a failure. */
iw_status iw_track(const iw_card *cards, size_t count, iw_tracks *tracks, iw_error *err);
void iw_tracks_free(iw_tracks *tracks);

static inline const iw_tracked *iw_tracked_rows(const iw_tracks *tracks, const iw_card *card) {
    return tracks->rows + tracks->first_rows[card->found];
}

/* Adds the label `track` to the header of a card's surface. */
iw_status iw_label_tracks(const iw_tracks *tracks, const iw_card *card, iw_header *header, iw_error *err);

/* Whether two surfaces are steps of one series, in that sense. */
bool iw_same_lineage(const iw_header *a, const iw_header *b);

#endif
