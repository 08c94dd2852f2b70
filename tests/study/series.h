/* Series whose tables of components are made up, so that there can be many, and large ones. */
#ifndef IW_TESTS_STUDY_SERIES_H
#define IW_TESTS_STUDY_SERIES_H

#include "study/tracks.h"
#include "tests/support/sprays.h"

/* Start it zeroed. */
typedef struct {
    iw_listing listings[MOST_SPRAY_STEPS];
    iw_card cards[MOST_SPRAY_STEPS];
    int steps;
    iw_tracks tracks;
} series;

iw_geometry cube(int side, unsigned periodic);

/* With room for `most` balls. */
iw_header *add_step(series *all, iw_geometry geometry, double time, size_t most);
void add_ball(iw_header *header, iw_xyz at, double radius);

void track(series *all);
const iw_tracked *row_at(const series *all, int step, int row);
void series_free(series *all);

/* The share of a spray's steps at which a drop's track breaks. Tells whether any events have their parents.
 */
double share_lost(const spray_plan *plan, bool *events_found);

#endif
