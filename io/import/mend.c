#include "io/import/mend.h"

#include "core/alloc.h"
#include "core/hash_table.h"
#include "io/import/import.h"
#include "io/import/stages.h"

#include <stdio.h>
#include <string.h>

/* Beyond this, products of lengths would overflow. */
static const double LARGEST_COORDINATE = 1e70;

typedef struct {
    iw_polymesh *mesh;
    uint32_t *numbers; /* each face's in the file */
    uint32_t *counts;
    iw_error *err;
} mender;

static iw_status refuse(const mender *m, uint32_t face, const char *fault) {
    return iw_fail(m->err, IW_ERR_INPUT, "face %u (counted from 1) %s", m->numbers[face] + 1, fault);
}

static bool is_usable(const double point[3]) {
    return fabs(point[0]) < LARGEST_COORDINATE && fabs(point[1]) < LARGEST_COORDINATE &&
           fabs(point[2]) < LARGEST_COORDINATE;
}

static iw_status check_points(const mender *m) {
    const iw_polygons *polygons = &m->mesh->polygons;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++)
            if (!is_usable(m->mesh->points[polygons->corners[c]]))
                return refuse(m, face, "has a vertex that is not finite, or beyond 1e70");
    return IW_OK;
}

/* Keeps the faces for which `kept` is set, or all that are not degenerate if it is null. Those lose each
 * corner that repeats the one before it. Returns how many faces went. */
static uint32_t drop_faces(mender *m, const bool *kept) {
    iw_polygons *polygons = &m->mesh->polygons;
    uint32_t *corners = polygons->corners, faces = 0, end = 0;
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const uint32_t first = end;
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            /* An edge that is walked out and straight back goes too. */
            if (end - first >= 2 && corners[end - 2] == corners[c])
                end--;
            else if (end == first || corners[end - 1] != corners[c])
                corners[end++] = corners[c];
        }
        if (end - first > 1 && corners[end - 1] == corners[first]) end--;
        if (end - first < 3 || (kept && !kept[face])) {
            end = first;
            continue;
        }
        m->numbers[faces] = m->numbers[face];
        polygons->starts[faces++] = first;
    }
    const uint32_t dropped = polygons->face_count - faces;
    polygons->starts[polygons->face_count = faces] = end;
    return dropped;
}

static iw_status check_simple_faces(const mender *m) {
    const iw_polygons *polygons = &m->mesh->polygons;
    uint32_t *marks = NULL, pinched = IW_NONE;
    if (!IW_NEW_ZERO(marks, polygons->vertex_count)) return iw_fail_memory(m->err);
    for (uint32_t face = 0; face < polygons->face_count && pinched == IW_NONE; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            if (marks[polygons->corners[c]] == face + 1) pinched = face;
            marks[polygons->corners[c]] = face + 1;
        }
    iw_free(marks);
    return pinched == IW_NONE ? IW_OK : refuse(m, pinched, "passes through one vertex twice");
}

static bool is_same_face(const void *faces, uint32_t a, uint64_t b) {
    const iw_polygons *polygons = faces;
    const uint32_t size = polygons->starts[a + 1] - polygons->starts[a];
    if (size != polygons->starts[b + 1] - polygons->starts[b]) return false;
    const uint32_t *ours = polygons->corners + polygons->starts[a],
                   *theirs = polygons->corners + polygons->starts[b];
    uint32_t shift = 0;
    while (shift < size && theirs[shift] != ours[0]) shift++;
    bool forwards = shift < size, backwards = forwards;
    for (uint32_t k = 1; k < size && (forwards || backwards); k++) {
        forwards &= ours[k] == theirs[(shift + k) % size];
        backwards &= ours[k] == theirs[(shift + size - k) % size];
    }
    return forwards || backwards;
}

static bool drop_repeated_faces(mender *m) {
    const iw_polygons *polygons = &m->mesh->polygons;
    iw_hash_table table;
    bool *kept = NULL;
    const bool ok =
        iw_hash_table_create(&table, 2 * (size_t)polygons->face_count) && IW_NEW(kept, polygons->face_count);
    for (uint32_t face = 0; ok && face < polygons->face_count; face++) {
        uint64_t sum = 0;
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++)
            sum += iw_hash(polygons->corners[c]);
        uint32_t *slot = iw_hash_table_slot(&table, sum, is_same_face, polygons, face);
        kept[face] = *slot == IW_NONE;
        if (kept[face]) *slot = face;
    }
    if (ok) m->counts[IW_MENDED_REPEATED] += drop_faces(m, kept);
    iw_free(table.slots);
    iw_free(kept);
    return ok;
}

