#include "coding/lattice/shape.h"

#include "core/alloc.h"

enum { SIDE = IW_BRICK_CELLS + 1, WORDS = 3, TASK_CELLS = 4096 };

typedef struct {
    uint64_t words[WORDS];
} row;

typedef struct {
    iw_shape *shape;
    const iw_signs *signs;
    size_t edge_capacity, cell_capacity;
    row samples, cells; /* those that exist */
    bool failed;
} finder;

IW_INLINE void read_plane(const iw_signs *signs, int32_t z, row *rows) {
    const ptrdiff_t count = signs->cells[1] + 1;
    memset(rows, 0, (size_t)count * sizeof *rows);
    for (int32_t x = 0; x <= signs->cells[0]; x += 8) {
        const uint8_t *restrict column = signs->known[1] + iw_signs_byte(signs, x, 0, z);
        uint8_t *restrict bytes = (uint8_t *)rows + x / 8;
        for (ptrdiff_t y = 0; y < count; y++) bytes[y * (ptrdiff_t)sizeof *rows] = column[y];
    }
}

/* A word of the row with each bit replaced by the next sample's. */
IW_INLINE uint64_t next_bits(const row *r, int word) {
    return r->words[word] >> 1 | (word + 1 < WORDS ? r->words[word + 1] << 63 : 0);
}

IW_INLINE void find_edges(finder *f, const row *rows[4], iw_sample start, int word) {
    const uint64_t here = rows[0]->words[word], exist = f->samples.words[word];
    const uint64_t along[3] = {(here ^ next_bits(rows[0], word)) & f->cells.words[word],
                               (here ^ rows[1]->words[word]) & exist, (here ^ rows[2]->words[word]) & exist};
    iw_edge *edges = f->shape->edges + f->shape->crossing_count;
    for (uint64_t any = along[0] | along[1] | along[2]; any; any &= any - 1) {
        const unsigned bit = (unsigned)__builtin_ctzll(any);
        for (unsigned axis = 0; axis < 3; axis++) {
            *edges = (start + bit) << 3 | axis << 1;
            edges += along[axis] >> bit & 1;
        }
    }
    f->shape->crossing_count = (uint32_t)(edges - f->shape->edges);
}

IW_INLINE void find_cells(finder *f, const row *rows[4], iw_sample start, int word) {
    uint64_t corners[8], mixed = 0;
    for (int c = 0; c < 8; c++) {
        corners[c] = c & 1 ? next_bits(rows[c / 2], word) : rows[c / 2]->words[word];
        mixed |= corners[c] ^ corners[0];
    }
    uint32_t *cells = f->shape->cells + f->shape->cell_count, triangles = 0;
    for (mixed &= f->cells.words[word]; mixed; mixed &= mixed - 1) {
        const unsigned bit = (unsigned)__builtin_ctzll(mixed);
        uint32_t signs = 0;
        for (int c = 0; c < 8; c++) signs |= (uint32_t)(corners[c] >> bit & 1) << c;
        *cells++ = (start + bit) | signs << 24;
        triangles += iw_cases[signs].triangle_count;
    }
    f->shape->cell_count = (uint32_t)(cells - f->shape->cells);
    f->shape->triangle_count += triangles;
}

IW_INLINE void find_in_planes(finder *f, uint32_t begin, uint32_t end) {
    const int32_t *cells = f->signs->cells;
    iw_shape *shape = f->shape;
    row planes[2][SIDE];
    read_plane(f->signs, 0, planes[0]);
    for (int32_t z = (int32_t)begin; z < (int32_t)end; z++) {
        const row *lower = planes[z & 1], *upper = z < cells[2] ? planes[~z & 1] : lower;
        if (z < cells[2]) read_plane(f->signs, z + 1, planes[~z & 1]);
        for (int32_t y = 0; y <= cells[1]; y++) {
            const int32_t beside = y < cells[1] ? y + 1 : y;
            const row *rows[4] = {lower + y, lower + beside, upper + y, upper + beside};
            f->failed = !IW_RESERVE(shape->edges, f->edge_capacity,
                                    (size_t)shape->crossing_count + 3 * (size_t)SIDE) ||
                        !IW_RESERVE(shape->cells, f->cell_capacity, (size_t)shape->cell_count + SIDE);
            if (f->failed) return;
            for (int word = 0; word <= cells[0] / 64; word++) {
                find_edges(f, rows, iw_sample_at(64 * word, y, z), word);
                if (y < cells[1] && z < cells[2]) find_cells(f, rows, iw_sample_at(64 * word, y, z), word);
            }
        }
    }
}
IW_VECTOR_WORK(finders, find_in_planes);

