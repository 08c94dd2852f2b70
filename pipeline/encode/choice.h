/* `--basis auto`: chooses between bicubic wavelets and cells for one surface, from a sample of it. */
#ifndef IW_PIPELINE_ENCODE_CHOICE_H
#define IW_PIPELINE_ENCODE_CHOICE_H

#include "coding/goal.h"
#include "io/container/header.h"
#include "pipeline/sift.h"

typedef struct iw_trial iw_trial;

/* Starts zeroed. It keeps any whole bricks that were coded on the way, so that none is coded twice alike. */
typedef struct {
    iw_coding coding;
    iw_trial *trials;
    size_t trial_count;
} iw_choice;

/* `next` is the pass that will code the surface, and `goals` has an entry for each coding. The choice depends
 * on the field, the sieve and the goals alone, so every rank makes the same. Free it whether or not this
 * works. */
iw_status iw_choose_coding(const iw_pass *next, const iw_sieve *sieve, const iw_goal *goals,
                           const iw_resources *resources, iw_choice *choice, iw_error *err);

/* Codes a contour in the chosen coding, or hands over that brick from the trials. Bricks may come at once,
 * each once. */
iw_status iw_choice_encode(const iw_choice *choice, const iw_contour *contour, const iw_goal *goals,
                           iw_coded_brick *coded, iw_brick_report *report, iw_error *err);

void iw_choice_free(iw_choice *choice);

#endif
