#include "fit/sheets_apart.h"

#include "core/alloc.h"
#include "core/order.h"
#include "core/random.h"

#include <stdlib.h>
#include <string.h>

/* Slides are powers of two, in crossings. Each round admits one that is twice as long. Once it has all, a
 * slide need only shorten the lines of intersection. */
enum { LEAST_SLIDE = 7, FIRST_REACH = 10, MOST_SLIDE = 15, ROUNDS = 14 };

enum { MOST_SUSPECTS = 4096 }; /* the vertices that one round takes on */

/* It gives up after so many encounters, and as many more for each triangle. Each takes about a microsecond.
 */
enum { FEW_ENCOUNTERS = 1 << 17, ENCOUNTERS_A_TRIANGLE = 24 };

static const float least_gain = 0.01f;

typedef struct {
    uint32_t vertex, own, other; /* a triangle at the vertex, and one that it may come to cross */
} encounter;

typedef struct {
    const iw_parting *how;
    iw_contour *decoded;
    iw_dual dual;
    iw_placer placer;
    iw_sheets sheets;
    uint64_t *openings; /* by vertex: 0 if its triangles close round it, so that no other brick has it */
    bool *suspect;      /* by vertex: it may move in this round */
    bool *crossed;      /* by triangle, in this round */
    bool asking;        /* shared vertices may move too */
    size_t suspects, crossings;
    encounter *encounters;
    size_t count, capacity;
    size_t allowed; /* the encounters that are left */
} parter;

static bool is_suspect(const parter *p, uint32_t v) {
    return v < p->decoded->mesh.vertex_count && p->suspect[v];
}

/* A finer brick may hold a shared vertex, and has half the cell. */
static float limit_of(const parter *p, uint32_t v) {
    if (v >= p->how->truth->mesh.vertex_count) return 0;
    if (!p->openings[v]) return p->how->limits[v];
    const unsigned walls = iw_dual_periodic_walls(&p->dual, p->decoded->mesh.points[v]);
    return p->asking && !(walls & (walls - 1)) ? p->how->limits[v] / 2 : 0;
}

static bool note_crossing(void *context, uint32_t one, uint32_t other) {
    parter *p = context;
    if (iw_sheets_crossing(&p->sheets, one, other) < 0) return true;
    p->crossings++;
    p->crossed[one] = p->crossed[other] = true;
    for (int k = 0; k < 6 && p->suspects < MOST_SUSPECTS; k++) {
        const uint32_t v = p->sheets.at[k < 3 ? one : other].vertices[k % 3];
        if (limit_of(p, v) == 0) continue;
        p->suspects += !p->suspect[v];
        p->suspect[v] = true;
    }
    return true;
}

/* Watches the suspects' triangles, in boxes that hold them wherever those go. */
static void watch_suspects(parter *p) {
    for (uint32_t t = 0; t < p->decoded->mesh.triangle_count; t++) {
        iw_sheet *sheet = &p->sheets.at[t];
        const uint32_t *v = sheet->vertices;
        sheet->watched = p->suspect[v[0]] || p->suspect[v[1]] || p->suspect[v[2]];
        if (!sheet->watched) continue;
        iw_vec ends[6];
        for (int k = 0; k < 6; k++)
            ends[k] = iw_link_point(&p->dual, p->decoded->edges[v[k / 2]], k % 2 * IW_FIXED_ONE);
        sheet->box = iw_own_box_round(&p->placer, ends, 6);
    }
}

static bool note_encounters(void *context, uint32_t one, uint32_t other) {
    parter *p = context;
    const uint32_t *first = p->sheets.at[one].vertices, *second = p->sheets.at[other].vertices;
    if (p->count >= p->allowed) return true;
    if (!IW_RESERVE(p->encounters, p->capacity, p->count + 6)) return false;
    for (int k = 0; k < 3; k++) {
        if (is_suspect(p, first[k])) p->encounters[p->count++] = (encounter){first[k], one, other};
        if (is_suspect(p, second[k]) && second[k] != first[0] && second[k] != first[1] &&
            second[k] != first[2])
            p->encounters[p->count++] = (encounter){second[k], other, one};
    }
    return true;
}

static int by_vertex(const void *a, const void *b) {
    const encounter *one = a, *other = b;
    return one->vertex != other->vertex ? IW_COMPARE(one->vertex, other->vertex)
           : one->own != other->own     ? IW_COMPARE(one->own, other->own)
                                        : IW_COMPARE(one->other, other->other);
}

/* Puts the vertex there, and counts its crossings: with their lengths if `by_length`. */
static float cost_at(parter *p, const encounter *first, const encounter *end, iw_vec point, bool by_length) {
    p->decoded->mesh.points[first->vertex] = point;
    iw_place(&p->placer, point, p->sheets.world[first->vertex]);
    float cost = 0;
    for (const encounter *e = first; e < end; e++) {
        const float length = iw_sheets_crossing(&p->sheets, e->own, e->other);
        if (length >= 0) cost += by_length ? 0.125f + length : 1;
    }
    return cost;
}