static void rank_edges(iw_shape *shape) {
    for (uint32_t v = shape->crossing_count; v-- > 0;) {
        const int32_t place = iw_shape_place(shape, shape->edges[v]);
        iw_ranks_of_run *run = &shape->ranks[place >> 5];
        *run = (iw_ranks_of_run){run->crossed | 1u << (place & 31), v};
    }
}

bool iw_shape_find(iw_shape *shape, const iw_signs *signs, iw_vectors vectors) {
    const int32_t *cells = signs->cells, row_bits = 32 * (cells[0] / 8 + 1);
    *shape = (iw_shape){.vectors = vectors, .strides = {4, row_bits, row_bits * (cells[1] + 1)}};
    finder f = {.shape = shape, .signs = signs};
    for (int32_t x = 0; x <= cells[0]; x++) {
        f.samples.words[x / 64] |= (uint64_t)1 << x % 64;
        f.cells.words[x / 64] |= (uint64_t)(x < cells[0]) << x % 64;
    }
    finders[vectors](&f, 0, (uint32_t)cells[2] + 1);
    if (f.failed || !IW_NEW_ZERO(shape->ranks, (size_t)(shape->strides[2] / 32 * (cells[2] + 1))))
        return false;
    rank_edges(shape);
    return true;
}

static uint32_t crossing_of(const iw_shape *shape, uint32_t cell, unsigned edge) {
    return iw_shape_rank(shape, iw_shape_place(shape, iw_cell_edge_name(iw_shape_cell_name(cell), edge)));
}

/* Of each edge, the four cells round it that keep a polygon there, as bits by the edge's number in them. */
enum { USED = 15, DROPPED = 16, DIAGONAL = 6, OTHER_DIAGONAL = 9 };

/* A polygon mostly shares the fate of those before it that have one of its edges. */
static void code_polygons(iw_shape *shape, iw_coder *coder, uint8_t *uses) {
    iw_bit_model models[4][4];
    for (int k = 0; k < 16; k++) models[k / 4][k % 4] = IW_BIT_MODEL_EVEN;
    shape->triangle_count = 0;
    for (uint32_t c = 0; c < shape->cell_count; c++) {
        const uint16_t *polygons = iw_cases[shape->cells[c] >> 24].polygons;
        unsigned kept = 0;
        for (unsigned p = 0; p < 4 && polygons[p]; p++) {
            unsigned used = 0, dropped = 0;
            for (unsigned edges = polygons[p]; edges; edges &= edges - 1) {
                const unsigned use =
                    uses[crossing_of(shape, shape->cells[c], (unsigned)__builtin_ctz(edges))];
                used += (use & USED) && used < 3;
                dropped += (use & DROPPED) && dropped < 3;
            }
            const bool keep = iw_code_adaptive(coder, &models[used][dropped], shape->polygons[c] >> p & 1);
            for (unsigned edges = polygons[p]; edges; edges &= edges - 1) {
                const unsigned edge = (unsigned)__builtin_ctz(edges);
                uses[crossing_of(shape, shape->cells[c], edge)] |= (uint8_t)(keep ? 1 << edge % 4 : DROPPED);
            }
            kept |= (unsigned)keep << p;
            shape->triangle_count += keep ? (uint32_t)__builtin_popcount(polygons[p]) - 2 : 0;
        }
        shape->polygons[c] = (uint8_t)kept;
    }
}

/* Two cells that meet only in an edge have a vertex each, and the one that numbers the edge evenly has
 * side 1. Where it alone is left, its twin may be another brick's or another component's. */
static void code_sides(iw_shape *shape, iw_coder *coder, const uint8_t *uses) {
    iw_bit_model second = {4096, 2};
    uint32_t count = 0;
    for (uint32_t v = 0; v < shape->crossing_count; v++) {
        const unsigned use = uses[v] & USED;
        shape->ranks[iw_shape_place(shape, shape->edges[v]) >> 5].crossed = 0;
        if (!use) continue;
        const bool alone = use == 1 || use == 4;
        shape->sides[count] = use == DIAGONAL || use == OTHER_DIAGONAL                          ? 3
                              : alone && iw_code_adaptive(coder, &second, shape->sides[v] == 2) ? 2
                                                                                                : 1;
        shape->edges[count++] = shape->edges[v];
    }
    shape->crossing_count = count;
    rank_edges(shape);
}

bool iw_shape_code_flags(iw_shape *shape, iw_coder *coder) {
    if (!iw_code_bit(coder, 4096, shape->polygons != NULL)) return true;
    uint8_t *uses = NULL;
    if ((!shape->polygons && !(IW_NEW_ZERO(shape->polygons, shape->cell_count) &&
                               IW_NEW_ZERO(shape->sides, shape->crossing_count))) ||
        !IW_NEW_ZERO(uses, shape->crossing_count))
        return false;
    code_polygons(shape, coder, uses);
    code_sides(shape, coder, uses);
    iw_free(uses);
    return true;
}

