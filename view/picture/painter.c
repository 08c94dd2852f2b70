#include "view/picture/painter.h"

#include "core/alloc.h"
#include "core/random.h"
#include "io/mesh/trim.h"

/* Beyond this many, facets are drawn without waiting for the next bricks. So many seams mean triangles
 * smaller than pixels, where a normal from one side does not show. */
enum { MOST_WAITING = 1 << 18 };

/* A vertex whose triangles all bend less than this from their mean is on no crease. */
static const float FLAT_COSINE = 0.94f;

/* Keeps the sums of tiny triangles well within floats. */
static const float MAGNIFICATION = 1024;

static size_t most_waiting(const iw_header *header, size_t bricks) {
    const double all = (double)header->totals.largest_patch * (double)bricks;
    return all < MOST_WAITING ? (size_t)all : MOST_WAITING;
}

size_t iw_painter_bytes(const iw_header *header, size_t bricks) {
    /* All of a mesh's triangles may lie at creases, and are then held twice while they are taken over. */
    const size_t creased = header->of_mesh ? 2 * (size_t)header->totals.largest_patch : 0;
    return (most_waiting(header, bricks) + creased) * IW_FACET_BYTES;
}

static void draw_facet(const iw_painter *painter, const iw_facet_corner corners[3]) {
    const iw_coloring *coloring = &painter->coloring;
    const int paint = coloring->attribute < 0 && coloring->axis < 0 ? coloring->paint : IW_PAINT_BY_POSITION;
    iw_cut_corner polygon[IW_MOST_CUT_CORNERS];
    iw_raster_corner drawn[IW_MOST_CUT_CORNERS];
    const double *const places[3] = {corners[0].place, corners[1].place, corners[2].place};
    const int count = painter->region ? iw_cut_triangle(places, painter->region, polygon) : 3;
    for (int c = 0; c < count && !painter->region; c++)
        drawn[c] = (iw_raster_corner){iw_camera_view(&painter->raster->camera, places[c]), corners[c].normal,
                                      corners[c].position};
    for (int c = 0; c < count && painter->region; c++) {
        drawn[c] = (iw_raster_corner){.point = iw_camera_view(&painter->raster->camera, polygon[c].place)};
        for (int k = 0; k < 3; k++) {
            drawn[c].normal += (float)polygon[c].weights[k] * corners[k].normal;
            drawn[c].position += (float)polygon[c].weights[k] * corners[k].position;
        }
    }
    for (int c = 2; c < count; c++)
        iw_raster_draw(painter->raster, (const iw_raster_corner[3]){drawn[0], drawn[c - 1], drawn[c]}, paint);
}

/* Not clamped to the range, or colours would be wrong inside the triangles that leave it. */
static float position_of(const iw_coloring *coloring, double value) {
    const double low = coloring->range[0] / 2, high = coloring->range[1] / 2, far = 1e6;
    if (isnan(value)) return NAN;
    return high > low ? (float)fmin(fmax((value / 2 - low) / (high - low), -far), far) : 0.5f;
}

static iw_vec normal_of(const iw_camera *camera, const iw_facet_corner *vertices, const uint32_t *corners) {
    const iw_vec first = iw_camera_view(camera, vertices[corners[0]].place);
    return iw_cross(MAGNIFICATION * (iw_camera_view(camera, vertices[corners[1]].place) - first),
                    MAGNIFICATION * (iw_camera_view(camera, vertices[corners[2]].place) - first));
}

/* A field's surface is smooth but for the rims of its caps. A mesh may have creases anywhere. */
static bool may_crease(const iw_painter *painter, const iw_placer *placer, iw_vec point) {
    const iw_geometry *geometry = &placer->geometry;
    const double near = 1.25 + painter->header->totals.max_error;
    for (int axis = 0; axis < 3 && geometry->capped; axis++) {
        const double index = placer->first[axis] + point[axis];
        if (geometry->capped >> axis & 1 &&
            (index <= near || index >= (double)(geometry->samples[axis] - 1) - near))
            return true;
    }
    return painter->header->of_mesh;
}

