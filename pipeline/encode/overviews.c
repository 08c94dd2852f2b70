#include "pipeline/encode/overviews.h"

#include "core/alloc.h"
#include "pipeline/encode/charts.h"

/* A tier is added while the coarsest form has more than MANY triangles. One of fewer than FEW shows nothing.
 */
enum { MANY_TRIANGLES = 4096, FEW_TRIANGLES = 200 };

/* A tier may take one part in so many of the bricks' bytes. */
enum { PARTS_OF_BYTES = 100 };

/* About what a tier and a node take besides their chunks. */
enum { TIER_BYTES = 28, NODE_BYTES = 6 };

/* The cell coding's levels up to this one hold the signs of ever finer lattices. */
enum { SIGN_LEVEL = 3 };

int iw_overview_halvings(const iw_grid *grid, iw_coding coding) {
    const int own = iw_brick_halvings(grid) < SIGN_LEVEL ? iw_brick_halvings(grid) : SIGN_LEVEL;
    return iw_encoder_of(coding)->wavelets || own < IW_LEAST_HALVINGS ? IW_LEAST_HALVINGS : own + 1;
}

iw_status iw_overviews_add(iw_overviews *overviews, const iw_brick *brick, iw_coarse_brick coarse,
                           iw_span signs, iw_error *err) {
    if (!IW_RESERVE(overviews->bricks, overviews->capacity, (size_t)brick->index + 1))
        return iw_fail_memory(err);
    iw_kept_brick *kept = &overviews->bricks[brick->index];
    *kept = (iw_kept_brick){overviews->spooled, coarse, false};
    for (int axis = 0, face = 0; axis < 3; axis++, face += 2) {
        if (brick->neighbours[face] < 0) continue;
        const iw_kept_brick *before = &overviews->bricks[brick->neighbours[face]];
        kept->turned = before->turned ^ (before->coarse.turns >> (1 << axis) & 1);
    }
    overviews->halvings = coarse.halvings;
    overviews->spooled += signs.size;
    return iw_spool_append(&overviews->signs, signs, err);
}

typedef struct {
    const iw_overviews *overviews;
    const iw_header *header;
    bool turned; /* the first brick */
    iw_reader spooled;
    uint8_t *signs; /* of one brick */
    uint64_t most_bytes;
} coder;

static iw_status get_signs(void *context, const iw_brick *brick, iw_brick_signs *signs, iw_error *err) {
    const coder *self = context;
    const iw_kept_brick *kept = &self->overviews->bricks[brick->index];
    *signs = (iw_brick_signs){(iw_sign)kept->coarse.sign, kept->turned != self->turned, self->signs};
    if (signs->sign != IW_MIXED) return IW_OK;
    return self->spooled.read(self->spooled.context, kept->offset, self->signs,
                              iw_coarse_bytes(brick, self->overviews->halvings), err);
}

/* A tier while it is made. */
typedef struct {
    iw_tier tier;
    iw_entries nodes;
    uint64_t bytes;
} draft;

static iw_status add_node(draft *made, int64_t index, const iw_coded_brick *coded,
                          const iw_brick_report *report, iw_error *err) {
    iw_entry entry = {.brick = made->tier.first + index};
    iw_bytes chunks = {0};
    iw_gather_chunks(coded, entry.sizes, &chunks);
    made->tier.last_level = report->levels < SIGN_LEVEL ? report->levels : SIGN_LEVEL;
    for (int level = 0; level <= made->tier.last_level; level++)
        made->tier.triangles[level] += report->level_triangles[level];
    made->bytes += chunks.size + NODE_BYTES;
    const iw_status status = chunks.failed
                                 ? iw_fail_memory(err)
                                 : iw_entries_add(&made->nodes, &entry, iw_bytes_span(&chunks), err);
    iw_bytes_free(&chunks);
    return status;
}

static iw_status code_node(coder *self, int64_t index, draft *made, iw_error *err) {
    const iw_node node = iw_node_of(&self->header->grid, made->tier.halvings, index);
    const iw_goal goal = {.rms = INFINITY,
                          .max_error = 0.5,
                          .effort = IW_EFFORT_NORMAL,
                          .periodic = self->header->geometry.periodic,
                          .signs_only = true};
    iw_contour contour;
    iw_coded_brick coded = {0};
    iw_brick_report report = {0};
    iw_status status =
        iw_contour_node(&node, &(iw_sign_source){get_signs, self, self->overviews->halvings}, &contour, err);
    const bool any = status == IW_OK && contour.mesh.triangle_count > 0;
    if (any) status = iw_encoder_of(made->tier.coding)->encode(&contour, &goal, &coded, &report, err);
    if (any && status == IW_OK)
        status = iw_chart_overview(&self->header->geometry, &node, made->tier.halvings, &coded, err);
    if (any && status == IW_OK) status = add_node(made, index, &coded, &report, err);
    iw_coded_brick_free(&coded);
    iw_contour_free(&contour);
    return status;
}

