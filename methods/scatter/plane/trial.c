#include "methods/scatter/plane/trial.h"

#include "core/alloc.h"
#include "core/random.h"

#include <string.h>

/* Spots whose error is below this share of the bound seldom decide anything. */
static const double QUIET = 0.4;

#define RESERVE(trial, name, capacity, needed) \
    (IW_RESERVE((trial)->name, (trial)->capacity, needed) || ((trial)->failed = true, false))

void iw_trial_create(iw_terrain_trial *trial, iw_terrain *terrain) {
    const size_t capacity = iw_tin_capacity(terrain->place_count);
    *trial = (iw_terrain_trial){.terrain = terrain};
    trial->failed = !IW_NEW_ZERO(trial->verdicts, capacity) || !IW_NEW(trial->old_verdicts, capacity) ||
                    !IW_NEW(trial->weights, terrain->place_count) || !RESERVE(trial, pool, pool_capacity, 1);
    for (uint32_t s = 0; !trial->failed && s < terrain->place_count; s++) trial->weights[s] = 1;
    iw_tin_mark(&terrain->tin);
}

void iw_trial_free(iw_terrain_trial *trial) {
    IW_FREE(trial->verdicts, trial->weights, trial->pool, trial->old_verdicts, trial->old_heights,
            trial->weighted, trial->loose);
    *trial = (iw_terrain_trial){0};
}

/* A triangle's plane and sides, with heights in bounds. */
typedef struct {
    double x, y, z;        /* the first corner */
    double bx, by, cx, cy; /* the shares of the other two in a point, per unit from the first */
    double slope_x, slope_y;
} plane;

static plane plane_of(const iw_terrain *terrain, uint32_t triangle) {
    const uint32_t *v = terrain->tin.corners + 3 * triangle;
    const iw_spot_height *at = terrain->spots->at, *a = at + v[0], *b = at + v[1], *c = at + v[2];
    const double inverse = 1 / iw_turn(a, b, c), z = terrain->heights[v[0]];
    plane p = {a->x,
               a->y,
               z,
               .bx = (c->y - a->y) * inverse,
               .by = (a->x - c->x) * inverse,
               .cx = (a->y - b->y) * inverse,
               .cy = (b->x - a->x) * inverse};
    p.slope_x = p.bx * (terrain->heights[v[1]] - z) + p.cx * (terrain->heights[v[2]] - z);
    p.slope_y = p.by * (terrain->heights[v[1]] - z) + p.cy * (terrain->heights[v[2]] - z);
    return p;
}

static double error_of(const plane *p, const iw_spot_height *spot) {
    return fabs(p->slope_x * (spot->x - p->x) + p->slope_y * (spot->y - p->y) - (spot->z - p->z)) +
           spot->spread;
}

static void begin(iw_terrain_trial *trial) {
    for (size_t i = 0; i < trial->weighted_count; i++) trial->weights[trial->weighted[i]] = 1;
    trial->old_count = 0;
    trial->height_count = trial->weighted_count = trial->loose_count = 0;
    trial->pool_marked = trial->pool_count;
    iw_tin_mark(&trial->terrain->tin);
}

/* The verdict's witnesses must be the last in the pool. */
static void add_witness(iw_terrain_trial *trial, iw_triangle_verdict *verdict, iw_miss miss) {
    if (!RESERVE(trial, pool, pool_capacity, trial->pool_count + 1)) return;
    trial->pool[trial->pool_count++] = miss.spot;
    verdict->count++;
    const float error = (float)fmin(miss.error / trial->terrain->bound, 1e30);
    if (error <= verdict->error) return;
    verdict->error = error;
    verdict->worst = miss.spot;
}

enum { WITNESSES = 16 };

typedef struct {
    iw_terrain_trial *trial;
    uint32_t seen;
    iw_miss kept[WITNESSES];
} hearing;

/* Keeps an even sample of the spots. */
static double draw_witness(void *context, iw_miss miss) {
    hearing *h = context;
    const uint64_t place =
        h->seen < WITNESSES ? h->seen : (iw_random(&h->trial->random) >> 32) * (h->seen + 1) >> 32;
    if (place < WITNESSES) h->kept[place] = miss;
    h->seen++;
    return QUIET * h->trial->terrain->bound;
}

