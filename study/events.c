#include "study/events.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

/* An orphan asks the hosts nearest to it, and the largest of all, whose centroids may be far away. */
enum { NEAREST_HOSTS = 8, LARGEST_HOSTS = 4 };

/* The share by which orphans that are not in contact may miss the volume that their host lacks. Contouring
 * takes that much from a drop with a radius of under two cells. */
static const double IMBALANCE = 0.3;

/* How many of their diameters the pieces of a body may be apart, a step before or after. */
static const double FLIGHT = 2.5;

/* Of its host's mass. */
static const double SPECK = 0.01;

/* A body is round if its volume is within this share of that of the ellipsoid in its box. */
static const double ROUNDNESS = 0.1;

/* A host has not changed if it lacks less than this share of an orphan's mass. */
static const double UNCHANGED = 0.1;

typedef enum { NEAR, IN_CONTACT, WITHIN } closeness;

typedef struct {
    double order;
    int side; /* of the orphan: 0 for the earlier step */
    closeness closeness;
    bool is_doubtful; /* the host is not round, and its box does not show that they touch */
    bool is_clear;    /* of a round host, even if their boxes touch */
    bool accepted;
    iw_descent descent;
} proposal;

typedef struct {
    double linked, from_afar; /* the masses at the other ends of its descents; of the orphans only near it */
    iw_xyz drift;       /* the sum of those masses, each times how far it is from where it was foreseen */
    double uncertainty; /* the largest of theirs */
    bool placed;
} account;

typedef struct {
    const iw_snapshot *from;
    iw_snapshot foreseen; /* the earlier bodies, where they should be at the later time */
    const iw_snapshot *sides[2];
    const iw_matching *matching;
    account *accounts[2];
    size_t count, capacity;
    proposal *proposals;
} finder;

static bool foresee(finder *self) {
    iw_snapshot *foreseen = &self->foreseen;
    *foreseen = *self->from;
    foreseen->tree.points = NULL;
    if (!IW_NEW(foreseen->bodies, foreseen->count)) return false;
    for (uint32_t i = 0; i < foreseen->count; i++) {
        iw_tracked_body *body = &foreseen->bodies[i];
        *body = self->from->bodies[i];
        body->place = iw_xyz_add(body->place, 1, self->matching->bodies[i].expected);
    }
    return iw_snapshot_index(foreseen);
}

/* `offset` leads from the first body's place to the second's. */
static double gap_between(const iw_tracked_body *a, const iw_tracked_body *b, iw_xyz offset) {
    iw_xyz gap;
    for (int c = 0; c < 3; c++)
        gap.at[c] = fmax(fmax(offset.at[c] + b->box.low[c] - a->box.high[c],
                              a->box.low[c] - offset.at[c] - b->box.high[c]),
                         0);
    return iw_xyz_length(gap);
}

static bool is_round(const iw_tracked_body *body) {
    const iw_xyz sides = iw_xyz_between(body->box.low, body->box.high);
    return body->sign != 0 &&
           fabs(iw_body_mass(body) / (sides.at[0] * sides.at[1] * sides.at[2]) - 1) <= ROUNDNESS;
}

/* From the ellipsoid in the host's box, along the line through its centre. */
static double height_above(const iw_tracked_body *host, iw_xyz point) {
    iw_xyz scaled;
    for (int c = 0; c < 3; c++) {
        point.at[c] -= (host->box.low[c] + host->box.high[c]) / 2;
        scaled.at[c] = 2 * point.at[c] / (host->box.high[c] - host->box.low[c]);
    }
    return iw_xyz_length(point) * (1 - 1 / fmax(iw_xyz_length(scaled), 1));
}

static bool is_in_box(const iw_tracked_body *host, iw_xyz point) {
    bool inside = true;
    for (int c = 0; c < 3; c++) inside &= point.at[c] > host->box.low[c] && point.at[c] < host->box.high[c];
    return inside;
}

/* Whether its own velocity takes an earlier body through a later one's box, as when a drop falls into a pool.
 */
