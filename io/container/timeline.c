#include "io/container/timeline.h"

#include "core/order.h"
#include "core/placer.h"

#include <stdlib.h>
#include <string.h>

static const iw_header *header_of(const iw_card *card) {
    return &card->listing->header;
}

static int compare_series(const iw_header *a, const iw_header *b) {
    const int order = strcmp(iw_header_text(a, IW_TEXT_DATASET), iw_header_text(b, IW_TEXT_DATASET));
    return order ? order : IW_COMPARE(a->isovalue, b->isovalue);
}

bool iw_same_series(const iw_header *a, const iw_header *b) {
    return compare_series(a, b) == 0;
}

int iw_cards_compare_steps(const iw_card *a, const iw_card *b) {
    const iw_header *x = header_of(a), *y = header_of(b);
    int order = a->timed ? IW_COMPARE(x->time, y->time) : 0;
    if (!order) order = IW_COMPARE(x->step, y->step);
    if (order || !a->path) return order;
    return iw_compare_naturally(iw_header_text(x, IW_TEXT_SOURCE), iw_header_text(y, IW_TEXT_SOURCE));
}

static int by_series(const void *first, const void *second) {
    const iw_card *a = first, *b = second;
    int order = compare_series(header_of(a), header_of(b));
    if (!order) order = iw_cards_compare_steps(a, b);
    if (!order && a->path) order = iw_compare_naturally(a->path, b->path);
    return order ? order : IW_COMPARE(a->found, b->found);
}

static int by_step(const void *first, const void *second) {
    const iw_card *a = first, *b = second;
    int order = iw_cards_compare_steps(a, b);
    if (!order) order = IW_COMPARE(a->repeats, b->repeats);
    if (!order) order = IW_COMPARE(a->twins, b->twins);
    return order ? order : by_series(a, b);
}

static bool holds_centre(const iw_card *a, const iw_card *b) {
    bool inside = true;
    for (int axis = 0; axis < 3; axis++) {
        const double centre = b->low[axis] / 2 + b->high[axis] / 2;
        inside &= centre >= a->low[axis] && centre <= a->high[axis];
    }
    return inside;
}

/* False for domains that lie side by side, as those of a simulation's ranks do. */
static bool same_block(const iw_card *earlier, const iw_card *card) {
    return header_of(card)->of_mesh || holds_centre(earlier, card) || holds_centre(card, earlier);
}

/* `card` is not the first in the order of by_series. */
static void place_in_series(iw_card *card) {
    const iw_card *before = card - 1;
    const bool same = iw_same_series(header_of(before), header_of(card));
    card->series = before->series + !same;
    if (!same) return;
    card->index = before->index + 1;
    if (iw_cards_compare_steps(before, card) == 0) card->twins = before->twins + 1;
    for (size_t back = 1; back <= card->twins && card->repeats == 0; back++)
        if (same_block(card - back, card)) card->repeats = (card - back)->repeats + 1;
}

void iw_cards_sort(iw_card *cards, size_t count) {
    bool timed = true;
    for (size_t i = 0; i < count; i++) timed &= header_of(&cards[i])->has_time;
    for (size_t i = 0; i < count; i++) {
        cards[i].timed = timed;
        iw_domain_bounds(&header_of(&cards[i])->geometry, cards[i].low, cards[i].high);
    }
    qsort(cards, count, sizeof *cards, by_series);
    for (size_t i = 1; i < count; i++) place_in_series(&cards[i]);
    qsort(cards, count, sizeof *cards, by_step);
}

/* The step so far runs from `first` to just before `card`. */
static bool joins_step(const iw_card *first, const iw_card *card, bool by_file) {
    const iw_header *header = header_of(card), *leader = header_of(first);
    if (card->timed ? header->time != leader->time : header->step != leader->step) return false;
    for (; first < card; first++) {
        if (by_file && first->path != card->path) return false;
        if (first->series == card->series && same_block(first, card)) return false;
    }
    return true;
}

double iw_card_time(iw_time_axis axis, const iw_card *card) {
    return axis == IW_BY_TIMES          ? header_of(card)->time
           : axis == IW_BY_STEP_NUMBERS ? (double)header_of(card)->step
                                        : (double)card->step;
}

/* Sets the steps' times, and yields whether they rise. */
static bool set_times(iw_card *cards, size_t count, iw_time_axis axis) {
    bool rising = true;
    for (size_t i = 0; i < count; i++) {
        const bool shared = i > 0 && cards[i].step == cards[i - 1].step;
        const double time = cards[i].step_time =
            shared ? cards[i - 1].step_time : iw_card_time(axis, &cards[i]);
        rising &= shared || (isfinite(time) && (i == 0 || time > cards[i - 1].step_time));
    }
    return rising;
}

iw_time_axis iw_cards_group(iw_card *cards, size_t count, bool by_file) {
    for (size_t i = 0, first = 0, step = 0; i < count; i++) {
        if (i > 0 && !joins_step(cards + first, cards + i, by_file)) {
            first = i;
            step++;
        }
        cards[i].step = step;
    }
    iw_time_axis axis = cards->timed ? IW_BY_TIMES : IW_BY_STEP_NUMBERS;
    while (!set_times(cards, count, axis) && axis < IW_BY_POSITIONS) axis++;
    return axis;
}
