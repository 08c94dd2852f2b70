/* Sharing a brick's triangles out as levels. */
#include "coding/wavelet/encoder/stages.h"

/* A part may outgrow its own share this far for its first level, rather than become exact. */
static const double first_level_share = 8;

static double decoded_triangles(const iw_wavelet_part *part, int level_count) {
    const iw_base *base = &part->source.base;
    if (part->kind != IW_PART_WAVELET || level_count <= 0) return part->original.triangle_count;
    /* A fan adds a triangle for each outline point beyond the pins. */
    double count = iw_polygons_corner_count(&base->polygons) * (double)(1 << 2 * level_count) / 2;
    for (uint32_t b = 0; b < base->border_count; b++) count += base->borders[b].outline->count;
    return count - (double)base->anchor_count * (1 << level_count);
}

/* Adds levels while the part stays within `share` times its contour's triangles, and the brick has some to
 * spare. */
static void add_levels(iw_wavelet_part *part, double share, int most_levels, double *spare) {
    while (part->kind == IW_PART_WAVELET && part->level_count < most_levels) {
        const double after = decoded_triangles(part, part->level_count + 1),
                     more = after - decoded_triangles(part, part->level_count);
        if (after > share * part->original.triangle_count || more > *spare) return;
        part->level_count++;
        *spare -= more;
    }
}

int iw_levels_with_room(const iw_wavelet_part *part) {
    int count = 0;
    while (count < IW_PIECE_MAX_LEVELS &&
           decoded_triangles(part, count + 1) <= IW_MOST_TRIANGLES * part->original.triangle_count)
        count++;
    return count;
}

void iw_choose_levels(iw_wavelet_encoder *encoder) {
    iw_wavelet_part *const end = encoder->parts + encoder->part_count;
    double spare = (IW_MOST_TRIANGLES - 1) * encoder->input.mesh->triangle_count;
    for (iw_wavelet_part *part = encoder->parts; part < end; part++) part->level_count = 0;
    /* Each part first takes what fits its own share, and what is left goes to those that need least of it. */
    static const double shares[] = {IW_MOST_TRIANGLES, 1.7, 2, 2.5, 3.2};
    for (size_t round = 0; round < sizeof shares / sizeof *shares; round++)
        for (iw_wavelet_part *part = encoder->parts; part < end; part++)
            add_levels(part, shares[round], encoder->plan.most_levels, &spare);
    for (iw_wavelet_part *part = encoder->parts; part < end; part++) {
        add_levels(part, first_level_share, 1, &spare);
        if (part->kind == IW_PART_WAVELET && part->level_count == 0) part->kind = IW_PART_EXACT;
    }
}