void iw_trial_choose_witnesses(iw_terrain_trial *trial) {
    const iw_terrain *terrain = trial->terrain;
    trial->pool_count = 0;
    for (uint32_t t = 0; t < terrain->tin.count.slots; t++) {
        iw_triangle_verdict *verdict = &trial->verdicts[t];
        *verdict = (iw_triangle_verdict){trial->pool_count, .worst = IW_NONE, .proved = true};
        if (!iw_tin_in_use(&terrain->tin, t)) continue;
        hearing h = {.trial = trial};
        iw_terrain_scan(terrain, t, QUIET * terrain->bound, draw_witness, &h);
        for (uint32_t i = 0; i < h.seen && i < WITNESSES; i++) add_witness(trial, verdict, h.kept[i]);
    }
    trial->pool_limit = 3 * trial->pool_count + terrain->tin.count.slots + 65536;
    begin(trial);
}

static void compact_pool(iw_terrain_trial *trial) {
    const uint32_t slots = trial->terrain->tin.count.slots;
    size_t count = 0;
    for (uint32_t t = 0; t < slots; t++) count += trial->verdicts[t].count;
    if (!RESERVE(trial, pool, pool_capacity, trial->pool_count + count)) return;
    uint32_t *copy = trial->pool + trial->pool_count;
    count = 0;
    for (iw_triangle_verdict *verdict = trial->verdicts; verdict < trial->verdicts + slots; verdict++) {
        memcpy(copy + count, trial->pool + verdict->first, verdict->count * sizeof *copy);
        verdict->first = count;
        count += verdict->count;
    }
    memmove(trial->pool, copy, count * sizeof *copy);
    trial->pool_count = count;
    trial->pool_limit = 3 * count + slots + 65536;
}

void iw_trial_keep(iw_terrain_trial *trial) {
    if (trial->pool_count > trial->pool_limit) compact_pool(trial);
    begin(trial);
}

void iw_trial_undo(iw_terrain_trial *trial) {
    iw_terrain *terrain = trial->terrain;
    for (uint32_t i = 0; i < trial->old_count; i++)
        trial->verdicts[terrain->tin.changes[i].triangle] = trial->old_verdicts[i];
    for (size_t i = trial->height_count; i-- > 0;)
        terrain->heights[trial->old_heights[i].spot] = trial->old_heights[i].height;
    iw_tin_undo(&terrain->tin);
    trial->pool_count = trial->pool_marked;
    begin(trial);
}

static iw_triangle_verdict *verdict_to_change(iw_terrain_trial *trial, uint32_t triangle) {
    iw_tin *tin = &trial->terrain->tin;
    iw_tin_touch(tin, triangle);
    for (; trial->old_count < tin->change_count; trial->old_count++)
        trial->old_verdicts[trial->old_count] = trial->verdicts[tin->changes[trial->old_count].triangle];
    return &trial->verdicts[triangle];
}

void iw_trial_loosen(iw_terrain_trial *trial, uint32_t triangle) {
    iw_triangle_verdict *verdict = verdict_to_change(trial, triangle);
    if (RESERVE(trial, loose, loose_capacity, trial->loose_count + verdict->count + 1)) {
        memcpy(trial->loose + trial->loose_count, trial->pool + verdict->first,
               verdict->count * sizeof *trial->loose);
        trial->loose_count += verdict->count;
    }
    *verdict = (iw_triangle_verdict){.worst = IW_NONE};
}

void iw_trial_set_height(iw_terrain_trial *trial, uint32_t spot, double height) {
    if (!RESERVE(trial, old_heights, height_capacity, trial->height_count + 1)) return;
    trial->old_heights[trial->height_count++] = (iw_old_height){spot, trial->terrain->heights[spot]};
    trial->terrain->heights[spot] = height;
}

void iw_trial_summon(iw_terrain_trial *trial, uint32_t spot) {
    if (RESERVE(trial, loose, loose_capacity, trial->loose_count + 1))
        trial->loose[trial->loose_count++] = spot;
}