static void slide(parter *p, const encounter *first, const encounter *end, int reach) {
    const uint32_t v = first->vertex;
    const iw_dual_link link = p->decoded->edges[v];
    const bool by_length = reach > MOST_SLIDE;
    iw_vec best = p->decoded->mesh.points[v];
    const int32_t crossing = iw_link_crossing(&p->dual, link, best);
    float least = cost_at(p, first, end, best, by_length);
    for (int k = 2 * LEAST_SLIDE; k / 2 <= reach && k / 2 <= MOST_SLIDE && least > 0; k++) {
        const int32_t tried = iw_link_snap(&p->dual, link, crossing + (k % 2 ? -1 : 1) * (1 << k / 2));
        const iw_vec point = iw_link_point(&p->dual, link, tried);
        if (iw_length(point - p->how->truth->mesh.points[v]) > limit_of(p, v)) continue;
        const float cost = cost_at(p, first, end, point, by_length);
        if (cost > least - least_gain) continue;
        least = cost;
        best = point;
    }
    (void)cost_at(p, first, first, best, false);
}

static bool slide_suspects(parter *p, int reach) {
    watch_suspects(p);
    p->count = 0;
    if (!iw_sheets_visit_pairs(&p->sheets, note_encounters, p)) return false;
    p->allowed -= p->count < p->allowed ? p->count : p->allowed;
    if (p->allowed == 0) return true;
    if (p->count > 0) qsort(p->encounters, p->count, sizeof *p->encounters, by_vertex);
    for (size_t first = 0, end = 0; first < p->count; first = end) {
        while (end < p->count && p->encounters[end].vertex == p->encounters[first].vertex) end++;
        slide(p, p->encounters + first, p->encounters + end, reach);
    }
    return true;
}

/* Leaves the count of the crossings that it could not undo, which stay watched. */
static bool slide_in_rounds(parter *p) {
    const iw_mesh *mesh = &p->decoded->mesh;
    for (int round = 0;; round++) {
        p->suspects = p->crossings = 0;
        memset(p->suspect, 0, mesh->vertex_count * sizeof *p->suspect);
        memset(p->crossed, 0, p->sheets.count * sizeof *p->crossed);
        if (!iw_sheets_visit_pairs(&p->sheets, note_crossing, p)) return false;
        if (p->suspects == 0 || round == ROUNDS || p->allowed == 0) return true;
        if (!slide_suspects(p, FIRST_REACH + round)) return false;
        for (size_t t = 0; t < p->sheets.count; t++) p->sheets.at[t].watched |= p->crossed[t];
    }
}

/* Finds moves on trial, since none may be made before all bricks know of it. */
static bool ask_for_moves(parter *p, iw_bytes *fringe) {
    const iw_mesh *mesh = &p->decoded->mesh;
    iw_vec *before = NULL;
    if (!IW_NEW(before, mesh->vertex_count)) return false;
    memcpy(before, mesh->points, mesh->vertex_count * sizeof *before);
    p->asking = true;
    const bool room = slide_in_rounds(p);
    iw_level_fringe_admit(fringe, p->allowed == 0);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (p->openings[v] && iw_length2(mesh->points[v] - before[v]) > 0)
            iw_level_fringe_ask(fringe, &p->dual, p->decoded->edges[v], mesh->points[v]);
        mesh->points[v] = before[v];
    }
    iw_free(before);
    return room && !fringe->failed;
}

bool iw_slide_sheets_apart(const iw_parting *how, iw_contour *decoded, iw_bytes *fringe) {
    const iw_mesh *mesh = &decoded->mesh;
    parter p = {how,
                decoded,
                iw_dual_of(&decoded->brick),
                iw_placer_of(how->geometry, &decoded->brick),
                .sheets.geometry = how->geometry,
                .allowed = FEW_ENCOUNTERS + ENCOUNTERS_A_TRIANGLE * (size_t)mesh->triangle_count};
    bool room = iw_sheets_among_obstacles(&p.sheets, decoded, how->obstacles) &&
                IW_NEW_ZERO(p.openings, mesh->vertex_count) && IW_NEW(p.suspect, mesh->vertex_count) &&
                IW_NEW(p.crossed, p.sheets.count);
    for (uint32_t c = 0; room && c < 3 * mesh->triangle_count; c++)
        p.openings[mesh->corners[c]] +=
            iw_hash(mesh->corners[iw_next_corner(c)]) - iw_hash(mesh->corners[iw_previous_corner(c)]);
    room = room && slide_in_rounds(&p) && (p.crossings == 0 || ask_for_moves(&p, fringe));
    iw_sheets_free(&p.sheets);
    IW_FREE(p.openings, p.suspect, p.crossed, p.encounters);
    return room;
}
