#include "contour/coarse.h"

#include "core/alloc.h"

#include <math.h>

/* A brick's lattice. */
typedef struct {
    int halvings;
    int32_t size[3];
    size_t count;
} lattice;

static lattice lattice_of(const iw_brick *brick, int halvings) {
    lattice made = {halvings, .count = 1};
    for (int axis = 0; axis < 3; axis++) {
        made.size[axis] = iw_lattice_cells(brick->cells[axis], halvings) + 1;
        made.count *= (size_t)made.size[axis];
    }
    return made;
}

/* The first plane that is not before an offset from the brick's origin. */
static int32_t plane_from(const lattice *self, int32_t offset) {
    return (offset + (1 << self->halvings) - 1) >> self->halvings;
}

static size_t index_of(const lattice *self, int32_t x, int32_t y, int32_t z) {
    return ((size_t)z * (size_t)self->size[1] + (size_t)y) * (size_t)self->size[0] + (size_t)x;
}

size_t iw_coarse_bytes(const iw_brick *brick, int halvings) {
    return (lattice_of(brick, halvings).count + 3) / 4;
}

static uint8_t sign_of(double value, double threshold, bool inside_below) {
    return isfinite(value) ? (value >= threshold) != inside_below : IW_MISSING;
}

static void sample_signs(const iw_samples *samples, double isovalue, const lattice *self, uint8_t *signs) {
    const iw_block *block = &samples->block;
    const iw_brick *brick = &samples->brick;
    const double threshold = iw_block_threshold(block, isovalue);
    size_t offsets[3][IW_NODE_CELLS + 1], stride = 1;
    for (int axis = 0; axis < 3; stride *= (size_t)block->size[axis++])
        for (int32_t k = 0; k < self->size[axis]; k++) {
            const int32_t offset = k + 1 < self->size[axis] ? k << self->halvings : brick->cells[axis];
            offsets[axis][k] = (size_t)(brick->origin[axis] - block->origin[axis] + offset) * stride;
        }
    for (int32_t z = 0; z < self->size[2]; z++)
        for (int32_t y = 0; y < self->size[1]; y++)
            for (int32_t x = 0; x < self->size[0]; x++) {
                const size_t at = offsets[0][x] + offsets[1][y] + offsets[2][z];
                *signs++ = sign_of(block->wide ? ((const double *)block->values)[at]
                                               : ((const float *)block->values)[at],
                                   threshold, block->inside_below);
            }
}

/* Marks the samples that a path from the origin reaches by crossing `dropped` an odd number of times. The
 * path runs along z, then y, then x. */
static void mark_turns(const iw_contour *dropped, const lattice *self, uint8_t *turns) {
    for (uint32_t v = 0; v < dropped->mesh.vertex_count; v++) {
        const int along = iw_edge_axis(dropped->edges[v]);
        int32_t plane[3];
        bool on_path = true;
        for (int axis = 0; axis < 3; axis++) {
            const int32_t offset = (int32_t)iw_edge_sample(dropped->edges[v], axis);
            plane[axis] = plane_from(self, offset + (axis == along));
            if (axis < along) on_path &= offset == 0;
            if (axis > along)
                on_path &= offset == plane[axis] << self->halvings || offset == dropped->brick.cells[axis];
        }
        turns[index_of(self, plane[0], plane[1], plane[2])] ^= on_path;
    }
    for (int32_t z = 0; z < self->size[2]; z++)
        for (int32_t y = 0; y < self->size[1]; y++) {
            uint8_t *row = turns + index_of(self, 0, y, z);
            if (y + z > 0) row[0] ^= turns[y > 0 ? index_of(self, 0, y - 1, z) : index_of(self, 0, 0, z - 1)];
            for (int32_t x = 1; x < self->size[0]; x++) row[x] ^= row[x - 1];
        }
}

static iw_status turn_dropped(const iw_sieve *sieve, const iw_samples *samples, const lattice *self,
                              uint8_t *signs, iw_coarse_brick *coarse, iw_error *err) {
    iw_contour dropped;
    uint8_t *turns = NULL;
    iw_status status = iw_sieve_dropped(sieve, samples, &dropped, err);
    if (status == IW_OK && dropped.mesh.vertex_count > 0 && !IW_NEW_ZERO(turns, self->count))
        status = iw_fail_memory(err);
    if (turns) {
        mark_turns(&dropped, self, turns);
        for (size_t k = 0; k < self->count; k++) signs[k] ^= signs[k] != IW_MISSING && turns[k];
        for (int c = 0; c < 8; c++)
            coarse->turns |=
                (uint8_t)(turns[index_of(self, c & 1 ? self->size[0] - 1 : 0, c & 2 ? self->size[1] - 1 : 0,
                                         c & 4 ? self->size[2] - 1 : 0)]
                          << c);
    }
    iw_free(turns);
    iw_contour_free(&dropped);
    return status;
}

