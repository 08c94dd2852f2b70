/* Marching cubes in the manner of Flying Edges (Schroeder, Maynard and Geveci, 2015): classify the samples,
 * list each plane's crossed edges and cells, then fill exactly that much. After the first pass only words of
 * bits are read, and the samples at crossed edges. Each pass is a parallel loop over planes. */
#include "contour/cases.h"

#include "contour/contour.h"
#include "contour/signs.h"
#include "core/alloc.h"
#include "core/parallel.h"

#include <math.h>
#include <string.h>

enum {
    SIDE = IW_BRICK_CELLS + 1,
    SLAB_PLANES = 16,
    TABLE = SIDE * SIDE * 3, /* the vertex on each crossed edge of a plane; other entries are never read */
    END_MARGIN = 4 /* in fixed point; keeps triangles at a sample equal to the isovalue from vanishing */
};

/* What starts in a plane of samples, in the contour's order. */
typedef struct {
    uint32_t *cells; /* each its name within the plane, and then a byte of signs; `edges` follows it */
    iw_edge *edges;
    uint32_t cell_count, vertex_count, triangle_count;
    uint32_t first_vertex, first_triangle;
} plane_lists;

typedef struct {
    iw_contour *contour;
    const int32_t *cells;
    iw_brick_view samples;
    bool gaps;                 /* whether any sample at hand is missing */
    bool plane_gaps[SIDE + 2]; /* the same for each plane */
    iw_bit_row *rows;          /* by z, then y */
    iw_bit_row cell_bits, sample_bits;
    plane_lists planes[SIDE];
} march;

static const iw_bit_row *row_at(const march *m, int32_t y, int32_t z) {
    return m->rows + (ptrdiff_t)z * (m->cells[1] + 1) + y;
}

/* A word of the row with each bit replaced by the next sample's. */
static uint64_t next_bits(const iw_bit_row *row, int word) {
    return row->words[word] >> 1 | (word + 1 < IW_ROW_WORDS ? row->words[word + 1] << 63 : 0);
}

static bool cell_valid(const march *m, const int32_t cell[3]) {
    const iw_brick_view *samples = &m->samples;
    for (int axis = 0; axis < 3; axis++)
        if (cell[axis] < samples->low[axis] || cell[axis] >= samples->high[axis]) return false;
    for (int c = 0; m->gaps && c < 8; c++) {
        const ptrdiff_t offset =
            iw_brick_view_offset(samples, cell[0] + (c & 1), cell[1] + (c >> 1 & 1), cell[2] + (c >> 2));
        if (!isfinite(iw_brick_view_value(samples, offset))) return false;
    }
    return true;
}

/* Bit s is set if the brick has a vertex of side s on that edge. Of two valid cells that meet only in the
 * edge, the one that is higher on the next axis takes side 1. */
static unsigned edge_sides(const march *m, int32_t x, int32_t y, int32_t z, int axis) {
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    unsigned valid = 0, own = 0;
    for (int k = 0; k < 4; k++) {
        int32_t cell[3] = {x, y, z};
        cell[u] += (k & 1) - 1;
        cell[v] += (k >> 1) - 1;
        if (!cell_valid(m, cell)) continue;
        valid |= 1u << k;
        if (cell[u] >= 0 && cell[u] < m->cells[u] && cell[v] >= 0 && cell[v] < m->cells[v]) own |= 1u << k;
    }
    if (valid != 6 && valid != 9) return own != 0;
    return (own & 5 ? 1u : 0) | (own & 10 ? 2u : 0);
}

/* Lists the vertices on the edges that start at a sample, given as bits by axis. Returns the list's new end.
 */
IW_INLINE iw_edge *list_vertices(const march *m, bool gaps, int32_t x, int32_t y, int32_t z,
                                 const uint64_t crossed[3], iw_edge *end) {
    for (int axis = 0; axis < 3; axis++) {
        const iw_edge edge = iw_edge_at((uint32_t)x, (uint32_t)y, (uint32_t)z, (uint32_t)axis, 0);
        unsigned sides = crossed[axis] >> x % 64 & 1;
        if (gaps && sides) sides = edge_sides(m, x, y, z, axis);
        *end = edge;
        end += sides & 1;
        if (gaps && sides & 2) *end++ = edge | 1;
    }
    return end;
}

