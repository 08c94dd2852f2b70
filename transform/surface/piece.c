#include "transform/surface/piece.h"

#include "core/alloc.h"

#include <string.h>

void iw_base_free(iw_base *base) {
    iw_polygons_free(&base->polygons);
    IW_FREE(base->points, base->blurs, base->marks, base->borders, base->anchors);
    *base = (iw_base){0};
}

uint64_t iw_base_point_bound(const iw_base *base, int level_count) {
    const uint64_t inner = (uint64_t)iw_polygons_corner_count(&base->polygons) << 2 * level_count >> 2;
    return base->polygons.vertex_count + inner + ((uint64_t)base->anchor_count << level_count);
}

/* Places along an outline count 2^-PLACE_BITS of its segments. */
enum { PLACE_BITS = IW_PIECE_MAX_LEVELS + 3 };

/* The place of a border's pin, for any whole number of turns. Pins divide each base edge evenly. */
static int64_t pin_place(const iw_base *base, const iw_border *border, int level, int64_t pin) {
    const int64_t per_turn = iw_max((int64_t)border->count << level, 1), length = border->outline->count;
    const int64_t turn = (pin + per_turn) / per_turn - 1, within = pin - turn * per_turn,
                  edge = within >> level;
    const uint32_t *anchors = base->anchors + border->first;
    const int64_t from = anchors[edge],
                  to = edge + 1 < border->count ? anchors[edge + 1] : anchors[0] + length;
    return (turn * length + from) * (1 << PLACE_BITS) +
           ((to - from) * (within - (edge << level)) << (PLACE_BITS - level));
}

static iw_fix outline_at(const iw_outline *outline, int64_t place) {
    const int64_t segment = (place >> PLACE_BITS) + 2 * (int64_t)outline->count;
    const iw_fix from = outline->points[segment % outline->count].at,
                 to = outline->points[(segment + 1) % outline->count].at;
    return iw_fix_add(
        from, iw_fix_shift(iw_fix_times(iw_fix_sub(to, from), place & ((1 << PLACE_BITS) - 1)), PLACE_BITS));
}

/* A spline passes inside its control points, so a coarse pin stands off the outline by what subdivision
 * will take away. Otherwise the points beside it would need details only to undo that. */
static iw_fix control_point(const iw_outline *outline, const int64_t places[3], int overshoot) {
    iw_fix at[3];
    for (int k = 0; k < 3; k++) at[k] = outline_at(outline, places[k]);
    const int64_t drift =
        iw_round_shift((places[0] - 2 * places[1] + places[2]) * overshoot, IW_LIFT_WEIGHT_BITS);
    const iw_fix bend = iw_fix_sub(iw_fix_add(at[0], at[2]), iw_fix_times(at[1], 2));
    return iw_fix_limit(iw_fix_sub(outline_at(outline, places[1] + drift),
                                   iw_fix_shift(iw_fix_times(bend, overshoot), IW_LIFT_WEIGHT_BITS)));
}

static void place_pins(iw_piece *piece, const iw_border *border, int level) {
    const iw_outline *outline = border->outline;
    iw_pin *pins = piece->pins[level] + (border->first << level);
    int64_t places[3] = {0, pin_place(&piece->base, border, level, -1),
                         pin_place(&piece->base, border, level, 0)};
    for (uint32_t k = 0; k < border->count << level; k++) {
        places[0] = places[1];
        places[1] = places[2];
        places[2] = pin_place(&piece->base, border, level, k + 1);
        pins[k].nearest = (uint32_t)(iw_round_shift(places[1], PLACE_BITS) % outline->count);
        for (uint32_t end = 0; end < 2; end++)
            pins[k].anchors[end] = border->first + ((k >> level) + end) % border->count;
        const iw_outline_point *nearest = &outline->points[pins[k].nearest];
        const bool exact = level == piece->level_count || (nearest->corner && k % (1u << level) == 0);
        pins[k].at =
            exact ? nearest->at : control_point(outline, places, iw_basis_rules_of(piece->basis)->overshoot);
    }
}

/* Whether the borders are exactly the boundary of level 0. */
static bool borders_match(const iw_piece *piece) {
    const iw_level *level = &piece->levels[0];
    uint32_t boundary_edges = 0;
    for (uint32_t e = 0; e < level->edge_count; e++) boundary_edges += level->edges[e].faces[1] == IW_NONE;
    for (uint32_t b = 0; b < piece->base.border_count; b++) {
        const iw_border *border = &piece->base.borders[b];
        for (uint32_t k = 0; k < border->count; k++) {
            const uint32_t e =
                iw_level_find_edge(level, border->first + k, border->first + (k + 1) % border->count);
            if (e == IW_NONE || level->edges[e].faces[1] != IW_NONE ||
                level->edges[e].vertices[0] != border->first + k)
                return false;
        }
    }
    return boundary_edges == piece->base.anchor_count;
}

