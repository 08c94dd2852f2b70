/* Finds a place in a tiling, and the value there. */
#include "transform/grid/tiling.h"

#include "core/alloc.h"

#include <math.h>

enum { MOST_CELLS_A_SIDE = 64 };

/* How far outside its unit square a place may be by rounding. */
static const double SLACK = 1e-9;

static uint32_t cell_along(double at, double low, double high, uint32_t cells) {
    return (uint32_t)fmin(fmax((at - low) / (high - low) * cells, 0), cells - 1);
}

void iw_widen_box(iw_pair place, iw_pair *low, iw_pair *high) {
    *low = (iw_pair){fmin(low->x, place.x), fmin(low->y, place.y)};
    *high = (iw_pair){fmax(high->x, place.x), fmax(high->y, place.y)};
}

iw_pair iw_quad_invert(const iw_pair corners[4], iw_pair place) {
    const iw_pair e = iw_pair_sub(corners[1], corners[0]), f = iw_pair_sub(corners[3], corners[0]);
    const iw_pair g = iw_pair_sub(iw_pair_sub(corners[2], corners[3]), e), h = iw_pair_sub(place, corners[0]);
    const double a = iw_pair_cross(e, g), b = iw_pair_cross(e, f) - iw_pair_cross(h, g),
                 c = -iw_pair_cross(h, f);
    const double root = sqrt(fmax(b * b - 4 * a * c, 0));
    /* This form of the root loses no digits, and covers parallelograms, where a is 0. */
    const double u = b >= 0 ? -2 * c / (b + root) : (root - b) / (2 * a);
    const iw_pair t = iw_pair_add(f, u, g);
    return (iw_pair){u, iw_pair_dot(iw_pair_add(h, -u, e), t) / iw_pair_dot(t, t)};
}

/* Counts a tile in its cells, or with the starts at their ends, enters it. */
static void enter_tile(iw_tiling *tiling, uint32_t face) {
    const iw_polygons *tiles = &tiling->meshes->polygons;
    const uint32_t side = tiling->cells_a_side;
    iw_pair low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (uint32_t corner = tiles->starts[face]; corner < tiles->starts[face + 1]; corner++)
        iw_widen_box(tiling->places[tiles->corners[corner]], &low, &high);
    for (uint32_t y = cell_along(low.y, tiling->low.y, tiling->high.y, side);
         y <= cell_along(high.y, tiling->low.y, tiling->high.y, side); y++)
        for (uint32_t x = cell_along(low.x, tiling->low.x, tiling->high.x, side);
             x <= cell_along(high.x, tiling->low.x, tiling->high.x, side); x++) {
            if (tiling->cell_tiles)
                tiling->cell_tiles[--tiling->cell_starts[y * side + x]] = face;
            else
                tiling->cell_starts[y * side + x]++;
        }
}

bool iw_tiling_index(iw_tiling *tiling) {
    const iw_polygons *tiles = &tiling->meshes->polygons;
    tiling->low = tiling->high = tiling->places[0];
    for (uint32_t vertex = 0; vertex < tiles->vertex_count; vertex++)
        iw_widen_box(tiling->places[vertex], &tiling->low, &tiling->high);
    tiling->cells_a_side = (uint32_t)fmin(fmin(4 * sqrt(tiles->face_count), MOST_CELLS_A_SIDE),
                                          sqrt(0x1p31 / tiles->face_count) + 1);
    const uint32_t cells = tiling->cells_a_side * tiling->cells_a_side;
    if (!IW_NEW_ZERO(tiling->cell_starts, cells + 1)) return false;
    for (uint32_t face = 0; face < tiles->face_count; face++) enter_tile(tiling, face);
    for (uint32_t cell = 0; cell < cells; cell++) tiling->cell_starts[cell + 1] += tiling->cell_starts[cell];
    if (!IW_NEW(tiling->cell_tiles, tiling->cell_starts[cells])) return false;
    for (uint32_t face = 0; face < tiles->face_count; face++) enter_tile(tiling, face);
    return true;
}

/* Goes down from the quad at a corner of a tile to the finest that holds `at`. Each child starts at its
 * parent's corner. */
static iw_vec value_in(const iw_tiling *tiling, uint32_t face, uint32_t corner, iw_pair at) {
    for (int level = 1; level < tiling->levels; level++) {
        const uint32_t child = at.y < 0.5 ? at.x >= 0.5 : 2 + (at.x < 0.5);
        const iw_pair within[4] = {{at.x, at.y}, {at.y, 1 - at.x}, {1 - at.x, 1 - at.y}, {1 - at.y, at.x}};
        at = (iw_pair){2 * within[child].x, 2 * within[child].y};
        face = corner;
        corner = 4 * face + child;
    }
    uint32_t quad[4];
    iw_level_quad(&tiling->meshes[tiling->levels - 1], face, corner, quad);
    const double weights[4] = {(1 - at.x) * (1 - at.y), at.x * (1 - at.y), at.x * at.y, (1 - at.x) * at.y};
    iw_vec value = {0};
    for (int k = 0; k < 4; k++) value += tiling->values[quad[k]] * (float)weights[k];
    return value;
}

bool iw_tiling_evaluate(const iw_tiling *tiling, iw_pair place, iw_vec *value) {
    const uint32_t side = tiling->cells_a_side, *starts = tiling->meshes->polygons.starts;
    const uint32_t cell = cell_along(place.y, tiling->low.y, tiling->high.y, side) * side +
                          cell_along(place.x, tiling->low.x, tiling->high.x, side);
    for (uint32_t k = tiling->cell_starts[cell]; k < tiling->cell_starts[cell + 1]; k++) {
        const uint32_t face = tiling->cell_tiles[k];
        for (uint32_t corner = starts[face]; corner < starts[face + 1]; corner++) {
            uint32_t quad[4];
            iw_level_quad(tiling->meshes, face, corner, quad);
            iw_pair corners[4];
            bool inside = true;
            for (int j = 0; j < 4; j++) {
                const iw_pair a = corners[j] = tiling->places[quad[j]], b = tiling->places[quad[(j + 1) % 4]];
                const iw_pair edge = iw_pair_sub(b, a);
                inside &= iw_pair_cross(edge, iw_pair_sub(place, a)) >= -SLACK * iw_pair_dot(edge, edge);
            }
            if (!inside) continue;
            *value = value_in(tiling, face, corner, iw_quad_invert(corners, place));
            return true;
        }
    }
    return false;
}
