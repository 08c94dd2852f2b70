#include "tests/support/fields.h"

#include "core/alloc.h"
#include "core/random.h"
#include "core/vec.h"

enum { WAVES = 96, SHEARS = 48, SOLIDS_NEARBY = 3 };

typedef struct {
    iw_vec number; /* in turns a cell */
    iw_vec push;
    float phase;
} wave;

typedef struct {
    iw_field_kind kind;
    float scale, level, sharpness, noise, depth;
    uint64_t seed;
    iw_vec frame[3];
    wave waves[WAVES];
} recipe;

static float between(uint64_t *state, float low, float high) {
    return low + (high - low) * (float)iw_random_unit(state);
}

static iw_vec in_box(uint64_t *state, float low, float high) {
    iw_vec point = {0};
    for (int axis = 0; axis < 3; axis++) point[axis] = between(state, low, high);
    return point;
}

static iw_vec direction(uint64_t *state) {
    for (;;) {
        const iw_vec point = in_box(state, -1, 1);
        if (iw_length2(point) < 1 && iw_length2(point) > 0.01f) return iw_unit(point);
    }
}

/* The sine of so many whole turns, within 1e-4. */
static inline float sine(float turns) {
    const float x = turns - ((turns + 0x1.8p23f) - 0x1.8p23f), x2 = x * x;
    return x * (0.25f - x2) * (25.132286f + x2 * (-64.799154f + x2 * (66.319295f - 32.879449f * x2)));
}

/* Rises from -1 to 1 with slope 1 at zero, much as tanh does. */
static float saturate(float x) {
    const float steep = x * (1 + x * x / 6);
    return steep / sqrtf(1 + steep * steep);
}

/* Spreads the waves over `octaves` above the recipe's scale, with unit variance in each component. */
static void draw_waves(recipe *r, uint64_t *state, int octaves, float falloff) {
    iw_vec stretch = in_box(state, 0.7f, 1.3f), grain = {0};
    if (r->kind != IW_FIELD_STIRRED &&
        between(state, 0, 1) < 0.4f) { /* layered, and streaked in some direction */
        stretch = in_box(state, 0.4f, 1);
        const uint64_t across_layers = iw_random(state) % 3;
        stretch[across_layers] = between(state, 0.8f, 2.5f);
        grain = direction(state);
        grain = iw_unit(grain / stretch / stretch) * between(state, 0.5f, 0.97f);
    }
    float variance = 0;
    for (int w = 0; w < WAVES; w++) {
        float number = between(state, 0.12f, 0.26f) / r->scale, height = 1;
        for (int octave = 0; octave < w % octaves; octave++) {
            number *= 2;
            height *= falloff;
        }
        const iw_vec along = direction(state), across = iw_unit(iw_cross(along, direction(state)));
        const iw_vec turns = (along - grain * iw_dot(along, grain)) * stretch * number;
        if (iw_length2(turns) > 0.12f)
            height *= 0.12f / iw_length2(turns); /* as a solver damps what it cannot resolve */
        r->waves[w] = (wave){turns, across * height, between(state, 0, 1)};
        variance += height * height / 6;
    }
    for (int w = 0; w < WAVES; w++) r->waves[w].push /= sqrtf(variance);
}

static recipe draw_recipe(iw_field_kind kind, float scale, float depth, uint64_t seed) {
    uint64_t state = iw_hash(seed * IW_FIELD_KINDS + kind);
    recipe r = {.kind = kind, .scale = scale, .depth = depth, .seed = iw_random(&state)};
    r.level = between(&state, 0, 1);
    r.sharpness = between(&state, 0, 1);
    r.noise = between(&state, 0, 1);
    const float tilt = between(&state, 0, 1) < 0.6f ? 0.03f : 2;
    r.frame[0] = iw_unit(iw_vec_of(1, 0, 0) + direction(&state) * tilt);
    r.frame[2] = iw_unit(iw_cross(r.frame[0], iw_vec_of(0, 1, 0) + direction(&state) * tilt));
    r.frame[1] = iw_cross(r.frame[2], r.frame[0]);
    const bool rough = kind == IW_FIELD_TURBULENCE || kind == IW_FIELD_VORTICES || kind == IW_FIELD_STIRRED;
    draw_waves(&r, &state, rough ? 4 : 2, rough ? between(&state, 0.25f, 0.7f) : 0.3f);
    return r;
}