/* Takes the triangle's witnesses from the loose ones. */
static void claim(iw_terrain_trial *trial, uint32_t triangle) {
    const iw_terrain *terrain = trial->terrain;
    const uint32_t *own = terrain->tin.corners + 3 * triangle;
    const plane p = plane_of(terrain, triangle);
    uint32_t *taken = trial->pool + trial->pool_count, count = 0, left = 0;
    for (size_t i = 0; i < trial->loose_count; i++) {
        const uint32_t s = trial->loose[i];
        const double x = terrain->spots->at[s].x - p.x, y = terrain->spots->at[s].y - p.y;
        const double b = p.bx * x + p.by * y, c = p.cx * x + p.cy * y;
        const uint32_t inside = (b > -1e-9) & (c > -1e-9) & (b + c < 1 + 1e-9);
        taken[count] = trial->loose[left] = s;
        count += inside & (s != own[0]) & (s != own[1]) & (s != own[2]);
        left += !inside;
    }
    iw_miss worst = {0, IW_NONE};
    for (uint32_t i = 0; i < count; i++) {
        const double error = error_of(&p, &terrain->spots->at[taken[i]]);
        worst.spot = error > worst.error ? taken[i] : worst.spot;
        worst.error = error > worst.error ? error : worst.error;
    }
    *verdict_to_change(trial, triangle) = (iw_triangle_verdict){
        trial->pool_count, count, worst.spot, (float)fmin(worst.error / terrain->bound, 1e30), false};
    trial->pool_count += count;
    trial->loose_count = left;
}

void iw_trial_settle(iw_terrain_trial *trial, const uint32_t *triangles, uint32_t count) {
    if (RESERVE(trial, pool, pool_capacity, trial->pool_count + trial->loose_count + 1))
        for (uint32_t i = 0; i < count; i++)
            if (iw_tin_in_use(&trial->terrain->tin, triangles[i])) claim(trial, triangles[i]);
    trial->loose_count = 0;
}

void iw_trial_stress(iw_terrain_trial *trial, uint32_t triangle) {
    const iw_terrain *terrain = trial->terrain;
    const iw_triangle_verdict *verdict = &trial->verdicts[triangle];
    const plane p = plane_of(terrain, triangle);
    if (!RESERVE(trial, weighted, weighted_capacity, trial->weighted_count + verdict->count)) return;
    for (uint32_t i = 0; i < verdict->count; i++) {
        const uint32_t s = trial->pool[verdict->first + i];
        if (error_of(&p, &terrain->spots->at[s]) <= terrain->bound) continue;
        trial->weighted[trial->weighted_count++] = s;
        trial->weights[s] += 0.75f;
    }
}

static void prove(iw_terrain_trial *trial, uint32_t triangle) {
    iw_triangle_verdict *verdict = verdict_to_change(trial, triangle);
    const iw_miss worst = iw_terrain_worst(trial->terrain, triangle, trial->terrain->bound);
    verdict->proved = worst.spot == IW_NONE;
    if (verdict->proved || !RESERVE(trial, pool, pool_capacity, trial->pool_count + verdict->count)) return;
    memcpy(trial->pool + trial->pool_count, trial->pool + verdict->first,
           verdict->count * sizeof *trial->pool);
    verdict->first = trial->pool_count;
    trial->pool_count += verdict->count;
    add_witness(trial, verdict, worst);
}

uint32_t iw_trial_failure(iw_terrain_trial *trial) {
    const iw_tin *tin = &trial->terrain->tin;
    uint32_t failure = IW_NONE;
    float worst = 1;
    for (uint32_t i = 0; i < tin->change_count; i++) {
        const iw_triangle_verdict *verdict = &trial->verdicts[tin->changes[i].triangle];
        if (verdict->error <= worst) continue;
        worst = verdict->error;
        failure = tin->changes[i].triangle;
    }
    for (uint32_t i = 0; i < tin->change_count && failure == IW_NONE; i++) {
        const uint32_t t = tin->changes[i].triangle;
        if (!iw_tin_in_use(tin, t) || trial->verdicts[t].proved) continue;
        prove(trial, t);
        if (!trial->verdicts[t].proved) failure = t;
    }
    return failure;
}
