#include "io/import/edge_rings.h"

#include "core/alloc.h"
#include "io/import/hashing.h"

#include <string.h>

static uint64_t edge_key(const iw_polygons *polygons, const iw_edge_rings *rings, uint32_t corner) {
    return iw_vertex_pair(polygons->corners[corner],
                          polygons->corners[iw_corner_onward(polygons, rings, corner)]);
}

bool iw_edge_rings_create(iw_edge_rings *rings, const iw_polygons *polygons) {
    const uint32_t count = iw_polygons_corner_count(polygons);
    const size_t mask = iw_hash_mask((size_t)count + count / 4);
    uint32_t *table = NULL;
    *rings = (iw_edge_rings){0};
    if (!IW_NEW(rings->faces, count) || !IW_NEW(rings->rings, count) || !IW_NEW(table, mask + 1))
        return false;
    memset(table, 0xff, (mask + 1) * sizeof *table);
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            rings->faces[c] = face;
            const uint64_t key = edge_key(polygons, rings, c);
            size_t slot = iw_hash(key) & mask;
            while (table[slot] != IW_NONE && edge_key(polygons, rings, table[slot]) != key)
                slot = (slot + 1) & mask;
            if (table[slot] == IW_NONE) rings->rings[table[slot] = c] = c;
            rings->rings[c] = rings->rings[table[slot]];
            rings->rings[table[slot]] = c;
        }
    iw_free(table);
    return true;
}

void iw_edge_rings_free(iw_edge_rings *rings) {
    iw_free(rings->faces);
    iw_free(rings->rings);
    *rings = (iw_edge_rings){0};
}