static void place_vertices(const iw_painter *painter, const iw_placer *placer, const iw_brick *brick,
                           const iw_patch *patch, iw_facet_corner *vertices) {
    const iw_coloring *coloring = &painter->coloring;
    const uint32_t count = patch->mesh.vertex_count;
    uint64_t salt = 0;
    for (int axis = 0; axis < 3; axis++) salt = iw_hash(salt + 1 + (uint64_t)brick->origin[axis]);
    for (uint32_t v = 0; v < count; v++) {
        iw_facet_corner *vertex = &vertices[v];
        *vertex = (iw_facet_corner){.vertex = salt + v, .position = NAN};
        iw_place_vertex(placer, patch, v, vertex->place);
        if (coloring->attribute >= 0 && patch->values)
            vertex->position = position_of(coloring, patch->values[(size_t)coloring->attribute * count + v]);
        else if (coloring->axis >= 0)
            vertex->position = position_of(coloring, vertex->place[coloring->axis]);
    }
    for (const iw_joint *joint = patch->joints; joint < patch->joints + patch->joint_count; joint++) {
        vertices[joint->vertex].vertex = joint->key;
        vertices[joint->vertex].kind = IW_CORNER_SMOOTH;
    }
    for (uint32_t v = 0; v < count; v++)
        if (iw_place_may_repeat(placer, patch, v, &vertices[v].vertex)) vertices[v].kind = IW_CORNER_SMOOTH;
}

static void find_normals(const iw_painter *painter, const iw_placer *placer, const iw_mesh *mesh,
                         iw_facet_corner *vertices) {
    const iw_camera *camera = &painter->raster->camera;
    const uint32_t *end = mesh->corners + 3 * (size_t)mesh->triangle_count;
    for (const uint32_t *v = mesh->corners; v < end; v += 3) {
        const iw_vec normal = normal_of(camera, vertices, v);
        for (int c = 0; c < 3; c++) vertices[v[c]].normal += normal;
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) vertices[v].normal = iw_unit(vertices[v].normal);
    for (const uint32_t *v = mesh->corners; v < end && (painter->header->of_mesh || placer->geometry.capped);
         v += 3) {
        const iw_vec normal = iw_unit(normal_of(camera, vertices, v));
        for (int c = 0; c < 3; c++) {
            iw_facet_corner *vertex = &vertices[v[c]];
            if ((vertex->kind != IW_CORNER_DONE || iw_dot(normal, vertex->normal) < FLAT_COSINE) &&
                may_crease(painter, placer, mesh->points[v[c]]))
                vertex->kind = IW_CORNER_CREASED;
        }
    }
}

static bool hold(iw_facets *facets, const iw_facet *facet) {
    if (!IW_RESERVE(facets->items, facets->capacity, facets->count + 1) || !facets->items) return false;
    facets->items[facets->count++] = *facet;
    return true;
}

bool iw_painter_draw(const iw_painter *painter, const iw_brick *brick, const iw_patch *patch,
                     iw_facets *held) {
    const iw_placer placer = iw_placer_of(&painter->header->geometry, brick);
    iw_facet_corner *vertices = NULL;
    if (!IW_NEW(vertices, patch->mesh.vertex_count)) return false;
    place_vertices(painter, &placer, brick, patch, vertices);
    find_normals(painter, &placer, &patch->mesh, vertices);
    bool room = true;
    for (uint32_t t = 0; t < patch->mesh.triangle_count && room; t++) {
        const uint32_t *v = patch->mesh.corners + 3 * (size_t)t;
        iw_facet facet = {.corners = {vertices[v[0]], vertices[v[1]], vertices[v[2]]}};
        bool done = true;
        for (int c = 0; c < 3; c++) done &= facet.corners[c].kind == IW_CORNER_DONE;
        if (done) {
            draw_facet(painter, facet.corners);
        } else {
            facet.normal = normal_of(&painter->raster->camera, vertices, v);
            room = hold(held, &facet);
        }
    }
    iw_free(vertices);
    return room;
}

bool iw_painter_keep(iw_painter *painter, const iw_facets *held) {
    bool room = painter->waiting.count + held->count <= MOST_WAITING || iw_painter_flush(painter);
    for (size_t f = 0; f < held->count && room; f++) room = hold(&painter->waiting, &held->items[f]);
    return room;
}

bool iw_painter_flush(iw_painter *painter) {
    if (!iw_facets_smooth(&painter->waiting)) return false;
    for (size_t f = 0; f < painter->waiting.count; f++)
        draw_facet(painter, painter->waiting.items[f].corners);
    painter->waiting.count = 0;
    return true;
}

void iw_painter_free(iw_painter *painter) {
    iw_free(painter->waiting.items);
    painter->waiting = (iw_facets){0};
}
