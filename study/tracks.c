#include "study/tracks.h"

#include "core/alloc.h"
#include "core/order.h"
#include "io/container/labelling.h"
#include "study/events.h"

#include <stdlib.h>
#include <string.h>

/* A velocity between two steps. It is clean if it is that of a centre of mass: of the same matter at both. */
typedef struct {
    iw_xyz velocity;
    enum { UNKNOWN, ROUGH, CLEAN } quality;
} passage;

/* What a step's bodies have besides their snapshot. */
typedef struct {
    iw_snapshot snapshot;
    size_t *rows; /* in the tracks */
    size_t capacity;
    passage *arrivals;
    double interval; /* since the step before */
} stage;

/* A body's descents to or from the other step. */
typedef struct {
    uint32_t count, largest;   /* the body at the other end of one of them */
    double mass;               /* at all their other ends */
    iw_xyz move, largest_move; /* the first is their sum, weighted by that */
    bool open;                 /* it or one of those bodies is */
    bool shared;               /* one of those bodies has other descents too */
} kin;

bool iw_same_lineage(const iw_header *a, const iw_header *b) {
    return iw_same_series(a, b) ||
           (a->has_percentile && b->has_percentile && a->percentile == b->percentile &&
            strcmp(iw_header_text(a, IW_TEXT_DATASET), iw_header_text(b, IW_TEXT_DATASET)) == 0);
}

iw_status iw_require_tables(const iw_card *cards, size_t count, iw_error *err) {
    for (const iw_card *card = cards; card < cards + count; card++) {
        const iw_header *header = &card->listing->header;
        if (header->components || header->totals.components == 0) continue;
        const iw_status status = iw_require_membership(header, err);
        if (card->path) iw_error_prefix(err, "%s", card->path);
        return status;
    }
    return IW_OK;
}

static void stage_free(stage *step) {
    iw_snapshot_free(&step->snapshot);
    IW_FREE(step->rows, step->arrivals);
    *step = (stage){0};
}

static void find_kin(const iw_snapshot *const sides[2], const iw_descent *descents, size_t count,
                     kin *const families[2]) {
    for (const iw_descent *descent = descents; descent < descents + count; descent++)
        for (int end = 0; end < 2; end++) {
            kin *own = &families[end][descent->ends[end]];
            const iw_tracked_body *others = sides[!end]->bodies, *other = &others[descent->ends[!end]];
            if (own->count++ == 0 || other->diameter > others[own->largest].diameter) {
                own->largest = descent->ends[!end];
                own->largest_move = descent->move;
            }
            own->open |= other->sign == 0 || sides[end]->bodies[descent->ends[end]].sign == 0;
            own->mass += iw_body_mass(other);
            own->move = iw_xyz_add(own->move, iw_body_mass(other), descent->move);
        }
    for (const iw_descent *descent = descents; descent < descents + count; descent++)
        for (int end = 0; end < 2; end++)
            families[end][descent->ends[end]].shared |= families[!end][descent->ends[!end]].count > 1;
}

/* A track goes on between two bodies if each is the other's largest relative. */
static bool is_heir(kin *const families[2], int end, uint32_t body) {
    const kin *own = &families[end][body];
    return own->count > 0 && families[!end][own->largest].largest == body;
}

/* A piece that comes off a body, or joins it, is taken to move with the whole. */
static passage passage_of(kin *const families[2], int end, uint32_t body, double interval) {
    const kin *own = &families[end][body];
    if (own->count == 0) return (passage){.quality = UNKNOWN};
    const kin *whole = own->shared ? &families[!end][own->largest] : own;
    const iw_xyz move = whole->shared ? families[!end][own->largest].largest_move
                                      : iw_xyz_add((iw_xyz){0}, 1 / whole->mass, whole->move);
    const iw_xyz velocity = iw_xyz_add((iw_xyz){0}, 1 / interval, move);
    return (passage){velocity, own->shared || own->open ? ROUGH : CLEAN};
}

static iw_event event_of(const kin *own, int end) {
    if (own->count == 0) return IW_NO_RELATIVE;
    if (own->count == 1 && !own->shared) return IW_NO_EVENT;
    return (own->count > 1) == (end == 1) ? IW_MERGING : IW_BREAK_UP;
}