/* Lists what starts in one word of a row. Beyond the brick's last row and plane, those are repeated. */
IW_INLINE void list_word(const march *m, bool gaps, int32_t y, int32_t z, int word,
                         const iw_bit_row *const rows[4], plane_lists *lists) {
    uint64_t corners[8], mixed = 0;
    for (int c = 0; c < 8; c++) {
        corners[c] = c & 1 ? next_bits(rows[c / 2], word) : rows[c / 2]->words[word];
        mixed |= corners[c] ^ corners[0];
    }
    const uint64_t samples = m->sample_bits.words[word], cells = m->cell_bits.words[word];
    if (!(mixed & samples)) return;
    const uint64_t crossed[3] = {(corners[0] ^ corners[1]) & cells, (corners[0] ^ corners[2]) & samples,
                                 (corners[0] ^ corners[4]) & samples};
    iw_edge *end = lists->edges + lists->vertex_count;
    for (uint64_t any = crossed[0] | crossed[1] | crossed[2]; any; any &= any - 1)
        end = list_vertices(m, gaps, word * 64 + __builtin_ctzll(any), y, z, crossed, end);
    lists->vertex_count = (uint32_t)(end - lists->edges);
    for (mixed &= y < m->cells[1] && z < m->cells[2] ? cells : 0; mixed; mixed &= mixed - 1) {
        const int bit = __builtin_ctzll(mixed), x = word * 64 + bit;
        if (gaps && !cell_valid(m, (const int32_t[3]){x, y, z})) continue;
        uint32_t signs = 0;
        for (int c = 0; c < 8; c++) signs |= (uint32_t)(corners[c] >> bit & 1) << c;
        lists->cells[lists->cell_count++] = iw_edge_at((uint32_t)x, (uint32_t)y, 0, 0, 0) << 8 | signs;
        lists->triangle_count += iw_cases[signs].triangle_count;
    }
}

IW_INLINE plane_lists list_plane(const march *m, bool gaps, int32_t z, plane_lists lists) {
    const iw_bit_row *lower = row_at(m, 0, z), *upper = row_at(m, 0, z + (z < m->cells[2]));
    for (int32_t y = 0; y <= m->cells[1]; y++) {
        const int32_t next = y + (y < m->cells[1]);
        const iw_bit_row *const rows[4] = {lower + y, lower + next, upper + y, upper + next};
        for (int word = 0; word <= m->cells[0] / 64; word++) list_word(m, gaps, y, z, word, rows, &lists);
    }
    return lists;
}

static iw_status list_planes(void *context, size_t begin, size_t end, iw_error *err) {
    march *m = context;
    const size_t samples = (size_t)(m->cells[0] + 1) * (size_t)(m->cells[1] + 1);
    uint32_t *room = NULL;
    bool done = IW_NEW(room, 7 * samples + 1);
    for (size_t z = begin; z < end && done; z++) {
        const plane_lists empty = {.cells = room, .edges = room + samples};
        plane_lists *kept = &m->planes[z];
        const plane_lists found = *kept =
            m->gaps ? list_plane(m, true, (int32_t)z, empty) : list_plane(m, false, (int32_t)z, empty);
        done = IW_NEW(kept->cells, (size_t)found.cell_count + found.vertex_count);
        if (!done) break;
        kept->edges = kept->cells + found.cell_count;
        memcpy(kept->cells, found.cells, found.cell_count * sizeof *found.cells);
        memcpy(kept->edges, found.edges, found.vertex_count * sizeof *found.edges);
    }
    iw_free(room);
    return done ? IW_OK : iw_fail_memory(err);
}

static inline ptrdiff_t offset_of(const iw_brick_view *samples, iw_edge edge) {
    return iw_brick_view_offset(samples, (int32_t)iw_edge_sample(edge, 0), (int32_t)iw_edge_sample(edge, 1),
                                (int32_t)iw_edge_sample(edge, 2));
}

