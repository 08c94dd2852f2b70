#include "io/container/selection.h"

#include "core/alloc.h"
#include "core/random.h"

/* Enough to tell levels apart that differ by a factor of four. */
enum { SAMPLE_PIECES = 4 };

/* An overview may have this many times its share of the triangles, since halving seldom gives just a quarter.
 */
static const double OVERVIEW_SLACK = 1.5;

typedef struct {
    const iw_reader *file;
    const iw_listing *listing;
    const iw_limits *limits;
    const iw_triangle_counter *counter;
    iw_form forms[IW_MOST_FORMS];
    int count;
} chooser;

int iw_forms_of(const iw_header *header, iw_form forms[IW_MOST_FORMS]) {
    int count = 0;
    for (int t = header->tiers.overview_count; t >= 0; t--) {
        const iw_tier *tier = iw_tier_at(&header->tiers, t);
        for (int level = tier->first_level; level <= tier->last_level; level++)
            forms[count++] = (iw_form){t, level};
    }
    return count;
}

int iw_form_halvings(const iw_header *header, iw_form form) {
    const iw_tier *tier = iw_tier_at(&header->tiers, form.tier);
    const iw_coding_decoder *decoder = iw_decoder_of(tier->coding);
    const int above = tier->last_level - form.level;
    if (decoder->has_levels && !decoder->lattices) return -1;
    /* The bricks' last level only moves the vertices of the one before. */
    return form.tier > 0 ? tier->halvings + above : above - (above > 0);
}

uint64_t iw_listing_form_bytes(const iw_listing *listing, iw_form form) {
    const iw_tier *tier = iw_tier_at(&listing->header.tiers, form.tier);
    const bool whole = form.tier == 0 && form.level == tier->last_level;
    return whole ? listing->end - listing->offset : iw_listing_level_bytes(listing, tier, form.level);
}

static uint64_t usable_bytes(const iw_reader *file, const iw_listing *listing, const iw_limits *limits) {
    const uint64_t held = file->size - listing->offset;
    return limits->bytes > 0 && limits->bytes < held ? limits->bytes : held;
}

iw_status iw_select_form(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                         iw_form form, iw_selection *selection, iw_error *err) {
    *selection = (iw_selection){.form = form, .salvaging = limits->salvaging};
    const iw_body_part part = {form.tier, limits->region, usable_bytes(file, listing, limits),
                               limits->salvaging};
    const iw_status status = iw_surface_open_part(file, listing, &part, &selection->surface, err);
    if (status != IW_OK) return status;
    const iw_directory *directory = iw_surface_directory(selection->surface);
    if (!IW_NEW(selection->entries, directory->count)) return iw_fail_memory(err);
    for (size_t entry = 0; entry < directory->count; entry++) {
        const iw_brick box = iw_entry_box(&listing->header, directory->entries[entry].brick);
        if (!limits->region || iw_brick_meets_region(&listing->header, &box, limits->region))
            selection->entries[selection->count++] = entry;
    }
    return IW_OK;
}

iw_status iw_open_down_to(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                          iw_form form, iw_surface **surface, iw_error *err) {
    iw_body_part part = {IW_ALL_TIERS, limits->region, usable_bytes(file, listing, limits),
                         limits->salvaging};
    if (form.tier > 0 && listing->header.labels.count == 0) {
        const uint64_t finer = listing->body_offset - listing->offset +
                               iw_tier_at(&listing->header.tiers, form.tier - 1)->offset;
        if (finer < part.bytes) part.bytes = finer;
    }
    return iw_surface_open_part(file, listing, &part, surface, err);
}

void iw_selection_free(iw_selection *selection) {
    iw_surface_close(&selection->surface);
    IW_FREE(selection->entries, selection->levels);
    *selection = (iw_selection){0};
}

static const iw_entry *entry_of(const iw_selection *selection, size_t piece) {
    return &iw_surface_directory(selection->surface)->entries[selection->entries[piece]];
}

iw_brick iw_selection_box(const iw_selection *selection, size_t piece) {
    return iw_entry_box(iw_surface_header(selection->surface), entry_of(selection, piece)->brick);
}

