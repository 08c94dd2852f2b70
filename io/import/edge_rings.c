#include "io/import/edge_rings.h"

#include "core/alloc.h"
#include "core/hash_table.h"

typedef struct {
    const iw_polygons *polygons;
    const iw_edge_rings *rings;
} half_edges;

static uint64_t edge_key(const half_edges *all, uint32_t corner) {
    const uint32_t *corners = all->polygons->corners;
    return iw_vertex_pair(corners[corner], corners[iw_corner_onward(all->polygons, all->rings, corner)]);
}

static bool is_on_edge(const void *all, uint32_t corner, uint64_t key) {
    return edge_key(all, corner) == key;
}

bool iw_edge_rings_create(iw_edge_rings *rings, const iw_polygons *polygons) {
    const uint32_t count = iw_polygons_corner_count(polygons);
    const half_edges all = {polygons, rings};
    iw_hash_table table;
    *rings = (iw_edge_rings){0};
    if (!IW_NEW(rings->faces, count) || !IW_NEW(rings->rings, count) ||
        !iw_hash_table_create(&table, (size_t)count + count / 4))
        return false;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            rings->faces[c] = face;
            const uint64_t key = edge_key(&all, c);
            uint32_t *first = iw_hash_table_slot(&table, iw_hash(key), is_on_edge, &all, key);
            if (*first == IW_NONE) rings->rings[ *first = c] = c;
            rings->rings[c] = rings->rings[*first];
            rings->rings[*first] = c;
        }
    iw_free(table.slots);
    return true;
}

void iw_edge_rings_free(iw_edge_rings *rings) {
    iw_free(rings->faces);
    iw_free(rings->rings);
    *rings = (iw_edge_rings){0};
}