/* The samples have left the cache since they were classified. */
IW_INLINE void place_vertices(iw_brick_view samples, bool wide, const iw_edge *edges, uint32_t count,
                              iw_vec *points) {
    static const iw_vec fixed_units[4] = {{0x1p-16f, 0, 0, 0}, {0, 0x1p-16f, 0, 0}, {0, 0, 0x1p-16f, 0}};
    enum { AHEAD = 48 };
    samples.wide = wide;
    for (uint32_t v = 0; v < count; v++) {
        const int32_t x = (int32_t)iw_edge_sample(edges[v], 0), y = (int32_t)iw_edge_sample(edges[v], 1),
                      z = (int32_t)iw_edge_sample(edges[v], 2);
        const int axis = iw_edge_axis(edges[v]);
        const ptrdiff_t offset = offset_of(&samples, edges[v]);
        const iw_edge later = edges[v + AHEAD < count ? v + AHEAD : v];
        __builtin_prefetch((const char *)samples.values +
                           (offset_of(&samples, later) + samples.strides[iw_edge_axis(later)]) *
                               (wide ? 8 : 4));
        /* Halved, so that no difference overflows. */
        const double low = iw_brick_view_value(&samples, offset) / 2;
        const double high = iw_brick_view_value(&samples, offset + samples.strides[axis]) / 2;
        double along = (samples.isovalue / 2 - low) / (high - low) * IW_FIXED_ONE + 0.5;
        along = along > END_MARGIN ? along : END_MARGIN;
        along = along < IW_FIXED_ONE - END_MARGIN ? along : IW_FIXED_ONE - END_MARGIN;
        points[v] = iw_vec_of((float)x, (float)y, (float)z) + fixed_units[axis] * (float)(int32_t)along;
    }
}

static void fill_vertices(const march *m, const plane_lists *plane) {
    iw_vec *points = m->contour->mesh.points + plane->first_vertex;
    memcpy(m->contour->edges + plane->first_vertex, plane->edges, plane->vertex_count * sizeof *plane->edges);
    if (m->samples.wide)
        place_vertices(m->samples, true, plane->edges, plane->vertex_count, points);
    else
        place_vertices(m->samples, false, plane->edges, plane->vertex_count, points);
}

/* Of a sample's first edge, in a plane's table of vertices. */
static inline uint32_t place_in_plane(iw_edge edge) {
    return (iw_edge_sample(edge, 1) * SIDE + iw_edge_sample(edge, 0)) * 3;
}

/* Backwards, so that an edge with two vertices has the first. */
static void number_vertices(plane_lists plane, uint32_t *table) {
    for (uint32_t v = plane.vertex_count; v-- > 0;)
        table[place_in_plane(plane.edges[v]) + (uint32_t)iw_edge_axis(plane.edges[v])] =
            plane.first_vertex + v;
}

/* Where an edge has two vertices, moves the corner of the cell that owns the second on to it. */
static uint32_t side_of(const march *m, iw_edge cell, unsigned edge) {
    const iw_edge name = iw_cell_edge_name(cell, edge);
    return !(edge & 1) && edge_sides(m, (int32_t)iw_edge_sample(name, 0), (int32_t)iw_edge_sample(name, 1),
                                     (int32_t)iw_edge_sample(name, 2), iw_edge_axis(name)) == 3;
}

/* Each cell writes more triangles than any has, where there is room, so that no branch depends on its case.
 */
static void name_triangles(const iw_contour *contour, plane_lists plane, uint32_t z) {
    enum { AMPLE = 8 };
    iw_edge *restrict cells = contour->cells + plane.first_triangle;
    uint8_t *restrict cases = contour->cases + plane.first_triangle;
    for (size_t c = 0, t = 0; c < plane.cell_count; c++) {
        const iw_edge cell = plane.cells[c] >> 8 | iw_edge_at(0, 0, z, 0, 0);
        const uint8_t signs = (uint8_t)plane.cells[c];
        if (t + AMPLE <= plane.triangle_count) {
            for (size_t k = 0; k < AMPLE; k++) cells[t + k] = cell;
            memset(cases + t, signs, AMPLE);
        } else {
            for (size_t k = t; k < plane.triangle_count; k++) cells[k] = cell, cases[k] = signs;
        }
        t += iw_cases[signs].triangle_count;
    }
}

