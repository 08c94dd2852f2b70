#include "fit/twisted.h"

#include "core/alloc.h"
#include "core/xyz.h"
#include "fit/facet.h"

enum {
    MOST_REACH = 8, /* in cells; a triangle that strays farther is beyond repair */
    ROUNDS = 6,
    STEPS = 8,            /* of a vertex, to each side of its true place */
    FREE_TESTS = 1 << 22, /* of one triangle against another in repairs, and more for each vertex: */
    TESTS_A_VERTEX = 1 << 7,
    MOST_IN_A_FAN = 20 /* five triangles in each of four cells */
};

/* The exact tests count in 2^-16 of their unit, and take points up to 2^10 of it. */
static const float UNITS_A_CELL = 16, FARTHEST = 1000;

/* What a pair that crosses costs besides the length of that line, in those units. */
static const float PAIR_COST = 1;

/* In cells. */
typedef struct {
    float twist; /* how far a face's fourth corner is from making a parallelogram */
    float sag;   /* how far a curved face bulges from its corners */
} bending;

/* The affine map that makes a cell nearly a cube. Crossings stay what they are under it. */
typedef struct {
    iw_edge cell;
    iw_xyz origin, rows[3];
    bool has_volume; /* the padding of caps has none */
    int32_t reach[3];
    bending bends;
} frame;

enum { SUSPECT = 1, CROSSED = 2 }; /* of a triangle */

typedef struct {
    const iw_slides *slides;
    const iw_twisted_grid *grid;
    const bool *pinned;
    iw_xyz *world;  /* by vertex; NaN until it is needed */
    bending *bends; /* by a cell's x and y, on a grid with curved axes; zeros until they are known */
    uint8_t *flags;
    frame last;
    int64_t tests_left;
} untwister;

static void place(const void *placer, iw_vec point, double world[3]) {
    iw_place(placer, point, world);
}

iw_twisted_grid iw_tapered_grid(const iw_placer *placer) {
    return (iw_twisted_grid){place, place, placer, 0, iw_curved_axes(placer->geometry.coordinates)};
}

/* Vertices lie on the arcs, and triangles on the chords. */
static void find_sag(const iw_twisted_grid *grid, const iw_xyz corners[8], frame *own) {
    iw_vec middle = {0};
    iw_xyz bulge = {0};
    for (int axis = 0; axis < 3; axis++) middle[axis] = (float)iw_edge_sample(own->cell, axis) + 0.5f;
    grid->place_sample(grid->context, middle, bulge.at);
    for (int c = 0; c < 8; c++) bulge = iw_xyz_add(bulge, -0.125, corners[c]);
    for (int axis = 0; axis < grid->curved_axes; axis++) {
        const float sag = iw_minf((float)fabs(iw_xyz_dot(own->rows[axis], bulge)), MOST_REACH - 1);
        own->bends.sag = iw_maxf(own->bends.sag, sag);
        own->reach[axis] = 1 + (int32_t)sag;
    }
}

static frame frame_of(const iw_twisted_grid *grid, iw_edge cell) {
    iw_xyz corners[8], edges[3] = {0};
    for (int c = 0; c < 8; c++) {
        iw_vec sample = {0};
        for (int axis = 0; axis < 3; axis++)
            sample[axis] = (float)(iw_edge_sample(cell, axis) + (c >> axis & 1));
        grid->place_sample(grid->context, sample, corners[c].at);
    }
    frame made = {cell, .origin = corners[0]};
    for (int c = 0; c < 8; c++)
        for (int axis = 0; axis < 3; axis++)
            edges[axis] =
                iw_xyz_add(edges[axis], 0.25, iw_xyz_between(corners[c & ~(1 << axis)].at, corners[c].at));
    const double volume = iw_xyz_dot(edges[0], iw_xyz_cross(edges[1], edges[2])),
                 box = iw_xyz_length(edges[0]) * iw_xyz_length(edges[1]) * iw_xyz_length(edges[2]);
    if (!(fabs(volume) > 0x1p-32 * box)) return made;
    made.has_volume = true;
    for (int axis = 0; axis < 3; axis++)
        made.rows[axis] =
            iw_xyz_add((iw_xyz){0}, 1 / volume, iw_xyz_cross(edges[(axis + 1) % 3], edges[(axis + 2) % 3]));
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2, u = 1 << (axis + 1) % 3, v = 1 << (axis + 2) % 3;
        const iw_xyz *at = corners + (face % 2 << axis);
        const iw_xyz bend =
            iw_xyz_between(iw_xyz_between(at[0].at, at[u].at).at, iw_xyz_between(at[v].at, at[u | v].at).at);
        for (int k = 0; k < 3; k++) {
            const float twist = iw_minf((float)fabs(iw_xyz_dot(made.rows[k], bend)), 2 * (MOST_REACH - 1));
            made.bends.twist = iw_maxf(made.bends.twist, twist);
            /* Each of two triangles leaves a face by a quarter of that at most. */
            if (k == axis && !grid->curved_axes)
                made.reach[k] = (int32_t)iw_max(made.reach[k], 1 + (int32_t)(twist / 2));
        }
    }
    if (grid->curved_axes) find_sag(grid, corners, &made);
    return made;
}

