#include "study/matching.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

enum { STRAIGHT, CURVED, WITH_NEIGHBOURS, AT_REST, PREDICTORS, ONWARD = PREDICTORS, WIDTHS };
enum { ROUNDS = 4, KEPT = 5, NEAR_A_PREDICTION = 3, WIDE_SEARCH = 32, MOST_TRIED = 96, WITNESSES = 4 };
enum { FEW_PAIRS = 4 }; /* to show a trend */

/* How much each predictor is believed in: for a body without a past, and for one with it. */
static const double BELIEF[2][PREDICTORS] = {{0, 0, 0.5, 0.5}, {0.45, 0.45, 0.08, 0.02}};

/* Likelihood ratios: below the first, a death and a birth explain a pair better. Above the second, a body
 * looks no farther, unless it has a rival within that share. */
static const double LEAST_RATIO = 0.01, SURE_RATIO = 100, RIVAL_SHARE = 0.01;

/* The chance that a true pair has no witness, and that an error follows no scale. */
static const double NO_WITNESS = 0.1, OUTLIERS = 0.02;

/* The sizes of the body and of one that stands where it is predicted, and the distance between them. */
typedef struct {
    double distance, growth, crowding;
} sighting;

typedef struct {
    uint32_t to;
    iw_xyz move;
    sighting onward; /* in the step after; without a crowding if there is none */
    double support;  /* from the neighbours, if there is no step after */
    double ratio;
} candidate;

typedef struct {
    iw_xyz predictions[PREDICTORS]; /* moves */
    bool has[PREDICTORS];
    bool guides; /* `guide` is a move that its neighbours may go by */
    iw_xyz guide;
    int count, chosen; /* which is -1 for none */
    candidate candidates[KEPT];
} suitor;

typedef struct {
    double ratio;
    uint32_t from, candidate;
} bid;

typedef struct {
    const iw_snapshot *from, *to, *after;
    suitor *suitors;
    bid *bids;
    size_t won; /* the first so many bids, best first */
    bool *taken;
    double *scratch;
    bool scaled;
    double widths[WIDTHS];      /* the median errors */
    double growth, size_spread; /* the median change in size, and the scale round that in `size_noise` */
} matcher;

static double distance(iw_xyz a, iw_xyz b) {
    return iw_xyz_length(iw_xyz_add(a, -1, b));
}

/* The density of an error in space: even in its logarithm, or Student's with three degrees of freedom. */
static double place_density(const matcher *self, const iw_tracked_body *body, double error, int kind) {
    const double least = body->place_noise, far = error * error + least * least;
    const double unscaled = 0.013 / (far * sqrt(far));
    if (!self->scaled) return unscaled;
    const double width = self->widths[kind] * self->widths[kind] + least * least,
                 t = 1 + error * error / width;
    return 0.405 / (width * sqrt(width) * t * t * t) + OUTLIERS * unscaled;
}

static double student(double error, double scale) {
    const double t = 1 + error * error / (scale * scale);
    return 0.637 / (scale * t * t);
}

static double size_density(const matcher *self, const iw_tracked_body *body, double growth) {
    const double noise = body->size_noise, any_change = 0.15;
    if (!self->scaled) return 0.1 / sqrt(growth * growth + noise * noise);
    return student(growth - self->growth, fmin(noise * self->size_spread, 1)) +
           OUTLIERS * student(growth, any_change);
}

static sighting sight(const matcher *self, const iw_snapshot *among, const iw_tracked_body *body, iw_xyz at) {
    const double size_length = self->to->spacing * fmin(0.02 / (body->size_noise * self->size_spread), 3);
    iw_neighbours nearest;
    iw_snapshot_search(among, at, body->size + self->growth, size_length, 1, &nearest);
    if (nearest.count == 0) return (sighting){0};
    const iw_tracked_body *seen = &among->bodies[nearest.found->item];
    return (sighting){distance(iw_snapshot_image(among, seen->place, at, NULL), at), seen->size - body->size,
                      seen->crowding};
}

static double testimony(const matcher *self, const iw_tracked_body *body, sighting seen, int kind) {
    if (seen.crowding == 0) return 1;
    return NO_WITNESS + place_density(self, body, seen.distance, kind) *
                            size_density(self, body, seen.growth) / seen.crowding;
}

/* A body seldom strays from its course by much more than its own move and size. With few bodies, nothing else
 * keeps a chance pair from setting the very scales that it is judged by. */
