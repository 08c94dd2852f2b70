#include "tests/study/series.h"

#include "core/alloc.h"

#include <check.h>

iw_header *add_step(series *all, iw_geometry geometry, double time, size_t most) {
    iw_header *header = &all->listings[all->steps].header;
    *header = (iw_header){.geometry = geometry, .time = time, .has_time = true};
    ck_assert(IW_NEW(header->components, most));
    all->cards[all->steps] = (iw_card){.listing = &all->listings[all->steps], .found = (size_t)all->steps};
    all->steps++;
    return header;
}

void add_ball(iw_header *header, iw_xyz at, double radius) {
    header->components[header->totals.components++] = (iw_component){
        4 * M_PI * radius * radius, 4 * M_PI / 3 * pow(radius, 3), {at.at[0], at.at[1], at.at[2]}, true};
}

iw_geometry cube(int side, unsigned periodic) {
    iw_geometry geometry = iw_geometry_identity((const int64_t[3]){side + 1, side + 1, side + 1});
    geometry.periodic = periodic;
    return geometry;
}

void track(series *all) {
    iw_cards_sort(all->cards, (size_t)all->steps);
    (void)iw_cards_group(all->cards, (size_t)all->steps, false);
    ck_assert_int_eq(iw_track(all->cards, (size_t)all->steps, &all->tracks, NULL), IW_OK);
}

const iw_tracked *row_at(const series *all, int step, int row) {
    return iw_tracked_rows(&all->tracks, &all->cards[step]) + row;
}

void series_free(series *all) {
    for (int s = 0; s < all->steps; s++) iw_free(all->listings[s].header.components);
    iw_tracks_free(&all->tracks);
}

/* A step lists its drops backwards or forwards in turn, and less those that are not there. */
static int row_of(const spray_plan *plan, const spray_drop *drops, int step, int drop) {
    int absent = 0;
    for (int d = 0; d < 4 && d < plan->count; d++)
        absent += drops[d].radii[step] == 0 && (step % 2 ? d > drop : d < drop);
    return (step % 2 ? plan->count - 1 - drop : drop) - absent;
}

/* Radii have the noise that contouring gives them. */
static void track_spray(const spray_plan *plan, const spray_drop *drops, const double *times, series *all) {
    for (int s = 0; s < plan->steps; s++) {
        iw_header *header = add_step(all, cube(plan->side, 7), times[s], (size_t)plan->count);
        for (int k = 0; k < plan->count; k++) {
            const spray_drop *drop = &drops[s % 2 ? plan->count - 1 - k : k];
            if (drop->radii[s] > 0)
                add_ball(header, drop->places[s], drop->radii[s] + 0.01 * sin(1e3 * drop->places[s].at[0]));
        }
    }
    track(all);
}

double share_lost(const spray_plan *plan, bool *events_found) {
    double times[MOST_SPRAY_STEPS], lost = 0, links = 0;
    spray_drop *drops = make_spray(plan, times);
    series all = {0};
    track_spray(plan, drops, times, &all);
    for (int s = 1; s < plan->steps; s++)
        for (int d = 0; d < plan->count; d++) {
            if (drops[d].radii[s - 1] == 0 || drops[d].radii[s] == 0) continue;
            links++;
            lost += row_at(&all, s - 1, row_of(plan, drops, s - 1, d))->track !=
                    row_at(&all, s, row_of(plan, drops, s, d))->track;
        }
    if (plan->events) {
        const iw_tracked *merged = row_at(&all, MERGING_STEP, row_of(plan, drops, MERGING_STEP, 0)),
                         *piece = row_at(&all, BREAKING_STEP, row_of(plan, drops, BREAKING_STEP, 3));
        const int64_t *parents = all.tracks.parents;
        *events_found = merged->origin == IW_MERGING && merged->parent_count == 2 &&
                        parents[merged->first_parent] == 0 && parents[merged->first_parent + 1] == 1 &&
                        piece->origin == IW_BREAK_UP && piece->parent_count == 1 &&
                        parents[piece->first_parent] == 2;
    }
    series_free(&all);
    iw_free(drops);
    return lost / links;
}
