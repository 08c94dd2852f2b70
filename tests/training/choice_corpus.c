#include "tests/training/choice_corpus.h"

#include "core/alloc.h"
#include "core/random.h"

#include <math.h>

typedef struct {
    iw_field_kind kind;
    int tickets;
    double finest, coarsest; /* scales */
} ingredient;

static const ingredient ingredients[] = {{IW_FIELD_BLOBS, 20, 3, 30},      {IW_FIELD_TURBULENCE, 13, 8, 100},
                                         {IW_FIELD_VORTICES, 13, 10, 100}, {IW_FIELD_STIRRED, 16, 6, 50},
                                         {IW_FIELD_SOLIDS, 25, 5, 36},     {IW_FIELD_SPRAY, 4, 2, 24},
                                         {IW_FIELD_SHELLS, 5, 5, 24},      {IW_FIELD_MASK, 4, 4, 24}};

static bool by_chance(uint64_t *state, double chance) {
    return iw_random_unit(state) < chance;
}

static double log_uniform(uint64_t *state, double low, double high) {
    return low * pow(high / low, iw_random_unit(state));
}

/* What solvers and scanners do to a field: keep it from the walls, add noise, and sharpen its interface. */
static void distort(const iw_block *block, double scale, uint64_t *state) {
    const double fall = by_chance(state, 0.35) ? 3 : 0;
    const double grain = by_chance(state, 0.3) ? log_uniform(state, 0.01, 0.5) / scale : 0;
    const double steepness = by_chance(state, 0.25) ? log_uniform(state, 0.2, 2) * scale : 0;
    float *value = block->values;
    for (int32_t z = 0; z < block->size[2]; z++)
        for (int32_t y = 0; y < block->size[1]; y++)
            for (int32_t x = 0; x < block->size[0]; x++, value++) {
                const double u = 2.0 * x / block->size[0] - 1, v = 2.0 * y / block->size[1] - 1,
                             w = 2.0 * z / block->size[2] - 1, square = u * u + v * v + w * w;
                const double sum =
                    *value + fall * (0.2 - square * square) + grain * (iw_random_unit(state) - 0.5);
                *value = (float)(sum / sqrt(1 + steepness * sum * steepness * sum));
            }
}

/* Ripples of a few cells' length and mostly less than the error, as from a scanner's filter or a scheme's
 * dispersion. */
static bool add_ripples(const iw_block *block, uint64_t *state) {
    const int32_t count = block->size[0] * block->size[1] * block->size[2];
    const double height = log_uniform(state, 0.01, 0.12), scale = log_uniform(state, 1.2, 4);
    float *values = block->values;
    double slopes = 0, crossings = 1e-9;
    for (int32_t i = 1; i < count; i++) {
        const bool crossed = i % block->size[0] > 0 && (values[i] < 0) != (values[i - 1] < 0);
        slopes += crossed ? fabsf(values[i] - values[i - 1]) : 0;
        crossings += crossed;
    }
    iw_block ripples;
    if (!iw_field_make(IW_FIELD_BLOBS, block->size, scale, iw_random(state), &ripples)) return false;
    for (int32_t i = 0; i < count; i++)
        values[i] += (float)(height * slopes / crossings) * ((float *)ripples.values)[i];
    iw_free(ripples.values);
    return true;
}

/* Droplets in one half, clear of the body. */
static bool add_spray(const iw_block *block, uint64_t *state) {
    const int32_t size[3] = {block->size[0], block->size[1], block->size[2] / 2};
    const double scale = log_uniform(state, 2, 8);
    iw_block spray;
    if (!iw_field_make(IW_FIELD_SPRAY, size, scale, iw_random(state), &spray)) return false;
    float *values = block->values;
    const float *drops = spray.values;
    for (int32_t i = 0; i < size[0] * size[1] * size[2]; i++)
        if (values[i] < -0.3f) values[i] = fmaxf(values[i], drops[i]);
    iw_free(spray.values);
    return true;
}

bool choice_field(uint64_t *state, iw_block *block, iw_field_kind *kind) {
    const ingredient *what = ingredients;
    for (int ticket = (int)(iw_random(state) % 100); ticket >= what->tickets; what++) ticket -= what->tickets;
    const double scale = log_uniform(state, what->finest, what->coarsest);
    const double side = log_uniform(state, 36, 64) + fmin(2 * scale, 50) * iw_random_unit(state);
    int32_t size[3];
    for (int axis = 0; axis < 3; axis++) size[axis] = (int32_t)(side * log_uniform(state, 0.75, 1.3));
    *kind = what->kind;
    if (!iw_field_make(*kind, size, scale, iw_random(state), block)) return false;
    if (*kind <= IW_FIELD_VORTICES) distort(block, scale, state);
    if (*kind != IW_FIELD_MASK && by_chance(state, 0.4) && !add_ripples(block, state)) return false;
    return !by_chance(state, 0.12) || add_spray(block, state);
}
