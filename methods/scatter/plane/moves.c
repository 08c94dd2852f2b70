#include "methods/scatter/plane/moves.h"

#include "core/random.h"
#include "methods/scatter/plane/delaunay.h"

/* Thinner triangles could slip between the spots and stand as walls there. Only the hull may force them. */
static const float SLIMMEST = 0.02f;

enum { TRIES = 6 };

/* Some triangles with a vertex in common, and the frame in which fans over them are given. */
typedef struct {
    uint32_t triangles[IW_FAN_SIDES], rim[IW_FAN_SIDES + 1];
    int sides;
    double x, y, z, scale, height_scale;
} star;

static iw_fan_point point_of(const star *s, const iw_spot_height *spot, double height) {
    return (iw_fan_point){(float)((spot->x - s->x) * s->scale), (float)((spot->y - s->y) * s->scale),
                          (float)((height - s->z) * s->height_scale)};
}

static iw_fan_point vertex_of(const iw_terrain *terrain, const star *s, uint32_t vertex) {
    return point_of(s, &terrain->spots->at[vertex], terrain->heights[vertex]);
}

/* Sets the frame, and gives the fan as it is. */
static void frame_star(const iw_terrain *terrain, uint32_t vertex, star *s, iw_height_fan *fan) {
    const iw_spot_height *centre = &terrain->spots->at[vertex], *other = &terrain->spots->at[s->rim[0]];
    s->x = centre->x;
    s->y = centre->y;
    s->z = terrain->heights[vertex];
    s->scale = 1 / (fabs(other->x - s->x) + fabs(other->y - s->y));
    s->height_scale = 1 / terrain->bound;
    fan->centre = (iw_fan_point){0};
    fan->sides = s->sides;
    for (int i = 0; i <= s->sides; i++) fan->rim[i] = vertex_of(terrain, s, s->rim[i]);
}

static bool find_star(const iw_terrain *terrain, uint32_t vertex, star *s, iw_height_fan *fan) {
    const iw_tin *tin = &terrain->tin;
    const uint32_t first = iw_tin_first_corner(tin, vertex);
    s->sides = 0;
    s->rim[0] = tin->corners[iw_next_corner(first)];
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first)) {
        if (s->sides == IW_FAN_SIDES) return false;
        s->triangles[s->sides++] = c / 3;
        s->rim[s->sides] = tin->corners[iw_previous_corner(c)];
    }
    frame_star(terrain, vertex, s, fan);
    return true;
}

static void load_spot(iw_mover *mover, const star *s, uint32_t spot, float weight) {
    const iw_spot_height *at = &mover->trial.terrain->spots->at[spot];
    const iw_fan_point point = point_of(s, at, at->z);
    iw_fan_group *group = &mover->load.groups[mover->load.count / 4];
    const uint32_t lane = mover->load.count++ % 4;
    group->x[lane] = point.x;
    group->y[lane] = point.y;
    group->z[lane] = point.z;
    group->free[lane] = iw_maxf(mover->free - (float)(at->spread * s->height_scale), 0);
    group->weight[lane] = weight;
}

/* The star's witnesses, and one spot more. */
static void load_star(iw_mover *mover, const star *s, uint32_t spot) {
    const iw_terrain_trial *trial = &mover->trial;
    mover->load.count = 0;
    load_spot(mover, s, spot, trial->weights[spot]);
    for (int i = 0; i < s->sides; i++) {
        const iw_triangle_verdict *verdict = &trial->verdicts[s->triangles[i]];
        const uint32_t *witness = trial->pool + verdict->first;
        for (uint32_t k = 0; k < verdict->count && mover->load.count < IW_FAN_SPOTS; k++)
            load_spot(mover, s, witness[k], trial->weights[witness[k]]);
    }
    while (mover->load.count % 4 != 0) load_spot(mover, s, spot, 0);
    mover->work += 2 * mover->load.count;
}

static float cost_of(iw_mover *mover, iw_height_fan *fan, float low, float high) {
    mover->work += mover->load.count + 16;
    return iw_fan_cost(fan, &mover->load, low, high);
}

static float fixed_cost(iw_mover *mover, iw_height_fan *fan) {
    return cost_of(mover, fan, fan->centre.z, fan->centre.z);
}