static bool passes_through(const finder *self, const iw_descent *descent) {
    iw_tracked_body swept = self->from->bodies[descent->ends[0]];
    const double interval = self->sides[1]->time - self->from->time;
    for (int c = 0; c < 3; c++) {
        swept.box.low[c] += fmin(swept.velocity.at[c] * interval, 0);
        swept.box.high[c] += fmax(swept.velocity.at[c] * interval, 0);
    }
    return gap_between(&swept, &self->sides[1]->bodies[descent->ends[1]], descent->move) == 0;
}

static bool propose(finder *self, int side, uint32_t orphan, uint32_t host) {
    const uint32_t from = side ? host : orphan, to = side ? orphan : host;
    const iw_tracked_body *a = &self->foreseen.bodies[from], *b = &self->sides[1]->bodies[to];
    const double small = (side ? b : a)->diameter, large = (side ? a : b)->diameter;
    if (!iw_bodies_may_link(a, b) || small > large) return true;
    const iw_xyz image = iw_snapshot_image(self->sides[1], b->place, a->place, NULL);
    const iw_xyz offset = iw_xyz_between(a->place.at, image.at);
    const double gap = gap_between(a, b, offset), distance = iw_xyz_length(offset);
    const double uncertainty = self->matching->bodies[from].uncertainty;
    if (!(gap <= uncertainty + FLIGHT * large)) return true;
    const double reach = self->from->cell + fmin(uncertainty, small / 2);
    const closeness how = distance < large / 2 + small / 4 ? WITHIN : gap <= reach ? IN_CONTACT : NEAR;
    if (how == NEAR && (side ? b : a)->sign == 0) return true; /* the volume of an open one proves nothing */
    if (!IW_RESERVE(self->proposals, self->capacity, self->count + 1)) return false;
    const iw_tracked_body *whole = side ? a : b;
    const iw_xyz from_host = iw_xyz_add((iw_xyz){0}, side ? 1 : -1, offset);
    const iw_descent descent = {{from, to}, iw_xyz_between(self->from->bodies[from].place.at, image.at)};
    const bool at_side =
        gap <= reach ? !is_in_box(whole, from_host) : side == 0 && passes_through(self, &descent);
    self->proposals[self->count++] =
        (proposal){distance - large / 2,
                   side,
                   how,
                   .is_doubtful = !is_round(whole) && !at_side,
                   .is_clear = is_round(whole) && height_above(whole, from_host) > small / 2 + reach,
                   .descent = descent};
    return true;
}

static int find_largest(const iw_snapshot *snapshot, uint32_t largest[LARGEST_HOSTS + 1]) {
    int count = 0;
    for (uint32_t i = 0; i < snapshot->count; i++) {
        int place = count;
        for (; place > 0 && snapshot->bodies[largest[place - 1]].size < snapshot->bodies[i].size; place--)
            largest[place] = largest[place - 1];
        largest[place] = i;
        count += count < LARGEST_HOSTS;
    }
    return count;
}

static bool propose_hosts(finder *self, int side) {
    const iw_snapshot *orphans = self->sides[side], *hosts = self->sides[!side];
    uint32_t largest[LARGEST_HOSTS + 1];
    const int large_count = find_largest(hosts, largest);
    bool room = true;
    for (uint32_t i = 0; i < orphans->count && room; i++) {
        if (self->accounts[side][i].placed) continue;
        iw_neighbours nearest;
        iw_snapshot_search(hosts, orphans->bodies[i].place, 0, 0, NEAREST_HOSTS, &nearest);
        for (int k = 0; k < nearest.count && room; k++) room = propose(self, side, i, nearest.found[k].item);
        for (int k = 0; k < large_count && room; k++) room = propose(self, side, i, largest[k]);
    }
    return room;
}

static int by_order(const void *first, const void *second) {
    const proposal *a = first, *b = second;
    int order = IW_COMPARE(a->order, b->order);
    for (int end = 0; end < 2 && !order; end++)
        order = IW_COMPARE(a->descent.ends[end], b->descent.ends[end]);
    return order ? order : IW_COMPARE(a->side, b->side);
}

static double mass_at(const finder *self, const iw_descent *descent, int end) {
    return iw_body_mass(&self->sides[end]->bodies[descent->ends[end]]);
}