/* Between two passages of one quality it is of second order, however uneven the steps are. */
static void set_velocity(iw_tracked *row, passage arrival, double before, passage departure, double after) {
    const double share = arrival.quality == departure.quality ? before / (before + after)
                                                              : departure.quality > arrival.quality;
    for (int c = 0; c < 3; c++)
        row->velocity[c] = arrival.quality == UNKNOWN && departure.quality == UNKNOWN
                               ? NAN
                               : (1 - share) * arrival.velocity.at[c] + share * departure.velocity.at[c];
}

/* Gives a body of the later step its past. */
static void arrive(const stage *from, stage *to, kin *const families[2], uint32_t j) {
    iw_tracked_body *body = &to->snapshot.bodies[j];
    const kin *own = &families[1][j];
    passage *arrival = &to->arrivals[j];
    *arrival = passage_of(families, 1, j, to->interval);
    if (arrival->quality == UNKNOWN) return;
    const iw_tracked_body *parent = &from->snapshot.bodies[own->largest];
    int32_t turns[3];
    (void)iw_snapshot_image(&to->snapshot, body->place, iw_xyz_add(parent->place, 1, own->largest_move),
                            turns);
    const iw_xyz change = iw_xyz_add(arrival->velocity, -1, parent->velocity);
    body->velocity = arrival->velocity = iw_snapshot_turn_back(&to->snapshot, turns, arrival->velocity);
    body->interval = to->interval;
    body->history = 1;
    if (event_of(own, 1) != IW_NO_EVENT || from->arrivals[own->largest].quality != CLEAN) return;
    body->history = 2;
    body->acceleration = iw_xyz_add((iw_xyz){0}, 2 / (from->interval + to->interval),
                                    iw_snapshot_turn_back(&to->snapshot, turns, change));
}

typedef struct {
    size_t row;
    double diameter;
    int64_t track;
} parentage;

static int by_row_and_size(const void *first, const void *second) {
    const parentage *a = first, *b = second;
    if (a->row != b->row) return IW_COMPARE(a->row, b->row);
    return a->diameter != b->diameter ? IW_COMPARE(b->diameter, a->diameter) : IW_COMPARE(a->track, b->track);
}

static bool list_parents(const stage *from, const stage *to, const iw_descent *descents, size_t count,
                         iw_tracks *tracks) {
    parentage *list = NULL;
    if (!IW_NEW(list, count)) return false;
    size_t listed = 0;
    for (const iw_descent *descent = descents; descent < descents + count; descent++) {
        const uint32_t i = descent->ends[0];
        const size_t row = to->rows[descent->ends[1]];
        if (tracks->rows[row].origin != IW_NO_EVENT)
            list[listed++] =
                (parentage){row, from->snapshot.bodies[i].diameter, tracks->rows[from->rows[i]].track};
    }
    qsort(list, listed, sizeof *list, by_row_and_size);
    const bool room = IW_RESERVE(tracks->parents, tracks->parent_capacity, tracks->parent_count + listed);
    for (size_t k = 0; k < listed && room; k++) {
        iw_tracked *row = &tracks->rows[list[k].row];
        if (row->parent_count++ == 0) row->first_parent = tracks->parent_count;
        tracks->parents[tracks->parent_count++] = list[k].track;
    }
    iw_free(list);
    return room;
}

static void pass_on(const stage *from, stage *to, kin *const families[2], iw_tracks *tracks) {
    to->interval = to->snapshot.time - from->snapshot.time;
    for (uint32_t i = 0; i < from->snapshot.count; i++) {
        iw_tracked *row = &tracks->rows[from->rows[i]];
        row->fate = (uint8_t)event_of(&families[0][i], 0);
        set_velocity(row, from->arrivals[i], from->interval, passage_of(families, 0, i, to->interval),
                     to->interval);
    }
    for (uint32_t j = 0; j < to->snapshot.count; j++) {
        iw_tracked *row = &tracks->rows[to->rows[j]];
        row->origin = (uint8_t)event_of(&families[1][j], 1);
        row->track = is_heir(families, 1, j) ? tracks->rows[from->rows[families[1][j].largest]].track
                                             : tracks->count++;
        arrive(from, to, families, j);
    }
}

