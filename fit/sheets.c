#include "fit/sheets.h"

#include "core/alloc.h"
#include "core/elementary.h"
#include "core/xyz.h"
#include "fit/intersect_placed.h"

#include <string.h>

enum { FEW = 24 };

/* A cut must leave both sides together with less than this many times the triangles. */
static const double most_growth = 1.7;

/* Far above the rounding of doubles, as a share of a vertex's distance. */
static const double off_plane = 1e-9;

static const iw_own_box EMPTY = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static inline void widen(iw_own_box *box, const double own[3]) {
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = own[axis] < box->low[axis] ? own[axis] : box->low[axis];
        box->high[axis] = own[axis] > box->high[axis] ? own[axis] : box->high[axis];
    }
}

/* A flat triangle keeps between the planes of its phi and z, but sags towards the centre and the poles. */
static iw_own_box with_sag(iw_coordinates coordinates, iw_own_box box) {
    if (coordinates == IW_CARTESIAN) return box;
    const double first = box.high[1] - box.low[1];
    double angle2 = first * first;
    if (coordinates == IW_SPHERICAL) {
        const double turn = box.high[2] - box.low[2], sine = fmin(fmin(box.high[1], IW_PI - box.low[1]), 1);
        const double sag = fmin(sine, 0.5) * turn * turn / 6;
        angle2 += sine * sine * turn * turn;
        box.low[1] -= sag;
        box.high[1] += sag;
    }
    box.low[0] -= box.low[0] * angle2 / 5;
    return box;
}

static void locate(const iw_placer *placer, iw_vec point, double own[3]) {
    for (int axis = 0; axis < 3; axis++) own[axis] = iw_index_of(placer, point, axis);
    iw_geometry_locate(&placer->geometry, own, own);
}

iw_own_box iw_own_box_round(const iw_placer *placer, const iw_vec *points, int count) {
    iw_own_box box = EMPTY;
    for (int k = 0; k < count; k++) {
        double own[3];
        locate(placer, points[k], own);
        widen(&box, own);
    }
    return with_sag(placer->geometry.coordinates, box);
}

static bool append(iw_sheets *sheets, const iw_placer *placer, const iw_mesh *mesh, uint32_t regular,
                   iw_world_point *own) {
    const uint32_t first = (uint32_t)sheets->vertex_count;
    const iw_coordinates coordinates = sheets->geometry->coordinates;
    if (!IW_RESERVE(sheets->world, sheets->vertex_capacity, sheets->vertex_count + mesh->vertex_count) ||
        !IW_RESERVE(sheets->at, sheets->capacity, sheets->count + mesh->triangle_count))
        return false;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        locate(placer, mesh->points[v], own[v]);
        iw_place(placer, mesh->points[v], sheets->world[sheets->vertex_count++]);
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        iw_own_box box = EMPTY;
        for (int k = 0; k < 3; k++) widen(&box, own[v[k]]);
        /* Stretching leaves a regular cell a box, and its vertices on the edges. */
        sheets->at[sheets->count++] = (iw_sheet){{first + v[0], first + v[1], first + v[2]},
                                                 t < regular,
                                                 t >= regular || coordinates != IW_CARTESIAN,
                                                 with_sag(coordinates, box)};
    }
    return true;
}

bool iw_sheets_add(iw_sheets *sheets, const iw_placer *placer, const iw_mesh *mesh, uint32_t regular) {
    iw_world_point *own = NULL;
    const bool room = IW_NEW(own, mesh->vertex_count) && append(sheets, placer, mesh, regular, own);
    iw_free(own);
    return room;
}

bool iw_sheets_add_one(iw_sheets *sheets, const iw_placer *placer, const iw_vec corners[3], bool regular) {
    const iw_mesh mesh = {3, 1, (iw_vec[]){corners[0], corners[1], corners[2]}, (uint32_t[]){0, 1, 2}};
    iw_world_point own[3];
    if (!append(sheets, placer, &mesh, regular, own)) return false;
    sheets->at[sheets->count - 1].watched = false;
    return true;
}

void iw_sheets_free(iw_sheets *sheets) {
    IW_FREE(sheets->world, sheets->at);
    *sheets = (iw_sheets){sheets->geometry, .count = 0};
}

static inline bool coincide(const double a[3], const double b[3]) {
    return (a[0] == b[0]) & (a[1] == b[1]) & (a[2] == b[2]);
}

/* Whether the corners of `other` that are not in `shared` lie well on one side of the plane of `one`. */
static bool keeps_off(const double *const one[3], const double *const other[3], unsigned shared) {
    const iw_xyz normal = iw_xyz_cross(iw_xyz_between(one[0], one[1]), iw_xyz_between(one[0], one[2]));
    const double least = off_plane * off_plane * iw_xyz_dot(normal, normal);
    unsigned sides = 0;
    for (int k = 0; k < 3; k++) {
        if (shared >> k & 1) continue;
        const iw_xyz way = iw_xyz_between(one[0], other[k]);
        const double height = iw_xyz_dot(normal, way);
        sides |= height * height <= least * iw_xyz_dot(way, way) ? 3u : height > 0 ? 1u : 2u;
    }
    return sides != 3;
}

static bool is_flattened(const double *const at[3]) {
    return coincide(at[0], at[1]) || coincide(at[1], at[2]) || coincide(at[2], at[0]);
}

