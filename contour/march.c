/* Marching cubes in the manner of Flying Edges (Schroeder, Maynard and Geveci, 2015): classify the samples,
 * count each plane's vertices and triangles, then fill exactly that much. After the first pass only words of
 * bits are read, and the samples at crossed edges. Each pass is a parallel loop over planes. */
#include "contour/cases.h"

#include "contour/contour.h"
#include "contour/signs.h"
#include "core/alloc.h"
#include "core/parallel.h"

#include <math.h>

enum {
    SIDE = IW_BRICK_CELLS + 1,
    SLAB_PLANES = 16,
    END_MARGIN = 4 /* in fixed point; keeps triangles at a sample equal to the isovalue from vanishing */
};

typedef struct {
    iw_contour *contour;
    const int32_t *cells;
    iw_brick_view samples;
    bool gaps;                 /* whether any sample at hand is missing */
    bool plane_gaps[SIDE + 2]; /* the same for each plane */
    iw_bit_row *rows;          /* by z, then y */
    iw_bit_row cell_bits, sample_bits;
    uint32_t first_vertex[SIDE + 1], first_triangle[SIDE + 1]; /* of each plane */
} march;

/* The vertex on each crossed edge of a plane of samples. Other entries are never read. */
typedef struct {
    uint32_t at[SIDE * SIDE * 3];
} plane_vertices;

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

IW_INLINE void place_vertex(const march *m, uint32_t vertex, int32_t x, int32_t y, int32_t z, int axis,
                            unsigned side) {
    static const iw_vec fixed_units[3] = {{0x1p-16f, 0, 0, 0}, {0, 0x1p-16f, 0, 0}, {0, 0, 0x1p-16f, 0}};
    const iw_brick_view *samples = &m->samples;
    const ptrdiff_t offset = iw_brick_view_offset(samples, x, y, z);
    /* Halved, so that no difference overflows. */
    const double low = iw_brick_view_value(samples, offset) / 2;
    const double high = iw_brick_view_value(samples, offset + samples->strides[axis]) / 2;
    double along = (samples->isovalue / 2 - low) / (high - low) * IW_FIXED_ONE + 0.5;
    along = along > END_MARGIN ? along : END_MARGIN;
    along = along < IW_FIXED_ONE - END_MARGIN ? along : IW_FIXED_ONE - END_MARGIN;
    m->contour->mesh.points[vertex] =
        iw_vec_of((float)x, (float)y, (float)z) + fixed_units[axis] * (float)(int32_t)along;
    m->contour->edges[vertex] = iw_edge_at((uint32_t)x, (uint32_t)y, (uint32_t)z, (uint32_t)axis, side);
}

typedef enum { COUNT, NUMBER, FILL } pass;

/* Visits the vertices on the edges that start at a sample, given as bits by axis. Returns the next number. */
IW_INLINE uint32_t visit_sample(const march *m, int32_t x, int32_t y, int32_t z, unsigned axes, pass what,
                                uint32_t vertex, plane_vertices *numbers) {
    for (; axes; axes &= axes - 1) {
        const int axis = __builtin_ctz(axes);
        const unsigned sides = m->gaps ? edge_sides(m, x, y, z, axis) : 1;
        if (what != COUNT) numbers->at[(y * SIDE + x) * 3 + axis] = vertex;
        if (what == FILL && sides & 1) place_vertex(m, vertex, x, y, z, axis, 0);
        vertex += sides & 1;
        if (what == FILL && sides & 2) place_vertex(m, vertex, x, y, z, axis, 1);
        vertex += sides >> 1;
    }
    return vertex;
}

IW_INLINE uint32_t visit_edges(const march *m, int32_t z, pass what, uint32_t vertex,
                               plane_vertices *numbers) {
    for (int32_t y = 0; y <= m->cells[1]; y++) {
        const iw_bit_row *row = row_at(m, y, z);
        const iw_bit_row *beside = y < m->cells[1] ? row + 1 : row,
                         *over = z < m->cells[2] ? row_at(m, y, z + 1) : row;
        for (int word = 0; word <= m->cells[0] / 64; word++) {
            const uint64_t here = row->words[word], inside = m->sample_bits.words[word];
            const uint64_t along_x = (here ^ next_bits(row, word)) & m->cell_bits.words[word];
            const uint64_t along_y = (here ^ beside->words[word]) & inside,
                           along_z = (here ^ over->words[word]) & inside;
            uint64_t any = along_x | along_y | along_z;
            if (any && what == COUNT && !m->gaps) {
                vertex += (uint32_t)(__builtin_popcountll(along_x) + __builtin_popcountll(along_y) +
                                     __builtin_popcountll(along_z));
                continue;
            }
            for (; any; any &= any - 1) {
                const int bit = __builtin_ctzll(any);
                const uint64_t axes =
                    (along_x >> bit & 1) | (along_y >> bit & 1) << 1 | (along_z >> bit & 1) << 2;
                vertex = visit_sample(m, word * 64 + bit, y, z, (unsigned)axes, what, vertex, numbers);
            }
        }
    }
    return vertex;
}