static bool name_pins(iw_piece *piece, const iw_border *border, int level) {
    iw_pin *pins = piece->pins[level] + (border->first << level);
    if (level == 0) {
        for (uint32_t k = 0; k < border->count; k++) pins[k].point = border->first + k;
        return true;
    }
    const iw_level *mesh = &piece->levels[level - 1];
    const iw_pin *coarse = piece->pins[level - 1] + (border->first << (level - 1));
    for (size_t k = 0, count = border->count << (level - 1); k < count; k++) {
        const uint32_t edge = iw_level_find_edge(mesh, coarse[k].point, coarse[(k + 1) % count].point);
        if (edge == IW_NONE) return false;
        pins[2 * k].point = coarse[k].point;
        pins[2 * k + 1].point = iw_level_first_e(mesh) + edge;
    }
    return true;
}

/* 16 log2 of a base face's area in square cells, taken no smaller than 1/16. */
static int16_t area_log(const iw_base *base, uint32_t face) {
    const uint32_t *v = base->polygons.corners + base->polygons.starts[face];
    int64_t doubled = 0;
    for (uint32_t k = 2; k < base->polygons.starts[face + 1] - base->polygons.starts[face]; k++) {
        const iw_fix normal = iw_fix_wide_cross(iw_fix_sub(base->points[v[k - 1]], base->points[v[0]]),
                                                iw_fix_sub(base->points[v[k]], base->points[v[0]]));
        doubled += iw_fix_length(iw_fix_shift(normal, 2 * IW_FIXED_BITS - 6));
    }
    return (int16_t)(iw_log16(iw_max(doubled, 8)) - 16 * 7);
}

static void base_norms(iw_piece *piece, const int16_t *areas) {
    const iw_level *level = &piece->levels[0];
    const int scaling = iw_basis_rules_of(piece->basis)->limit.scaling;
    for (uint32_t v = 0; v < piece->counts[0]; v++) {
        int64_t sum = 0;
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++)
            if (level->spokes[s].face != IW_NONE) sum += iw_exp16(areas[level->spokes[s].face] + 16 * 8);
        piece->norms[v] = (int16_t)((iw_log16(sum) - 16 * 10 + 2 * scaling) >> 1);
    }
}

static void detail_norms(iw_piece *piece, int coarse, const int16_t *areas) {
    const iw_level *level = &piece->levels[coarse];
    const iw_basis_rules *rules = iw_basis_rules_of(piece->basis);
    const iw_basis_norms norms = coarse + 1 == piece->level_count ? rules->last : rules->limit;
    int16_t *e = piece->norms + iw_level_first_e(level), *f = piece->norms + iw_level_first_f(level);
    for (uint32_t k = 0; k < level->edge_count; k++) {
        const uint32_t *sides = level->edges[k].faces;
        const int area = (areas[sides[0]] + areas[sides[sides[1] != IW_NONE]]) >> 1;
        e[k] = (int16_t)((area + norms.scaling + norms.wavelet) >> 1);
    }
    for (uint32_t k = 0; k < level->polygons.face_count; k++)
        f[k] = (int16_t)((areas[k] + 2 * norms.wavelet) >> 1);
}

/* The areas of a level's faces, with those at a seam made to weigh more; null when out of memory. */
static int16_t *weighted_areas(const iw_piece *piece, int level, const int16_t *areas) {
    const iw_level *mesh = &piece->levels[level];
    int16_t *weighted = NULL;
    if (!IW_NEW(weighted, mesh->polygons.face_count)) return NULL;
    memcpy(weighted, areas, mesh->polygons.face_count * sizeof *areas);
    const int64_t reach = piece->seam_reach;
    for (uint32_t b = 0; b < piece->base.border_count; b++) {
        const iw_border *border = &piece->base.borders[b];
        const iw_pin *pins = piece->pins[level] + (border->first << level);
        for (uint32_t k = 0, count = border->count << level; k < count; k++) {
            const iw_pin *pin = &pins[k];
            if (!border->outline->points[pin->nearest].seam) continue;
            const iw_fix onward = iw_fix_sub(pins[(k + 1) % count].at, pin->at);
            const int length = iw_log16(iw_fix_length(onward) + IW_FIXED_ONE / 2) - 16 * IW_FIXED_BITS + 8;
            for (uint32_t s = mesh->spoke_starts[pin->point]; s < mesh->spoke_starts[pin->point + 1]; s++)
                if (mesh->spokes[s].face != IW_NONE) {
                    /* Twice the distance of the face's middle, plus three, in sixteenths of a cell. */
                    const uint32_t face = mesh->spokes[s].face;
                    const int64_t span = iw_exp16(areas[face] + 16 * 4 - length) + 48;
                    weighted[face] =
                        (int16_t)(areas[face] + iw_log16(256 + 256 * 1024 * reach * reach / (span * span)) -
                                  iw_log16(256));
                }
        }
    }
    return weighted;
}

/* The areas of the next level's faces; null when out of memory. */
static int16_t *finer_areas(const iw_polygons *polygons, const int16_t *areas) {
    int16_t *finer = NULL;
    if (!IW_NEW_ZERO(finer, iw_polygons_corner_count(polygons))) return NULL;
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const int share = iw_log16(polygons->starts[face + 1] - polygons->starts[face]);
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++)
            finer[c] = (int16_t)(areas[face] - share);
    }
    return finer;
}

