/* A sheet is a set of faces that are joined across edges of just two faces. */
#include "core/alloc.h"
#include "core/forest.h"
#include "core/order.h"
#include "io/import/edge_rings.h"
#include "io/import/stages.h"

#include <stdlib.h>
#include <string.h>

/* The only other half-edge on a corner's edge, or IW_NONE. */
static uint32_t partner_of(const iw_edge_rings *rings, uint32_t corner) {
    const uint32_t other = rings->rings[corner];
    return other != corner && rings->rings[other] == corner ? other : IW_NONE;
}

static bool is_crowded(const iw_edge_rings *rings, uint32_t corner) {
    return rings->rings[rings->rings[corner]] != corner;
}

enum { UNSEEN, AS_GIVEN, TURNED };

/* Lists the sheet of `faces[0]` and gives each face its sense. Returns their number. */
static uint32_t spread_sense(const iw_polygons *polygons, const iw_edge_rings *rings, uint32_t *faces,
                             uint8_t *senses, uint32_t *twisted) {
    uint32_t count = 1;
    senses[faces[0]] = AS_GIVEN;
    for (uint32_t k = 0; k < count; k++)
        for (uint32_t c = polygons->starts[faces[k]]; c < polygons->starts[faces[k] + 1]; c++) {
            const uint32_t partner = partner_of(rings, c);
            if (partner == IW_NONE) continue;
            const uint32_t face = rings->faces[partner];
            const bool opposed = polygons->corners[partner] == polygons->corners[c];
            const uint8_t sense = (senses[faces[k]] == TURNED) != opposed ? TURNED : AS_GIVEN;
            if (senses[face] == UNSEEN) senses[faces[count++] = face] = sense;
            if (senses[face] != sense && *twisted == IW_NONE) *twisted = face;
        }
    return count;
}

static void turn_face(iw_polygons *polygons, uint32_t face) {
    for (uint32_t a = polygons->starts[face] + 1, b = polygons->starts[face + 1] - 1; a < b; a++, b--) {
        const uint32_t vertex = polygons->corners[a];
        polygons->corners[a] = polygons->corners[b];
        polygons->corners[b] = vertex;
    }
}

bool iw_orient_sheets(iw_polygons *polygons, uint32_t *turned, uint32_t *twisted) {
    iw_edge_rings rings;
    uint32_t *faces = NULL;
    uint8_t *senses = NULL;
    const bool ok = iw_edge_rings_create(&rings, polygons) && IW_NEW(faces, polygons->face_count) &&
                    IW_NEW_ZERO(senses, polygons->face_count);
    *twisted = IW_NONE;
    for (uint32_t seed = 0; ok && seed < polygons->face_count; seed++) {
        if (senses[seed] != UNSEEN) continue;
        faces[0] = seed;
        const uint32_t count = spread_sense(polygons, &rings, faces, senses, twisted);
        uint32_t against = 0;
        for (uint32_t k = 0; k < count; k++) against += senses[faces[k]] == TURNED;
        const uint8_t fewer = against > count / 2 ? AS_GIVEN : TURNED;
        for (uint32_t k = 0; k < count; k++)
            if (senses[faces[k]] == fewer) turn_face(polygons, faces[k]);
        *turned += fewer == TURNED ? against : count - against;
    }
    iw_edge_rings_free(&rings);
    iw_free(faces);
    iw_free(senses);
    return ok;
}

/* One of the faces at a crowded edge. */
typedef struct {
    double angle; /* anything that rises with it */
    uint32_t corner;
    bool onward; /* it runs the way of the edge's first half-edge */
} leaf;

static int compare_leaves(const void *a, const void *b) {
    const leaf *x = a, *y = b;
    if (x->angle != y->angle) return x->angle < y->angle ? -1 : 1;
    return x->onward != y->onward ? y->onward - x->onward : IW_COMPARE(x->corner, y->corner);
}

typedef struct {
    iw_polymesh *mesh;
    iw_edge_rings rings;
    uint32_t *twins; /* by corner: the half-edge that it stays joined to, or IW_NONE */
    uint32_t *fans;  /* by corner: a corner of its fan, leading to the first */
    leaf *leaves;
    size_t leaf_capacity;
} separator;

/* Joins each face to the next one round the edge on its inner side, so that solids that touch stay closed. */
static bool join_round_edge(separator *s, uint32_t first) {
    const iw_polygons *polygons = &s->mesh->polygons;
    const uint32_t from = polygons->corners[first],
                   to = polygons->corners[iw_corner_onward(polygons, &s->rings, first)];
    const iw_xyz axis = iw_xyz_unit(iw_xyz_between(s->mesh->points[from], s->mesh->points[to]));
    const iw_xyz up = iw_xyz_unit(iw_polymesh_normal(s->mesh, s->rings.faces[first])),
                 left = iw_xyz_cross(axis, up);
    size_t count = 0;
    for (uint32_t c = first; count == 0 || c != first; c = s->rings.rings[c]) {
        if (!IW_RESERVE(s->leaves, s->leaf_capacity, count + 1)) return false;
        const bool onward = polygons->corners[c] == from;
        const iw_xyz normal = iw_xyz_unit(iw_polymesh_normal(s->mesh, s->rings.faces[c]));
        const double cosine = iw_xyz_dot(normal, up) * (onward ? 1 : -1),
                     sine = iw_xyz_dot(normal, left) * (onward ? 1 : -1);
        const double angle = sine < -1e-9 ? 3 + cosine : 1 - cosine;
        s->leaves[count++] = (leaf){isfinite(angle) ? floor(angle * 1e9 + 0.5) : 0, c, onward};
    }
    qsort(s->leaves, count, sizeof *s->leaves, compare_leaves);
    for (size_t k = 0; k < count; k++) {
        const leaf *own = &s->leaves[k], *next = &s->leaves[(k + 1) % count];
        if (own->onward || !next->onward) continue;
        s->twins[own->corner] = next->corner;
        s->twins[next->corner] = own->corner;
    }
    return true;
}