/* Stops once the tier has too many bytes, or more triangles than `most`. Then it does not fit. */
static iw_status code_tier(coder *self, uint64_t most, draft *made, bool *fits, iw_error *err) {
    iw_tier *tier = &made->tier;
    tier->end = tier->first + iw_node_count(&self->header->grid, tier->halvings);
    iw_status status = IW_OK;
    *fits = true;
    for (int64_t index = 0; index < tier->end - tier->first && *fits && status == IW_OK; index++) {
        status = code_node(self, index, made, err);
        *fits = made->bytes <= self->most_bytes && tier->triangles[tier->last_level] <= most;
    }
    while (tier->first_level < tier->last_level && tier->triangles[tier->first_level] < FEW_TRIANGLES)
        tier->first_level++;
    return status;
}

static iw_status adopt(draft *made, iw_tiers *tiers, iw_entries *entries, iw_error *err) {
    size_t capacity = (size_t)tiers->overview_count;
    if (!IW_RESERVE(tiers->overviews, capacity, capacity + 1)) return iw_fail_memory(err);
    tiers->overviews[tiers->overview_count++] = made->tier;
    return iw_entries_join(entries, &made->nodes, err);
}

static iw_status code_tiers(coder *self, iw_tiers *tiers, iw_entries *entries, iw_error *err) {
    const uint64_t contour = self->header->totals.triangles;
    uint64_t coarsest = tiers->bricks.counted ? tiers->bricks.triangles[0] : contour;
    iw_status status = IW_OK;
    for (int halvings = self->overviews->halvings;
         halvings <= IW_MOST_HALVINGS && coarsest > MANY_TRIANGLES && status == IW_OK; halvings++) {
        /* A lattice that is likely to have more triangles than the base is not worth trying. */
        if (tiers->overview_count == 0 && contour >> 2 * halvings > coarsest) continue;
        draft made = {.tier = {IW_CODING_CELLS, halvings, .counted = true,
                               .first = iw_tier_at(tiers, tiers->overview_count)->end},
                      .nodes.chunks.beside = entries->chunks.beside,
                      .bytes = TIER_BYTES};
        bool fits = false;
        status = code_tier(self, coarsest / 2, &made, &fits, err);
        if (fits) {
            coarsest = made.tier.triangles[made.tier.first_level];
            halvings += made.tier.last_level - made.tier.first_level;
        }
        if (status == IW_OK && fits && coarsest >= FEW_TRIANGLES) status = adopt(&made, tiers, entries, err);
        iw_entries_free(&made.nodes);
    }
    return status;
}

iw_status iw_overviews_code(iw_overviews *overviews, int corner_shift, iw_header *header, iw_entries *entries,
                            iw_error *err) {
    const uint64_t bytes = iw_directory_bytes(&entries->directory, false, (uint64_t[IW_SLOTS]){0});
    header->tiers.described = bytes >= IW_LEAST_DESCRIBED_BYTES;
    if (!header->tiers.described) return IW_OK;
    const iw_brick first = iw_grid_brick(&header->grid, 0);
    const iw_kept_brick *last = &overviews->bricks[iw_grid_brick_count(&header->grid) - 1];
    coder self = {overviews, header, .most_bytes = bytes / PARTS_OF_BYTES};
    self.turned = (corner_shift ^ last->turned ^ last->coarse.turns >> 7) & 1;
    iw_status status = IW_NEW(self.signs, iw_coarse_bytes(&first, overviews->halvings))
                           ? iw_spool_reader(&overviews->signs, &self.spooled, err)
                           : iw_fail_memory(err);
    if (status == IW_OK) status = code_tiers(&self, &header->tiers, entries, err);
    iw_free(self.signs);
    return status;
}

void iw_overviews_free(iw_overviews *overviews) {
    iw_spool_free(&overviews->signs);
    iw_free(overviews->bricks);
    *overviews = (iw_overviews){0};
}