static double leeway(const iw_tracked_body *body, const suitor *own) {
    if (!own->has[STRAIGHT]) return INFINITY;
    return 1.5 * iw_xyz_length(own->predictions[STRAIGHT]) + body->diameter + body->place_noise;
}

static double steadiness(const iw_tracked_body *body, const suitor *own, iw_xyz move) {
    const double stray = distance(move, own->predictions[STRAIGHT]) / leeway(body, own),
                 cube = stray * stray * stray;
    return 1 / (1 + cube * cube);
}

/* Of the pair alone. */
static double own_ratio(const matcher *self, uint32_t from, const candidate *pair) {
    const iw_tracked_body *body = &self->from->bodies[from], *later = &self->to->bodies[pair->to];
    const suitor *own = &self->suitors[from];
    const iw_tracked_body *vaguer = later->sign == 0 ? later : body;
    double density = 0, belief = 0;
    for (int p = 0; p < PREDICTORS; p++) {
        if (!own->has[p]) continue;
        const double weight = BELIEF[body->history > 0][p];
        density += weight * place_density(self, vaguer, distance(pair->move, own->predictions[p]), p);
        belief += weight;
    }
    return steadiness(body, own, pair->move) * density / belief *
           size_density(self, vaguer, later->size - body->size) / later->crowding;
}

static double full_ratio(const matcher *self, uint32_t from, const candidate *pair) {
    return own_ratio(self, from, pair) * testimony(self, &self->to->bodies[pair->to], pair->onward, ONWARD) *
           (self->scaled ? 1 : pair->support);
}

/* Looks for the body in the step after, or without one, for its neighbours after the same move. */
static void call_witnesses(const matcher *self, uint32_t from, bool neighbours, candidate *pair) {
    const iw_tracked_body *body = &self->from->bodies[from], *later = &self->to->bodies[pair->to];
    if (self->after) {
        int32_t turns[3];
        (void)iw_snapshot_image(self->to, later->place, iw_xyz_add(body->place, 1, pair->move), turns);
        const double steps = (self->after->time - self->to->time) / (self->to->time - self->from->time);
        pair->onward =
            sight(self, self->after, later,
                  iw_xyz_add(later->place, steps, iw_snapshot_turn_back(self->to, turns, pair->move)));
    }
    for (int k = 0; neighbours && !self->after && k < WITNESSES && k < body->neighbour_count; k++) {
        const iw_tracked_body *other = &self->from->bodies[body->neighbours[k]];
        const sighting seen = sight(self, self->to, other, iw_xyz_add(other->place, 1, pair->move));
        pair->support *= sqrt(1 + testimony(self, other, seen, WITH_NEIGHBOURS));
    }
    pair->ratio = full_ratio(self, from, pair);
}

/* The candidates of one body while they are gathered. */
typedef struct {
    int count;
    candidate all[MOST_TRIED];
} shortlist;

static void try_near(const matcher *self, uint32_t from, iw_xyz move, double size_length, int wanted,
                     shortlist *list) {
    const iw_tracked_body *body = &self->from->bodies[from];
    const iw_xyz at = iw_xyz_add(body->place, 1, move);
    iw_neighbours nearest;
    iw_snapshot_search(self->to, at, body->size + self->growth, size_length, wanted, &nearest);
    for (int k = 0; k < nearest.count && list->count < MOST_TRIED; k++) {
        const uint32_t to = nearest.found[k].item;
        bool known = !iw_bodies_may_link(body, &self->to->bodies[to]);
        for (int c = 0; c < list->count; c++) known |= list->all[c].to == to;
        if (known) continue;
        candidate *pair = &list->all[list->count++];
        const iw_xyz image = iw_snapshot_image(self->to, self->to->bodies[to].place, at, NULL);
        *pair = (candidate){to, iw_xyz_between(body->place.at, image.at), .support = 0};
        pair->ratio = own_ratio(self, from, pair);
    }
}

static int by_ratio(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    return a->ratio != b->ratio ? IW_COMPARE(b->ratio, a->ratio) : IW_COMPARE(a->to, b->to);
}

static void rank(shortlist *list, int most) {
    qsort(list->all, (size_t)list->count, sizeof *list->all, by_ratio);
    if (list->count > most) list->count = most;
}

static bool is_sure(shortlist *list) {
    rank(list, MOST_TRIED);
    return list->count > 0 && list->all->ratio > SURE_RATIO &&
           (list->count == 1 || list->all[1].ratio < RIVAL_SHARE * list->all->ratio);
}

