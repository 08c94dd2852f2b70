/* The tables of surfaces and of components, for the program and the libraries alike. docs/measuring.md has
 * their columns. */
#ifndef IW_STUDY_ROWS_H
#define IW_STUDY_ROWS_H

#include "study/table.h"
#include "study/tracks.h"

/* Takes a surface's patches one at a time, in order. `take` yields false when out of memory. */
typedef struct {
    bool (*take)(void *context, const iw_header *header, const iw_brick *brick, const iw_patch *patch);
    void *context;
} iw_patch_taker;

/* Decodes all of a card's surface. A failure names the file. */
typedef struct {
    iw_status (*decode)(const void *context, const iw_card *card, iw_patch_taker taker, iw_error *err);
    const void *context;
} iw_card_decoder;

/* Some surfaces whose tables have the same columns. It borrows all but the array of names. */
typedef struct {
    const iw_card *cards;
    size_t count;            /* at least 1 */
    const iw_tracks *tracks; /* or null */
    iw_card_decoder decoder;
    size_t name_count;
    const char **names; /* of the attributes that any of them stores */
} iw_inquiry;

/* Fills in the names, which the caller frees. False when out of memory. */
bool iw_inquiry_list_attributes(iw_inquiry *inquiry);

/* The position of the stored attribute with one of those names, or -1. */
int iw_stored_attribute(const iw_header *header, const char *name);

/* Each appends a card's rows and finishes the table, which has its columns even without rows. */
iw_status iw_surface_rows(const iw_inquiry *inquiry, const iw_card *card, iw_table *table, iw_error *err);
iw_status iw_component_rows(const iw_inquiry *inquiry, const iw_card *card, iw_table *table, iw_error *err);

/* The cells that tell a row's surface: its step, time and isovalue; and its dataset and source. */
void iw_put_step(iw_table *table, const iw_header *header);
void iw_put_source(iw_table *table, const iw_header *header);

#endif
