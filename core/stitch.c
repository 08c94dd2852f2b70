#include "core/stitch.h"

#include "core/alloc.h"
#include "core/hash_table.h"

#include <string.h>

/* In strides of the coarser lattice: how far a vertex is joined, and how wide a hole is filled. */
static const double REACH = 1.5, WIDEST_HOLE = 3;

/* In cells. Points on a face miss it only by rounding. */
static const double ON_FACE = 1e-3;

enum { LONGEST_HOLE = 1024 }; /* the work of filling grows with its square */

struct iw_rim {
    double box[6], stride;
    uint32_t rank, point_count, edge_count;
    uint32_t place_count, attribute_count; /* numbers for each point, after its three in cells */
    uint64_t keys[];                       /* and then the points' numbers, and two points for each edge */
};

static size_t width_of(const iw_rim *rim) {
    return 3 + (size_t)rim->place_count + rim->attribute_count;
}

static double *numbers_of(const iw_rim *rim, size_t point) {
    return (double *)(rim->keys + rim->point_count) + point * width_of(rim);
}

static uint32_t *edges_of(const iw_rim *rim) {
    return (uint32_t *)numbers_of(rim, rim->point_count);
}

int iw_rim_rank(const iw_rim *rim) {
    return (int)rim->rank;
}

size_t iw_rim_bytes(const iw_rim *rim) {
    return sizeof *rim + 8 * ((1 + width_of(rim)) * rim->point_count + rim->edge_count);
}

/* `joints` has for each vertex 1 + its joint, or 0. With null `edges` it only counts. */
static uint32_t list_edges(const iw_mesh *mesh, const uint32_t *joints, uint32_t *edges) {
    uint32_t count = 0;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        const uint32_t from = joints[mesh->corners[c]];
        const uint32_t to = from ? joints[mesh->corners[iw_next_corner(c)]] : 0;
        count += to > 0;
        if (!to || !edges) continue;
        *edges++ = from - 1;
        *edges++ = to - 1;
    }
    return count;
}

static void copy_joints(iw_rim *rim, const iw_patch *patch) {
    for (uint32_t j = 0; j < patch->joint_count; j++) {
        const uint32_t v = patch->joints[j].vertex;
        double *number = numbers_of(rim, j);
        rim->keys[j] = patch->joints[j].key;
        for (int axis = 0; axis < 3; axis++) *number++ = rim->box[axis] + patch->mesh.points[v][axis];
        for (int axis = 0; axis < 3 && patch->places; axis++) *number++ = patch->places[v][axis];
        for (size_t a = 0; a < rim->attribute_count; a++)
            *number++ = patch->values ? patch->values[a * patch->mesh.vertex_count + v] : NAN;
    }
}

iw_rim *iw_rim_of(const iw_brick *box, const iw_patch *patch, size_t attribute_count,
                  iw_coarseness coarseness) {
    uint32_t *joints = NULL;
    if (!IW_NEW_ZERO(joints, patch->mesh.vertex_count)) return NULL;
    for (uint32_t j = 0; j < patch->joint_count; j++) joints[patch->joints[j].vertex] = j + 1;
    iw_rim head = {.stride = coarseness.stride,
                   .rank = (uint32_t)coarseness.rank,
                   .point_count = patch->joint_count,
                   .edge_count = list_edges(&patch->mesh, joints, NULL),
                   .place_count = patch->places ? 3 : 0,
                   .attribute_count = (uint32_t)attribute_count};
    for (int axis = 0; axis < 3; axis++) {
        head.box[axis] = (double)box->origin[axis];
        head.box[3 + axis] = (double)(box->origin[axis] + box->cells[axis]);
    }
    iw_rim *rim = iw_alloc(iw_rim_bytes(&head), 1);
    if (rim) {
        *rim = head;
        copy_joints(rim, patch);
        (void)list_edges(&patch->mesh, joints, edges_of(rim));
    }
    iw_free(joints);
    return rim;
}