static bool is_stout(const iw_height_fan *fan, float slimness_before) {
    const float slimness = iw_fan_slimness(fan);
    return slimness > 1e-5f && slimness >= iw_minf(SLIMMEST, slimness_before);
}

bool iw_try_flip(iw_mover *mover, uint32_t edge) {
    iw_terrain *terrain = mover->trial.terrain;
    iw_tin *tin = &terrain->tin;
    if (!iw_tin_can_flip(tin, edge)) return false;
    const uint32_t twin = tin->twins[edge], a = tin->corners[edge];
    star s;
    s.sides = 2;
    s.triangles[0] = twin / 3;
    s.triangles[1] = edge / 3;
    s.rim[0] = tin->corners[iw_previous_corner(twin)];
    s.rim[1] = tin->corners[twin];
    s.rim[2] = tin->corners[iw_previous_corner(edge)];
    iw_height_fan old, flipped;
    frame_star(terrain, a, &s, &old);
    flipped.sides = 2;
    flipped.centre = old.rim[0];
    flipped.rim[0] = old.rim[1];
    flipped.rim[1] = old.rim[2];
    flipped.rim[2] = old.centre;
    if (!is_stout(&flipped, iw_fan_slimness(&old))) return false;
    load_star(mover, &s, a);
    if (!(fixed_cost(mover, &flipped) < 0.999f * fixed_cost(mover, &old))) return false;
    for (int i = 0; i < 2; i++) iw_trial_loosen(&mover->trial, s.triangles[i]);
    iw_tin_flip(tin, edge);
    iw_trial_settle(&mover->trial, s.triangles, 2);
    return true;
}

/* A spot some way towards the rim, and more often a short way; for a vertex on the hull, along the hull. */
static uint32_t random_spot(iw_mover *mover, const star *s, const iw_height_fan *fan) {
    const uint64_t bits = iw_random(&mover->trial.random);
    const float along = (float)(bits & 0xffff) * 0x1p-16f, far = (float)(bits >> 16 & 0xffff) * 0x1p-16f;
    const int side = (int)((bits >> 32) * (uint64_t)s->sides >> 32);
    const bool closed = s->rim[0] == s->rim[s->sides];
    const iw_fan_point *a = &fan->rim[closed ? side : along < 0.5f ? 0 : s->sides], *b = closed ? a + 1 : a;
    const float reach = 0.05f + 0.35f * far * far;
    const float x = fan->centre.x + reach * (a->x + along * (b->x - a->x) - fan->centre.x),
                y = fan->centre.y + reach * (a->y + along * (b->y - a->y) - fan->centre.y);
    return iw_spot_near(mover->trial.terrain->spots, s->x + x / s->scale, s->y + y / s->scale);
}

/* How far a vertex's height may be from its spot's z, with a little to spare for rounding. */
static double leeway(const iw_terrain *terrain, uint32_t spot) {
    const double room = terrain->bound - terrain->spots->at[spot].spread;
    return room > 0 ? 0.9999 * room : 0;
}

/* Puts the fan's centre on the spot, as far above it as `lift` to begin with, and gives its least cost. */
static float cost_on(iw_mover *mover, const star *s, iw_height_fan *fan, uint32_t spot, float lift) {
    const iw_terrain *terrain = mover->trial.terrain;
    const float room = (float)(leeway(terrain, spot) * s->height_scale), z = fan->centre.z;
    fan->centre.z += iw_clampf(lift, -room, room);
    return cost_of(mover, fan, z - room, z + room);
}