/* The smoother a piece, the more a seam shows. Many levels tell that, and so do large faces. */
static int seam_reach_of(const iw_piece *piece, const int16_t *areas) {
    enum { FULL_REACH = 56, LARGE_AREA_LOG = 93 };
    int64_t sum = 0;
    for (uint32_t face = 0; face < piece->base.polygons.face_count; face++) sum += areas[face];
    if (piece->level_count >= 3 && sum >= (int64_t)LARGE_AREA_LOG * piece->base.polygons.face_count)
        return FULL_REACH;
    return (int[]){0, 0, 2, 14, FULL_REACH}[iw_min(piece->level_count, 4)];
}

/* Norms depend on the base's areas alone, so no coefficient changes another's quantum. */
static bool find_norms(iw_piece *piece) {
    int16_t *areas = NULL;
    if (!IW_NEW_ZERO(areas, piece->base.polygons.face_count)) return false;
    for (uint32_t face = 0; face < piece->base.polygons.face_count; face++)
        areas[face] = area_log(&piece->base, face);
    piece->seam_reach = seam_reach_of(piece, areas);
    bool ok = true;
    for (int level = 0; ok && level < piece->level_count; level++) {
        if (level > 0) {
            int16_t *finer = finer_areas(&piece->levels[level - 1].polygons, areas);
            iw_free(areas);
            areas = finer;
        }
        int16_t *weighted = areas ? weighted_areas(piece, level, areas) : NULL;
        ok = weighted != NULL;
        if (ok && level == 0) base_norms(piece, weighted);
        if (ok) detail_norms(piece, level, weighted);
        iw_free(weighted);
    }
    iw_free(areas);
    return ok;
}

static bool build_base_level(iw_piece *piece) {
    const iw_base *base = &piece->base;
    const uint32_t mark_count = base->marks ? iw_polygons_corner_count(&base->polygons) : 0;
    bool *corners = NULL;
    if (!IW_NEW_ZERO(corners, (size_t)base->polygons.vertex_count + mark_count)) return false;
    bool *creases = base->marks ? corners + base->polygons.vertex_count : NULL;
    for (const iw_border *border = base->borders; border < base->borders + base->border_count; border++)
        for (uint32_t v = border->first; v < border->first + border->count; v++)
            corners[v] = border->outline->points[base->anchors[v]].corner;
    for (uint32_t c = 0; c < mark_count; c++) {
        creases[c] = base->marks[c] & IW_MARK_CREASE;
        if (base->marks[c] & IW_MARK_CORNER) corners[base->polygons.corners[c]] = true;
    }
    const bool ok = iw_level_create(&piece->levels[0], &base->polygons, corners, creases);
    iw_free(corners);
    piece->counts[0] = base->polygons.vertex_count;
    return ok;
}

static iw_status build(iw_piece *piece) {
    if (iw_base_point_bound(&piece->base, piece->level_count) > IW_PIECE_MAX_POINTS) return IW_ERR_CORRUPT;
    if (!build_base_level(piece)) return IW_ERR_MEMORY;
    if (!borders_match(piece)) return IW_ERR_CORRUPT;
    for (int level = 0; level < piece->level_count; level++) {
        if (level > 0 && !iw_level_refine(&piece->levels[level], &piece->levels[level - 1]))
            return IW_ERR_MEMORY;
        piece->counts[level + 1] = iw_level_fine_count(&piece->levels[level]);
    }
    for (int level = 0; level <= piece->level_count; level++) {
        if (!IW_NEW(piece->pins[level], iw_piece_pin_count(piece, level))) return IW_ERR_MEMORY;
        for (uint32_t b = 0; b < piece->base.border_count; b++) {
            if (!name_pins(piece, &piece->base.borders[b], level)) return IW_ERR_CORRUPT;
            place_pins(piece, &piece->base.borders[b], level);
        }
    }
    const uint32_t count = piece->counts[piece->level_count];
    const bool ok = IW_NEW_ZERO(piece->norms, count) && IW_NEW_ZERO(piece->coefficients, count) &&
                    (piece->level_count == 0 || find_norms(piece));
    return ok ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_piece_create(iw_piece *piece, iw_basis basis, iw_base *base, int level_count) {
    *piece = (iw_piece){.basis = basis, .base = *base, .level_count = level_count};
    *base = (iw_base){0};
    const iw_status result = build(piece);
    if (result != IW_OK) iw_piece_free(piece);
    return result;
}

void iw_piece_free(iw_piece *piece) {
    iw_base_free(&piece->base);
    for (int level = 0; level < IW_PIECE_MAX_LEVELS; level++) iw_level_free(&piece->levels[level]);
    for (int level = 0; level <= IW_PIECE_MAX_LEVELS; level++) iw_free(piece->pins[level]);
    IW_FREE(piece->norms, piece->normals, piece->corrections, piece->insertions, piece->coefficients);
    *piece = (iw_piece){0};
}

bool iw_piece_has_details(const iw_piece *piece, int level) {
    for (uint32_t p = iw_piece_first_point(piece, level); p < piece->counts[level]; p++)
        if (piece->coefficients[p]) return true;
    return false;
}