typedef struct {
    const iw_shape *shape;
    uint32_t *corners;
    uint32_t
        starts[IW_BRICK_CELLS * IW_BRICK_CELLS * IW_BRICK_CELLS / TASK_CELLS]; /* each task's first corner */
    int32_t places[12];                                                        /* of a cell's edges */
} connector;

IW_INLINE void connect_cells(const connector *c, uint32_t begin, uint32_t end) {
    const iw_shape shape = *c->shape;
    uint32_t *restrict corners = c->corners + c->starts[begin / TASK_CELLS];
    for (const uint32_t *cell = shape.cells + begin; cell < shape.cells + end; cell++) {
        const iw_case *form = &iw_cases[*cell >> 24];
        const int32_t place = iw_shape_place(&shape, iw_shape_cell_name(*cell));
        for (unsigned k = 0; k < 3u * form->triangle_count; k += 3)
            for (unsigned j = 0; j < 3; j++)
                *corners++ = iw_shape_rank(&shape, place + c->places[form->corners[k + j]]);
    }
}
IW_VECTOR_WORK(connectors, connect_cells);

static void connect_all(const iw_shape *shape, uint32_t *corners) {
    connector c = {.shape = shape, .corners = corners};
    for (unsigned edge = 0; edge < 12; edge++)
        c.places[edge] = iw_shape_place(shape, iw_cell_edge_name(0, edge));
    for (uint32_t cell = 0, count = 0; cell < shape->cell_count; cell++) {
        if (cell % TASK_CELLS == 0) c.starts[cell / TASK_CELLS] = count;
        count += 3u * iw_cases[shape->cells[cell] >> 24].triangle_count;
    }
    iw_parallel_for(shape->cell_count, TASK_CELLS, connectors[shape->vectors], &c);
}

/* `firsts` has each edge's first vertex. */
static void connect_kept(const iw_shape *shape, const uint32_t *firsts, uint32_t *corners) {
    for (uint32_t c = 0; c < shape->cell_count; c++) {
        const iw_case *form = &iw_cases[shape->cells[c] >> 24];
        unsigned edges = 0;
        for (int p = 0; p < 4; p++) edges |= shape->polygons[c] >> p & 1 ? form->polygons[p] : 0u;
        for (unsigned k = 0; k < 3u * form->triangle_count; k++) {
            if (!(edges >> form->corners[k] & 1)) continue;
            const uint32_t v = crossing_of(shape, shape->cells[c], form->corners[k]);
            *corners++ = firsts[v] + (shape->sides[v] == 3 && form->corners[k] % 2 == 0);
        }
    }
}

static bool mesh_of_kept(const iw_shape *shape, const iw_vec *points, iw_mesh *mesh, iw_edge **names) {
    uint32_t *firsts = NULL, count = 0;
    for (uint32_t v = 0; v < shape->crossing_count; v++) count += shape->sides[v] == 3 ? 2 : 1;
    if (!IW_NEW(mesh->points, count) || !IW_NEW(*names, count) || !IW_NEW(firsts, shape->crossing_count))
        return false;
    for (uint32_t v = 0; v < shape->crossing_count; v++) {
        firsts[v] = mesh->vertex_count;
        for (uint32_t side = 0; side < 2; side++) {
            if (!(shape->sides[v] >> side & 1)) continue;
            mesh->points[mesh->vertex_count] = points[v];
            (*names)[mesh->vertex_count++] = shape->edges[v] | side;
        }
    }
    connect_kept(shape, firsts, mesh->corners);
    iw_free(firsts);
    return true;
}

bool iw_shape_mesh(const iw_shape *shape, iw_vec *points, iw_mesh *mesh, iw_edge **names) {
    *mesh = (iw_mesh){.triangle_count = shape->triangle_count};
    *names = NULL;
    bool done = IW_NEW(mesh->corners, 3 * (size_t)shape->triangle_count);
    if (shape->polygons) {
        done = done && mesh_of_kept(shape, points, mesh, names);
        iw_free(points);
        return done;
    }
    mesh->points = points;
    mesh->vertex_count = shape->crossing_count;
    if (!done || !IW_NEW(*names, shape->crossing_count)) return false;
    memcpy(*names, shape->edges, shape->crossing_count * sizeof **names);
    connect_all(shape, mesh->corners);
    return true;
}

void iw_shape_free(iw_shape *shape) {
    IW_FREE(shape->edges, shape->cells, shape->ranks, shape->polygons, shape->sides);
    *shape = (iw_shape){0};
}
