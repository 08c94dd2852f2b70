/* The leader's dealing of a round's items to the ranks that ask.
 *
 * Where each rank holds a part of the field, it gets its own empty bricks first, and then its others from the
 * heaviest down. A rank with none left takes the heaviest of anyone's. A brick then counts as that rank's,
 * which may have kept what it made of it. */
#ifndef IW_RANKS_DEALER_H
#define IW_RANKS_DEALER_H

#include "pipeline/ranks.h"

enum { IW_MOST_DEALT = 64 };

/* Start it zeroed but for the first three. */
typedef struct {
    int ranks;
    int (*holder_of)(void *context, const iw_brick *brick); /* null if every rank can read all */
    void *context;

    const iw_round *round;
    struct iw_known_brick *bricks;                 /* of the grid that the last rounds were on */
    iw_grid grid;                                  /* that one */
    struct iw_card_of_brick *by_place, *by_weight; /* null while items go out in order */
    size_t *next;                                  /* each rank's place in `by_place` */
    size_t count, dealt; /* the cards, and the place in `by_weight` or among the items */
} iw_dealer;

/* False when out of memory. */
bool iw_dealer_begin(iw_dealer *dealer, const iw_round *round);

/* Returns how many items that rank gets now; 0 if none is left for it. */
size_t iw_dealer_deal(iw_dealer *dealer, int rank, int64_t items[IW_MOST_DEALT]);

/* As `weigh` in pipeline/ranks.h. */
void iw_dealer_weigh(iw_dealer *dealer, int64_t brick, uint64_t weight);

void iw_dealer_free(iw_dealer *dealer);

#endif
