#include "tests/training/corpus.h"

#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/fields.h"

enum { FEWEST_VERTICES = 60, MOST_VERTICES = 14000 };

typedef struct {
    iw_field_kind kind;
    int tickets;
    float finest, coarsest; /* scales */
} ingredient;

static const ingredient ingredients[] = {
    {IW_FIELD_BLOBS, 22, 2, 18},   {IW_FIELD_TURBULENCE, 22, 2, 30}, {IW_FIELD_VORTICES, 18, 2.5f, 30},
    {IW_FIELD_STIRRED, 16, 3, 24}, {IW_FIELD_SOLIDS, 13, 3, 16},     {IW_FIELD_SPRAY, 4, 1, 8},
    {IW_FIELD_SHELLS, 2, 4, 12},   {IW_FIELD_MASK, 2, 3, 12},        {IW_FIELD_NOISE, 1, 1, 1}};

static const ingredient *draw_ingredient(uint64_t *state) {
    const ingredient *drawn = ingredients;
    for (int ticket = (int)(iw_random(state) % 100); ticket >= drawn->tickets; drawn++)
        ticket -= drawn->tickets;
    return drawn;
}

/* Zero, or with that chance a number up to 1 that is mostly small. */
static float now_and_then(uint64_t *state, double chance) {
    const double root = iw_random_unit(state);
    return iw_random_unit(state) < chance ? (float)(root * sqrt(root)) : 0;
}

/* What simulations and scanners do to a field: skew or saturate it, add noise, and store it in few bits. */
static void distort(const iw_block *block, iw_field_kind kind, float scale, uint64_t *state) {
    const float sign = iw_random_unit(state) < 0.3 ? -1 : 1;
    const bool smooth = kind <= IW_FIELD_VORTICES;
    const float skew = smooth ? now_and_then(state, 0.65) * (0.5f + scale) : 0;
    const float steepness = smooth ? now_and_then(state, 0.3) * scale : 0;
    const float grain = smooth ? now_and_then(state, 0.35) * 0.5f / scale : 0;
    float *values = block->values;
    for (int32_t i = 0; i < block->size[0] * block->size[1] * block->size[2]; i++) {
        float value = values[i] + grain * (float)(iw_random_unit(state) - 0.5);
        const float size = fabsf(skew * value) / 2, growth = size + sqrtf(1 + size * size);
        const float factor = value > 0 ? growth : 1 / growth; /* much as exp(skew * value / 2) */
        if (skew > 0.01f) value = (factor * factor - 1) / skew;
        values[i] = sign * value / sqrtf(1 + steepness * value * steepness * value);
    }
}

static iw_status draw_contour(const ingredient *what, uint64_t *state, iw_contour *contour, iw_error *err) {
    const float along = (float)iw_random_unit(state),
                scale = what->finest + (what->coarsest - what->finest) * along * along;
    int32_t size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] =
            what->kind == IW_FIELD_NOISE
                ? 12
                : 20 + (int32_t)(scale * (what->kind == IW_FIELD_BLOBS || what->kind == IW_FIELD_SOLIDS ? 2.5f
                                                                                                        : 1) +
                                 (float)(iw_random(state) % 16));
    iw_block block;
    if (!iw_field_make(what->kind, size, scale, iw_random(state), &block)) return iw_fail_memory(err);
    distort(&block, what->kind, scale, state);
    const iw_grid grid = iw_field_grid(&block, IW_BRICK_CELLS);
    iw_brick brick = iw_grid_brick(&grid, 0);
    for (int face = 0; face < 6; face++) brick.neighbours[face] = iw_random_unit(state) < 0.2 ? 0 : -1;
    const iw_status status = iw_contour_brick(&brick, &block, 0, contour, err);
    iw_free(block.values);
    return status;
}

iw_status corpus_contour(uint64_t number, iw_contour *contour, iw_error *err) {
    uint64_t state = iw_hash(number + 1);
    const ingredient *what = draw_ingredient(&state);
    for (;;) {
        const iw_status status = draw_contour(what, &state, contour, err);
        const uint32_t count = contour->mesh.vertex_count;
        if (status != IW_OK || (count >= FEWEST_VERTICES && count <= MOST_VERTICES)) return status;
        iw_contour_free(contour);
    }
}