bool iw_try_shift(iw_mover *mover, uint32_t vertex) {
    iw_terrain *terrain = mover->trial.terrain;
    const iw_spot_height *at = terrain->spots->at;
    star s;
    iw_height_fan fan;
    if (!find_star(terrain, vertex, &s, &fan)) return false;
    load_star(mover, &s, vertex);
    const float slimness = iw_fan_slimness(&fan);
    fan.centre = point_of(&s, &at[vertex], at[vertex].z);
    float lift = -fan.centre.z, least = cost_on(mover, &s, &fan, vertex, lift);
    uint32_t best = vertex, tried[TRIES + 1] = {vertex};
    lift += fan.centre.z;
    for (int i = 1; i <= TRIES && least > 0; i++) {
        const uint32_t spot = tried[i] = random_spot(mover, &s, &fan);
        int earlier = 0;
        while (tried[earlier] != spot) earlier++;
        if (earlier < i || iw_tin_has_vertex(&terrain->tin, spot)) continue;
        const iw_fan_point before = fan.centre, ground = fan.centre = point_of(&s, &at[spot], at[spot].z);
        const float cost = is_stout(&fan, slimness) ? cost_on(mover, &s, &fan, spot, lift) : INFINITY;
        if (cost < least && iw_tin_can_move(&terrain->tin, vertex, spot)) {
            least = cost;
            best = spot;
            lift = fan.centre.z - ground.z;
        } else {
            fan.centre = before;
        }
    }
    if (best == vertex && !(fabsf(fan.centre.z) > 0.002f)) return false;
    for (int i = 0; i < s.sides; i++) iw_trial_loosen(&mover->trial, s.triangles[i]);
    if (best != vertex) {
        iw_tin_move(&terrain->tin, vertex, best);
        iw_trial_summon(&mover->trial, vertex);
    }
    const double room = leeway(terrain, best);
    iw_trial_set_height(&mover->trial, best, at[best].z + fmax(-room, fmin(lift * terrain->bound, room)));
    iw_trial_settle(&mover->trial, s.triangles, (uint32_t)s.sides);
    return true;
}

/* The fan from one vertex of the rim to the others. */
static void fan_from_rim(const iw_height_fan *old, bool closed, int from, iw_height_fan *fan) {
    const int count = old->sides + !closed;
    fan->centre = old->rim[from];
    fan->sides = count - 2;
    for (int i = 0; i <= fan->sides; i++) fan->rim[i] = old->rim[(from + 1 + i) % count];
}

bool iw_try_removal(iw_mover *mover, uint32_t vertex) {
    iw_terrain *terrain = mover->trial.terrain;
    star s;
    iw_height_fan old, fan;
    if (!find_star(terrain, vertex, &s, &old)) return false;
    load_star(mover, &s, vertex);
    const bool closed = s.rim[0] == s.rim[s.sides];
    const float slimness = iw_fan_slimness(&old);
    float least = INFINITY;
    uint32_t best = IW_NONE;
    for (int i = 0; i < s.sides + !closed; i += closed ? 1 : s.sides) {
        fan_from_rim(&old, closed, i, &fan);
        if (!is_stout(&fan, slimness) || !iw_tin_can_move(&terrain->tin, vertex, s.rim[i])) continue;
        const float cost = fixed_cost(mover, &fan);
        if (!(cost < least)) continue;
        least = cost;
        best = s.rim[i];
    }
    if (best != IW_NONE)
        iw_tin_move(&terrain->tin, vertex, best);
    else if (!iw_delaunay_remove(&terrain->tin, vertex))
        return false;
    for (int i = 0; i < s.sides; i++) iw_trial_loosen(&mover->trial, s.triangles[i]);
    iw_trial_summon(&mover->trial, vertex);
    iw_trial_settle(&mover->trial, s.triangles, (uint32_t)s.sides);
    return true;
}

bool iw_try_insertion(iw_mover *mover, uint32_t triangle) {
    iw_terrain *terrain = mover->trial.terrain;
    iw_tin *tin = &terrain->tin;
    const uint32_t spot = mover->trial.verdicts[triangle].worst;
    uint32_t edge = 3 * triangle;
    if (spot == IW_NONE || iw_tin_has_vertex(tin, spot) || !iw_tin_locate(tin, &tin->spots[spot], &edge))
        return false;
    iw_tin_split(tin, edge / 3, spot);
    iw_trial_set_height(&mover->trial, spot, tin->spots[spot].z);
    star s;
    iw_height_fan fan;
    (void)find_star(terrain, spot, &s, &fan);
    for (int i = 0; i < s.sides; i++) iw_trial_loosen(&mover->trial, s.triangles[i]);
    iw_trial_settle(&mover->trial, s.triangles, (uint32_t)s.sides);
    return iw_fan_slimness(&fan) >= SLIMMEST;
}