static bool join_edges(separator *s, uint32_t *crowded) {
    const uint32_t count = iw_polygons_corner_count(&s->mesh->polygons);
    bool *seen = NULL, ok = IW_NEW_ZERO(seen, count);
    for (uint32_t c = 0; c < count; c++) s->twins[c] = partner_of(&s->rings, c);
    for (uint32_t c = 0; ok && c < count; c++) {
        if (seen[c] || !is_crowded(&s->rings, c)) continue;
        for (uint32_t k = c; !seen[k]; k = s->rings.rings[k]) seen[k] = true;
        ++*crowded;
        ok = join_round_edge(s, c);
    }
    iw_free(seen);
    return ok;
}

static void find_fans(separator *s) {
    const uint32_t count = iw_polygons_corner_count(&s->mesh->polygons);
    for (uint32_t c = 0; c < count; c++) s->fans[c] = c;
    for (uint32_t c = 0; c < count; c++) {
        if (s->twins[c] == IW_NONE) continue;
        const uint32_t a = iw_root_of(s->fans, c),
                       b = iw_root_of(s->fans, iw_corner_onward(&s->mesh->polygons, &s->rings, s->twins[c]));
        s->fans[a] = s->fans[b] = a < b ? a : b;
    }
    for (uint32_t c = 0; c < count; c++) s->fans[c] = s->fans[s->fans[c]];
}

/* Where the fans at both ends of an edge still hold more than two of its faces, cuts those apart. Returns
 * whether there was such a place. */
static bool cut_doubled_edges(separator *s) {
    const iw_polygons *polygons = &s->mesh->polygons;
    bool cut = false;
    for (uint32_t c = 0; c < iw_polygons_corner_count(polygons); c++) {
        if (s->twins[c] == IW_NONE) continue;
        for (uint32_t k = s->rings.rings[c]; k != c && s->twins[c] != IW_NONE; k = s->rings.rings[k]) {
            if (s->fans[k] != s->fans[c] || s->fans[iw_corner_onward(polygons, &s->rings, k)] !=
                                                s->fans[iw_corner_onward(polygons, &s->rings, c)])
                continue;
            s->twins[s->twins[c]] = IW_NONE;
            s->twins[c] = IW_NONE;
            cut = true;
        }
    }
    return cut;
}

/* A vertex stays with its first fan, and each further one gets a copy. */
static bool give_fans_vertices(separator *s, uint32_t *added) {
    iw_polymesh *mesh = s->mesh;
    iw_polygons *polygons = &mesh->polygons;
    size_t capacity = polygons->vertex_count;
    bool *taken = NULL, ok = IW_NEW_ZERO(taken, polygons->vertex_count);
    for (uint32_t c = 0; ok && c < iw_polygons_corner_count(polygons); c++) {
        const uint32_t v = polygons->corners[c];
        if (s->fans[c] != c) {
            polygons->corners[c] = polygons->corners[s->fans[c]];
        } else if (taken[v]) {
            ok = IW_RESERVE(mesh->points, capacity, (size_t)polygons->vertex_count + 1);
            if (!ok) break;
            polygons->corners[c] = polygons->vertex_count++;
            memcpy(mesh->points[polygons->corners[c]], mesh->points[v], sizeof *mesh->points);
            ++*added;
        }
        taken[v] = true;
    }
    iw_free(taken);
    return ok;
}

bool iw_separate_sheets(iw_polymesh *mesh, iw_mended *mended) {
    const uint32_t count = iw_polygons_corner_count(&mesh->polygons);
    separator s = {.mesh = mesh};
    bool ok = iw_edge_rings_create(&s.rings, &mesh->polygons) && IW_NEW(s.twins, count) &&
              IW_NEW(s.fans, count) && join_edges(&s, &mended->counts[IW_MENDED_SPLIT_EDGES]);
    if (ok) {
        do find_fans(&s);
        while (mended->counts[IW_MENDED_SPLIT_EDGES] > 0 && cut_doubled_edges(&s));
        ok = give_fans_vertices(&s, &mended->counts[IW_MENDED_SPLIT_VERTICES]);
    }
    iw_edge_rings_free(&s.rings);
    IW_FREE(s.twins, s.fans, s.leaves);
    return ok;
}