/* A joint that lies on a patch of another rank. */
typedef struct {
    const double *numbers;
    const iw_rim *rim, *coarsest; /* its own; and of all that it lies on */
    uint32_t partner;             /* that it is joined to, or itself */
    uint32_t next;                /* in its bin */
    uint32_t leaving;             /* the first of its open edges */
    uint32_t depth;               /* 1 + its place on the path round a hole, or 0 */
    uint32_t vertex;              /* of the result */
    bool open;
} point;

typedef struct {
    uint32_t from, to, next;
} edge;

typedef struct {
    iw_key_set keys, pairs, bins;
    point *points;    /* by key */
    int32_t *surplus; /* by pair: the half-edges that run from its lower point, less those that run back */
    uint32_t *heads;  /* by bin */
    edge *open;
    uint32_t *corners;
    size_t open_count, corner_count;
    size_t point_capacity, surplus_capacity, open_capacity, corner_capacity;
    const iw_rim *any;
} stitcher;

static bool boxes_touch(const double low[3], const double high[3], const double box[6]) {
    for (int axis = 0; axis < 3; axis++)
        if (high[axis] < box[axis] - ON_FACE || low[axis] > box[3 + axis] + ON_FACE) return false;
    return true;
}

static double distance2(const point *a, const point *b) {
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += (a->numbers[axis] - b->numbers[axis]) * (a->numbers[axis] - b->numbers[axis]);
    return sum;
}

static bool add_half_edge(stitcher *self, uint32_t from, uint32_t to) {
    const size_t count = self->pairs.count;
    if (!IW_RESERVE(self->surplus, self->surplus_capacity, count + 1) ||
        !iw_key_set_reserve(&self->pairs, self->surplus_capacity))
        return false;
    if (from == to) return true;
    self->surplus[count] = 0;
    self->surplus[iw_key_set_add(&self->pairs, iw_vertex_pair(from, to))] += from < to ? 1 : -1;
    return true;
}

static bool add_triangle(stitcher *self, uint32_t a, uint32_t b, uint32_t c) {
    if (a == b || b == c || c == a) return true;
    if (!IW_RESERVE(self->corners, self->corner_capacity, self->corner_count + 3)) return false;
    memcpy(self->corners + self->corner_count, (uint32_t[]){a, b, c}, 3 * sizeof a);
    self->corner_count += 3;
    return add_half_edge(self, a, b) && add_half_edge(self, b, c) && add_half_edge(self, c, a);
}

/* `others` are the rims of other ranks that it touches, and `found` has room for its points. */
static bool add_rim(stitcher *self, const iw_rim *rim, const iw_rim *const *others, size_t other_count,
                    uint32_t *found) {
    if (!IW_RESERVE(self->points, self->point_capacity, self->keys.count + rim->point_count) ||
        !iw_key_set_reserve(&self->keys, self->point_capacity))
        return false;
    for (uint32_t p = 0; p < rim->point_count; p++) {
        point made = {numbers_of(rim, p), rim, rim, .partner = (uint32_t)self->keys.count, .vertex = IW_NONE};
        found[p] = IW_NONE;
        for (size_t k = 0; k < other_count; k++) {
            if (!boxes_touch(made.numbers, made.numbers, others[k]->box)) continue;
            if (others[k]->rank > made.coarsest->rank) made.coarsest = others[k];
            found[p] = iw_key_set_add(&self->keys, rim->keys[p]);
        }
        if (found[p] == made.partner) self->points[found[p]] = made;
    }
    for (const uint32_t *ends = edges_of(rim); ends < edges_of(rim) + 2 * (size_t)rim->edge_count; ends += 2)
        if (found[ends[0]] != IW_NONE && found[ends[1]] != IW_NONE &&
            !add_half_edge(self, found[ends[0]], found[ends[1]]))
            return false;
    return true;
}

static bool add_rims(stitcher *self, iw_rim *const *rims, size_t count) {
    const iw_rim **others = iw_alloc(count, sizeof(iw_rim *));
    bool room = others != NULL;
    for (size_t r = 0; r < count && room; r++) {
        const iw_rim *rim = rims[r];
        if (!rim || rim->edge_count == 0) continue;
        size_t other_count = 0;
        for (size_t k = 0; k < count; k++)
            if (rims[k] && rims[k]->rank != rim->rank && boxes_touch(rim->box, rim->box + 3, rims[k]->box))
                others[other_count++] = rims[k];
        if (other_count == 0) continue;
        uint32_t *found = NULL;
        room = IW_NEW(found, rim->point_count) && add_rim(self, rim, others, other_count, found);
        self->any = rim;
        iw_free(found);
    }
    iw_free(others);
    return room;
}

