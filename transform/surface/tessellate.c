#include "transform/surface/tessellate.h"

#include "core/alloc.h"
#include "transform/surface/displace.h"

#include <string.h>

typedef struct {
    const iw_piece *piece;
    iw_mesh mesh;
    uint32_t *names;  /* each point's vertex in the mesh */
    uint32_t *onward; /* for each outline vertex the next, counted from first_outline */
    uint32_t first_outline;
} tessellation;

static uint32_t outline_point_count(const iw_piece *piece) {
    uint32_t count = 0;
    for (uint32_t b = 0; b < piece->base.border_count; b++) count += piece->base.borders[b].outline->count;
    return count;
}

static void name_points(tessellation *t, int level, bool skip_pins) {
    const iw_piece *piece = t->piece;
    const iw_pin *pins = piece->pins[level];
    memset(t->names, 0, piece->counts[level] * sizeof *t->names);
    for (uint32_t k = 0; skip_pins && k < iw_piece_pin_count(piece, level); k++)
        t->names[pins[k].point] = IW_NONE;
    for (uint32_t p = 0; p < piece->counts[level]; p++)
        if (t->names[p] != IW_NONE) t->names[p] = t->mesh.vertex_count++;
    t->first_outline = t->mesh.vertex_count;
    for (const iw_border *border = piece->base.borders;
         border < piece->base.borders + piece->base.border_count; border++) {
        const uint32_t first = t->mesh.vertex_count, count = border->outline->count;
        for (uint32_t k = 0; k < count; k++) {
            t->mesh.points[first + k] = iw_fix_to_vec(border->outline->points[k].at);
            t->onward[first + k - t->first_outline] = first + (k + 1) % count;
        }
        for (uint32_t k = border->first << level; k < (border->first + border->count) << level; k++)
            t->names[pins[k].point] = first + pins[k].nearest;
        t->mesh.vertex_count += count;
    }
}

static inline void add_triangle(tessellation *t, uint32_t a, uint32_t b, uint32_t c) {
    uint32_t *corners = t->mesh.corners + 3 * (size_t)t->mesh.triangle_count++;
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

/* Joins `hub` to an edge, or to all the outline's segments that a boundary edge stands for. */
static inline void add_fan(tessellation *t, uint32_t from, uint32_t to, bool boundary, uint32_t hub) {
    if (!boundary) add_triangle(t, from, to, hub);
    while (boundary && from != to) {
        const uint32_t next = t->onward[from - t->first_outline];
        add_triangle(t, from, next, hub);
        from = next;
    }
}

static inline bool is_boundary(const iw_level *level, uint32_t edge) {
    return level->edges[edge].faces[1] == IW_NONE;
}

/* Each quad is split at its f point, which is never on a boundary. */
static void split_quads(tessellation *t, const iw_level *coarse) {
    const iw_polygons *polygons = &coarse->polygons;
    const uint32_t *e_names = t->names + iw_level_first_e(coarse),
                   *f_names = t->names + iw_level_first_f(coarse);
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            const uint32_t edge = coarse->corner_edges[c];
            const bool boundary = is_boundary(coarse, edge);
            add_fan(t, t->names[polygons->corners[c]], e_names[edge], boundary, f_names[face]);
            add_fan(t, e_names[edge], t->names[polygons->corners[iw_face_next(polygons, face, c)]], boundary,
                    f_names[face]);
        }
}

/* Looks round the vertex with fewer edges, or a hub would cost the square of its valence. */
static bool share_another_face(const iw_level *level, uint32_t face, uint32_t a, uint32_t b) {
    const iw_polygons *polygons = &level->polygons;
    const uint32_t centre = iw_level_valence(level, a) <= iw_level_valence(level, b) ? a : b;
    for (uint32_t s = level->spoke_starts[centre]; s < level->spoke_starts[centre + 1]; s++) {
        const uint32_t other = level->spokes[s].face;
        if (other == face || other == IW_NONE) continue;
        for (uint32_t k = polygons->starts[other]; k < polygons->starts[other + 1]; k++)
            if (polygons->corners[k] == (centre == a ? b : a)) return true;
    }
    return false;
}

