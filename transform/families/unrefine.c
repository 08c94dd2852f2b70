#include "transform/families/unrefine.h"

#include "core/alloc.h"
#include "core/forest.h"

#include <string.h>

typedef struct {
    const iw_links *fine;
    uint32_t *queue, count; /* a corner of each face reached */
    bool *reached;          /* by face */
    uint32_t *labels;       /* by vertex; IW_NONE at first */
    uint32_t *numbers;      /* by vertex: its coarse one, or IW_NONE */
    iw_ancestor *coarse;
    uint32_t corner_count;
} search;

void iw_ancestor_free(iw_ancestor *ancestor) {
    iw_polygons_free(&ancestor->polygons);
    iw_free(ancestor->heirs);
    *ancestor = (iw_ancestor){0};
}

static void reach(search *s, uint32_t corner) {
    if (s->reached[s->fine->faces[corner]]) return;
    s->reached[s->fine->faces[corner]] = true;
    s->queue[s->count++] = corner;
}

static void add_face(search *s) {
    s->coarse->polygons.starts[s->coarse->polygons.face_count++] = s->corner_count;
}

static void add_corner(search *s, uint32_t vertex, uint32_t heir) {
    iw_polygons *polygons = &s->coarse->polygons;
    if (s->numbers[vertex] == IW_NONE) s->numbers[vertex] = polygons->vertex_count++;
    polygons->corners[s->corner_count] = s->numbers[vertex];
    s->coarse->heirs[s->corner_count++] = heir;
}

/* The kinds of a quad's vertices, from the old one on. */
enum { V_POINT, E_POINT, F_POINT };
static const uint8_t QUAD[4] = {V_POINT, E_POINT, F_POINT, E_POINT};

/* The queue holds each quad's corner at its v point. Its neighbours are its mirror images. */
static bool label_quads(search *s, uint32_t seed) {
    const iw_links *fine = s->fine;
    reach(s, seed);
    for (uint32_t done = 0; done < s->count; done++)
        for (uint32_t k = 0, c = s->queue[done]; k < 4; k++, c = iw_links_next(fine, c)) {
            uint32_t *label = &s->labels[iw_links_vertex(fine, c)], across = fine->twins[c];
            if (*label != IW_NONE && *label != QUAD[k]) return false;
            *label = QUAD[k];
            if (across == IW_NONE || iw_links_sides(fine, across) != 4) continue;
            for (uint32_t turn = 0; turn < (k + 1) % 4; turn++) across = iw_links_next(fine, across);
            reach(s, across);
        }
    return true;
}

/* Each f point gives a face. Of the two triangles that stand for the quad at a pole, the first gives its
 * corner. */
static bool undo_quads(search *s, int guess) {
    const iw_links *fine = s->fine;
    uint32_t seed = 0;
    const uint32_t count = iw_polygons_corner_count(&fine->polygons);
    while (seed < count && iw_links_sides(fine, seed) != 4) seed++;
    if (seed == count || !label_quads(s, seed + (uint32_t)guess)) return false;
    for (uint32_t f = 0; f < fine->polygons.vertex_count; f++) {
        if (s->labels[f] != F_POINT) continue;
        add_face(s);
        for (uint32_t c = fine->firsts[f]; c != IW_NONE; c = iw_links_onward(fine, c)) {
            uint32_t old = iw_links_next(fine, c);
            if (iw_links_sides(fine, c) == 4)
                old = iw_links_next(fine, old);
            else if (s->labels[iw_links_vertex(fine, old)] != IW_NONE)
                continue;
            add_corner(s, iw_links_vertex(fine, old), old);
        }
    }
    return true;
}

/* Here a vertex's label is another of its group, which will be one coarse vertex. */
static void join_ends(search *s, uint32_t corner) {
    const uint32_t root = iw_root_of(s->labels, iw_links_end(s->fine, corner));
    s->labels[iw_root_of(s->labels, iw_links_vertex(s->fine, corner))] = root;
}

/* Across each edge of an F face lies an E face, and across that another F face. */
static bool find_f_faces(search *s, uint32_t seed) {
    const iw_links *fine = s->fine;
    uint32_t held = 0;
    reach(s, seed);
    for (uint32_t done = 0; done < s->count; done++)
        for (uint32_t c = s->queue[done], left = iw_links_sides(fine, c); left > 0;
             left--, c = iw_links_next(fine, c)) {
            const uint32_t across = fine->twins[c];
            if (++held > fine->polygons.vertex_count) return false;
            if (across == IW_NONE) continue;
            const uint32_t side = iw_links_next(fine, across),
                           beyond = fine->twins[iw_links_next(fine, side)];
            if (iw_links_sides(fine, across) != 4 || beyond == IW_NONE) return false;
            join_ends(s, side);
            reach(s, beyond);
        }
    return held == fine->polygons.vertex_count;
}

static bool undo_doo(search *s, int guess) {
    const iw_links *fine = s->fine;
    uint32_t seed = fine->firsts[0];
    for (uint32_t v = 0; v < fine->polygons.vertex_count; v++) s->labels[v] = v;
    for (int k = 0; k < guess && seed != IW_NONE; k++) seed = iw_links_onward(fine, seed);
    if (seed == IW_NONE || !find_f_faces(s, seed)) return false;
    for (uint32_t face = 0; face < fine->polygons.face_count; face++) {
        if (!s->reached[face]) continue;
        add_face(s);
        for (uint32_t c = fine->polygons.starts[face]; c < fine->polygons.starts[face + 1]; c++)
            add_corner(s, iw_root_of(s->labels, iw_links_vertex(fine, c)), c);
    }
    return true;
}

bool iw_unrefine(iw_basis basis, const iw_links *fine, int guess, iw_ancestor *coarse) {
    const uint32_t vertices = fine->polygons.vertex_count, faces = fine->polygons.face_count,
                   corners = iw_polygons_corner_count(&fine->polygons);
    search s = {.fine = fine, .coarse = coarse};
    *coarse = (iw_ancestor){0};
    const bool ok = IW_NEW(s.queue, faces) && IW_NEW_ZERO(s.reached, faces) && IW_NEW(s.labels, vertices) &&
                    IW_NEW(s.numbers, vertices) && IW_NEW(coarse->heirs, corners) &&
                    iw_polygons_create(&coarse->polygons, 0, vertices, corners);
    if (ok) {
        memset(s.labels, 0xff, vertices * sizeof *s.labels);
        memset(s.numbers, 0xff, vertices * sizeof *s.numbers);
        coarse->polygons.face_count = 0;
        if (iw_basis_is_doo(basis) ? undo_doo(&s, guess) : undo_quads(&s, guess))
            coarse->polygons.starts[coarse->polygons.face_count] = s.corner_count;
        else
            iw_ancestor_free(coarse);
    }
    IW_FREE(s.queue, s.reached, s.labels, s.numbers);
    return ok;
}
