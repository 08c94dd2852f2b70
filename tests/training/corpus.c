#include "tests/training/corpus.h"

#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/fields.h"

enum { FEWEST_VERTICES = 200, MOST_VERTICES = 60000 };
static const double solver_share = 0.55;

typedef struct {
    iw_field_kind kind;
    int tickets;
    float finest, coarsest; /* scales */
} ingredient;

static const ingredient ingredients[] = {
    {IW_FIELD_BLOBS, 20, 2, 18},   {IW_FIELD_TURBULENCE, 16, 2, 30}, {IW_FIELD_VORTICES, 10, 2.5f, 30},
    {IW_FIELD_STIRRED, 25, 3, 24}, {IW_FIELD_SOLIDS, 20, 3, 16},     {IW_FIELD_SPRAY, 4, 1, 8},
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

static bool draw_synthetic(uint64_t *state, iw_block *block) {
    const ingredient *what = draw_ingredient(state);
    const float along = (float)iw_random_unit(state),
                scale = what->finest + (what->coarsest - what->finest) * along * along;
    const float features = what->kind == IW_FIELD_BLOBS || what->kind == IW_FIELD_SOLIDS ? 2.5f : 1;
    int32_t size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = what->kind == IW_FIELD_NOISE
                         ? 12
                         : 28 + (int32_t)(scale * features) + (int32_t)(iw_random(state) % 16);
    if (!iw_field_make(what->kind, size, scale, iw_random(state), block)) return false;
    distort(block, what->kind, scale, state);
    return true;
}

static size_t samples_of(const int32_t size[3]) {
    return (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
}

iw_status corpus_open(corpus *fields, const char *solver_fields, iw_error *err) {
    *fields = (corpus){.file = fopen(solver_fields, "rb"), .seed = 3};
    int32_t size[3];
    while (fields->file && fields->count < CORPUS_MOST_BLOCKS) {
        fields->starts[fields->count] = ftell(fields->file);
        if (fread(size, sizeof size, 1, fields->file) != 1 ||
            fseek(fields->file, (long)(samples_of(size) * sizeof(float)), SEEK_CUR))
            break;
        fields->count++;
    }
    return fields->count ? IW_OK : iw_fail(err, IW_ERR_INPUT, "%s: holds no blocks", solver_fields);
}

static bool draw_simulated(corpus *fields, iw_block *block) {
    if (fseek(fields->file, fields->starts[iw_random(&fields->seed) % fields->count], SEEK_SET) ||
        fread(block->size, sizeof block->size, 1, fields->file) != 1)
        return false;
    block->inside_below = iw_random_unit(&fields->seed) < 0.15;
    block->values = iw_alloc(samples_of(block->size), sizeof(float));
    return block->values && fread(block->values, sizeof(float), samples_of(block->size), fields->file) ==
                                samples_of(block->size);
}

iw_status corpus_draw(corpus *fields, iw_contour *contour, iw_error *err) {
    *contour = (iw_contour){0};
    iw_status status = IW_OK;
    while (status == IW_OK &&
           (contour->mesh.vertex_count < FEWEST_VERTICES || contour->mesh.vertex_count > MOST_VERTICES)) {
        iw_block block = {0};
        iw_contour_free(contour);
        if (iw_random_unit(&fields->seed) < solver_share ? draw_simulated(fields, &block)
                                                         : draw_synthetic(&fields->seed, &block)) {
            const iw_grid grid = iw_field_grid(&block, IW_BRICK_CELLS);
            iw_brick brick = iw_grid_brick(&grid, 0);
            for (int face = 0; face < 6; face++)
                brick.neighbours[face] = iw_random_unit(&fields->seed) < 0.2 ? 0 : -1;
            status = iw_contour_brick(&brick, &block, 0, contour, err);
        } else {
            status = iw_fail(err, IW_ERR_INPUT, "a block of the corpus could not be made");
        }
        iw_free(block.values);
    }
    return status;
}