/* Whether diagonals from a corner can double no other edge or diagonal, in this brick or the next. */
static bool can_fan_from(const iw_piece *piece, uint32_t face, uint32_t corner) {
    const iw_level *level = &piece->levels[0];
    const iw_polygons *polygons = &level->polygons;
    const uint32_t hub = polygons->corners[corner], last = iw_face_previous(polygons, face, corner);
    if (hub < piece->base.anchor_count) return false;
    for (uint32_t c = iw_face_next(polygons, face, iw_face_next(polygons, face, corner)); c != last;
         c = iw_face_next(polygons, face, c))
        if (share_another_face(level, face, hub, polygons->corners[c])) return false;
    return true;
}

static uint32_t add_mean(tessellation *t, const iw_fix *points, const uint32_t *vertices, uint32_t count) {
    iw_fix sum = {0};
    for (uint32_t k = 0; k < count; k++) sum = iw_fix_add(sum, points[vertices[k]]);
    t->mesh.points[t->mesh.vertex_count] = iw_fix_to_vec(iw_fix_mean(sum, count));
    return t->mesh.vertex_count++;
}

/* An inner edge between two anchors gets a middle vertex, since the next brick may join them too. */
static void split_base_face(tessellation *t, const iw_fix *points, const uint32_t *middles, uint32_t face) {
    const iw_level *level = &t->piece->levels[0];
    const iw_polygons *polygons = &level->polygons;
    const uint32_t first = polygons->starts[face], end = polygons->starts[face + 1];
    uint32_t at = first;
    while (at < end && !can_fan_from(t->piece, face, at)) at++;
    const uint32_t hub = at < end ? t->names[polygons->corners[at]]
                                  : add_mean(t, points, polygons->corners + first, end - first);
    for (uint32_t c = first; c < end; c++) {
        const uint32_t from = t->names[polygons->corners[c]],
                       to = t->names[polygons->corners[iw_face_next(polygons, face, c)]];
        const uint32_t edge = level->corner_edges[c];
        if (from == hub || to == hub) continue;
        if (middles[edge] != IW_NONE) add_triangle(t, from, middles[edge], hub);
        add_fan(t, middles[edge] != IW_NONE ? middles[edge] : from, to, is_boundary(level, edge), hub);
    }
}

static bool split_base(tessellation *t, const iw_fix *points) {
    const iw_level *level = &t->piece->levels[0];
    uint32_t *middles = NULL;
    if (!IW_NEW(middles, level->edge_count)) return false;
    for (uint32_t e = 0; e < level->edge_count; e++) {
        const uint32_t *ends = level->edges[e].vertices, anchors = t->piece->base.anchor_count;
        middles[e] = ends[0] < anchors && ends[1] < anchors && !is_boundary(level, e)
                         ? add_mean(t, points, ends, 2)
                         : IW_NONE;
    }
    for (uint32_t face = 0; face < level->polygons.face_count; face++)
        split_base_face(t, points, middles, face);
    iw_free(middles);
    return true;
}

/* With `points`, places them all and leaves the pins out. */
static bool tessellate(tessellation *t, int level, const iw_fix *points) {
    const iw_piece *piece = t->piece;
    const iw_level *coarse = &piece->levels[level ? level - 1 : 0];
    const uint32_t outline_count = outline_point_count(piece);
    const uint32_t most_triangles =
        2 * iw_polygons_corner_count(&coarse->polygons) + outline_count + 2 * piece->insertion_count;
    bool ok = iw_mesh_create(&t->mesh, iw_level_fine_count(coarse) + outline_count + piece->insertion_count,
                             most_triangles) &&
              IW_NEW(t->names, piece->counts[level]) && IW_NEW(t->onward, outline_count);
    if (ok) {
        t->mesh.vertex_count = t->mesh.triangle_count = 0;
        name_points(t, level, points != NULL);
        for (uint32_t p = 0; points && p < piece->counts[level]; p++)
            if (t->names[p] < t->first_outline) t->mesh.points[t->names[p]] = iw_fix_to_vec(points[p]);
        if (level > 0) split_quads(t, coarse);
        ok = level > 0 || (points && split_base(t, points));
    }
    iw_free(t->names);
    iw_free(t->onward);
    if (!ok) iw_mesh_free(&t->mesh);
    return ok;
}