/* A row of points, apart by coordinate so that loops over them become vector code. */
enum { RUN = 64 };
typedef struct {
    float x[RUN], y[RUN], z[RUN];
} run;

/* Adds `gain` times the wave's push at each point of `at` to `sum`, which may be `at` itself. */
static inline void add_wave(wave w, float gain, const run *at, run *sum) {
    float heights[RUN];
    for (int i = 0; i < RUN; i++)
        heights[i] =
            gain * sine(w.number[0] * at->x[i] + w.number[1] * at->y[i] + w.number[2] * at->z[i] + w.phase);
    for (int i = 0; i < RUN; i++) {
        sum->x[i] += w.push[0] * heights[i];
        sum->y[i] += w.push[1] * heights[i];
        sum->z[i] += w.push[2] * heights[i];
    }
}

static uint64_t site_seed(const recipe *r, iw_vec site) {
    uint64_t seed = r->seed;
    for (int axis = 0; axis < 3; axis++) seed = iw_hash(seed + (uint64_t)(int64_t)site[axis]);
    return seed;
}

static iw_vec lattice_site(iw_vec point, float spacing) {
    return iw_vec_of(floorf(point[0] / spacing), floorf(point[1] / spacing), floorf(point[2] / spacing));
}

/* One droplet in about half of the boxes of a lattice, mostly small. */
static float spray(const recipe *r, iw_vec point) {
    const float spacing = 2 * r->scale + 2;
    const iw_vec site = lattice_site(point, spacing);
    uint64_t state = site_seed(r, site);
    const float size = between(&state, 0, 1), radius = 0.4f + size * size * 0.6f * r->scale;
    const iw_vec centre = site * spacing + in_box(&state, radius + 0.5f, spacing - radius - 0.5f);
    const iw_vec squash = in_box(&state, 1, 1.3f);
    return between(&state, 0, 1) < 0.5f
               ? -1
               : saturate((radius - iw_length((point - centre) * squash)) * (0.3f + r->sharpness));
}

/* The signed distance, roughly, to a rounded block or a cylinder in each box of a lattice. */
static float solid(const recipe *r, iw_vec point, float spacing) {
    const iw_vec site = lattice_site(point, spacing);
    uint64_t state = site_seed(r, site);
    const iw_vec half = in_box(&state, 0.1f, 0.44f) * spacing;
    const iw_vec from = point - (site + iw_vec_of(0.5f, 0.5f, 0.5f)) * spacing;
    const int axis = (int)(iw_random(&state) % 6), u = (axis + 1) % 3, v = (axis + 2) % 3;
    iw_vec beyond = {0};
    for (int k = 0; k < 3; k++) beyond[k] = fabsf(from[k]) - half[k] + 1;
    if (axis < 3)
        beyond =
            iw_vec_of(beyond[axis], sqrtf(from[u] * from[u] + from[v] * from[v]) - half[u] + 1, -spacing);
    const float inside = iw_minf(iw_maxf(beyond[0], iw_maxf(beyond[1], beyond[2])), 0);
    return 1 - inside -
           iw_length(iw_vec_of(iw_maxf(beyond[0], 0), iw_maxf(beyond[1], 0), iw_maxf(beyond[2], 0)));
}

