#include "transform/families/recognise.h"

#include "core/alloc.h"

#include <string.h>

typedef struct {
    iw_ancestor base; /* empty without levels */
    int levels;
    double energy; /* of the details, each level weighing four times the finer one */
} lineage;

/* Two faces back to back enclose nothing. Doo's scheme makes any prism from them, even a plain cube. */
static bool is_pillow(const iw_polygons *mesh) {
    return mesh->face_count == 2 && iw_polygons_corner_count(mesh) == 2 * mesh->vertex_count;
}

/* If `coarse` subdivides into `fine`, sets `*analysed` to its points, which the caller frees, and adds the
 * details' energy. */
static bool try_ancestor(iw_basis basis, const iw_ancestor *coarse, const iw_links *fine,
                         const iw_xyz *points, iw_xyz **analysed, double *energy) {
    iw_cascade cascade = {0};
    uint32_t *pairs = NULL;
    bool manifold = false, ok = coarse->polygons.face_count == 0 || is_pillow(&coarse->polygons) ||
                                iw_polygons_check(&coarse->polygons, &manifold);
    const iw_status status = manifold ? iw_cascade_create(&cascade, basis, &coarse->polygons, 1,
                                                          iw_fan_count(&fine->polygons), NULL)
                                      : IW_ERR_INPUT;
    ok = ok && status != IW_ERR_MEMORY &&
         (status != IW_OK || iw_pair_with_cascade(&cascade, coarse->heirs, fine, &pairs));
    if (pairs) ok = IW_NEW(*analysed, fine->polygons.vertex_count);
    if (pairs && ok) {
        iw_take_points(iw_cascade_finest(&cascade), pairs, &fine->polygons, points, *analysed);
        iw_cascade_analyse(&cascade, *analysed);
        for (uint32_t p = coarse->polygons.vertex_count; p < fine->polygons.vertex_count; p++)
            *energy += iw_xyz_dot((*analysed)[p], (*analysed)[p]);
    }
    iw_free(pairs);
    iw_cascade_free(&cascade);
    return ok;
}

/* Continues `older`, which ends at `*parent`, to the mesh that the parent's heirs name. Takes the parent if
 * it has no levels. */
static void extend(lineage *older, iw_ancestor *parent, double energy) {
    if (older->levels == 0) {
        older->base = *parent;
        *parent = (iw_ancestor){0};
    } else {
        for (uint32_t c = 0; c < iw_polygons_corner_count(&older->base.polygons); c++)
            older->base.heirs[c] = parent->heirs[older->base.heirs[c]];
    }
    older->levels++;
    older->energy = 4 * older->energy + energy;
}

/* A level has a quarter of the faces of the next, so following all four guesses costs the same at each. */
/* NOLINTNEXTLINE(misc-no-recursion): at most `most_levels` deep */
static bool trace(iw_basis basis, const iw_polygons *part, const iw_xyz *points, int most_levels,
                  lineage *best) {
    iw_links links = {0};
    *best = (lineage){0};
    bool ok = most_levels == 0 || iw_links_create(&links, part);
    for (int guess = 0; ok && most_levels > 0 && guess < IW_GUESSES; guess++) {
        iw_ancestor parent;
        iw_xyz *analysed = NULL;
        lineage found = {0};
        double energy = 0;
        ok = iw_unrefine(basis, &links, guess, &parent) &&
             try_ancestor(basis, &parent, &links, points, &analysed, &energy);
        if (ok && analysed) ok = trace(basis, &parent.polygons, analysed, most_levels - 1, &found);
        if (ok && analysed) extend(&found, &parent, energy);
        const bool better = ok && (found.levels > best->levels ||
                                   (found.levels == best->levels && found.energy < best->energy));
        iw_ancestor_free(better ? &best->base : &found.base);
        if (better) *best = found;
        iw_ancestor_free(&parent);
        iw_free(analysed);
    }
    iw_links_free(&links);
    return ok;
}

/* Cuts a mesh into its connected parts, one at a time, each with the whole's corners as its heirs. */
typedef struct {
    const iw_links *mesh;
    const iw_xyz *points;
    iw_ancestor part;
    iw_xyz *part_points;
    uint32_t *numbers; /* by the whole's vertex: that in its part */
    bool *reached;     /* by the whole's face */
} splitter;