static iw_form form_of(const iw_selection *selection, size_t piece) {
    if (!selection->levels) return selection->form;
    const iw_tiers *tiers = &iw_surface_header(selection->surface)->tiers;
    const iw_tier *tier = iw_tier_of(tiers, entry_of(selection, piece)->brick);
    return (iw_form){tier == &tiers->bricks ? 0 : 1 + (int)(tier - tiers->overviews),
                     selection->levels[piece]};
}

/* Wavelets meet at any levels. */
static iw_coarseness coarseness_of(const iw_selection *selection, size_t piece) {
    const iw_header *header = iw_surface_header(selection->surface);
    const iw_form form = form_of(selection, piece);
    const int halvings = iw_form_halvings(header, form);
    if (halvings < 0) return (iw_coarseness){0, 1};
    const int above = iw_tier_at(&header->tiers, form.tier)->last_level - form.level;
    return (iw_coarseness){IW_MAX_LAYERS * form.tier + above, ldexp(1, halvings)};
}

bool iw_selection_has_cracks(const iw_selection *selection) {
    for (size_t piece = 1; selection->levels && piece < selection->count; piece++)
        if (coarseness_of(selection, piece).rank != coarseness_of(selection, 0).rank) return true;
    return false;
}

iw_rim *iw_selection_rim(const iw_selection *selection, size_t piece, const iw_patch *patch) {
    const iw_brick box = iw_selection_box(selection, piece);
    return iw_rim_of(&box, patch, iw_surface_header(selection->surface)->attribute_count,
                     coarseness_of(selection, piece));
}

/* Lattices name different vertices alike. */
static void keep_keys_apart(iw_patch *patch, int rank) {
    for (uint32_t j = 0; rank > 0 && j < patch->joint_count; j++)
        patch->joints[j].key = iw_hash(iw_hash(patch->joints[j].key) + (uint64_t)rank) | (uint64_t)3 << 62;
}

iw_status iw_selection_decode(const iw_selection *selection, size_t piece, iw_patch *patch,
                              iw_brick_fate *fate, iw_error *err) {
    const iw_form form = form_of(selection, piece);
    const iw_tier *tier = iw_tier_at(&iw_surface_header(selection->surface)->tiers, form.tier);
    const int level = form.level < tier->last_level ? form.level : IW_MAX_LEVELS;
    const size_t entry = selection->entries[piece];
    iw_brick_fate found = IW_BRICK_WHOLE;
    const iw_status status = selection->salvaging
                                 ? iw_surface_salvage(selection->surface, entry, level, patch, &found, err)
                                 : iw_surface_decode(selection->surface, entry, level, patch, err);
    if (found == IW_BRICK_WHOLE && selection->salvaging && selection->cut_short) found = IW_BRICK_ROUGH;
    if (selection->levels) keep_keys_apart(patch, coarseness_of(selection, piece).rank);
    if (fate) *fate = found;
    return status;
}

static double bytes_of(const iw_selection *selection, size_t piece) {
    double bytes = 1;
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        bytes += entry_of(selection, piece)->sizes[IW_SLOT_BASE + layer];
    return bytes;
}

bool iw_selection_sample(iw_selection *selection, size_t most, double *weights) {
    for (size_t k = 0; k < most; k++) weights[k] = 1;
    if (selection->count <= most) return true;
    double all = 0, passed = 0;
    for (size_t piece = 0; piece < selection->count; piece++) all += bytes_of(selection, piece);
    const double share = all / (double)most;
    size_t kept = 0;
    for (size_t piece = 0, marks = 0; piece < selection->count; piece++) {
        const double bytes = bytes_of(selection, piece);
        const size_t earlier = marks;
        for (passed += bytes; marks < most && ((double)marks + 0.5) * share < passed;) marks++;
        if (marks == earlier) continue;
        weights[kept] = (double)(marks - earlier) * share / bytes;
        selection->entries[kept++] = selection->entries[piece];
    }
    selection->count = kept;
    return false;
}

static iw_status count_piece(const iw_selection *selection, size_t piece, uint64_t *triangles,
                             iw_error *err) {
    iw_patch patch;
    const iw_status status = iw_selection_decode(selection, piece, &patch, NULL, err);
    *triangles += patch.mesh.triangle_count;
    iw_patch_free(&patch);
    return status;
}

