/* Which form of a surface to decode, and which of its bricks or nodes. The program and the libraries all
 * choose here.
 *
 * A form is one level of one tier: a whole surface, whose pieces meet. */
#ifndef IW_IO_CONTAINER_SELECTION_H
#define IW_IO_CONTAINER_SELECTION_H

#include "core/stitch.h"
#include "io/container/surface.h"

typedef struct {
    int tier, level;
} iw_form;

enum { IW_MOST_FORMS = (IW_MOST_HALVINGS + 1) * IW_MAX_LAYERS };

/* Lists them from coarse to fine, and returns how many there are: at least one. */
int iw_forms_of(const iw_header *header, iw_form forms[IW_MOST_FORMS]);

/* Of the lattice that a form contours, or -1 for wavelets. */
int iw_form_halvings(const iw_header *header, iw_form form);

/* The shortest prefix of the record that holds a form. */
uint64_t iw_listing_form_bytes(const iw_listing *listing, iw_form form);

/* The finest form within all these limits is taken. */
typedef struct {
    int level;            /* of the bricks; or the first above it that is not empty */
    int overview;         /* about a 4^overview-th of the triangles, or else the coarsest form */
    uint64_t triangles;   /* in the region; 0 for any number */
    uint64_t bytes;       /* of the record's first; 0 for all that the file has */
    const double *region; /* null, or a box of the world: see iw_brick_meets_region */
    bool salvaging;       /* damage is no failure */
} iw_limits;

typedef struct {
    iw_surface *surface;
    iw_form form;
    bool salvaging, cut_short; /* the bytes do not hold a finer form that was wanted */
    size_t count;
    size_t *entries; /* of the surface's directory, one for each piece */
    uint8_t
        *levels; /* null, or each piece's own, as iw_selection_follow sets them; none is finer than `form` */
} iw_selection;

/* Adds up a selection's triangles as they would be handed on. It may stop once they exceed `most`. */
typedef struct {
    iw_status (*count)(void *context, const iw_selection *selection, uint64_t most, uint64_t *triangles,
                       iw_error *err);
    void *context;
} iw_triangle_counter;

/* Borrows the file and the listing. Where the head does not tell the triangles of a form, it is decoded to
 * learn them: by `counter`, or if that is null in whole pieces. Fails as truncated if the bytes hold no form,
 * and as wrong usage if all have too many triangles. The caller frees the selection, also after a failure. */
iw_status iw_select(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                    const iw_triangle_counter *counter, iw_selection *selection, iw_error *err);

/* Takes that form, whatever the limits say of levels and triangles. */
iw_status iw_select_form(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                         iw_form form, iw_selection *selection, iw_error *err);
void iw_selection_free(iw_selection *selection);

/* Opens the tiers from the coarsest to that of `form`, or all if there are labels, which the bricks hold. */
iw_status iw_open_down_to(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                          iw_form form, iw_surface **surface, iw_error *err);

/* Whether its pieces have several ranks, and so leave cracks for core/stitch.h to close. */
bool iw_selection_has_cracks(const iw_selection *selection);

/* The rim of a piece's patch, as iw_rim_of gives it. */
iw_rim *iw_selection_rim(const iw_selection *selection, size_t piece, const iw_patch *patch);

/* The piece's patch is in cells from this box's origin. */
iw_brick iw_selection_box(const iw_selection *selection, size_t piece);

/* From any number of threads. `fate` may be null. */
iw_status iw_selection_decode(const iw_selection *selection, size_t piece, iw_patch *patch,
                              iw_brick_fate *fate, iw_error *err);

/* Of one form. Keeps up to `most` pieces, spread evenly over the bytes, and gives each of them the number of
 * pieces like it that it stands for. Returns whether it kept all. */
bool iw_selection_sample(iw_selection *selection, size_t most, double *weights);

#endif
