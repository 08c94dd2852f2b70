#include "fit/level_fringes.h"

#include "contour/dual_cell.h"
#include "core/alloc.h"
#include "core/hash_table.h"

#include <string.h>

typedef enum { TRANSITION, REGULAR, MOVE, STUCK, HOPELESS } piece_kind;

/* A triangle, a move of its first vertex, or word that the brick crosses itself. */
typedef struct {
    iw_dual_link links[3];
    uint16_t crossings[3];
    piece_kind kind;
} piece;

_Static_assert(sizeof(piece) % 8 == 0, "messages are padded so");

typedef struct {
    int64_t brick;
    piece triangle;
} obstacle;

typedef struct iw_level_fringe {
    int64_t brick;
    iw_own_box box;
    size_t count;
    piece *pieces;
} kept_fringe;

/* Whether a cell and all round it are regular cells of the brick. */
static bool is_deep(const iw_dual *dual, const uint8_t *states, const int32_t at[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (at[axis] <= 1 || at[axis] >= dual->size[axis] - 3) return false;
    unsigned kinds = 0;
    for (int k = 0; k < 8; k++) {
        const int32_t corner[3] = {at[0] + (k & 1 ? 1 : -1), at[1] + (k & 2 ? 1 : -1),
                                   at[2] + (k & 4 ? 1 : -1)};
        unsigned all = 0;
        kinds |= iw_any_corner(dual, states + iw_dual_offset(dual, corner), &all);
    }
    return (kinds & IW_STATE_KIND) == IW_CELL_LEAF;
}

static void append_piece(iw_bytes *fringe, const iw_dual *dual, piece_kind kind, const iw_dual_link links[3],
                         const iw_vec points[3]) {
    piece own = {.kind = kind};
    for (int k = 0; k < 3; k++) {
        own.links[k] = links[k];
        own.crossings[k] = (uint16_t)iw_link_crossing(dual, links[k], points[k]);
    }
    iw_bytes_append(fringe, &own, sizeof own);
}

void iw_level_fringe_add(iw_bytes *fringe, const iw_contour *contour, const iw_mesh *mesh,
                         const iw_dual_link *links) {
    const iw_dual dual = iw_dual_of(&contour->brick);
    const uint32_t regular = iw_regular_triangles(contour);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        const iw_vec points[3] = {mesh->points[v[0]], mesh->points[v[1]], mesh->points[v[2]]};
        const iw_vec middle = (points[0] + points[1] + points[2]) / 3;
        int32_t cell[3];
        for (int axis = 0; axis < 3; axis++)
            cell[axis] = (int32_t)(middle[axis] - (dual.centred >> axis & 1 ? 0.5f : 0));
        if (t >= regular || !is_deep(&dual, contour->dual->states, cell))
            append_piece(fringe, &dual, t < regular ? REGULAR : TRANSITION,
                         (const iw_dual_link[3]){links[v[0]], links[v[1]], links[v[2]]}, points);
    }
}

void iw_level_fringe_ask(iw_bytes *fringe, const iw_dual *dual, iw_dual_link link, iw_vec point) {
    append_piece(fringe, dual, MOVE, (const iw_dual_link[3]){link, link, link},
                 (const iw_vec[3]){point, point, point});
}

void iw_level_fringe_admit(iw_bytes *fringe, bool hopeless) {
    iw_bytes_append(fringe, &(piece){.kind = hopeless ? HOPELESS : STUCK}, sizeof(piece));
}

/* A brick, as far as its pieces need it. */
typedef struct {
    int64_t index;
    iw_dual dual;
    iw_placer placer;
} holder;

static holder holder_of(const iw_geometry *geometry, const iw_grid *grid, int64_t index) {
    const iw_brick brick = iw_grid_brick(grid, index);
    return (holder){index, iw_dual_of(&brick), iw_placer_of(geometry, &brick)};
}

static void corners_of(const holder *brick, const piece *triangle, iw_vec corners[3]) {
    for (int k = 0; k < 3; k++)
        corners[k] = iw_link_point(&brick->dual, triangle->links[k], triangle->crossings[k]);
}

/* The fringe of one brick, and then what comes near it of the others. */
typedef struct {
    iw_level_fringes *all;
    iw_sheets sheets;
    size_t own;
    obstacle *origins; /* by triangle */
    size_t capacity;
    uint8_t *marks; /* by triangle */
} meeting;

enum { CROSSING = 1, NEAR_ONE = 2 };

