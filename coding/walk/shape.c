#include "coding/walk/walk.h"

#include "contour/cases.h"
#include "core/alloc.h"
#include "core/sort.h"

#include <string.h>

enum { DIGIT_BITS = 9, DIGITS = 3, BUCKETS = 1 << DIGIT_BITS };

/* Two planes of samples that take turns, since a cell's vertices lie in its own plane and the next. Each
 * sample has its vertices marked as bits by axis and side, and then eight entries for their numbers. */
typedef struct {
    uint8_t *marks;
    uint32_t *numbers;
    size_t width, size; /* of a row and of a plane */
    iw_edge *edges;
    size_t capacity;
    uint32_t vertex_count;
} planes;

static uint32_t digit_of(iw_polygon polygon, int digit) {
    return (polygon.cell | polygon.index) >> DIGIT_BITS * digit & (BUCKETS - 1);
}

static bool sort_polygons(iw_walk *walk) {
    iw_polygon *sorted = NULL;
    if (!IW_NEW(sorted, walk->polygon_count)) return false;
    for (int digit = 0; digit < DIGITS; digit++) {
        uint32_t ends[BUCKETS + 1] = {0};
        iw_polygon *polygons = walk->polygons;
        IW_RADIX_PASS(p, walk->polygon_count, polygons[p], digit_of(polygons[p], digit), BUCKETS, ends,
                      sorted);
        walk->polygons = sorted;
        sorted = polygons;
    }
    iw_free(sorted);
    return true;
}

static iw_edge vertex_name(iw_polygon polygon, unsigned edge) {
    return iw_cell_edge_name(polygon.cell, edge) | (polygon.sides >> edge & 1u);
}

static size_t place_of(const planes *p, iw_edge name) {
    return iw_edge_sample(name, 2) % 2 * p->size + iw_edge_sample(name, 1) * p->width +
           iw_edge_sample(name, 0);
}

static void mark_vertices(planes *p, iw_polygon polygon) {
    for (unsigned edges = iw_cases[polygon.signs].polygons[polygon.index]; edges; edges &= edges - 1) {
        const iw_edge name = vertex_name(polygon, (unsigned)__builtin_ctz(edges));
        p->marks[place_of(p, name)] |= (uint8_t)(1 << (name & 7));
    }
}

/* Numbers the marked vertices of plane z and clears the marks. Rows are padded to whole words. */
static bool number_plane(planes *p, uint32_t z) {
    const size_t start = z % 2 * p->size;
    for (size_t word = start; word < start + p->size; word += 8) {
        uint64_t any;
        memcpy(&any, p->marks + word, sizeof any);
        if (!any) continue;
        if (!IW_RESERVE(p->edges, p->capacity, (size_t)p->vertex_count + 48)) return false;
        const iw_edge first =
            iw_edge_at((uint32_t)((word - start) % p->width), (uint32_t)((word - start) / p->width), z, 0, 0);
        uint64_t bits = 0;
        for (size_t k = 0; k < 8; k++) bits |= (uint64_t)p->marks[word + k] << 8 * k;
        for (; bits; bits &= bits - 1) {
            const unsigned bit = (unsigned)__builtin_ctzll(bits);
            p->numbers[8 * word + bit] = p->vertex_count;
            p->edges[p->vertex_count++] = first + bit;
        }
        memset(p->marks + word, 0, 8);
    }
    return true;
}

static uint32_t *add_triangles(const planes *p, iw_polygon polygon, uint32_t *corners) {
    const iw_case *shape = &iw_cases[polygon.signs];
    for (unsigned c = 0; c < 3u * shape->triangle_count; c++) {
        if (!(shape->polygons[polygon.index] >> shape->corners[c] & 1)) continue;
        const iw_edge name = vertex_name(polygon, shape->corners[c]);
        *corners++ = p->numbers[8 * place_of(p, name) + (name & 7)];
    }
    return corners;
}

static bool connect(const iw_walk *walk, planes *p, uint32_t *corners) {
    size_t marked = 0, joined = 0;
    uint32_t last_marked = 0;
    for (uint32_t z = 0; z <= (uint32_t)walk->cells[2]; z++) {
        for (; marked < walk->polygon_count && iw_edge_sample(walk->polygons[marked].cell, 2) == z;
             marked++) {
            mark_vertices(p, walk->polygons[marked]);
            last_marked = z + 1;
        }
        if (marked > 0 && z <= last_marked && !number_plane(p, z)) return false;
        for (; joined < marked && iw_edge_sample(walk->polygons[joined].cell, 2) < z; joined++)
            corners = add_triangles(p, walk->polygons[joined], corners);
    }
    return true;
}

bool iw_walk_shape(iw_walk *walk, iw_mesh *mesh, iw_edge **edges) {
    planes p = {.width = ((size_t)walk->cells[0] + 8) / 8 * 8};
    p.size = p.width * (size_t)(walk->cells[1] + 1);
    *mesh = (iw_mesh){0};
    for (size_t k = 0; k < walk->polygon_count; k++)
        mesh->triangle_count += (uint32_t)__builtin_popcount(
                                    iw_cases[walk->polygons[k].signs].polygons[walk->polygons[k].index]) -
                                2;
    const bool done = sort_polygons(walk) && IW_NEW_ZERO(p.marks, 2 * p.size) &&
                      IW_NEW(p.numbers, 16 * p.size) &&
                      IW_NEW(mesh->corners, 3 * (size_t)mesh->triangle_count) &&
                      connect(walk, &p, mesh->corners) && IW_NEW(mesh->points, p.vertex_count);
    mesh->vertex_count = p.vertex_count;
    *edges = p.edges;
    iw_free(p.marks);
    iw_free(p.numbers);
    return done;
}