/* Lists the half-edges that have no twin now. */
static bool list_open_edges(stitcher *self) {
    self->open_count = 0;
    for (size_t p = 0; p < self->keys.count; p++) self->points[p].leaving = IW_NONE;
    for (size_t pair = 0; pair < self->pairs.count; pair++) {
        const uint32_t ends[2] = {(uint32_t)(self->pairs.keys[pair] >> 32), (uint32_t)self->pairs.keys[pair]};
        const bool back = self->surplus[pair] < 0;
        for (int32_t left = back ? -self->surplus[pair] : self->surplus[pair]; left > 0; left--) {
            if (!IW_RESERVE(self->open, self->open_capacity, self->open_count + 1)) return false;
            point *from = &self->points[ends[back]];
            self->open[self->open_count] = (edge){ends[back], ends[!back], from->leaving};
            from->leaving = (uint32_t)self->open_count++;
            from->open = self->points[ends[!back]].open = true;
        }
    }
    return true;
}

/* Bins are twice the reach wide, so the corners of a cube of that size find all that lie within it. */
static uint64_t bin_of(const double at[3], const iw_rim *rim, const double offset[3]) {
    uint64_t key = rim->rank;
    for (int axis = 0; axis < 3; axis++)
        key = iw_hash(key) + (uint64_t)(int64_t)floor(at[axis] / (2 * REACH * rim->stride) + offset[axis]);
    return key;
}

static bool fill_bins(stitcher *self) {
    if (!IW_NEW(self->heads, self->keys.count) || !iw_key_set_reserve(&self->bins, self->keys.count))
        return false;
    for (uint32_t p = 0; p < self->keys.count; p++) {
        point *each = &self->points[p];
        if (!each->open) continue;
        self->heads[self->bins.count] = IW_NONE;
        uint32_t *head =
            &self->heads[iw_key_set_add(&self->bins, bin_of(each->numbers, each->rim, (double[3]){0}))];
        each->next = *head;
        *head = p;
    }
    return true;
}

static void find_partner(const stitcher *self, point *fine) {
    const iw_rim *coarse = fine->coarsest;
    double least = REACH * coarse->stride * REACH * coarse->stride;
    for (int corner = 0; corner < 8; corner++) {
        const double offset[3] = {(corner & 1) - 0.5, (corner >> 1 & 1) - 0.5, (corner >> 2) - 0.5};
        const uint32_t bin = iw_key_set_find(&self->bins, bin_of(fine->numbers, coarse, offset));
        for (uint32_t p = bin == IW_NONE ? bin : self->heads[bin]; p != IW_NONE; p = self->points[p].next) {
            const double distance = distance2(fine, &self->points[p]);
            if (distance >= least || self->points[p].rim->rank != coarse->rank) continue;
            least = distance;
            fine->partner = p;
        }
    }
}

/* Where three ranks meet, a partner may have one of its own. */
static uint32_t last_partner(const stitcher *self, uint32_t p) {
    while (self->points[p].partner != p) p = self->points[p].partner;
    return p;
}

static bool zip(stitcher *self) {
    bool room = list_open_edges(self) && fill_bins(self);
    for (point *each = self->points; room && each < self->points + self->keys.count; each++)
        if (each->open && each->coarsest != each->rim) find_partner(self, each);
    for (const edge *e = self->open; room && e < self->open + self->open_count; e++) {
        const uint32_t from = last_partner(self, e->from), to = last_partner(self, e->to);
        room = add_triangle(self, e->to, e->from, from) && add_triangle(self, e->to, from, to);
    }
    return room;
}

