#include "study/snapshot.h"

#include "core/alloc.h"
#include "core/order.h"
#include "core/placer.h"
#include "io/container/measures.h"

#include <stdlib.h>

/* In the tree, a difference of 1 in size is as long as so many spacings. */
static const double SIZE_SPACINGS = 3;

/* Sizes this close count as alike. */
static const double SIZE_WINDOW = 0.02;

/* In cells: the least diameter, and the farthest place, that the arithmetic is given. */
static const double SMALLEST = 1e-4, FARTHEST = 1e12;

static double held_within(double value, double most) {
    return fabs(value) <= most ? value : 0;
}

/* Without a `box`, it is taken for a ball. */
static iw_tracked_body body_of(const iw_snapshot *snapshot, const iw_component *component,
                               const iw_world_box *box) {
    const double cell = snapshot->cell, *first = snapshot->periods.first;
    const double cells = fmax(held_within(iw_component_size(component) / cell, FARTHEST), SMALLEST);
    iw_tracked_body body = {.diameter = cells * cell,
                            .size = log(cells * cell), /* the next step may have other cells */
                            .size_noise = fmin(0.003 + 0.25 / (cells * cells * cells), 0.5),
                            .sign = component->closed ? IW_COMPARE(component->volume, 0) : 0};
    body.place_noise = 0.03 * cell + 0.02 * body.diameter;
    if (!component->closed) { /* it may be entering or leaving, and then only a part of it is seen */
        body.place_noise = cell + 0.15 * body.diameter;
        body.size_noise = fmax(body.size_noise, 0.3);
    }
    for (int c = 0; c < 3; c++) {
        body.place.at[c] = held_within(component->centroid[c] - first[c], FARTHEST * cell);
        body.box.low[c] = box ? box->low[c] - component->centroid[c] : -body.diameter / 2;
        body.box.high[c] = box ? box->high[c] - component->centroid[c] : body.diameter / 2;
    }
    body.place = iw_xyz_add(body.place, 1, iw_xyz_at(first));
    return body;
}

iw_status iw_snapshot_add(iw_snapshot *snapshot, const iw_header *header, iw_error *err) {
    if (!snapshot->periods.geometry) {
        snapshot->periods = iw_periods_of(&header->geometry);
        snapshot->cell = iw_geometry_finest_spacing(&header->geometry);
        snapshot->domain = IW_EMPTY_BOX;
    }
    iw_world_box domain;
    iw_domain_bounds(&header->geometry, domain.low, domain.high);
    iw_world_box_add(&snapshot->domain, domain.low, domain.high);
    const uint64_t count = snapshot->count + header->totals.components;
    if (count >= IW_NONE || !IW_RESERVE(snapshot->bodies, snapshot->capacity, (size_t)count))
        return iw_fail_memory(err);
    iw_measures measures;
    const iw_status status = iw_measures_read(header, true, &measures, err);
    for (size_t i = 0; i < header->totals.components && status == IW_OK; i++)
        snapshot->bodies[snapshot->count++] =
            body_of(snapshot, &header->components[i],
                    measures.count > 1 ? &measures.morphologies[1 + i].bounds : NULL);
    IW_FREE(measures.morphologies, measures.statistics);
    return status;
}

static iw_xyz moved(const iw_periods *periods, const int32_t turns[3], iw_xyz place) {
    if (!turns[0] && !turns[1] && !turns[2]) return place;
    place = iw_xyz_between(periods->first, place.at);
    iw_periods_move(periods, turns, place.at);
    return iw_xyz_add(place, 1, iw_xyz_at(periods->first));
}

/* NaN unless a period along the axis moves the place. */
static double phase_of(const iw_periods *periods, int axis, iw_xyz place) {
    if (!(periods->geometry->periodic >> axis & 1)) return NAN;
    return iw_periods_phase(periods, axis, iw_xyz_between(periods->first, place.at).at);
}

static int32_t whole_turns(double phase) {
    return (int32_t)floor(held_within(phase, INT32_MAX / 2));
}

iw_xyz iw_snapshot_image(const iw_snapshot *snapshot, iw_xyz place, iw_xyz near, int32_t turns[3]) {
    const iw_periods *periods = &snapshot->periods;
    int32_t own[3];
    if (!turns) turns = own;
    for (int axis = 0; axis < 3; axis++)
        turns[axis] = whole_turns(phase_of(periods, axis, near) - phase_of(periods, axis, place) + 0.5);
    return moved(periods, turns, place);
}

iw_xyz iw_snapshot_turn_back(const iw_snapshot *snapshot, const int32_t turns[3], iw_xyz vector) {
    const iw_periods *periods = &snapshot->periods;
    if (periods->phi < 0) return vector;
    int32_t back[3] = {0};
    back[periods->phi] = -turns[periods->phi];
    return moved(periods, back, vector);
}

/* Moves the place into the domain, and sets for each axis the period that leads past its nearer wall, or 0.
 */