/* A candidate that has not had its witnesses has no support. */
static void gather(const matcher *self, uint32_t from) {
    suitor *own = &self->suitors[from];
    const double spacing = self->to->spacing, noise = self->from->bodies[from].size_noise;
    shortlist list;
    for (list.count = 0; list.count < own->count; list.count++) {
        list.all[list.count] = own->candidates[list.count];
        list.all[list.count].ratio = full_ratio(self, from, &list.all[list.count]);
    }
    for (int p = self->scaled ? WITH_NEIGHBOURS : 0; p < AT_REST && !is_sure(&list); p++)
        if (own->has[p])
            try_near(self, from, own->predictions[p], spacing * 0.01 / noise, NEAR_A_PREDICTION, &list);
    const bool sure = is_sure(&list), lost = self->scaled && own->chosen < 0;
    if (!sure && (!self->scaled || lost)) {
        const iw_xyz centre = own->predictions[own->has[WITH_NEIGHBOURS] ? WITH_NEIGHBOURS : AT_REST];
        try_near(self, from, centre, spacing * 0.1 / noise, WIDE_SEARCH, &list);
        try_near(self, from, centre, 0, WIDE_SEARCH / 2, &list);
    }
    rank(&list, sure && !self->scaled ? 1 : WIDE_SEARCH);
    for (candidate *pair = list.all; pair < list.all + list.count; pair++) {
        if (pair->support > 0) continue;
        pair->support = 1;
        call_witnesses(self, from, !sure && !self->scaled && !own->has[STRAIGHT], pair);
    }
    rank(&list, KEPT);
    for (own->count = 0; own->count < list.count; own->count++)
        own->candidates[own->count] = list.all[own->count];
}

static int by_bid(const void *first, const void *second) {
    const bid *a = first, *b = second;
    if (a->ratio != b->ratio) return IW_COMPARE(b->ratio, a->ratio);
    return a->from != b->from ? IW_COMPARE(a->from, b->from) : IW_COMPARE(a->candidate, b->candidate);
}

/* The likeliest pairs first. */
static void assign(matcher *self) {
    size_t count = 0;
    for (uint32_t i = 0; i < self->from->count; i++) {
        suitor *own = &self->suitors[i];
        own->chosen = -1;
        for (int c = 0; c < own->count; c++)
            if (own->candidates[c].ratio > (self->scaled ? LEAST_RATIO : 0))
                self->bids[count++] = (bid){own->candidates[c].ratio, i, (uint32_t)c};
    }
    qsort(self->bids, count, sizeof *self->bids, by_bid);
    for (uint32_t j = 0; j < self->to->count; j++) self->taken[j] = false;
    self->won = 0;
    for (size_t b = 0; b < count; b++) {
        suitor *own = &self->suitors[self->bids[b].from];
        bool *taken = &self->taken[own->candidates[self->bids[b].candidate].to];
        if (own->chosen >= 0 || *taken) continue;
        own->chosen = (int)self->bids[b].candidate;
        *taken = true;
        self->bids[self->won++] = self->bids[b];
    }
}