/* Of three stages, of which the last may be empty. False when out of memory. */
static bool link_stages(stage steps[3], iw_tracks *tracks) {
    const iw_snapshot *const sides[2] = {&steps[0].snapshot, &steps[1].snapshot};
    iw_matching matching = {0};
    kin *families[2] = {0};
    size_t count = 0;
    bool room = IW_NEW_ZERO(families[0], sides[0]->count) && IW_NEW_ZERO(families[1], sides[1]->count) &&
                iw_match_bodies(sides[0], sides[1], steps[2].arrivals ? &steps[2].snapshot : NULL, &matching);
    iw_descent *descents = room ? iw_find_descents(sides[0], sides[1], &matching, &count) : NULL;
    if (descents) {
        find_kin(sides, descents, count, families);
        pass_on(&steps[0], &steps[1], families, tracks);
    }
    room = descents && list_parents(&steps[0], &steps[1], descents, count, tracks);
    IW_FREE(matching.bodies, families[0], families[1], descents);
    return room;
}

/* Where the cards of one series are being read. */
typedef struct {
    const iw_card *cards;
    size_t count, next;
    const iw_header *series;
    bool *done; /* by card */
    iw_tracks *tracks;
    iw_time_axis axis;
    const iw_card *previous; /* the first of the last stage */
} reader;

static bool is_member(const reader *self, const iw_card *card) {
    return iw_same_lineage(self->series, &card->listing->header);
}

/* The first axis along which the series moves at all. Velocities keep their unit if a step is repeated. */
static iw_time_axis axis_of(const reader *self) {
    const iw_card *first = self->cards + self->next, *last = self->cards + self->count - 1;
    while (!is_member(self, last)) last--;
    iw_time_axis axis = first->timed ? IW_BY_TIMES : IW_BY_STEP_NUMBERS;
    while (axis < IW_BY_POSITIONS && !(iw_card_time(axis, last) > iw_card_time(axis, first))) axis++;
    return axis;
}

/* An earlier card with the same surface at the same time, as after a restart or in two files; or null. */
static const iw_card *original_of(const reader *self, const iw_card *card) {
    const iw_header *own = &card->listing->header;
    const iw_card *found = NULL;
    for (const iw_card *other = card;
         other-- > self->cards && iw_card_time(self->axis, other) == iw_card_time(self->axis, card);) {
        const iw_header *header = &other->listing->header;
        if (other->step != card->step && iw_same_series(own, header) &&
            iw_same_samples(&own->fingerprint, &header->fingerprint) &&
            own->totals.components == header->totals.components &&
            iw_xyz_length(iw_xyz_between(other->low, card->low)) == 0)
            found = other;
    }
    return found;
}

static const char *name_of(const iw_card *card) {
    return card->path ? card->path : iw_header_text(&card->listing->header, IW_TEXT_SOURCE);
}

static iw_status refuse_rivals(const reader *self, const iw_card *card, iw_error *err) {
    return iw_fail(err, IW_ERR_INPUT,
                   "%s and %s: two different surfaces of one series are at %s %.9g, as from two runs or a "
                   "restart; give only one to track",
                   name_of(self->previous), name_of(card), self->axis == IW_BY_TIMES ? "time" : "step",
                   iw_card_time(self->axis, card));
}

static iw_status add_card(const reader *self, size_t card, stage *step, iw_error *err) {
    const uint32_t first = step->snapshot.count;
    const iw_status status = iw_snapshot_add(&step->snapshot, &self->cards[card].listing->header, err);
    if (status != IW_OK) {
        if (self->cards[card].path) iw_error_prefix(err, "%s", self->cards[card].path);
        return status;
    }
    if (!IW_RESERVE(step->rows, step->capacity, step->snapshot.count)) return iw_fail_memory(err);
    for (uint32_t i = first; i < step->snapshot.count; i++)
        step->rows[i] = self->tracks->first_rows[self->cards[card].found] + (i - first);
    step->snapshot.time = iw_card_time(self->axis, &self->cards[card]);
    self->done[card] = true;
    return IW_OK;
}

