/* What each form of a surface costs, and how near it comes to the whole. */
#ifndef IW_PIPELINE_FORMS_H
#define IW_PIPELINE_FORMS_H

#include "io/container/selection.h"
#include "pipeline/catalogue.h"

typedef struct {
    iw_form form;
    int halvings;     /* of the lattice that it contours; -1 for wavelets and meshes */
    uint64_t bytes;   /* of the shortest prefix that holds it */
    double triangles; /* NaN if they are not known */
    bool estimated;   /* the triangles, from some of the bricks */
    double rms;       /* from the contour, in cells; NaN if it is not known */
} iw_form_facts;

/* Gives what the head tells, from coarse to fine, and returns how many forms there are. */
int iw_list_forms(const iw_listing *listing, iw_form_facts facts[IW_MOST_FORMS]);

/* Fills in the rest, by decoding a small surface in each form, or a few bricks of a large one. Damage is no
 * failure, but leaves the facts as they were. */
iw_status iw_measure_forms(const iw_card *card, iw_form_facts *facts, int count, int threads, iw_error *err);

#endif