/* The cells above plane `z`. `tables` has the vertices of the even plane, and then those of the odd one. */
static void fill_triangles(const march *m, uint32_t z, const uint32_t *tables) {
    enum { X = 3, Y = 3 * SIDE };
    const uint32_t a = z % 2 * TABLE, b = TABLE - a;
    const uint32_t places[12] = {a,         a + Y,     b,     b + Y,     a + 1,     b + 1,
                                 a + X + 1, b + X + 1, a + 2, a + X + 2, a + Y + 2, a + X + Y + 2};
    const iw_contour contour = *m->contour;
    const plane_lists plane = m->planes[z];
    const bool gaps = m->gaps;
    name_triangles(&contour, plane, z);
    iw_edge last = IW_NONE;
    for (size_t t = plane.first_triangle, k = 0; t < plane.first_triangle + plane.triangle_count; t++) {
        const iw_edge cell = contour.cells[t];
        k = (k + 3) & -(size_t)(cell == last);
        last = cell;
        const uint8_t *edges = iw_cases[contour.cases[t]].corners + k;
        const uint32_t *vertices = tables + place_in_plane(cell);
        uint32_t *corners = contour.mesh.corners + 3 * t;
        for (int c = 0; c < 3; c++) corners[c] = vertices[places[edges[c]]];
        for (int c = 0; gaps && c < 3; c++) corners[c] += side_of(m, cell, edges[c]);
    }
}

/* These are counted from the lowest plane at hand. */
static void classify_planes(void *context, uint32_t begin, uint32_t end) {
    march *m = context;
    for (uint32_t plane = begin; plane < end; plane++) {
        const int32_t z = m->samples.low[2] + (int32_t)plane;
        iw_bit_row *rows = z < 0 || z > m->cells[2] ? NULL : m->rows + (ptrdiff_t)z * (m->cells[1] + 1);
        m->plane_gaps[plane] = iw_classify_plane(&m->samples, m->cells, z, rows);
    }
}

/* Fills the vertices of some planes, and the cells above them. */
static iw_status fill_slab(void *context, size_t begin, size_t end, iw_error *err) {
    const march *m = context;
    uint32_t *tables = NULL;
    if (!IW_NEW(tables, (size_t)2 * TABLE)) return iw_fail_memory(err);
    number_vertices(m->planes[begin], tables + begin % 2 * TABLE);
    for (size_t z = begin; z < end; z++) {
        fill_vertices(m, &m->planes[z]);
        if (z == (size_t)m->cells[2]) break;
        number_vertices(m->planes[z + 1], tables + (z + 1) % 2 * TABLE);
        fill_triangles(m, (uint32_t)z, tables);
    }
    iw_free(tables);
    return IW_OK;
}

static bool fill(march *m) {
    const uint32_t at_hand = (uint32_t)(m->samples.high[2] - m->samples.low[2] + 1);
    iw_parallel_for(at_hand, SLAB_PLANES, classify_planes, m);
    for (uint32_t plane = 0; plane < at_hand; plane++) m->gaps |= m->plane_gaps[plane];
    const size_t planes = (size_t)m->cells[2] + 1;
    if (iw_parallel_try(planes, SLAB_PLANES, list_planes, m, NULL) != IW_OK) return false;
    uint32_t vertices = 0, triangles = 0;
    for (plane_lists *plane = m->planes; plane < m->planes + planes; plane++) {
        plane->first_vertex = vertices;
        plane->first_triangle = triangles;
        vertices += plane->vertex_count;
        triangles += plane->triangle_count;
    }
    iw_contour *contour = m->contour;
    contour->gaps = m->gaps;
    if (!iw_mesh_create(&contour->mesh, vertices, triangles) || !IW_NEW(contour->edges, vertices) ||
        !IW_NEW(contour->cells, triangles) || !IW_NEW(contour->cases, triangles))
        return false;
    return vertices == 0 || iw_parallel_try(planes, SLAB_PLANES, fill_slab, m, NULL) == IW_OK;
}

