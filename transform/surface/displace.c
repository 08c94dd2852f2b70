#include "transform/surface/displace.h"

#include "core/alloc.h"
#include "transform/surface/lift.h"

#include <string.h>

/* A face's area vector, with twice the fractional bits. */
static iw_fix wide_normal(const iw_polygons *polygons, const iw_fix *points, uint32_t face) {
    const uint32_t *v = polygons->corners + polygons->starts[face];
    const uint32_t size = polygons->starts[face + 1] - polygons->starts[face];
    if (size == 4)
        return iw_fix_wide_cross(iw_fix_sub(points[v[2]], points[v[0]]),
                                 iw_fix_sub(points[v[3]], points[v[1]]));
    iw_fix normal = {0};
    for (uint32_t k = 2; k < size; k++)
        normal = iw_fix_add(normal, iw_fix_wide_cross(iw_fix_sub(points[v[k - 1]], points[v[0]]),
                                                      iw_fix_sub(points[v[k]], points[v[0]])));
    return normal;
}

void iw_level_centres(const iw_level *level, iw_fix *points) {
    const iw_polygons *polygons = &level->polygons;
    iw_fix *centres = points + iw_level_first_f(level);
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const uint32_t *v = polygons->corners + polygons->starts[face],
                       size = polygons->starts[face + 1] - polygons->starts[face];
        iw_fix sum = iw_fix_add(iw_fix_add(points[v[0]], points[v[1]]), points[v[2]]);
        for (uint32_t k = 3; k < size; k++) sum = iw_fix_add(sum, points[v[k]]);
        centres[face] = iw_fix_mean(sum, size);
    }
}

static void set_normal(iw_piece *piece, uint32_t point, iw_fix direction) {
    const iw_fix unit = iw_fix_unit(direction);
    for (int axis = 0; axis < 3; axis++)
        piece->normals[point][axis] = (int16_t)(unit.at[axis] / (IW_FIXED_ONE / IW_NORMAL_ONE));
}

static void find_base_normals(iw_piece *piece) {
    const iw_level *level = &piece->levels[0];
    for (uint32_t v = 0; v < piece->counts[0]; v++) {
        iw_fix sum = {0};
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++)
            if (level->spokes[s].face != IW_NONE)
                sum = iw_fix_add(sum, iw_fix_unit(wide_normal(&level->polygons, piece->base.points,
                                                              level->spokes[s].face)));
        set_normal(piece, v, sum);
    }
}

static void find_detail_normals(iw_piece *piece, const iw_level *level, iw_fix *points) {
    const iw_fix *centres = points + iw_level_first_f(level);
    iw_level_centres(level, points);
    for (uint32_t e = 0; e < level->edge_count; e++) {
        const iw_level_edge edge = level->edges[e];
        if (edge.faces[1] == IW_NONE) continue;
        const iw_fix along = iw_fix_sub(points[edge.vertices[1]], points[edge.vertices[0]]);
        set_normal(piece, iw_level_first_e(level) + e,
                   iw_fix_wide_cross(along, iw_fix_sub(centres[edge.faces[0]], centres[edge.faces[1]])));
    }
    for (uint32_t face = 0; face < level->polygons.face_count; face++)
        set_normal(piece, iw_level_first_f(level) + face, wide_normal(&level->polygons, points, face));
}

static void place_pins(const iw_piece *piece, int level, bool with_anchors, iw_fix *points) {
    for (uint32_t k = 0; k < iw_piece_pin_count(piece, level); k++) {
        const iw_pin *pin = &piece->pins[level][k];
        iw_fix move = {0};
        for (int end = 0; with_anchors && end < 2; end++)
            move = iw_fix_add(move, iw_fix_times(iw_displacement(piece, pin->anchors[end]),
                                                 2 * (int64_t)iw_pin_share(level, k, end)));
        points[pin->point] = iw_fix_limit(iw_fix_add(pin->at, iw_fix_shift(move, 3 * level + 1)));
    }
}

bool iw_piece_find_normals(iw_piece *piece, int last) {
    iw_fix *points = NULL;
    if (!IW_NEW_ZERO(piece->normals, piece->counts[last]) || !IW_NEW(points, piece->counts[last]))
        return false;
    find_base_normals(piece);
    memcpy(points, piece->base.points, piece->counts[0] * sizeof *points);
    for (int level = 0; level < last; level++) {
        if (level > 0) iw_subdivide_fixed(piece->basis, &piece->levels[level - 1], points);
        place_pins(piece, level, false, points);
        find_detail_normals(piece, &piece->levels[level], points);
    }
    iw_free(points);
    return true;
}

iw_fix iw_displacement(const iw_piece *piece, uint32_t point) {
    if (piece->coefficients[point] == 0) return (iw_fix){0};
    const int64_t length = piece->coefficients[point] * iw_exp16(iw_piece_quantum_log(piece, point));
    return iw_fix_scale(iw_piece_normal(piece, point), iw_clamp(length, -IW_FIXED_LIMIT, IW_FIXED_LIMIT));
}

void iw_piece_advance(const iw_piece *piece, int level, iw_fix *points) {
    for (uint32_t p = iw_piece_first_point(piece, level); p < piece->counts[level]; p++)
        points[p] = level ? iw_displacement(piece, p)
                          : iw_fix_limit(iw_fix_add(piece->base.points[p], iw_displacement(piece, p)));
    if (level > 0) iw_synthesise_fixed(piece->basis, &piece->levels[level - 1], points);
    for (uint32_t k = 0; level == piece->level_count && k < piece->correction_count; k++) {
        const iw_piece_correction *c = &piece->corrections[k];
        points[c->point] = iw_piece_corrected(piece, points[c->point], c->quanta);
    }
    place_pins(piece, level, level < piece->level_count, points);
}