/* Adds the triangles of a fringe that reach `box`, or if that is null all. */
static bool add_near(meeting *m, const iw_grid *grid, const kept_fringe *fringe, const iw_own_box *box) {
    if (box && !iw_own_boxes_meet(&fringe->box, box)) return true;
    const holder brick = holder_of(m->sheets.geometry, grid, fringe->brick);
    for (const piece *next = fringe->pieces; next < fringe->pieces + fringe->count; next++) {
        iw_vec corners[3];
        corners_of(&brick, next, corners);
        const iw_own_box own = iw_own_box_round(&brick.placer, corners, 3);
        if (box && !iw_own_boxes_meet(&own, box)) continue;
        if (!IW_RESERVE(m->origins, m->capacity, m->sheets.count + 1)) return false;
        m->origins[m->sheets.count] = (obstacle){fringe->brick, *next};
        if (!iw_sheets_add_one(&m->sheets, &brick.placer, corners, next->kind == REGULAR)) return false;
    }
    return true;
}

static bool mark_crossing(void *context, uint32_t one, uint32_t other) {
    meeting *m = context;
    if ((one < m->own) == (other < m->own) || iw_sheets_crossing(&m->sheets, one, other) < 0) return true;
    m->all->crossings++;
    m->all->transitions_cross |= !m->sheets.at[one].regular || !m->sheets.at[other].regular;
    m->marks[one] = m->marks[other] = CROSSING;
    return true;
}

static bool mark_near(void *context, uint32_t one, uint32_t other) {
    const meeting *m = context;
    m->marks[one] = m->marks[other] = NEAR_ONE;
    return true;
}

/* A triangle that gives way to one must not run into the next. */
static bool find_obstacles(meeting *m) {
    if (!IW_NEW_ZERO(m->marks, m->sheets.count)) return false;
    for (size_t t = 0; t < m->own; t++) m->sheets.at[t].watched = true;
    if (!iw_sheets_visit_pairs(&m->sheets, mark_crossing, m)) return false;
    for (size_t t = 0; t < m->sheets.count; t++) m->sheets.at[t].watched = m->marks[t];
    if (!iw_sheets_visit_pairs(&m->sheets, mark_near, m)) return false;
    for (size_t t = 0; t < m->sheets.count; t++)
        if (m->marks[t] && m->all->crossings <= IW_MOST_CROSSINGS)
            iw_bytes_append(&m->all->obstacles, &m->origins[t], sizeof *m->origins);
    return true;
}

static iw_own_box box_round(const iw_sheets *sheets) {
    iw_own_box all = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (const iw_sheet *sheet = sheets->at; sheet < sheets->at + sheets->count; sheet++)
        for (int axis = 0; axis < 3; axis++) {
            all.low[axis] = fmin(all.low[axis], sheet->box.low[axis]);
            all.high[axis] = fmax(all.high[axis], sheet->box.high[axis]);
        }
    return all;
}

bool iw_level_fringes_add(iw_level_fringes *fringes, const iw_geometry *geometry, const iw_brick *brick,
                          iw_span fringe) {
    if (fringe.size == 0) return true;
    kept_fringe own = {.brick = brick->index};
    if (!IW_RESERVE(fringes->bricks, fringes->capacity, fringes->count + 1) ||
        !IW_NEW(own.pieces, fringe.size / sizeof(piece)))
        return false;
    for (size_t at = 0; at < fringe.size; at += sizeof(piece)) {
        obstacle next = {.brick = brick->index};
        memcpy(&next.triangle, fringe.data + at, sizeof(piece));
        if (next.triangle.kind >= STUCK)
            fringes->crossings += next.triangle.kind == STUCK ? 1 : IW_MOST_CROSSINGS + 1;
        else if (next.triangle.kind == MOVE)
            iw_bytes_append(&fringes->obstacles, &next, sizeof next);
        else
            own.pieces[own.count++] = next.triangle;
    }
    meeting m = {fringes, .sheets.geometry = geometry, .own = own.count};
    bool room = add_near(&m, &brick->grid, &own, NULL);
    if (m.sheets.count > 0) own.box = box_round(&m.sheets);
    for (size_t b = 0; b < fringes->count && room; b++)
        room = add_near(&m, &brick->grid, &fringes->bricks[b], &own.box);
    fringes->bricks[fringes->count++] = own;
    room = room && (m.sheets.count == m.own || find_obstacles(&m));
    iw_sheets_free(&m.sheets);
    IW_FREE(m.origins, m.marks);
    return room && !fringes->obstacles.failed;
}

/* The same in opposite periodic walls. */
static uint64_t key_of_move(const iw_dual *dual, iw_dual_link link) {
    const unsigned walls = iw_dual_periodic_walls(dual, iw_link_point(dual, link, IW_FIXED_ONE / 2));
    const int across = walls ? __builtin_ctz(walls) : -1;
    return iw_link_key(dual, walls ? iw_link_without_fan(link) : link, across) | (uint64_t)(across + 1) << 62;
}

typedef struct {
    const obstacle *first, *end;
    iw_key_set moves, vertices; /* the latter of the brick itself */
    uint16_t *crossings;        /* by move; the last wish counts */
    holder last;
} course;