/* The blocks of a domain make one stage. After the series' last step it stays without arrivals. */
static iw_status read_stage(reader *self, stage *step, iw_error *err) {
    const iw_card *first = NULL;
    iw_status status = IW_OK;
    for (; self->next < self->count && status == IW_OK; self->next++) {
        const iw_card *card = &self->cards[self->next];
        if (first && card->step != first->step) break;
        if (self->done[self->next] || !is_member(self, card) || original_of(self, card)) continue;
        if (self->previous && !(iw_card_time(self->axis, card) > iw_card_time(self->axis, self->previous)))
            return refuse_rivals(self, card, err);
        first = card;
        status = add_card(self, self->next, step, err);
    }
    if (status != IW_OK || !first) return status;
    self->previous = first;
    return iw_snapshot_index(&step->snapshot) && iw_snapshot_survey(&step->snapshot) &&
                   IW_NEW_ZERO(step->arrivals, step->snapshot.count)
               ? IW_OK
               : iw_fail_memory(err);
}

static void copy_to_repeats(const reader *self) {
    iw_tracks *tracks = self->tracks;
    for (size_t c = 0; c < self->count; c++) {
        const iw_card *card = self->cards + c;
        if (self->done[c] || !is_member(self, card)) continue;
        const iw_tracked *rows = iw_tracked_rows(tracks, original_of(self, card));
        for (size_t i = 0; i < card->listing->header.totals.components; i++)
            tracks->rows[tracks->first_rows[card->found] + i] = rows[i];
        self->done[c] = true;
    }
}

static iw_status track_series(reader self, iw_error *err) {
    iw_tracks *tracks = self.tracks;
    stage steps[3] = {0};
    self.axis = axis_of(&self);
    iw_status status = read_stage(&self, &steps[0], err);
    for (uint32_t i = 0; i < steps->snapshot.count && status == IW_OK; i++)
        tracks->rows[steps->rows[i]].track = tracks->count++;
    if (status == IW_OK) status = read_stage(&self, &steps[1], err);
    while (status == IW_OK && steps[1].arrivals) {
        status = read_stage(&self, &steps[2], err);
        if (status == IW_OK && !link_stages(steps, tracks)) status = iw_fail_memory(err);
        stage_free(&steps[0]);
        memmove(steps, steps + 1, 2 * sizeof *steps);
        steps[2] = (stage){0};
    }
    for (uint32_t i = 0; i < steps->snapshot.count && status == IW_OK; i++)
        set_velocity(&tracks->rows[steps->rows[i]], steps->arrivals[i], 1, (passage){.quality = UNKNOWN}, 1);
    if (status == IW_OK) copy_to_repeats(&self);
    for (int k = 0; k < 3; k++) stage_free(&steps[k]);
    return status;
}

iw_status iw_track(const iw_card *cards, size_t count, iw_tracks *tracks, iw_error *err) {
    *tracks = (iw_tracks){0};
    iw_status status = iw_require_tables(cards, count, err);
    if (status != IW_OK) return status;
    size_t found = 0, rows = 0;
    for (size_t c = 0; c < count; c++) found = cards[c].found > found ? cards[c].found : found;
    if (!IW_NEW_ZERO(tracks->first_rows, found + 1)) return iw_fail_memory(err);
    for (size_t c = 0; c < count; rows += (size_t)cards[c++].listing->header.totals.components)
        tracks->first_rows[cards[c].found] = rows;
    bool *done = NULL;
    if (!IW_NEW_ZERO(tracks->rows, rows) || !IW_NEW_ZERO(done, count)) return iw_fail_memory(err);
    for (size_t c = 0; c < count && status == IW_OK; c++)
        if (!done[c])
            status = track_series(
                (reader){cards, count, c, &cards[c].listing->header, done, .tracks = tracks}, err);
    iw_free(done);
    return status;
}

void iw_tracks_free(iw_tracks *tracks) {
    IW_FREE(tracks->rows, tracks->first_rows, tracks->parents);
    *tracks = (iw_tracks){0};
}

iw_status iw_label_tracks(const iw_tracks *tracks, const iw_card *card, iw_header *header, iw_error *err) {
    const size_t count = (size_t)header->totals.components;
    double *values = NULL;
    if (!IW_NEW(values, count)) return iw_fail_memory(err);
    for (size_t i = 0; i < count; i++) values[i] = (double)iw_tracked_rows(tracks, card)[i].track;
    const iw_status status = iw_label_add(header, "track", "", true, values, err);
    iw_free(values);
    return status;
}