iw_status iw_coarse_signs(const iw_sieve *sieve, const iw_samples *samples, int halvings,
                          iw_coarse_brick *coarse, iw_bytes *signs, iw_error *err) {
    const iw_block *block = &samples->block;
    *coarse = (iw_coarse_brick){.halvings = (uint8_t)halvings};
    if (!block->values) {
        coarse->sign =
            sign_of(samples->range[0], iw_block_threshold(block, sieve->isovalue), block->inside_below);
        return IW_OK;
    }
    const lattice self = lattice_of(&samples->brick, halvings);
    uint8_t *all = NULL;
    if (!IW_NEW_ZERO(all, self.count + 3)) return iw_fail_memory(err);
    sample_signs(samples, sieve->isovalue, &self, all);
    const iw_status status = turn_dropped(sieve, samples, &self, all, coarse, err);
    uint8_t differences = 0;
    for (size_t k = 0; k < self.count; k++) differences |= all[k] ^ all[0];
    coarse->sign = differences ? IW_MIXED : all[0];
    for (size_t k = 0; differences && k < self.count; k += 4)
        all[k / 4] = (uint8_t)(all[k] | all[k + 1] << 2 | all[k + 2] << 4 | all[k + 3] << 6);
    if (differences) iw_bytes_append(signs, all, iw_coarse_bytes(&samples->brick, halvings));
    iw_free(all);
    return status == IW_OK && signs->failed ? iw_fail_memory(err) : status;
}

/* A node's samples, with one more layer wherever it has a neighbour. */
typedef struct {
    const iw_node *node;
    const iw_sign_source *source;
    const iw_lattice_plane *planes[3];
    iw_block block;
} gatherer;

/* The plane after the last that lies in the same brick as `first`. */
static int32_t end_of_brick(const gatherer *self, int axis, int32_t first) {
    int32_t end = first;
    while (end < self->block.size[axis] && self->planes[axis][end].brick == self->planes[axis][first].brick)
        end++;
    return end;
}

static iw_status gather_brick(const gatherer *self, const int32_t first[3], iw_error *err) {
    static const float VALUES[2][4] = {{-1, 1, NAN, NAN}, {1, -1, NAN, NAN}};
    const iw_grid *grid = &self->node->box.grid;
    int64_t number = 0;
    int32_t end[3];
    for (int axis = 2; axis >= 0; axis--) {
        number = number * iw_grid_bricks_along(grid, axis) + self->planes[axis][first[axis]].brick;
        end[axis] = end_of_brick(self, axis, first[axis]);
    }
    const iw_brick brick = iw_grid_brick(grid, number);
    iw_brick_signs got;
    const iw_status status = self->source->get(self->source->context, &brick, &got, err);
    if (status != IW_OK) return status;
    const lattice from = lattice_of(&brick, self->source->halvings);
    const int32_t *size = self->block.size;
    for (int32_t z = first[2]; z < end[2]; z++)
        for (int32_t y = first[1]; y < end[1]; y++) {
            float *row = (float *)self->block.values + (ptrdiff_t)(z * size[1] + y) * size[0];
            const size_t start = index_of(&from, 0, plane_from(&from, self->planes[1][y].offset),
                                          plane_from(&from, self->planes[2][z].offset));
            for (int32_t x = first[0]; x < end[0]; x++) {
                const size_t k = start + (size_t)plane_from(&from, self->planes[0][x].offset);
                row[x] =
                    VALUES[got.turned][got.sign == IW_MIXED ? got.signs[k / 4] >> k % 4 * 2 & 3u : got.sign];
            }
        }
    return IW_OK;
}

iw_status iw_contour_node(const iw_node *node, const iw_sign_source *source, iw_contour *contour,
                          iw_error *err) {
    *contour = (iw_contour){0};
    gatherer self = {node, source, .block.wide = false};
    int32_t *size = self.block.size, at[3];
    for (int axis = 0, face = 0; axis < 3; axis++, face += 2) {
        const bool before = node->lattice.neighbours[face] >= 0,
                   after = node->lattice.neighbours[face + 1] >= 0;
        self.planes[axis] = node->planes[axis] + !before;
        self.block.origin[axis] = node->lattice.origin[axis] - before;
        size[axis] = before + node->lattice.cells[axis] + 1 + after;
    }
    self.block.values = iw_alloc((size_t)size[0] * (size_t)size[1] * (size_t)size[2], sizeof(float));
    iw_status status = self.block.values ? IW_OK : iw_fail_memory(err);
    for (at[2] = 0; at[2] < size[2]; at[2] = end_of_brick(&self, 2, at[2]))
        for (at[1] = 0; at[1] < size[1]; at[1] = end_of_brick(&self, 1, at[1]))
            for (at[0] = 0; at[0] < size[0] && status == IW_OK; at[0] = end_of_brick(&self, 0, at[0]))
                status = gather_brick(&self, at, err);
    if (status == IW_OK) status = iw_contour_brick(&node->lattice, &self.block, 0, contour, err);
    iw_free(self.block.values);
    return status;
}
