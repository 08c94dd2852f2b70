/* The one rule that orders surfaces and groups them into steps, for the program and the libraries alike. */
#ifndef IW_IO_CONTAINER_TIMELINE_H
#define IW_IO_CONTAINER_TIMELINE_H

#include "io/container/archive.h"

/* A surface among others. A series is the surfaces of one field at one isovalue. */
typedef struct {
    const char *path; /* null in all cards or in none; then no names count, and `found` stands for them */
    const iw_listing *listing;
    size_t found; /* its place among all surfaces, as they were found */

    /* Set by iw_cards_sort: */
    size_t series, index;   /* the number of its series, and its place there */
    size_t twins;           /* how many before it in that series record the same time, step and source */
    size_t repeats;         /* how many of those are of its own block of the domain */
    bool timed;             /* all surfaces have times */
    double low[3], high[3]; /* of its domain */

    /* Set by iw_cards_group: */
    size_t step; /* from 0 */
    double step_time;
} iw_card;

typedef enum { IW_BY_TIMES, IW_BY_STEP_NUMBERS, IW_BY_POSITIONS } iw_time_axis;

/* Orders by time if all have one, then by step number, by the source's name and by the file's. The times must
 * be on one clock: see iw_archives_share_clock. */
void iw_cards_sort(iw_card *cards, size_t count);

/* Of sorted cards, at least one. Different series, or blocks of a domain, share a step if their times, or
 * without times their step numbers, are equal. With `by_file` they must also be in one file. Returns the
 * first axis that rises from each step to the next, which gives the steps' times. */
iw_time_axis iw_cards_group(iw_card *cards, size_t count, bool by_file);

/* Of a card that has been grouped. */
double iw_card_time(iw_time_axis axis, const iw_card *card);

/* Orders by the time, step and source alone. */
int iw_cards_compare_steps(const iw_card *a, const iw_card *b);

/* Whether two surfaces are of one field at one isovalue. */
bool iw_same_series(const iw_header *a, const iw_header *b);

#endif