/* Cuts off the narrowest ear, again and again. */
static bool fill_hole(stitcher *self, uint32_t *loop, size_t count) {
    double widest = 0;
    for (size_t k = 0; k < count; k++)
        widest = fmax(widest, WIDEST_HOLE * self->points[loop[k]].coarsest->stride);
    for (; count >= 3 && count <= LONGEST_HOLE; count--) {
        size_t best = count;
        double least = count == 3 ? INFINITY : widest * widest;
        for (size_t k = 0; k < count; k++) {
            const double width =
                distance2(&self->points[loop[(k + count - 1) % count]], &self->points[loop[(k + 1) % count]]);
            if (width >= least) continue;
            least = width;
            best = k;
        }
        if (best == count) break;
        if (!add_triangle(self, loop[(best + 1) % count], loop[best], loop[(best + count - 1) % count]))
            return false;
        memmove(loop + best, loop + best + 1, (count - 1 - best) * sizeof *loop);
    }
    return true;
}

/* Follows open edges, using each once. A path that meets itself has gone round a hole. */
static bool fill_holes_from(stitcher *self, uint32_t start, uint32_t *path) {
    uint32_t length = 1;
    path[0] = start;
    self->points[start].depth = 1;
    while (length > 0) {
        point *last = &self->points[path[length - 1]];
        if (last->leaving == IW_NONE) {
            last->depth = 0;
            length--;
            continue;
        }
        const uint32_t to = self->open[last->leaving].to, depth = self->points[to].depth;
        last->leaving = self->open[last->leaving].next;
        if (depth > 0) {
            for (uint32_t k = depth; k < length; k++) self->points[path[k]].depth = 0;
            if (!fill_hole(self, path + depth - 1, length - depth + 1)) return false;
            length = depth - 1;
        }
        path[length++] = to;
        self->points[to].depth = length;
    }
    return true;
}

static bool fill_holes(stitcher *self) {
    uint32_t *path = NULL;
    bool room = list_open_edges(self) && IW_NEW(path, self->keys.count);
    for (uint32_t p = 0; p < self->keys.count && room; p++) room = fill_holes_from(self, p, path);
    iw_free(path);
    return room;
}

static bool make_patch(stitcher *self, iw_patch *patch) {
    uint32_t count = 0;
    for (size_t c = 0; c < self->corner_count; c++)
        if (self->points[self->corners[c]].vertex == IW_NONE) self->points[self->corners[c]].vertex = count++;
    const size_t attributes = self->any->attribute_count;
    if (!iw_mesh_create(&patch->mesh, count, (uint32_t)(self->corner_count / 3)) ||
        !IW_NEW(patch->joints, count) || (attributes > 0 && !IW_NEW(patch->values, attributes * count)) ||
        (self->any->place_count > 0 && !IW_NEW(patch->places, count)))
        return false;
    patch->joint_count = count;
    for (size_t c = 0; c < self->corner_count; c++)
        patch->mesh.corners[c] = self->points[self->corners[c]].vertex;
    for (size_t p = 0; p < self->keys.count; p++) {
        const uint32_t v = self->points[p].vertex;
        const double *numbers = self->points[p].numbers;
        if (v == IW_NONE) continue;
        patch->joints[v] = (iw_joint){self->keys.keys[p], v};
        patch->mesh.points[v] = iw_vec_of((float)numbers[0], (float)numbers[1], (float)numbers[2]);
        if (patch->places) memcpy(patch->places[v], numbers + 3, sizeof *patch->places);
        for (size_t a = 0; a < attributes; a++)
            patch->values[a * count + v] = numbers[3 + self->any->place_count + a];
    }
    return true;
}

bool iw_stitch(iw_rim *const *rims, size_t count, iw_patch *patch) {
    *patch = (iw_patch){0};
    stitcher self = {0};
    bool room = add_rims(&self, rims, count);
    if (room && self.pairs.count > 0) room = zip(&self) && fill_holes(&self);
    if (room && self.corner_count > 0) room = make_patch(&self, patch);
    if (!room) iw_patch_free(patch);
    iw_key_set_free(&self.keys);
    iw_key_set_free(&self.pairs);
    iw_key_set_free(&self.bins);
    IW_FREE(self.points, self.surplus, self.heads, self.open, self.corners);
    return room;
}
