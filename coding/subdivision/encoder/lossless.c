/* Every trial is decoded and compared, so one whose numbers outgrew their range is merely passed over. */
#include "coding/subdivision/encoder/draft.h"
#include "core/alloc.h"

#include <string.h>

typedef struct {
    const iw_draft *draft;
    uint32_t grid, count;
    double unit; /* the grid's, in cells */
    iw_fix *goal;
    double rms, max_error;
    iw_subdivided *best;
} contest;

static bool enter(const contest *c, iw_form form, const iw_layer_source *source) {
    iw_subdivided trial;
    iw_patch decoded;
    const bool ok = iw_draft_write(c->draft, (iw_scheme){.form = form, .grid = c->grid, .turned = true},
                                   source, &trial, &decoded);
    bool exact = ok;
    for (uint32_t p = 0; exact && p < c->count; p++)
        for (int axis = 0; axis < 3; axis++)
            exact &= decoded.mesh.points[p][axis] == (double)c->goal[p].at[axis] * c->unit;
    trial.rms = c->rms;
    trial.max_error = c->max_error;
    if (!exact) trial.size = 0;
    iw_keep_smaller(c->best, &trial);
    iw_patch_free(&decoded);
    return ok;
}

static bool enter_integers(const contest *c, iw_form form) {
    const iw_cascade *cascade = &c->draft->cascade;
    iw_layer_source source = {.turns = c->draft->turns};
    uint8_t *spares[IW_MOST_REFINEMENTS] = {0};
    iw_fix *wholes = NULL;
    bool ok = IW_NEW(wholes, c->count);
    if (ok) source.wholes = memcpy(wholes, c->goal, c->count * sizeof *wholes);
    for (int k = cascade->levels - 1; ok && k >= 0; k--) {
        ok = IW_NEW(spares[k], cascade->refinements[k].fine.vertex_count);
        if (ok) iw_integer_analyse(&cascade->refinements[k], form, wholes, spares[k]);
        source.spares[k] = spares[k];
    }
    ok = ok && enter(c, form, &source);
    for (int k = 0; k < cascade->levels; k++) iw_free(spares[k]);
    iw_free(wholes);
    return ok;
}

/* Details are cheapest at about the grid's own quantum. If there are none, a fine base spares the corrections
 * too. */
static bool enter_reals(const contest *c) {
    static const struct { double quantum, base_share; } TRIALS[] = {{1, 1}, {3, 1}, {1, 1.0 / 256}};
    bool ok = true;
    for (size_t k = 0; ok && k < sizeof TRIALS / sizeof *TRIALS; k++) {
        iw_layer_source source =
            iw_draft_source(c->draft, TRIALS[k].quantum * c->unit, TRIALS[k].base_share, 0.45);
        source.wholes = c->goal;
        ok = enter(c, IW_FORM_REAL, &source);
    }
    return ok;
}

static bool hold_contest(const iw_draft *draft, unsigned forms, uint32_t grid, bool closed,
                         iw_subdivided *best) {
    contest c = {draft, grid, iw_cascade_finest(&draft->cascade)->vertex_count, (double)grid / IW_FIXED_ONE,
                 .best = best};
    bool ok = IW_NEW(c.goal, c.count);
    double sum = 0;
    for (uint32_t p = 0; ok && p < c.count; p++) {
        c.goal[p] = iw_snap(draft->points[p], grid);
        const iw_xyz moved = iw_xyz_add(iw_xyz_of(c.goal[p], c.unit), -1, draft->points[p]);
        sum += iw_xyz_dot(moved, moved);
        c.max_error = fmax(c.max_error, iw_xyz_length(moved));
    }
    c.rms = sqrt(sum / c.count);
    for (iw_form form = IW_FORM_FULL_SCALE; ok && form < IW_FORMS; form++)
        if (forms >> form & 1 && iw_form_exists(draft->cascade.basis, form, closed))
            ok = enter_integers(&c, form);
    if (ok && forms >> IW_FORM_REAL & 1) ok = enter_reals(&c);
    iw_free(c.goal);
    return ok;
}

iw_status iw_encode_lossless(const iw_subject *subject, iw_basis basis, unsigned forms, uint32_t grid,
                             iw_subdivided *best, iw_error *err) {
    bool closed = true;
    for (uint32_t v = 0; v < subject->links->polygons.vertex_count; v++)
        closed &= iw_links_inside(subject->links, v);
    iw_subdivided own = {0};
    iw_status status = IW_OK;
    for (int levels = IW_MAX_LEVELS; status == IW_OK && levels > 0;) {
        iw_draft draft;
        status = iw_draft_recognise(&draft, subject, basis, levels, err);
        levels = draft.cascade.levels;
        if (status == IW_OK && levels > 0 && !hold_contest(&draft, forms, grid, closed, &own))
            status = iw_fail_memory(err);
        levels = iw_next_depth(&own, levels);
        iw_draft_free(&draft);
    }
    iw_keep_smaller(best, &own);
    return status;
}