/* Drops the vertices that are in no face, or those of a cloud that are not usable, and counts them. */
static bool drop_vertices(iw_polymesh *mesh, bool cloud, uint32_t *dropped) {
    iw_polygons *polygons = &mesh->polygons;
    const uint32_t corner_count = iw_polygons_corner_count(polygons);
    uint32_t *names = NULL, count = 0;
    if (!IW_NEW_ZERO(names, polygons->vertex_count)) return false;
    for (uint32_t c = 0; c < corner_count; c++) names[polygons->corners[c]] = 1;
    for (uint32_t v = 0; v < polygons->vertex_count; v++) {
        if (cloud ? !is_usable(mesh->points[v]) : !names[v]) continue;
        memmove(mesh->points[count], mesh->points[v], sizeof *mesh->points);
        names[v] = count++;
    }
    for (uint32_t c = 0; c < corner_count; c++) polygons->corners[c] = names[polygons->corners[c]];
    *dropped += polygons->vertex_count - count;
    polygons->vertex_count = count;
    iw_free(names);
    return true;
}

static iw_status tidy_faces(mender *m) {
    m->counts[IW_MENDED_DEGENERATE] += drop_faces(m, NULL);
    if (!drop_vertices(m->mesh, false, &m->counts[IW_MENDED_UNUSED]) || !drop_repeated_faces(m) ||
        !iw_weld_open_edges(m->mesh, &m->counts[IW_MENDED_WELDED]))
        return iw_fail_memory(m->err);
    if (m->counts[IW_MENDED_WELDED] > 0) {
        m->counts[IW_MENDED_DEGENERATE] += drop_faces(m, NULL);
        if (!drop_repeated_faces(m) || !drop_vertices(m->mesh, false, &(uint32_t){0}))
            return iw_fail_memory(m->err);
    }
    if (m->mesh->polygons.face_count > 0) return check_simple_faces(m);
    return iw_fail(m->err, IW_ERR_INPUT, "no face has three distinct vertices, from face 1 on");
}

static iw_status mend_surface(mender *m, iw_mended *mended) {
    iw_status status = check_points(m);
    if (status == IW_OK) status = tidy_faces(m);
    if (status != IW_OK) return status;
    uint32_t twisted = IW_NONE;
    if (!iw_orient_sheets(&m->mesh->polygons, &m->counts[IW_MENDED_TURNED], &twisted))
        return iw_fail_memory(m->err);
    if (twisted != IW_NONE)
        return refuse(m, twisted, "cannot be wound like its neighbours: the surface has only one side");
    return iw_separate_sheets(m->mesh, mended) ? IW_OK : iw_fail_memory(m->err);
}

iw_status iw_mend(iw_polymesh *mesh, iw_mended *mended, iw_error *err) {
    *mended = (iw_mended){0};
    if (mesh->polygons.face_count == 0)
        return drop_vertices(mesh, true, &mended->counts[IW_MENDED_NOT_FINITE]) ? IW_OK : iw_fail_memory(err);
    mender m = {mesh, NULL, mended->counts, err};
    if (!IW_NEW(m.numbers, mesh->polygons.face_count)) return iw_fail_memory(err);
    for (uint32_t face = 0; face < mesh->polygons.face_count; face++) m.numbers[face] = face;
    const iw_status status = mend_surface(&m, mended);
    iw_free(m.numbers);
    return status;
}

iw_status iw_import_mended(const char *path, iw_polymesh *mesh, iw_mended *mended, iw_error *err) {
    iw_status status = iw_import(path, mesh, err);
    if (status != IW_OK) return status;
    status = iw_mend(mesh, mended, err);
    if (status == IW_OK) return IW_OK;
    iw_error_prefix(err, "%s", path);
    iw_polymesh_free(mesh);
    return status;
}

bool iw_mended_describe(const iw_mended *mended, iw_error *text) {
    static const char *const WORDS[IW_MENDED_KINDS][3] = {
        {"welded", "repeated vertex", "repeated vertices"},
        {"dropped", "degenerate face", "degenerate faces"},
        {"dropped", "repeated face", "repeated faces"},
        {"turned", "face of inconsistent winding", "faces of inconsistent winding"},
        {"split", "non-manifold edge", "non-manifold edges"},
        {"added", "vertex to split non-manifold ones", "vertices to split non-manifold ones"},
        {"dropped", "unused vertex", "unused vertices"},
        {"dropped", "point that is not finite", "points that are not finite"}};
    size_t length = 0;
    *text->message = 0;
    for (int kind = 0; kind < IW_MENDED_KINDS; kind++) {
        const uint32_t count = mended->counts[kind];
        if (count == 0) continue;
        length +=
            (size_t)snprintf(text->message + length, sizeof text->message - length, "%s%s %u %s",
                             length ? "; " : "", WORDS[kind][0], count, WORDS[kind][count == 1 ? 1 : 2]);
    }
    return length > 0;
}