/* The exact test rounds from its first point, so the two are put in an order that only their places give. */
static float test_exactly(const double *const at[2][3]) {
    int k = 0;
    while (k < 8 && at[0][k / 3][k % 3] == at[1][k / 3][k % 3]) k++;
    const int first = at[0][k / 3][k % 3] > at[1][k / 3][k % 3];
    iw_world_point world[6];
    iw_triangle pair[2] = {{.vertices = {0, 1, 2}}, {.vertices = {3, 4, 5}}};
    for (k = 0; k < 6; k++) memcpy(world[k], at[first ^ k / 3][k % 3], sizeof *world);
    for (k = 0; k < 9; k++)
        if (coincide(world[k / 3], world[3 + k % 3])) pair[1].vertices[k % 3] = (uint32_t)k / 3;
    const float length = iw_world_intersection(world, pair);
    return length >= 0 && (iw_is_degenerate(pair) || iw_is_degenerate(pair + 1)) ? -1 : length;
}

float iw_sheets_crossing(const iw_sheets *sheets, uint32_t one, uint32_t other) {
    iw_world_point *world = sheets->world;
    const uint32_t *u = sheets->at[one].vertices, *v = sheets->at[other].vertices;
    const double *const at[2][3] = {{world[u[0]], world[u[1]], world[u[2]]},
                                    {world[v[0]], world[v[1]], world[v[2]]}};
    unsigned shared[2] = {0, 0};
    for (int k = 0; k < 9; k++)
        if (at[0][k / 3][0] == at[1][k % 3][0] && coincide(at[0][k / 3], at[1][k % 3])) {
            shared[0] |= 1u << k / 3;
            shared[1] |= 1u << k % 3;
        }
    if (keeps_off(at[0], at[1], shared[1]) || keeps_off(at[1], at[0], shared[0]) || is_flattened(at[0]) ||
        is_flattened(at[1]))
        return -1;
    return test_exactly(at);
}

typedef struct {
    const iw_sheet *at;
    iw_pair_visit *visit;
    void *context;
} search;

/* A pair belongs to the region that has the lowest corner of what its boxes share. The region starts at
 * `lowest`, and all its boxes start before its end. */
static bool visit_all(const search *s, const uint32_t *list, size_t count, iw_xyz lowest) {
    for (size_t i = 0; i < count; i++) {
        const iw_sheet *a = s->at + list[i];
        for (size_t j = 0; j < i; j++) {
            const iw_sheet *b = s->at + list[j];
            if (!(a->watched | b->watched) || !iw_own_boxes_meet(&a->box, &b->box)) continue;
            bool own = true;
            for (int axis = 0; axis < 3; axis++)
                own &= (a->box.low[axis] >= lowest.at[axis]) | (b->box.low[axis] >= lowest.at[axis]);
            if (own && !s->visit(s->context, list[j], list[i])) return false;
        }
    }
    return true;
}

/* Moves the triangles that reach below the cut, or above it, to the front. Gives their count. */
static size_t gather(const search *s, uint32_t *list, size_t count, int axis, double cut, bool above) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t t = list[i];
        list[i] = list[found];
        list[found] = t;
        found += above ? s->at[t].box.high[axis] >= cut : s->at[t].box.low[axis] < cut;
    }
    return found;
}

/* Halves the region across the axis on which it spans most boxes, for as long as that parts them. */
static bool visit_region(const search *s, uint32_t *list, size_t count, iw_xyz lowest) {
    iw_own_box middles = EMPTY;
    double sizes[3] = {1e-300, 1e-300, 1e-300};
    bool watched = false;
    for (size_t i = 0; i < count; i++) {
        const iw_own_box *box = &s->at[list[i]].box;
        double middle[3];
        for (int axis = 0; axis < 3; axis++) {
            middle[axis] = box->low[axis] / 2 + box->high[axis] / 2;
            sizes[axis] += box->high[axis] - box->low[axis];
        }
        widen(&middles, middle);
        watched |= s->at[list[i]].watched;
    }
    if (!watched) return true;
    int axis = 0;
    for (int other = 1; other < 3; other++)
        if ((middles.high[other] - middles.low[other]) / sizes[other] >
            (middles.high[axis] - middles.low[axis]) / sizes[axis])
            axis = other;
    const double cut = middles.low[axis] / 2 + middles.high[axis] / 2;
    const size_t above = count > FEW ? gather(s, list, count, axis, cut, true) : count;
    const size_t below = above < count ? gather(s, list, count, axis, cut, false) : count;
    if (below == count || (double)(above + below) > most_growth * (double)count)
        return visit_all(s, list, count, lowest);
    if (!visit_region(s, list, below, lowest)) return false;
    lowest.at[axis] = fmax(lowest.at[axis], cut);
    return visit_region(s, list, gather(s, list, count, axis, cut, true), lowest);
}

bool iw_sheets_visit_pairs(const iw_sheets *sheets, iw_pair_visit *visit, void *context) {
    uint32_t *list = NULL;
    if (!IW_NEW(list, sheets->count)) return false;
    for (uint32_t t = 0; t < sheets->count; t++) list[t] = t;
    const bool done = visit_region(&(search){sheets->at, visit, context}, list, sheets->count,
                                   (iw_xyz){{-INFINITY, -INFINITY, -INFINITY}});
    iw_free(list);
    return done;
}