static double median(double *values, size_t count) {
    if (count == 0) return 0;
    qsort(values, count, sizeof *values, iw_rising_doubles);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static void predict_by_neighbours(const matcher *self, uint32_t from) {
    const iw_tracked_body *body = &self->from->bodies[from];
    suitor *own = &self->suitors[from];
    double moves[3][IW_BODY_NEIGHBOURS];
    size_t count = 0;
    for (int k = 0; k < body->neighbour_count; k++) {
        const suitor *other = &self->suitors[body->neighbours[k]];
        for (int c = 0; c < 3; c++) moves[c][count] = other->guide.at[c];
        count += other->guides;
    }
    own->has[WITH_NEIGHBOURS] = count > 0;
    for (int c = 0; c < 3; c++) own->predictions[WITH_NEIGHBOURS].at[c] = median(moves[c], count);
}

static const candidate *winner(const matcher *self, size_t b) {
    return &self->suitors[self->bids[b].from].candidates[self->bids[b].candidate];
}

/* A median needs no more than so many of the pairs. */
static size_t stride_for(size_t count) {
    return 1 + count / 2048;
}

static double median_error(const matcher *self, size_t trusted, int kind) {
    size_t count = 0;
    for (size_t b = 0; b < trusted; b += stride_for(trusted)) {
        const suitor *own = &self->suitors[self->bids[b].from];
        const candidate *pair = winner(self, b);
        if (kind == ONWARD ? pair->onward.crowding > 0 : own->has[kind])
            self->scratch[count++] =
                kind == ONWARD ? pair->onward.distance : distance(pair->move, own->predictions[kind]);
    }
    return count ? median(self->scratch, count) : self->to->spacing;
}

/* Of the changes in size; or with `spread` of their distances from `growth`, in their noise. */
static double median_growth(const matcher *self, size_t trusted, bool spread) {
    size_t count = 0;
    for (size_t b = 0; b < trusted; b += stride_for(trusted)) {
        const iw_tracked_body *body = &self->from->bodies[self->bids[b].from];
        const double growth = self->to->bodies[winner(self, b)->to].size - body->size;
        self->scratch[count++] = spread ? fabs(growth - self->growth) / body->size_noise : growth;
    }
    return median(self->scratch, count);
}

/* The first round pairs every body, so only its better half is trusted. */
static void learn(matcher *self) {
    const size_t trusted = self->scaled ? self->won : (self->won + 1) / 2;
    for (uint32_t i = 0; i < self->from->count; i++) self->suitors[i].guides = false;
    for (size_t b = 0; b < trusted; b++) {
        self->suitors[self->bids[b].from].guides = true;
        self->suitors[self->bids[b].from].guide = winner(self, b)->move;
    }
    for (uint32_t i = 0; i < self->from->count; i++) predict_by_neighbours(self, i);
    for (int kind = 0; kind < WIDTHS; kind++) self->widths[kind] = median_error(self, trusted, kind);
    const double students_median = 0.44;
    self->growth = trusted < FEW_PAIRS ? 0 : median_growth(self, trusted, false);
    self->size_spread = fmax(median_growth(self, trusted, true) / students_median, 1);
    self->scaled = true;
}

static void predict_by_past(const matcher *self, uint32_t from) {
    const iw_tracked_body *body = &self->from->bodies[from];
    const double interval = self->to->time - self->from->time;
    suitor *own = &self->suitors[from];
    own->guide = own->predictions[STRAIGHT] = iw_xyz_add((iw_xyz){0}, interval, body->velocity);
    own->predictions[CURVED] =
        iw_xyz_add(own->guide, interval * (interval + body->interval) / 2, body->acceleration);
    own->guides = own->has[STRAIGHT] = body->history > 0;
    own->has[CURVED] = body->history > 1;
    own->has[AT_REST] = true;
}

static iw_match_of_body outcome(const matcher *self, uint32_t from) {
    const suitor *own = &self->suitors[from];
    int best = AT_REST;
    for (int p = 0; p < AT_REST; p++)
        if (own->has[p] && self->widths[p] < self->widths[best]) best = p;
    const double least = self->from->bodies[from].place_noise;
    iw_match_of_body match = {IW_NONE, own->predictions[best], own->predictions[best],
                              fmin(3 * (self->widths[best] + least), leeway(&self->from->bodies[from], own))};
    if (own->chosen < 0) return match;
    match.to = own->candidates[own->chosen].to;
    match.move = own->candidates[own->chosen].move;
    if (!own->has[STRAIGHT]) match = (iw_match_of_body){match.to, match.move, match.move, 3 * least};
    return match;
}

bool iw_match_bodies(const iw_snapshot *from, const iw_snapshot *to, const iw_snapshot *after,
                     iw_matching *matching) {
    matcher self = {from, to, after, .size_spread = 1};
    const bool room = IW_NEW(matching->bodies, from->count) && IW_NEW_ZERO(self.suitors, from->count) &&
                      IW_NEW(self.bids, (size_t)from->count * KEPT) && IW_NEW(self.taken, to->count) &&
                      IW_NEW(self.scratch, from->count);
    for (uint32_t i = 0; i < from->count && room; i++) predict_by_past(&self, i);
    for (uint32_t i = 0; i < from->count && room; i++) predict_by_neighbours(&self, i);
    for (int round = 0; round < ROUNDS && room; round++) {
        if (round > 0) learn(&self);
        for (uint32_t i = 0; i < from->count; i++) gather(&self, i);
        assign(&self);
    }
    for (uint32_t i = 0; i < from->count && room; i++) matching->bodies[i] = outcome(&self, i);
    matching->size_spread = self.size_spread;
    IW_FREE(self.suitors, self.bids, self.taken, self.scratch);
    return room;
}