static const frame *frame_round(untwister *self, uint32_t triangle) {
    const iw_edge cell = self->slides->contour->cells[triangle];
    if (self->last.cell != cell) self->last = frame_of(self->grid, cell);
    return &self->last;
}

typedef struct {
    iw_triangle triangle;
    iw_vec low, high;
} framed;

static const double *place_of(untwister *self, uint32_t vertex) {
    double *world = self->world[vertex].at;
    if (isnan(*world)) self->grid->place_vertex(self->grid->context, self->slides->points[vertex], world);
    return world;
}

/* Rounded as for the exact tests, so that points on an axis of the world are equal. */
static framed in_frame(untwister *self, const frame *own, uint32_t triangle) {
    framed seen = {.triangle = iw_mesh_triangle(&self->slides->contour->mesh, triangle)};
    for (int k = 0; k < 3; k++) {
        const iw_xyz way = iw_xyz_between(own->origin.at, place_of(self, seen.triangle.vertices[k]));
        for (int axis = 0; axis < 3; axis++) {
            const float near = iw_clampf((float)(UNITS_A_CELL * iw_xyz_dot(own->rows[axis], way)), -FARTHEST,
                                         FARTHEST),
                        at = (float)(int32_t)(near * IW_FIXED_ONE) / IW_FIXED_ONE;
            seen.triangle.at[k][axis] = at;
            seen.low[axis] = k ? iw_minf(seen.low[axis], at) : at;
            seen.high[axis] = k ? iw_maxf(seen.high[axis], at) : at;
        }
    }
    return seen;
}

static float cost_of_pair(const framed *one, framed other) {
    for (int axis = 0; axis < 3; axis++)
        if (one->low[axis] > other.high[axis] || other.low[axis] > one->high[axis]) return 0;
    iw_share_places(&one->triangle, &other.triangle);
    if (!iw_triangles_intersect(&one->triangle, &other.triangle) || iw_is_degenerate(&other.triangle))
        return 0;
    return PAIR_COST + iw_intersection_length(&one->triangle, &other.triangle);
}

/* The triangles in a row of cells along x. */
static void find_row(const iw_contour *contour, const uint32_t low[3], const uint32_t high[3], uint32_t y,
                     uint32_t z, uint32_t range[2]) {
    const uint32_t count = contour->mesh.triangle_count;
    range[0] = range[1] = iw_first_triangle_from(contour, iw_edge_at(low[0], y, z, 0, 0), 0, count);
    while (range[1] < count && contour->cells[range[1]] <= iw_edge_at(high[0], y, z, 0, 0)) range[1]++;
}

static bool share_an_edge(const iw_triangle *one, const uint32_t other[3]) {
    return (iw_corner_at(one, other[0]) >= 0) + (iw_corner_at(one, other[1]) >= 0) +
               (iw_corner_at(one, other[2]) >= 0) >
           1;
}

/* The first two flag what crosses. The first search has met most pairs from their earlier triangle. */
typedef enum { FIRST_SEARCH, SEARCH, TRIAL } purpose;