/* Where an edge has two vertices, moves the corners of the cell that owns the second on to it. */
static void choose_sides(const march *m, iw_edge cell, const iw_case *shape, uint32_t *corners) {
    for (unsigned c = 0; c < 3u * shape->triangle_count; c++) {
        const unsigned edge = shape->corners[c];
        if (edge & 1) continue;
        const iw_edge name = iw_cell_edge_name(cell, edge);
        corners[c] += edge_sides(m, (int32_t)iw_edge_sample(name, 0), (int32_t)iw_edge_sample(name, 1),
                                 (int32_t)iw_edge_sample(name, 2), iw_edge_axis(name)) == 3;
    }
}

IW_INLINE void fill_cell(const march *m, const int32_t at[3], unsigned signs, uint32_t triangle,
                         const plane_vertices *lower, const plane_vertices *upper) {
    enum { X = 3, Y = 3 * SIDE };
    const uint32_t *a = lower->at + (at[1] * SIDE + at[0]) * 3, *b = upper->at + (a - lower->at);
    const uint32_t *const vertices[12] = {a,         a + Y,     b,     b + Y,     a + 1,     b + 1,
                                          a + X + 1, b + X + 1, a + 2, a + X + 2, a + Y + 2, a + X + Y + 2};
    const iw_edge cell = iw_edge_at((uint32_t)at[0], (uint32_t)at[1], (uint32_t)at[2], 0, 0);
    const iw_case *shape = &iw_cases[signs];
    const iw_contour *contour = m->contour;
    uint32_t *corners = contour->mesh.corners + 3 * (size_t)triangle;
    for (size_t t = 0, count = shape->triangle_count; t < count; t++) {
        for (size_t c = 3 * t; c < 3 * t + 3; c++) corners[c] = *vertices[shape->corners[c]];
        contour->cells[triangle + t] = cell;
        contour->cases[triangle + t] = (uint8_t)signs;
    }
    if (m->gaps) choose_sides(m, cell, shape, corners);
}