bool iw_piece_triangles(const iw_piece *piece, int level, iw_mesh *mesh) {
    tessellation t = {.piece = piece};
    const bool ok = tessellate(&t, level, NULL);
    *mesh = t.mesh;
    return ok;
}

bool iw_split_edge(iw_mesh *mesh, uint32_t corner, uint32_t ends[2]) {
    const uint32_t count = 3 * mesh->triangle_count;
    uint32_t *corners = mesh->corners, twin = 0;
    if (corner >= count) return false;
    ends[0] = corners[corner];
    ends[1] = corners[iw_next_corner(corner)];
    while (twin < count && (corners[twin] != ends[1] || corners[iw_next_corner(twin)] != ends[0])) twin++;
    if (twin == count) return false;
    const uint32_t middle = mesh->vertex_count++, sides[2] = {corner, twin};
    for (int side = 0; side < 2; side++) {
        uint32_t *added = corners + 3 * (size_t)mesh->triangle_count++;
        added[0] = middle;
        added[1] = ends[!side];
        added[2] = corners[iw_previous_corner(sides[side])];
        corners[iw_next_corner(sides[side])] = middle;
    }
    return true;
}

bool iw_piece_patch(const iw_piece *piece, int level, const iw_fix *points, iw_patch *patch) {
    tessellation t = {.piece = piece};
    const bool ok = tessellate(&t, level, points);
    *patch = (iw_patch){.mesh = t.mesh};
    if (!ok || !IW_NEW(patch->joints, outline_point_count(piece))) {
        iw_patch_free(patch);
        return false;
    }
    iw_mesh *mesh = &patch->mesh;
    for (uint32_t k = 0, ends[2]; level == piece->level_count && k < piece->insertion_count; k++)
        if (iw_split_edge(mesh, piece->insertions[k].corner, ends))
            mesh->points[mesh->vertex_count - 1] = iw_fix_to_vec(
                iw_piece_corrected(piece, iw_edge_middle(mesh, ends), piece->insertions[k].quanta));
    for (uint32_t b = 0, vertex = t.first_outline; b < piece->base.border_count; b++) {
        const iw_outline *outline = piece->base.borders[b].outline;
        for (uint32_t k = 0; k < outline->count; k++, vertex++)
            if (outline->points[k].key != IW_NO_KEY)
                patch->joints[patch->joint_count++] = (iw_joint){outline->points[k].key, vertex};
    }
    return true;
}

bool iw_piece_count_triangles(const iw_piece *piece, int level, uint64_t *count) {
    if (level > 0) {
        /* Two for each corner of the level before, but along a border one for each segment of the outline. */
        *count = 2 * (uint64_t)iw_polygons_corner_count(&piece->levels[level - 1].polygons) -
                 iw_piece_pin_count(piece, level) + outline_point_count(piece);
        return true;
    }
    tessellation t = {.piece = piece};
    const bool ok = tessellate(&t, 0, piece->base.points);
    *count = t.mesh.triangle_count;
    iw_mesh_free(&t.mesh);
    return ok;
}

bool iw_piece_finest_patch(const iw_piece *piece, iw_patch *patch) {
    iw_fix *points = NULL;
    if (!IW_NEW(points, piece->counts[piece->level_count])) return false;
    for (int level = 0; level <= piece->level_count; level++) iw_piece_advance(piece, level, points);
    const bool ok = iw_piece_patch(piece, piece->level_count, points, patch);
    iw_free(points);
    return ok;
}