static float solids(const recipe *r, iw_vec point, float ripple, float grain) {
    const iw_vec turned =
        iw_vec_of(iw_dot(point, r->frame[0]), iw_dot(point, r->frame[1]), iw_dot(point, r->frame[2]));
    const float blur = 0.4f + 0.5f * r->sharpness;
    float density[SOLIDS_NEARBY];
    for (int k = 0; k < SOLIDS_NEARBY; k++) {
        const float spacing = r->scale * (2.9f + 0.7f * (float)k) + 6;
        density[k] =
            0.5f +
            saturate(blur * solid(r, turned + iw_vec_of(1.7f, 3.1f, 0.9f) * r->scale * (float)k, spacing)) /
                2;
    }
    const float metal = (1 - (1 - density[1]) * (1 - density[2])) * (1 - density[0]);
    return floorf(150 * metal + r->noise * (3 * ripple + 6 * grain)) - floorf(60 + 30 * r->level) + 0.5f;
}

/* `flow` is the sum of the waves at the point, or for a stirred field where they have carried it. */
static float value(const recipe *r, iw_vec point, iw_vec flow) {
    uint64_t state = site_seed(r, point);
    const float grain = between(&state, -1, 1);
    switch (r->kind) {
    case IW_FIELD_BLOBS:
        return flow[0] - 0.3f - r->level;
    case IW_FIELD_TURBULENCE:
        return flow[0] - 1.3f * r->level;
    case IW_FIELD_VORTICES: {
        const float magnitude = iw_length(flow) / (1.7f + 0.8f * r->level);
        return r->sharpness < 0.5f ? magnitude - 1 : magnitude * magnitude * magnitude - 1;
    }
    case IW_FIELD_STIRRED:
        return saturate((flow[2] - r->depth / 2) * (0.02f + 0.5f * r->sharpness * r->sharpness));
    case IW_FIELD_SOLIDS:
        return solids(r, point, flow[0], grain);
    case IW_FIELD_SPRAY:
        return spray(r, point);
    case IW_FIELD_SHELLS:
        return 0.5f + 0.6f * r->sharpness - fabsf(flow[0] - r->level) * r->scale * 0.7f;
    case IW_FIELD_MASK:
        return flow[0] > r->level ? 1 : -1;
    default:
        return grain;
    }
}

static void fill_run(const recipe *r, int32_t x, int32_t y, int32_t z, int32_t count, float *values) {
    run at, flow = {{0}, {0}, {0}};
    for (int i = 0; i < RUN; i++) {
        at.x[i] = (float)(x + i);
        at.y[i] = (float)y;
        at.z[i] = (float)z;
    }
    if (r->kind == IW_FIELD_STIRRED) {
        flow = at;
        for (int w = 0; w < SHEARS; w++)
            add_wave(r->waves[w], r->scale * (1.1f + 0.8f * r->level), &flow, &flow);
    } else if (r->kind != IW_FIELD_SPRAY && r->kind != IW_FIELD_NOISE) {
        for (int w = 0; w < WAVES; w++) add_wave(r->waves[w], 1, &at, &flow);
    }
    for (int i = 0; i < count; i++)
        values[i] =
            value(r, iw_vec_of(at.x[i], at.y[i], at.z[i]), iw_vec_of(flow.x[i], flow.y[i], flow.z[i]));
}

const char *iw_field_name(iw_field_kind kind) {
    static const char *const names[IW_FIELD_KINDS] = {"blobs", "turbulence", "vortices", "stirred", "solids",
                                                      "spray", "shells",     "mask",     "noise"};
    return names[kind];
}

bool iw_field_make(iw_field_kind kind, const int32_t size[3], double scale, uint64_t seed, iw_block *block) {
    float *values = NULL;
    if (!IW_NEW(values, (size_t)size[0] * (size_t)size[1] * (size_t)size[2])) return false;
    *block = (iw_block){.size = {size[0], size[1], size[2]}, .values = values};
    const recipe r = draw_recipe(kind, (float)scale, (float)size[2], seed);
    for (int32_t z = 0; z < size[2]; z++)
        for (int32_t y = 0; y < size[1]; y++, values += size[0])
            for (int32_t x = 0; x < size[0]; x += RUN)
                fill_run(&r, x, y, z, size[0] - x < RUN ? size[0] - x : RUN, values + x);
    return true;
}
