#include "tests/support/sprays.h"

#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/inputs.h"

/* Drops that are apart leave so many cells between them. */
static const double CLEARANCE = 2;

static iw_xyz random_vector(uint64_t *seed, double size) {
    iw_xyz vector;
    for (int c = 0; c < 3; c++) vector.at[c] = size * (2 * iw_random_unit(seed) - 1);
    return vector;
}

iw_xyz way_between(iw_xyz from, iw_xyz to, double side) {
    iw_xyz way;
    for (int c = 0; c < 3; c++) way.at[c] = remainder(to.at[c] - from.at[c], side);
    return way;
}

static iw_xyz wrapped(iw_xyz place, double side) {
    for (int c = 0; c < 3; c++) place.at[c] -= side * floor(place.at[c] / side);
    return place;
}

static iw_xyz velocity_at(const spray_plan *plan, iw_xyz place, iw_xyz own) {
    const double k = 2 * M_PI / plan->side;
    if (plan->flow == DRIFTING)
        return iw_xyz_add((iw_xyz){{0.8 * plan->speed, -0.6 * plan->speed, 0}}, 0.1, own);
    for (int c = 0; c < 3 && plan->flow == SWIRLING; c++)
        own.at[c] = 0.6 * plan->speed * (sin(k * place.at[(c + 2) % 3]) + cos(k * place.at[(c + 1) % 3]));
    return own;
}

static spray_drop random_drop(const spray_plan *plan, const double *times, uint64_t *seed) {
    enum { SUBSTEPS = 16 };
    spray_drop drop = {0};
    iw_xyz place = random_vector(seed, plan->side), own = random_vector(seed, plan->speed);
    const double radius = plan->radii[0] + (plan->radii[1] - plan->radii[0]) * iw_random_unit(seed);
    for (int s = 0; s < plan->steps; s++) {
        for (int k = 0; s > 0 && k < SUBSTEPS; k++) {
            const double time = (times[s] - times[s - 1]) / SUBSTEPS;
            if (plan->flow == WANDERING)
                own = iw_xyz_add(own, sqrt(time), random_vector(seed, plan->speed / 3));
            place = iw_xyz_add(place, time, velocity_at(plan, place, own));
        }
        drop.places[s] = wrapped(place, plan->side);
        drop.velocities[s] = velocity_at(plan, place, own);
        drop.radii[s] = radius * pow(1 - plan->shrinking, times[s]);
    }
    return drop;
}

/* Makes two of a drop, before the step or from it on, which would touch half a step from there. */
static void divide(const spray_plan *plan, const double *times, int step, bool before, uint64_t *seed,
                   spray_drop pair[2]) {
    const double shares[2] = {0.6, 0.4}, moment = (times[step - 1] + times[step]) / 2;
    const iw_xyz direction = iw_xyz_unit(random_vector(seed, 1));
    const spray_drop whole = pair[0];
    pair[1] = (spray_drop){0};
    for (int s = before ? 0 : step; s < (before ? step : plan->steps); s++)
        for (int k = 0; k < 2; k++) {
            const double parting = whole.radii[s] * (k ? shares[0] : -shares[1]);
            const double away = 1.6 + CLEARANCE / whole.radii[s] + fabs(times[s] - moment);
            pair[k].places[s] = wrapped(iw_xyz_add(whole.places[s], parting * away, direction), plan->side);
            pair[k].velocities[s] = iw_xyz_add(whole.velocities[s], before ? -parting : parting, direction);
            pair[k].radii[s] = whole.radii[s] * cbrt(shares[k]);
        }
}

static bool touches_any(const spray_plan *plan, const spray_drop *drop, const spray_drop *others, int count) {
    for (const spray_drop *other = others; other < others + count; other++)
        for (int s = 0; s < plan->steps; s++)
            if (drop->radii[s] > 0 && other->radii[s] > 0 &&
                iw_xyz_length(way_between(drop->places[s], other->places[s], plan->side)) <
                    drop->radii[s] + other->radii[s] + CLEARANCE)
                return true;
    return false;
}

spray_drop *make_spray(const spray_plan *plan, double *times) {
    uint64_t seed = iw_hash(plan->seed);
    spray_drop *drops = NULL;
    ck_assert(IW_NEW(drops, (size_t)plan->count));
    for (int s = 0; s < plan->steps; s++)
        times[s] = s ? times[s - 1] + 1 + plan->unevenness * (2 * iw_random_unit(&seed) - 1) : 0;
    for (int d = 0; d < plan->count;) {
        const int made = plan->events && d < 4 ? 2 : 1;
        drops[d] = random_drop(plan, times, &seed);
        if (made == 2) divide(plan, times, d ? BREAKING_STEP : MERGING_STEP, d == 0, &seed, drops + d);
        if (!plan->apart ||
            !(touches_any(plan, &drops[d], drops, d) || touches_any(plan, &drops[d + made - 1], drops, d)))
            d += made;
    }
    return drops;
}

static void add_drop(double *phi, int side, iw_xyz centre, double radius) {
    const int reach = (int)radius + 3;
    for (int z = (int)centre.at[2] - reach; z <= (int)centre.at[2] + reach; z++)
        for (int y = (int)centre.at[1] - reach; y <= (int)centre.at[1] + reach; y++)
            for (int x = (int)centre.at[0] - reach; x <= (int)centre.at[0] + reach; x++) {
                double *sample =
                    &phi[((z + side) % side * side + (y + side) % side) * side + (x + side) % side];
                *sample = fmax(*sample, radius - iw_xyz_length(iw_xyz_between(centre.at, NUMBERS(x, y, z))));
            }
}

void write_spray(const char *path, const spray_plan *plan, const spray_drop *drops, int step, double time) {
    const size_t side = (size_t)plan->side, count = side * side * side;
    double *values = NULL;
    ck_assert(IW_NEW(values, count));
    const hid_t file = create_file(path);
    for (size_t i = 0; i < count; i++) values[i] = -2;
    for (const spray_drop *drop = drops; drop < drops + plan->count; drop++)
        if (drop->radii[step] > 0) add_drop(values, plan->side, drop->places[step], drop->radii[step]);
    put_doubles(file, "phi", SHAPE(side, side, side), values);
    for (size_t i = 0; i < count; i++) values[i] = 300 + (double)(i % side);
    put_doubles(file, "T", SHAPE(side, side, side), values);
    put_number(file, "/", "time", time);
    H5Fclose(file);
    iw_free(values);
}