static iw_xyz wrapped(const iw_periods *periods, iw_xyz place, int32_t across[3]) {
    int32_t turns[3];
    for (int axis = 0; axis < 3; axis++) {
        const double phase = phase_of(periods, axis, place);
        turns[axis] = -whole_turns(phase);
        across[axis] = isnan(phase) ? 0 : phase + turns[axis] < 0.5 ? 1 : -1;
    }
    return moved(periods, turns, place);
}

static iw_vec in_tree(const iw_snapshot *snapshot, iw_xyz place, double size) {
    iw_vec at = {0, 0, 0, (float)(size * SIZE_SPACINGS)};
    for (int c = 0; c < 3; c++)
        at[c] = (float)held_within((place.at[c] - snapshot->domain.low[c]) / snapshot->spacing, FARTHEST);
    return at;
}

bool iw_snapshot_index(iw_snapshot *snapshot) {
    const iw_xyz sides = iw_xyz_between(snapshot->domain.low, snapshot->domain.high);
    snapshot->spacing = cbrt(sides.at[0]) * cbrt(sides.at[1]) * cbrt(sides.at[2] / fmax(snapshot->count, 1));
    iw_kd_point *points = NULL;
    if (!IW_NEW(points, snapshot->count)) return false;
    for (uint32_t i = 0; i < snapshot->count; i++) {
        const iw_xyz place = wrapped(&snapshot->periods, snapshot->bodies[i].place, (int32_t[3]){0});
        points[i] = (iw_kd_point){in_tree(snapshot, place, snapshot->bodies[i].size), i, 0};
    }
    snapshot->tree = iw_kd_tree_of(points, snapshot->count);
    return true;
}

void iw_snapshot_search(const iw_snapshot *snapshot, iw_xyz place, double size, double size_length,
                        int wanted, iw_neighbours *nearest) {
    const iw_vec weights = {1, 1, 1, (float)(size_length / snapshot->spacing / SIZE_SPACINGS)};
    int32_t across[3];
    place = wrapped(&snapshot->periods, place, across);
    iw_neighbours_start(nearest, wanted, INFINITY);
    unsigned axes = 0;
    for (int axis = 0; axis < 3; axis++) axes |= (unsigned)(across[axis] != 0) << axis;
    for (unsigned image = 0; image <= axes; image++) {
        if (image & ~axes) continue;
        int32_t turns[3];
        for (int axis = 0; axis < 3; axis++) turns[axis] = image >> axis & 1 ? across[axis] : 0;
        iw_kd_search(&snapshot->tree, in_tree(snapshot, moved(&snapshot->periods, turns, place), size),
                     weights, nearest);
    }
}

static size_t sizes_below(const double *sorted, size_t count, double size) {
    size_t low = 0;
    while (low < count) {
        const size_t middle = (low + count) / 2;
        if (sorted[middle] < size)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* Where there are too few bodies for a neighbourhood, the domain stands for it. */
static double find_neighbours(iw_snapshot *snapshot, uint32_t i) {
    iw_tracked_body *body = &snapshot->bodies[i];
    iw_neighbours nearest;
    iw_snapshot_search(snapshot, body->place, 0, 0, IW_BODY_NEIGHBOURS + 1, &nearest);
    for (int k = 0; k < nearest.count && body->neighbour_count < IW_BODY_NEIGHBOURS; k++)
        if (nearest.found[k].item != i) body->neighbours[body->neighbour_count++] = nearest.found[k].item;
    const double ball = 4.19, spacing = snapshot->spacing;
    if (nearest.count < nearest.wanted) return 1 / (spacing * spacing * spacing);
    const double radius = fmax(sqrt((double)nearest.reach) * spacing, snapshot->cell);
    return IW_BODY_NEIGHBOURS / (ball * radius * radius * radius);
}

bool iw_snapshot_survey(iw_snapshot *snapshot) {
    const uint32_t count = snapshot->count;
    double *sizes = NULL;
    if (!IW_NEW(sizes, count)) return false;
    for (uint32_t i = 0; i < count; i++) sizes[i] = snapshot->bodies[i].size;
    qsort(sizes, count, sizeof *sizes, iw_rising_doubles);
    for (uint32_t i = 0; i < count; i++) {
        iw_tracked_body *body = &snapshot->bodies[i];
        const double window = fmax(SIZE_WINDOW, 2 * body->size_noise);
        const size_t alike =
            sizes_below(sizes, count, body->size + window) - sizes_below(sizes, count, body->size - window);
        /* Slivers of any size come in through the walls, so it is no sign if one is rare. */
        const double least = body->sign == 0 && body->diameter < snapshot->spacing / 2 ? 2 : 0;
        body->crowding = find_neighbours(snapshot, i) * fmax((double)alike / (count * 2 * window), least);
    }
    iw_free(sizes);
    return true;
}

void iw_snapshot_free(iw_snapshot *snapshot) {
    IW_FREE(snapshot->bodies, snapshot->tree.points);
    *snapshot = (iw_snapshot){0};
}
