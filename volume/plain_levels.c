#include "volume/plain_levels.h"

#include "volume/refined/levels.h"

#include <string.h>

/* What a field reads from. */
typedef struct {
    iw_geometry geometry;
    iw_box_source *stored, *source;
    size_t block_samples;
} reading;

typedef struct iw_plain_levels {
    iw_refined *refined;
    reading leaves, levels[IW_MOST_LEVELS]; /* the latter without a source where there is none */
} plain_levels;

static reading reading_of(const iw_field *field) {
    return (reading){field->info.geometry, field->stored, field->source, field->block_samples};
}

/* An attribute has been moved to its carrier's places, which may have cost it the samples at the walls. */
static bool fits(const iw_refined *own, const plain_levels *carrier, int halvings) {
    return own->wraps == carrier->refined->wraps &&
           memcmp(own->first, carrier->refined->first, sizeof own->first) == 0 &&
           memcmp(own->views[halvings]->samples, carrier->refined->views[halvings]->samples,
                  sizeof own->first) == 0;
}

bool iw_field_list_plain_levels(iw_field *field, const iw_operand *views) {
    const iw_field *carrier = field->in.options->carrier;
    const iw_field_info info = field->info;
    if (!iw_geometry_is_affine(&info.geometry) || info.geometry.capped || (carrier && !carrier->plain))
        return true;
    plain_levels *all = NULL;
    if (!IW_ARENA_NEW(&field->in.arena, all, 1)) return false;
    all->refined = field->refined;
    all->leaves = reading_of(field);
    for (int h = 0; h <= all->refined->nesting->halvings; h++) {
        if (carrier && !fits(all->refined, carrier->plain, h)) continue;
        if (!iw_field_take_source(field, all->refined->views[h], &views[h].lattice)) return false;
        all->levels[h] = reading_of(field);
        if (carrier) all->levels[h].geometry = carrier->plain->levels[h].geometry;
    }
    field->info = info;
    field->plain = all;
    iw_field_use_level(field, IW_LEAVES);
    return true;
}

const iw_geometry *iw_field_level_grid(const iw_field *field, int halvings) {
    return field->plain && halvings < IW_MOST_LEVELS && field->plain->levels[halvings].source
               ? &field->plain->levels[halvings].geometry
               : NULL;
}

void iw_field_use_level(iw_field *field, int halvings) {
    if (!field->plain) return;
    const bool one = halvings != IW_LEAVES;
    const reading *chosen = one ? &field->plain->levels[halvings] : &field->plain->leaves;
    iw_refined *refined = field->plain->refined;
    iw_field_trim(field);
    field->info.geometry = chosen->geometry;
    field->stored = chosen->stored;
    field->source = chosen->source;
    field->block_samples = chosen->block_samples;
    field->refined = one ? NULL : refined;
    field->info.halvings = refined->omitted = one ? halvings : 0;
    refined->plain = one;
}