/* Of all that cross it. */
static float cost_of(untwister *self, uint32_t triangle, purpose why) {
    const iw_contour *contour = self->slides->contour;
    const frame *own = frame_round(self, triangle);
    const framed one = in_frame(self, own, triangle);
    if (!own->has_volume || iw_is_degenerate(&one.triangle)) return 0;
    uint32_t low[3], high[3], row[2];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (uint32_t)iw_max((int64_t)iw_edge_sample(own->cell, axis) - own->reach[axis], 0);
        high[axis] = iw_edge_sample(own->cell, axis) + (uint32_t)own->reach[axis];
    }
    const bool halved =
        why == FIRST_SEARCH && iw_max(own->reach[0], iw_max(own->reach[1], own->reach[2])) == 1;
    float sum = 0;
    for (uint32_t z = low[2]; z <= high[2]; z++)
        for (uint32_t y = low[1]; y <= high[1]; y++) {
            find_row(contour, low, high, y, z, row);
            self->tests_left -= why == FIRST_SEARCH ? 0 : 1 + row[1] - row[0];
            for (uint32_t t = row[0]; t < row[1]; t++) {
                if ((halved && t < triangle && self->flags[t] & SUSPECT) ||
                    share_an_edge(&one.triangle, contour->mesh.corners + 3 * (size_t)t))
                    continue;
                const float cost = cost_of_pair(&one, in_frame(self, own, t));
                /* Caps lie flat in the walls, where they touch each other. */
                if (cost == 0 || !frame_of(self->grid, contour->cells[t]).has_volume) continue;
                sum += cost;
                if (why == TRIAL) continue;
                self->flags[t] |= CROSSED;
                self->flags[triangle] |= CROSSED;
            }
        }
    return sum;
}

static bending bends_round(untwister *self, uint32_t triangle) {
    if (!self->grid->curved_axes) return frame_round(self, triangle)->bends;
    const iw_edge cell = self->slides->contour->cells[triangle];
    bending *known = self->bends + iw_edge_sample(cell, 0) + (size_t)IW_BRICK_CELLS * iw_edge_sample(cell, 1);
    if (known->twist == 0) *known = frame_round(self, triangle)->bends;
    return *known;
}

static bool has_two_companions(const iw_contour *contour, uint32_t triangle) {
    const iw_edge *cells = contour->cells;
    for (uint32_t first = triangle < 2 ? 0 : triangle - 2;
         first <= triangle && first + 2 < contour->mesh.triangle_count; first++)
        if (cells[first] == cells[first + 2]) return true;
    return false;
}

/* Only one that comes about as near to a sample as its cell is bent can meet another. Mere tapering keeps it
 * in its cell, where two alone are a quadrilateral or cut off different corners. */
static bool is_suspect(untwister *self, uint32_t triangle) {
    const iw_contour *contour = self->slides->contour;
    const bending bends = bends_round(self, triangle);
    const bool twist_counts = !self->grid->curved_axes || has_two_companions(contour, triangle);
    const float near = (twist_counts ? bends.twist : 0) + 2 * bends.sag + self->grid->tolerance;
    for (const uint32_t *v = contour->mesh.corners + 3 * (size_t)triangle, *end = v + 3; v < end; v++) {
        const int axis = iw_edge_axis(contour->edges[*v]);
        const float along = self->slides->points[*v][axis] - (float)iw_edge_sample(contour->edges[*v], axis);
        if (iw_minf(along, 1 - along) < near) return true;
    }
    return false;
}

static int find_fan(const iw_contour *contour, uint32_t vertex, uint32_t fan[MOST_IN_A_FAN]) {
    const iw_edge edge = contour->edges[vertex];
    uint32_t low[3], high[3], row[2];
    for (int axis = 0; axis < 3; axis++) {
        high[axis] = iw_edge_sample(edge, axis);
        low[axis] = high[axis] - (high[axis] > 0 && axis != iw_edge_axis(edge));
    }
    int count = 0;
    for (uint32_t z = low[2]; z <= high[2]; z++)
        for (uint32_t y = low[1]; y <= high[1]; y++) {
            find_row(contour, low, high, y, z, row);
            for (uint32_t t = row[0]; t < row[1] && count < MOST_IN_A_FAN; t++) {
                const iw_triangle own = iw_mesh_triangle(&contour->mesh, t);
                if (iw_corner_at(&own, vertex) >= 0) fan[count++] = t;
            }
        }
    return count;
}