static void enter(const finder *self, const iw_descent *descent) {
    for (int end = 0; end < 2; end++) {
        account *own = &self->accounts[end][descent->ends[end]];
        const iw_match_of_body *match = &self->matching->bodies[descent->ends[0]];
        own->linked += mass_at(self, descent, !end);
        own->drift = iw_xyz_add(own->drift, mass_at(self, descent, !end),
                                iw_xyz_add(descent->move, -1, match->expected));
        own->uncertainty = fmax(own->uncertainty, match->uncertainty);
        own->placed = true;
    }
}

/* The host of a proposal: the mass that it has not accounted for, and how much of that may be noise. */
typedef struct {
    account *account;
    double lack, noise;
} balance;

static balance balance_of(const finder *self, const proposal *one) {
    const uint32_t host = one->descent.ends[!one->side];
    const iw_tracked_body *body = &self->sides[!one->side]->bodies[host];
    account *own = &self->accounts[!one->side][host];
    const double noise = fmin(9 * body->size_noise * self->matching->size_spread, IMBALANCE);
    return (balance){own, iw_body_mass(body) - own->linked, noise * iw_body_mass(body)};
}

/* Unless `blindly`, the orphan must be large enough to show in the balance. */
static void judge(const finder *self, proposal *one, bool blindly) {
    if (self->accounts[one->side][one->descent.ends[one->side]].placed) return;
    const balance host = balance_of(self, one);
    const double mass = mass_at(self, &one->descent, one->side),
                 gain = fabs(host.lack) - fabs(host.lack - mass);
    const bool helps = gain > host.noise / 2;
    if (one->is_doubtful && fabs(host.lack) < UNCHANGED * mass) return;
    blindly &= !one->is_clear;
    /* An open one may just be crossing a wall beside its host. */
    blindly &= self->sides[one->side]->bodies[one->descent.ends[one->side]].sign != 0 ||
               mass < SPECK * mass_at(self, &one->descent, !one->side);
    one->accepted =
        one->closeness == WITHIN || helps || (blindly && one->closeness == IN_CONTACT && gain > -host.noise);
    if (!one->accepted) return;
    enter(self, &one->descent);
    if (one->closeness == NEAR) host.account->from_afar += mass;
}

/* Whether a host's relatives have its mass, and their centre of mass where it should be. */
static bool is_conserved(const finder *self, const proposal *one) {
    const balance host = balance_of(self, one);
    const account *own = host.account;
    const double diameter = self->sides[!one->side]->bodies[one->descent.ends[!one->side]].diameter;
    return fabs(host.lack) <= IMBALANCE * own->from_afar + host.noise &&
           iw_xyz_length(own->drift) <= own->linked * (own->uncertainty + diameter);
}

static void choose(const finder *self) {
    proposal *const end = self->proposals + self->count;
    qsort(self->proposals, self->count, sizeof *self->proposals, by_order);
    for (int blindly = 0; blindly < 2; blindly++)
        for (proposal *one = self->proposals; one < end; one++) judge(self, one, blindly);
    for (proposal *one = self->proposals; one < end; one++)
        if (one->closeness == NEAR && !is_conserved(self, one)) one->accepted = false;
}

iw_descent *iw_find_descents(const iw_snapshot *from, const iw_snapshot *to, const iw_matching *matching,
                             size_t *count) {
    finder self = {from, .sides = {&self.foreseen, to}, .matching = matching};
    iw_descent *descents = NULL;
    bool room = IW_NEW(descents, (size_t)from->count + to->count) &&
                IW_NEW_ZERO(self.accounts[0], from->count) && IW_NEW_ZERO(self.accounts[1], to->count) &&
                foresee(&self);
    *count = 0;
    for (uint32_t i = 0; i < from->count && room; i++) {
        if (matching->bodies[i].to == IW_NONE) continue;
        descents[*count] = (iw_descent){{i, matching->bodies[i].to}, matching->bodies[i].move};
        enter(&self, &descents[(*count)++]);
    }
    room = room && propose_hosts(&self, 0) && propose_hosts(&self, 1);
    if (room && self.count > 0) choose(&self);
    for (size_t p = 0; p < self.count && room; p++)
        if (self.proposals[p].accepted) descents[(*count)++] = self.proposals[p].descent;
    iw_snapshot_free(&self.foreseen);
    IW_FREE(self.accounts[0], self.accounts[1], self.proposals, room ? NULL : descents);
    return room ? descents : NULL;
}
