#include "ranks/dealer.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>
#include <string.h>

typedef struct iw_known_brick {
    uint64_t weight;
    int place;
    enum { UNKNOWN, FINISHED /* by the last round, unless that weighs it */, WEIGHED } state;
    bool dealt;
} known_brick;

typedef struct iw_card_of_brick {
    int64_t brick;
    uint64_t weight;
    int place;
} card;

static int by_weight(const void *first, const void *second) {
    const card *a = first, *b = second;
    return a->weight != b->weight ? IW_COMPARE(b->weight, a->weight) : IW_COMPARE(a->brick, b->brick);
}

static int by_place(const void *first, const void *second) {
    const card *a = first, *b = second;
    if (a->place != b->place) return IW_COMPARE(a->place, b->place);
    return (a->weight == 0) != (b->weight == 0) ? IW_COMPARE(a->weight, b->weight) : by_weight(a, b);
}

/* Whether the round is for this brick. */
static bool enter(iw_dealer *dealer, int64_t index) {
    known_brick *known = &dealer->bricks[index];
    if (known->state == UNKNOWN) {
        const iw_brick brick = iw_grid_brick(dealer->round->grid, index);
        known->place = dealer->holder_of(dealer->context, &brick);
    }
    const bool wanted = dealer->round->weighs ? known->state != WEIGHED : known->state != FINISHED;
    if (wanted || known->state == FINISHED) known->state = dealer->round->weighs ? FINISHED : WEIGHED;
    known->dealt = false;
    return wanted;
}

static void drop_cards(iw_dealer *dealer) {
    IW_FREE(dealer->by_place, dealer->by_weight, dealer->next);
    dealer->by_place = dealer->by_weight = NULL;
    dealer->next = NULL;
    dealer->count = dealer->dealt = 0;
}

static int64_t item_at(const iw_round *round, size_t place) {
    return round->items ? round->items[place] : (int64_t)place;
}

bool iw_dealer_begin(iw_dealer *dealer, const iw_round *round) {
    drop_cards(dealer);
    dealer->round = round;
    if (!dealer->holder_of || !round->grid) return true;
    const size_t items = (size_t)round->count;
    if (memcmp(dealer->grid.samples, round->grid->samples, sizeof dealer->grid.samples) != 0 ||
        !dealer->grid.refinement != !round->grid->refinement) {
        iw_free(dealer->bricks);
        dealer->bricks = NULL;
        dealer->grid = *round->grid;
    }
    if ((!dealer->bricks && !IW_NEW_ZERO(dealer->bricks, (size_t)iw_grid_brick_count(round->grid))) ||
        !IW_NEW(dealer->by_place, items) || !IW_NEW(dealer->by_weight, items) ||
        !IW_NEW_ZERO(dealer->next, (size_t)dealer->ranks))
        return false;
    for (size_t i = 0; i < items; i++) {
        const int64_t brick = item_at(round, i);
        if (enter(dealer, brick))
            dealer->by_place[dealer->count++] =
                (card){brick, dealer->bricks[brick].weight, dealer->bricks[brick].place};
    }
    memcpy(dealer->by_weight, dealer->by_place, dealer->count * sizeof(card));
    qsort(dealer->by_place, dealer->count, sizeof(card), by_place);
    qsort(dealer->by_weight, dealer->count, sizeof(card), by_weight);
    for (size_t i = dealer->count; i-- > 0;) dealer->next[dealer->by_place[i].place] = i;
    return true;
}

/* False if another rank has taken it. */
static bool take(iw_dealer *dealer, const card *one, int rank, int64_t *item) {
    known_brick *known = &dealer->bricks[one->brick];
    if (known->dealt) return false;
    known->dealt = true;
    known->place = rank;
    *item = one->brick;
    return true;
}

size_t iw_dealer_deal(iw_dealer *dealer, int rank, int64_t items[IW_MOST_DEALT]) {
    if (!dealer->by_place) {
        if (dealer->dealt == (size_t)dealer->round->count) return 0;
        *items = item_at(dealer->round, dealer->dealt++);
        return 1;
    }
    size_t count = 0, *next = &dealer->next[rank];
    while (*next < dealer->count && dealer->by_place[*next].place == rank) {
        const card *own = &dealer->by_place[*next];
        if (count == IW_MOST_DEALT || (count > 0 && own->weight > 0)) break;
        ++*next;
        if (take(dealer, own, rank, &items[count])) count++;
        if (count > 0 && own->weight > 0) break;
    }
    while (count == 0 && dealer->dealt < dealer->count && dealer->by_weight[dealer->dealt].weight > 0)
        count = take(dealer, &dealer->by_weight[dealer->dealt++], rank, items);
    return count;
}

void iw_dealer_weigh(iw_dealer *dealer, int64_t brick, uint64_t weight) {
    dealer->bricks[brick].weight = weight;
    dealer->bricks[brick].state = WEIGHED;
}

void iw_dealer_free(iw_dealer *dealer) {
    drop_cards(dealer);
    iw_free(dealer->bricks);
}