static bool continues_behind(const march *m, iw_edge cell, int face) {
    int32_t behind[3];
    for (int axis = 0; axis < 3; axis++) behind[axis] = (int32_t)iw_edge_sample(cell, axis);
    behind[face / 2] += face & 1 ? 1 : -1;
    return cell_valid(m, behind);
}

static bool add_seams(const march *m, uint32_t t, unsigned seam_faces, size_t *capacity) {
    iw_contour *contour = m->contour;
    const uint32_t *corners = contour->mesh.corners + 3 * (size_t)t;
    unsigned at[3];
    for (int c = 0; c < 3; c++)
        at[c] = seam_faces & iw_edge_faces(&contour->brick, contour->edges[corners[c]]);
    for (int c = 0; c < 3; c++) {
        const unsigned faces = at[c] & at[(c + 1) % 3];
        if (!faces || !continues_behind(m, contour->cells[t], __builtin_ctz(faces))) continue;
        if (!IW_RESERVE(contour->seams, *capacity, (size_t)contour->seam_count + 1)) return false;
        contour->seams[contour->seam_count++] =
            (iw_seam_segment){corners[c], corners[(c + 1) % 3], (uint8_t)__builtin_ctz(faces)};
    }
    return true;
}

static bool find_seams(const march *m) {
    const unsigned seam_faces = iw_brick_seam_faces(&m->contour->brick);
    uint8_t against[3][SIDE] = {{0}}; /* whether the cells at that place lie against a seam */
    for (int face = 0; face < 6; face++)
        against[face / 2][face % 2 * (m->cells[face / 2] - 1)] |= seam_faces >> face & 1;
    const iw_edge *cells = m->contour->cells;
    size_t capacity = 0;
    for (uint32_t t = 0, count = seam_faces ? m->contour->mesh.triangle_count : 0; t < count; t++)
        if (against[0][iw_edge_sample(cells[t], 0)] | against[1][iw_edge_sample(cells[t], 1)] |
                against[2][iw_edge_sample(cells[t], 2)] &&
            !add_seams(m, t, seam_faces, &capacity))
            return false;
    return true;
}

/* False unless the block holds the whole brick. */
static bool view_block(const iw_brick *brick, const iw_block *block, iw_brick_view *samples) {
    ptrdiff_t stride = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t before = brick->origin[axis] - block->origin[axis];
        const int64_t after = block->size[axis] - 1 - before - brick->cells[axis];
        if (before < 0 || after < 0 || brick->cells[axis] < 1 || brick->cells[axis] > IW_BRICK_CELLS)
            return false;
        samples->low[axis] = before > 0 ? -1 : 0;
        samples->high[axis] = brick->cells[axis] + (after > 0);
        samples->strides[axis] = stride;
        samples->first += (ptrdiff_t)before * stride;
        stride *= block->size[axis];
    }
    return true;
}

iw_status iw_contour_brick(const iw_brick *brick, const iw_block *block, double isovalue, iw_contour *contour,
                           iw_error *err) {
    *contour = (iw_contour){.brick = *brick};
    march m = {.contour = contour, .cells = contour->brick.cells};
    m.samples = (iw_brick_view){.values = block->values,
                                .wide = block->wide,
                                .isovalue = isovalue,
                                .threshold = iw_block_threshold(block, isovalue),
                                .inside_below = block->inside_below,
                                .vectors = iw_cpu_vectors()};
    if (!view_block(brick, block, &m.samples))
        return iw_fail(err, IW_ERR_INTERNAL, "a block of samples does not hold its brick");
    for (int32_t x = 0; x <= m.cells[0]; x++) {
        m.sample_bits.words[x / 64] |= (uint64_t)1 << x % 64;
        m.cell_bits.words[x / 64] |= (uint64_t)(x < m.cells[0]) << x % 64;
    }
    if (!IW_NEW(m.rows, (size_t)(m.cells[1] + 1) * (size_t)(m.cells[2] + 1))) return iw_fail_memory(err);
    const bool done = fill(&m) && find_seams(&m);
    iw_free(m.rows);
    for (int32_t z = 0; z <= m.cells[2]; z++) iw_free(m.planes[z].cells);
    if (done) return IW_OK;
    iw_contour_free(contour);
    return iw_fail_memory(err);
}