/* Visits the cells between planes z and z + 1, and returns the next triangle's number. */
IW_INLINE uint32_t visit_cells(const march *m, int32_t z, pass what, uint32_t triangle,
                               const plane_vertices *lower, const plane_vertices *upper) {
    for (int32_t y = 0; y < m->cells[1]; y++) {
        const iw_bit_row *rows[4] = {row_at(m, y, z), row_at(m, y + 1, z), row_at(m, y, z + 1),
                                     row_at(m, y + 1, z + 1)};
        for (int word = 0; word * 64 < m->cells[0]; word++) {
            uint64_t corners[8], mixed = 0;
            for (int c = 0; c < 8; c++) {
                corners[c] = c & 1 ? next_bits(rows[c / 2], word) : rows[c / 2]->words[word];
                mixed |= corners[c] ^ corners[0];
            }
            for (mixed &= m->cell_bits.words[word]; mixed; mixed &= mixed - 1) {
                const int bit = __builtin_ctzll(mixed);
                const int32_t at[3] = {word * 64 + bit, y, z};
                if (m->gaps && !cell_valid(m, at)) continue;
                unsigned signs = 0;
                for (int c = 0; c < 8; c++) signs |= (unsigned)(corners[c] >> bit & 1) << c;
                if (what == FILL) fill_cell(m, at, signs, triangle, lower, upper);
                triangle += iw_cases[signs].triangle_count;
            }
        }
    }
    return triangle;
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

static void count_planes(void *context, uint32_t begin, uint32_t end) {
    march *m = context;
    for (int32_t z = (int32_t)begin; z < (int32_t)end; z++) {
        m->first_vertex[z + 1] = visit_edges(m, z, COUNT, 0, NULL);
        const bool has_cells = z < m->cells[2];
        m->first_triangle[z + 1] = has_cells ? visit_cells(m, z, COUNT, 0, NULL, NULL) : 0;
    }
}

static void classify_and_count(march *m) {
    const uint32_t planes = (uint32_t)(m->samples.high[2] - m->samples.low[2] + 1);
    iw_parallel_for(planes, SLAB_PLANES, classify_planes, m);
    for (uint32_t plane = 0; plane < planes; plane++) m->gaps |= m->plane_gaps[plane];
    iw_parallel_for((uint32_t)m->cells[2] + 1, SLAB_PLANES, count_planes, m);
    for (int32_t z = 0; z <= m->cells[2]; z++) {
        m->first_vertex[z + 1] += m->first_vertex[z];
        m->first_triangle[z + 1] += m->first_triangle[z];
    }
}

/* Fills the cells between two planes and the vertices of all but the last, which is the next slab's first. */
static iw_status fill_slab(void *context, size_t begin, size_t end, iw_error *err) {
    const march *m = context;
    const int32_t first = (int32_t)begin, last = (int32_t)end;
    if (m->first_triangle[first] == m->first_triangle[last] &&
        m->first_vertex[first] == m->first_vertex[last + 1])
        return IW_OK;
    plane_vertices *planes = NULL;
    if (!IW_NEW(planes, 2)) return iw_fail_memory(err);
    for (int32_t z = first; z <= last; z++) {
        if (z < last || z == m->cells[2])
            visit_edges(m, z, FILL, m->first_vertex[z], &planes[z & 1]);
        else
            visit_edges(m, z, NUMBER, m->first_vertex[z], &planes[z & 1]);
        if (z > first) visit_cells(m, z - 1, FILL, m->first_triangle[z - 1], &planes[~z & 1], &planes[z & 1]);
    }
    iw_free(planes);
    return IW_OK;
}

static bool fill(march *m) {
    iw_contour *contour = m->contour;
    const uint32_t vertices = m->first_vertex[m->cells[2] + 1],
                   triangles = m->first_triangle[m->cells[2] + 1];
    if (!iw_mesh_create(&contour->mesh, vertices, triangles) || !IW_NEW(contour->edges, vertices) ||
        !IW_NEW(contour->cells, triangles) || !IW_NEW(contour->cases, triangles))
        return false;
    return iw_parallel_try((size_t)m->cells[2], SLAB_PLANES, fill_slab, m, NULL) == IW_OK;
}

static bool continues_behind(const march *m, iw_edge cell, int face) {
    int32_t behind[3];
    for (int axis = 0; axis < 3; axis++) behind[axis] = (int32_t)iw_edge_sample(cell, axis);
    behind[face / 2] += face & 1 ? 1 : -1;
    return cell_valid(m, behind);
}

static bool find_seams(const march *m) {
    iw_contour *contour = m->contour;
    const unsigned seam_faces = iw_brick_seam_faces(&contour->brick);
    size_t capacity = 0;
    for (uint32_t t = 0; seam_faces && t < contour->mesh.triangle_count; t++) {
        bool outermost = false;
        for (int axis = 0; axis < 3; axis++) {
            const int32_t place = (int32_t)iw_edge_sample(contour->cells[t], axis);
            outermost |= (place == 0) | (place == m->cells[axis] - 1);
        }
        for (uint32_t c = 3 * t; outermost && c < 3 * t + 3; c++) {
            const uint32_t from = contour->mesh.corners[c], to = contour->mesh.corners[iw_next_corner(c)];
            const unsigned faces = seam_faces & iw_edge_faces(&contour->brick, contour->edges[from]) &
                                   iw_edge_faces(&contour->brick, contour->edges[to]);
            if (!faces || !continues_behind(m, contour->cells[t], __builtin_ctz(faces))) continue;
            if (!IW_RESERVE(contour->seams, capacity, (size_t)contour->seam_count + 1)) return false;
            contour->seams[contour->seam_count++] =
                (iw_seam_segment){from, to, (uint8_t)__builtin_ctz(faces)};
        }
    }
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
    classify_and_count(&m);
    const bool done = fill(&m) && find_seams(&m);
    iw_free(m.rows);
    if (done) return IW_OK;
    iw_contour_free(contour);
    return iw_fail_memory(err);
}
