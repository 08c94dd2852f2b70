/* Decodes a surface brick by brick, on all threads and within the limit on memory. */
#ifndef IW_PIPELINE_EXPORT_PATCHES_H
#define IW_PIPELINE_EXPORT_PATCHES_H

#include "io/container/detail.h"
#include "io/mesh/export.h"
#include "pipeline/catalogue.h"
#include "pipeline/resources.h"

#include <stdatomic.h>

typedef iw_status iw_portion_phase(void *context, iw_portion *portion, iw_error *err);

/* Each portion goes through these phases, any of which may be null. */
typedef struct {
    void *context;
    size_t fixed_bytes;         /* that it holds throughout */
    iw_portion_phase *prepare;  /* on any thread */
    iw_portion_phase *in_order; /* one at a time, by rising brick */
    iw_portion_phase *finish;   /* on any thread */
    atomic_size_t *fates;       /* null, or a count for each iw_brick_fate */
} iw_patch_consumer;

/* Takes `level`, `overview`, `triangles`, `bytes`, `region` and `salvage` from the settings. A failure that
 * is the file's fault names it. */
iw_status iw_decode_patches(const iw_card *card, const iw_settings *settings,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err);

/* The same, with the pieces and levels that the view chooses of that form. A last portion may close the
 * cracks between them. */
iw_status iw_decode_in_view(const iw_card *card, const iw_settings *settings, const iw_sight *view,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err);

/* The form that it would decode. */
iw_status iw_choose_form(const iw_card *card, const iw_settings *settings, const iw_resources *resources,
                         iw_form *form, iw_error *err);

/* Refuses a limit on memory that one of the surfaces would not fit, naming the least that all do. */
iw_status iw_check_decoding_memory(const iw_catalogue *catalogue, size_t fixed_bytes,
                                   const iw_resources *resources, iw_error *err);

/* For the joints that wait for their neighbours, if no more than `bricks` have a surface. */
size_t iw_frontier_bytes(const iw_grid *grid, size_t bricks);

#endif