static const holder *holder_at(course *c, const iw_sheets *sheets, const iw_grid *grid,
                               const obstacle *next) {
    if (next->brick != c->last.index) c->last = holder_of(sheets->geometry, grid, next->brick);
    return &c->last;
}

static iw_vec as_moved(const course *c, const iw_dual *dual, iw_dual_link link, iw_vec point) {
    const uint32_t move = iw_key_set_find(&c->moves, key_of_move(dual, link));
    return move == IW_NONE ? point : iw_link_point(dual, link, c->crossings[move]);
}

static bool make_moves(course *c, const iw_sheets *sheets, iw_contour *decoded) {
    const iw_dual dual = iw_dual_of(&decoded->brick);
    const size_t count = (size_t)(c->end - c->first);
    if (!IW_NEW(c->crossings, count) || !iw_key_set_reserve(&c->moves, count) ||
        !iw_key_set_reserve(&c->vertices, decoded->mesh.vertex_count))
        return false;
    for (const obstacle *next = c->first; next < c->end; next++) {
        if (next->triangle.kind != MOVE) continue;
        const holder *asker = holder_at(c, sheets, &decoded->brick.grid, next);
        c->crossings[iw_key_set_add(&c->moves, key_of_move(&asker->dual, next->triangle.links[0]))] =
            next->triangle.crossings[0];
    }
    for (uint32_t v = 0; v < decoded->mesh.vertex_count; v++) {
        (void)iw_key_set_add(&c->vertices, iw_link_key(&dual, decoded->edges[v], -1));
        decoded->mesh.points[v] = as_moved(c, &dual, decoded->edges[v], decoded->mesh.points[v]);
    }
    return true;
}

static bool add_obstacle(const course *c, const holder *brick, const piece *triangle, iw_sheets *sheets) {
    iw_vec corners[3];
    corners_of(brick, triangle, corners);
    for (int k = 0; k < 3; k++) corners[k] = as_moved(c, &brick->dual, triangle->links[k], corners[k]);
    if (!iw_sheets_add_one(sheets, &brick->placer, corners, triangle->kind == REGULAR)) return false;
    iw_sheet *added = &sheets->at[sheets->count - 1];
    added->watched = true;
    for (int k = 0; k < 3; k++) {
        const uint32_t own = iw_key_set_find(&c->vertices, iw_link_key(&brick->dual, triangle->links[k], -1));
        if (own != IW_NONE) added->vertices[k] = own;
    }
    return true;
}

bool iw_sheets_among_obstacles(iw_sheets *sheets, iw_contour *decoded, iw_span obstacles) {
    const iw_brick *brick = &decoded->brick;
    const holder own = holder_of(sheets->geometry, &brick->grid, brick->index);
    course c = {.first = (const obstacle *)(const void *)obstacles.data, .last = own};
    c.end = obstacles.size ? c.first + obstacles.size / sizeof(obstacle) : c.first;
    bool room = (c.first == c.end || make_moves(&c, sheets, decoded)) &&
                iw_sheets_add(sheets, &own.placer, &decoded->mesh, iw_regular_triangles(decoded));
    for (const obstacle *next = c.first; next != c.end && room; next++)
        if (next->brick != brick->index && next->triangle.kind != MOVE)
            room = add_obstacle(&c, holder_at(&c, sheets, &brick->grid, next), &next->triangle, sheets);
    iw_key_set_free(&c.moves);
    iw_key_set_free(&c.vertices);
    iw_free(c.crossings);
    return room;
}

typedef struct {
    iw_sheets sheets;
    bool cross;
} inspection;

static bool inspect(void *context, uint32_t one, uint32_t other) {
    inspection *found = context;
    found->cross |= iw_sheets_crossing(&found->sheets, one, other) >= 0;
    return true;
}

bool iw_transitions_cross(const iw_geometry *geometry, const iw_contour *contour, const iw_mesh *mesh,
                          bool *cross) {
    const iw_placer placer = iw_placer_of(geometry, &contour->brick);
    const uint32_t regular = iw_regular_triangles(contour);
    inspection found = {.sheets.geometry = geometry};
    bool room = iw_sheets_add(&found.sheets, &placer, mesh, regular);
    for (uint32_t t = 0; t < regular && room; t++) found.sheets.at[t].watched = false;
    room = room && iw_sheets_visit_pairs(&found.sheets, inspect, &found);
    iw_sheets_free(&found.sheets);
    *cross = found.cross;
    return room;
}

void iw_level_fringes_free(iw_level_fringes *fringes) {
    for (size_t b = 0; b < fringes->count; b++) iw_free(fringes->bricks[b].pieces);
    iw_free(fringes->bricks);
    iw_bytes_free(&fringes->obstacles);
    *fringes = (iw_level_fringes){0};
}