static const iw_tier *tier_of(const chooser *self, int form) {
    return iw_tier_at(&self->listing->header.tiers, self->forms[form].tier);
}

/* The whole form's triangles: from the head, or else roughly, from a few of its pieces. */
static iw_status estimate_triangles(const chooser *self, int form, double *triangles, iw_error *err) {
    const iw_tier *tier = tier_of(self, form);
    const int level = self->forms[form].level;
    *triangles = (double)(tier->counted ? tier->triangles[level] : self->listing->header.totals.triangles);
    const iw_coding_decoder *decoder = iw_decoder_of(tier->coding);
    const bool contour = tier->halvings == 0 && decoder->lattices && level + 1 >= tier->last_level;
    if (tier->counted || contour) return IW_OK;
    const iw_limits everywhere = {.bytes = self->limits->bytes, .salvaging = self->limits->salvaging};
    iw_selection sample;
    double weights[SAMPLE_PIECES];
    iw_status status =
        iw_select_form(self->file, self->listing, &everywhere, self->forms[form], &sample, err);
    if (status == IW_OK) (void)iw_selection_sample(&sample, SAMPLE_PIECES, weights);
    *triangles = 0;
    for (size_t piece = 0; piece < sample.count && status == IW_OK; piece++) {
        uint64_t count = 0;
        status = count_piece(&sample, piece, &count, err);
        *triangles += weights[piece] * (double)count;
    }
    iw_selection_free(&sample);
    return status;
}

/* Each of these lowers `*form` to the finest that keeps one limit. */

static iw_status keep_bytes(const chooser *self, int *form, iw_error *err) {
    const iw_listing *listing = self->listing;
    const iw_tier *bricks = &listing->header.tiers.bricks;
    const uint64_t usable = usable_bytes(self->file, listing, self->limits);
    int held = *form;
    while (held >= 0 &&
           iw_listing_level_bytes(listing, tier_of(self, held), self->forms[held].level) > usable)
        held--;
    if (held < 0 && self->limits->salvaging) return IW_OK;
    if (held < 0)
        return iw_fail(err, IW_ERR_TRUNCATED, "%llu bytes do not hold the %s, which takes %llu",
                       (unsigned long long)usable, self->forms[0].tier ? "coarsest overview" : "base mesh",
                       (unsigned long long)iw_listing_base_bytes(listing));
    /* Wavelets meet whatever details they lack, and the last two lattices are the same. */
    const bool lattices = iw_decoder_of(bricks->coding)->lattices;
    const bool bricks_meet =
        self->forms[held].tier == 0 && (!lattices || self->forms[held].level + 1 >= bricks->last_level);
    /* A base is nearly as good as the whole brick, so each is worth more than an overview. */
    const bool bases_to_save =
        self->limits->salvaging && !lattices &&
        usable > iw_listing_level_bytes(listing, bricks, 0) - bricks->slot_bytes[IW_SLOT_BASE];
    if (!bricks_meet && !bases_to_save) *form = held;
    return IW_OK;
}

/* The share is of the contour's triangles, or for the levels above the base of the whole surface's, if it has
 * fewer: a smooth surface's base is far nearer to it than a lattice with as few. */
static iw_status keep_overview(const chooser *self, int *form, iw_error *err) {
    if (self->limits->overview == 0 || *form == 0) return IW_OK;
    const double contour = (double)self->listing->header.totals.triangles;
    const double share =
        OVERVIEW_SLACK * ldexp(1, -2 * (self->limits->overview < 64 ? self->limits->overview : 64));
    double whole = contour, triangles = 0;
    iw_status status = IW_OK;
    int chosen = -1;
    for (int next = 0; next <= *form && next < self->count - 1 && status == IW_OK; next++) {
        if (self->forms[next].tier == 0 && self->forms[next].level == 1)
            status = estimate_triangles(self, self->count - 1, &whole, err);
        if (status == IW_OK) status = estimate_triangles(self, next, &triangles, err);
        const bool few = triangles <= share * fmin(whole, contour);
        /* A coarse lattice may miss a small surface altogether, and then is no overview of it. */
        if (triangles > 0 && (few || chosen < 0)) chosen = next;
        if (!few) break;
    }
    if (chosen >= 0) *form = chosen;
    return status;
}