static void take_face(splitter *s, uint32_t face) {
    const iw_polygons *whole = &s->mesh->polygons;
    iw_polygons *part = &s->part.polygons;
    uint32_t at = iw_polygons_corner_count(part);
    s->reached[face] = true;
    for (uint32_t c = whole->starts[face]; c < whole->starts[face + 1]; c++, at++) {
        uint32_t *number = &s->numbers[whole->corners[c]];
        if (*number == IW_NONE)
            s->part_points[ *number = part->vertex_count++] = s->points[whole->corners[c]];
        part->corners[at] = *number;
        s->part.heirs[at] = c;
    }
    part->starts[++part->face_count] = at;
}

static void take_part(splitter *s, uint32_t face) {
    iw_polygons *part = &s->part.polygons;
    part->vertex_count = part->face_count = part->starts[0] = 0;
    take_face(s, face);
    for (uint32_t c = 0; c < iw_polygons_corner_count(part); c++) {
        const uint32_t across = s->mesh->twins[s->part.heirs[c]];
        if (across != IW_NONE && !s->reached[s->mesh->faces[across]]) take_face(s, s->mesh->faces[across]);
    }
}

static void append(iw_ancestor *whole, const iw_ancestor *base, const uint32_t *heirs) {
    iw_polygons *polygons = &whole->polygons;
    const uint32_t first = iw_polygons_corner_count(polygons);
    for (uint32_t c = 0; c < iw_polygons_corner_count(&base->polygons); c++) {
        polygons->corners[first + c] = polygons->vertex_count + base->polygons.corners[c];
        whole->heirs[first + c] = heirs[base->heirs[c]];
    }
    for (uint32_t face = 1; face <= base->polygons.face_count; face++)
        polygons->starts[++polygons->face_count] = first + base->polygons.starts[face];
    polygons->vertex_count += base->polygons.vertex_count;
}

/* Lowers `*levels` to what every part allows, and sets `*even` to whether all gave as many. */
static bool trace_parts(iw_basis basis, splitter *s, iw_ancestor *base, int *levels, bool *even) {
    const iw_polygons *whole = &s->mesh->polygons;
    memset(s->numbers, 0xff, whole->vertex_count * sizeof *s->numbers);
    memset(s->reached, 0, whole->face_count * sizeof *s->reached);
    base->polygons.vertex_count = base->polygons.face_count = base->polygons.starts[0] = 0;
    bool ok = *even = true;
    for (uint32_t face = 0; ok && *levels > 0 && face < whole->face_count; face++) {
        if (s->reached[face]) continue;
        lineage found;
        take_part(s, face);
        ok = trace(basis, &s->part.polygons, s->part_points, *levels, &found);
        if (ok && found.levels > 0) append(base, &found.base, s->part.heirs);
        *even &= face == 0 || found.levels == *levels;
        *levels = found.levels;
        iw_ancestor_free(&found.base);
    }
    return ok;
}

static bool make_room(iw_ancestor *ancestor, const iw_polygons *like) {
    return iw_polygons_create(&ancestor->polygons, 0, like->face_count, iw_polygons_corner_count(like)) &&
           IW_NEW(ancestor->heirs, iw_polygons_corner_count(like));
}

bool iw_recognise(iw_basis basis, const iw_links *mesh, const iw_xyz *points, int most_levels,
                  iw_ancestor *base, int *levels) {
    const iw_polygons *whole = &mesh->polygons;
    splitter s = {.mesh = mesh, .points = points};
    bool even = false, lone_faces = true;
    *base = (iw_ancestor){0};
    /* A face that stands alone is its own Doo subdivision, any number of times. */
    for (uint32_t c = 0; c < iw_polygons_corner_count(whole) && lone_faces; c++)
        lone_faces = mesh->twins[c] == IW_NONE;
    *levels = lone_faces ? 0 : most_levels;
    bool ok = make_room(&s.part, whole) && make_room(base, whole) &&
              IW_NEW(s.part_points, whole->vertex_count) && IW_NEW(s.numbers, whole->vertex_count) &&
              IW_NEW(s.reached, whole->face_count);
    while (ok && !even) ok = trace_parts(basis, &s, base, levels, &even);
    if (*levels == 0) iw_ancestor_free(base);
    iw_ancestor_free(&s.part);
    IW_FREE(s.part_points, s.numbers, s.reached);
    return ok;
}
