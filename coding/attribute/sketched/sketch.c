#include "coding/attribute/sketched/sketch.h"

#include "coding/attribute/integers.h"
#include "core/alloc.h"

enum { COARSEST_SHIFT = 7, FINEST_SHIFT = 1, NEAR_CLASSES = 9, PARENT_CLASSES = 3 };

typedef struct {
    iw_size_model sizes[NEAR_CLASSES * PARENT_CLASSES];
    iw_bit_model negative[5];
} node_models;

static int64_t between(int64_t a, int64_t b, int32_t fraction) {
    return a + iw_round_shift((b - a) * fraction, IW_FIXED_BITS);
}

static int64_t interpolate(const iw_sketch *sketch, iw_sketch_place place) {
    const size_t row = (size_t)sketch->size[0], plane = row * (size_t)sketch->size[1];
    const int64_t *n = sketch->nodes + place.node;
    const int32_t *f = place.fraction;
    const int64_t low = between(between(n[0], n[1], f[0]), between(n[row], n[row + 1], f[0]), f[1]);
    n += plane;
    return between(low, between(between(n[0], n[1], f[0]), between(n[row], n[row + 1], f[0]), f[1]), f[2]);
}

int64_t iw_sketch_at(const iw_sketch *sketch, iw_vec point) {
    return interpolate(sketch, iw_sketch_locate(sketch, point));
}

static bool create(iw_sketch *sketch, const iw_brick *brick, int shift) {
    *sketch = (iw_sketch){.shift = shift};
    for (int axis = 0; axis < 3; axis++) sketch->size[axis] = ((brick->cells[axis] - 1) >> shift) + 2;
    return IW_NEW_ZERO(sketch->nodes, iw_sketch_node_count(sketch));
}

/* Replaces a lattice by the same function on one twice as fine. */
static bool refine(iw_sketch *sketch, const iw_brick *brick) {
    iw_sketch fine;
    if (!create(&fine, brick, sketch->shift - 1)) return false;
    int64_t *node = fine.nodes;
    for (int32_t z = 0; z < fine.size[2]; z++)
        for (int32_t y = 0; y < fine.size[1]; y++) {
            const int64_t *rows[4];
            for (int k = 0; k < 4; k++)
                rows[k] = sketch->nodes +
                          (ptrdiff_t)((z + k / 2) / 2 * sketch->size[1] + (y + k % 2) / 2) * sketch->size[0];
            for (int32_t x = 0; x < fine.size[0]; x++) {
                int64_t sum = 0;
                for (int k = 0; k < 4; k++) sum += rows[k][x / 2] + rows[k][(x + 1) / 2];
                *node++ = iw_round_shift(sum, 3);
            }
        }
    iw_free(sketch->nodes);
    *sketch = fine;
    return true;
}

static int class_of(int64_t size, int classes) {
    return (int)iw_min(size < 4 ? size : iw_log16(size) / 16 + 2, classes - 1);
}

/* Codes one change in the context of those before it on its own lattice, and of `parent`. */
static int64_t code_change(iw_coder *coder, node_models *models, const iw_sketch *changes,
                           const int32_t at[3], int64_t parent, int64_t *change) {
    const ptrdiff_t strides[3] = {1, changes->size[0], (ptrdiff_t)changes->size[0] * changes->size[1]};
    int64_t near = 0, far = 0, signs = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (at[axis] == 0) continue;
        const int64_t *before = change - strides[axis];
        near += iw_abs(*before);
        signs += iw_clamp(*before, -1, 1);
        for (int other = 0; other < axis; other++) {
            if (at[other] > 0) far += iw_abs(before[-strides[other]]);
            if (at[other] + 1 < changes->size[other]) far += iw_abs(before[strides[other]]);
        }
    }
    const int context =
        class_of(near + (far + 2) / 3, NEAR_CLASSES) * PARENT_CLASSES + (parent > 0) + (parent > 1);
    const int64_t size = iw_min(iw_code_size(coder, &models->sizes[context], 0), IW_VALUE_LIMIT);
    const bool negative =
        size > 0 && iw_code_adaptive(coder, &models->negative[iw_clamp(signs, -2, 2) + 2], false);
    return *change = negative ? -size : size;
}

/* `changes` comes with the sizes of the coarser lattice's changes, refined, and leaves with this one's. */
static bool code_lattice(iw_coder *coder, node_models *models, iw_sketch *sketch, iw_sketch *changes) {
    /* A coarse node stands for many vertices, so it pays to place it finely. */
    const int64_t bin = sketch->shift > 3 ? IW_BIN_QUANTA / 2 : IW_BIN_QUANTA;
    int64_t *parents = changes->nodes;
    const size_t count = iw_sketch_node_count(sketch);
    const bool room = IW_NEW_ZERO(changes->nodes, count);
    size_t node = 0;
    for (int32_t z = 0; room && z < sketch->size[2]; z++)
        for (int32_t y = 0; y < sketch->size[1]; y++)
            for (int32_t x = 0; x < sketch->size[0]; x++, node++) {
                const int64_t change = code_change(coder, models, changes, (const int32_t[3]){x, y, z},
                                                   (parents[node] + 7) / 8, &changes->nodes[node]);
                sketch->nodes[node] =
                    iw_clamp(sketch->nodes[node] + change * bin, -IW_VALUE_LIMIT, IW_VALUE_LIMIT);
            }
    for (node = 0; room && node < count; node++) changes->nodes[node] = 8 * iw_abs(changes->nodes[node]);
    iw_free(parents);
    return room;
}

bool iw_read_sketch(iw_coder *coder, const iw_brick *brick, iw_sketch *sketch) {
    node_models models;
    iw_size_models_start(models.sizes, sizeof models.sizes / sizeof *models.sizes);
    for (int k = 0; k < 5; k++) models.negative[k] = IW_BIT_MODEL_EVEN;
    const int finest = FINEST_SHIFT + (int)iw_code_uniform(coder, COARSEST_SHIFT - FINEST_SHIFT + 1, 0);
    iw_size_model of_mean = models.sizes[0];
    const int64_t size = iw_min(iw_code_size(coder, &of_mean, 0) * IW_BIN_QUANTA, IW_VALUE_LIMIT);
    const int64_t mean = iw_code_bit(coder, 32768, false) ? -size : size;
    int shift = finest;
    while (shift < COARSEST_SHIFT &&
           1 << shift < iw_max(brick->cells[0], iw_max(brick->cells[1], brick->cells[2])))
        shift++;
    iw_sketch changes = {0};
    bool room = create(sketch, brick, shift) && create(&changes, brick, shift);
    for (size_t node = 0; room && node < iw_sketch_node_count(sketch); node++) sketch->nodes[node] = mean;
    room = room && code_lattice(coder, &models, sketch, &changes);
    while (room && sketch->shift > finest)
        room = refine(sketch, brick) && refine(&changes, brick) &&
               code_lattice(coder, &models, sketch, &changes);
    iw_free(changes.nodes);
    return room;
}