static iw_status count_triangles(const chooser *self, int form, uint64_t most, uint64_t *triangles,
                                 iw_error *err) {
    const iw_tier *tier = tier_of(self, form);
    *triangles = tier->triangles[self->forms[form].level];
    if (tier->counted && (*triangles <= most || !self->limits->region)) return IW_OK;
    *triangles = 0;
    iw_selection trial;
    iw_status status =
        iw_select_form(self->file, self->listing, self->limits, self->forms[form], &trial, err);
    if (status == IW_OK && self->counter)
        status = self->counter->count(self->counter->context, &trial, most, triangles, err);
    for (size_t piece = 0; !self->counter && piece < trial.count && *triangles <= most && status == IW_OK;
         piece++)
        status = count_piece(&trial, piece, triangles, err);
    iw_selection_free(&trial);
    return status;
}

static iw_status refuse_triangles(const chooser *self, int coarsest, iw_error *err) {
    const uint64_t worth_counting = self->limits->triangles + (1 << 20);
    uint64_t triangles = 0;
    const iw_status status = count_triangles(self, coarsest, worth_counting, &triangles, err);
    if (status != IW_OK) return status;
    const bool exact =
        triangles <= worth_counting || (tier_of(self, coarsest)->counted && !self->limits->region);
    return iw_fail(err, IW_ERR_USAGE, "%llu triangles are too few: its coarsest form has %s%llu%s",
                   (unsigned long long)self->limits->triangles, exact ? "" : "more than ",
                   (unsigned long long)(exact ? triangles : worth_counting),
                   self->limits->region ? " in the region" : "");
}

/* From coarse to fine, so that all trials together decode few more triangles than are wanted. */
static iw_status keep_triangles(const chooser *self, int *form, iw_error *err) {
    const uint64_t most = self->limits->triangles;
    iw_status status = IW_OK;
    uint64_t triangles = 0, fitting = 0;
    for (int next = 0; most > 0 && next <= *form && status == IW_OK; next++, fitting = triangles) {
        status = count_triangles(self, next, most, &triangles, err);
        if (status != IW_OK || triangles <= most) continue;
        *form = next - 1;
        return fitting > 0 ? IW_OK : refuse_triangles(self, next, err);
    }
    return status;
}

/* A coarse lattice may miss a small surface altogether. Goes on to the first that meets it anywhere, as far
 * as the bytes reach. */
static iw_status skip_empty(const chooser *self, int *form, iw_error *err) {
    const iw_tier *bricks = &self->listing->header.tiers.bricks;
    if (self->forms[*form].tier > 0 || !iw_decoder_of(bricks->coding)->lattices) return IW_OK;
    const uint64_t usable = usable_bytes(self->file, self->listing, self->limits);
    chooser everywhere = *self;
    everywhere.limits = &(iw_limits){.bytes = self->limits->bytes, .salvaging = self->limits->salvaging};
    everywhere.counter = NULL;
    for (int level = self->forms[*form].level;
         level + 1 < bricks->last_level && iw_listing_level_bytes(self->listing, bricks, level + 1) <= usable;
         level++, ++*form) {
        uint64_t triangles = 0;
        const iw_status status = count_triangles(&everywhere, *form, 0, &triangles, err);
        if (status != IW_OK || triangles > 0) return status;
    }
    return IW_OK;
}

iw_status iw_select(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                    const iw_triangle_counter *counter, iw_selection *selection, iw_error *err) {
    *selection = (iw_selection){0};
    chooser self = {file, listing, limits, counter, .count = 0};
    self.count = iw_forms_of(&listing->header, self.forms);
    int wanted = self.count - 1;
    while (self.forms[wanted].level > limits->level) wanted--;
    int held = wanted;
    iw_status status = keep_bytes(&self, &held, err);
    if (status == IW_OK) status = skip_empty(&self, &held, err);
    int form = held;
    if (status == IW_OK) status = keep_overview(&self, &form, err);
    if (status == IW_OK) status = keep_triangles(&self, &form, err);
    if (status == IW_OK) status = iw_select_form(file, listing, limits, self.forms[form], selection, err);
    selection->cut_short = form == held && held < wanted;
    return status;
}