/* Places the vertex anew first. Stops counting at `most`. */
static float cost_of_fan(untwister *self, uint32_t vertex, const uint32_t *fan, int count, float most) {
    self->world[vertex].at[0] = NAN;
    float sum = 0;
    for (int k = 0; k < count && sum < most; k++) sum += cost_of(self, fan[k], TRIAL);
    return sum;
}

/* To the place within `steps` of its true one where it crosses least, and of equal ones the nearest. */
static void improve(untwister *self, uint32_t vertex, int steps, double *allowance) {
    const iw_slides *slides = self->slides;
    const int axis = iw_edge_axis(slides->contour->edges[vertex]);
    uint32_t fan[MOST_IN_A_FAN];
    const int count = find_fan(slides->contour, vertex, fan);
    const float truth = slides->contour->mesh.points[vertex][axis], start = slides->points[vertex][axis],
                step = iw_minf(slides->tolerance, 0.5f) / (STEPS + 0.5f),
                before = (start - truth) * (start - truth);
    float least = cost_of_fan(self, vertex, fan, count, INFINITY), best = start;
    for (int n = 0; n <= 2 * steps && least > 0; n++) {
        const int signed_steps = n % 2 ? (n + 1) / 2 : -n / 2;
        iw_slide_to(slides, vertex, truth + step * (float)signed_steps, step / 2);
        const float tried = slides->points[vertex][axis];
        if ((tried - truth) * (tried - truth) - before > *allowance) continue;
        const float cost = cost_of_fan(self, vertex, fan, count, least);
        if (cost > 0.8f * least) continue; /* a small gain is not worth its bits */
        least = cost;
        best = tried;
    }
    slides->points[vertex][axis] = best;
    self->world[vertex].at[0] = NAN;
    *allowance -= (best - truth) * (best - truth) - before;
}

/* Short moves come first, so that the allowance goes far. Clears the flags of what no longer crosses. */
static bool repair(untwister *self, int round, double *allowance) {
    const iw_contour *contour = self->slides->contour;
    const unsigned shared = iw_brick_shared_faces(&contour->brick, self->slides->periodic);
    bool any = false;
    for (uint32_t t = 0; t < contour->mesh.triangle_count && self->tests_left > 0; t++) {
        for (int k = 0; k < 3 && self->flags[t] & CROSSED; k++) {
            const uint32_t vertex = contour->mesh.corners[3 * (size_t)t + (size_t)k];
            self->flags[t] &= (uint8_t)~CROSSED;
            if (cost_of(self, t, SEARCH) > 0 && !(self->pinned && self->pinned[vertex]) &&
                !(iw_edge_faces(&contour->brick, contour->edges[vertex]) & shared))
                improve(self, vertex, (int)iw_min(2 << round, STEPS), allowance);
            any = true;
        }
    }
    return any;
}

bool iw_untwist(const iw_slides *slides, const iw_twisted_grid *grid, const bool *pinned, double *allowance) {
    const iw_mesh *mesh = &slides->contour->mesh;
    untwister self = {slides, grid, pinned, .last.cell = UINT32_MAX,
                      .tests_left = FREE_TESTS + (int64_t)TESTS_A_VERTEX * mesh->vertex_count};
    const bool ok = IW_NEW(self.world, mesh->vertex_count) && IW_NEW(self.flags, mesh->triangle_count) &&
                    IW_NEW_ZERO(self.bends, (size_t)IW_BRICK_CELLS * IW_BRICK_CELLS);
    for (uint32_t v = 0; ok && v < mesh->vertex_count; v++) self.world[v].at[0] = NAN;
    for (uint32_t t = 0; ok && t < mesh->triangle_count; t++)
        self.flags[t] = is_suspect(&self, t) ? SUSPECT : 0;
    for (uint32_t t = 0; ok && t < mesh->triangle_count; t++)
        if (self.flags[t] & SUSPECT) (void)cost_of(&self, t, FIRST_SEARCH);
    for (int round = 0; ok && round < ROUNDS && repair(&self, round, allowance);) round++;
    IW_FREE(self.world, self.flags, self.bends);
    return ok;
}
