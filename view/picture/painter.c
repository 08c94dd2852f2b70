#include "view/picture/painter.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "core/random.h"
#include "io/mesh/trim.h"

/* Beyond this many, facets are drawn without waiting for the next bricks. So many seams mean triangles
 * smaller than pixels, where a normal from one side does not show. */
enum { MOST_WAITING = 1 << 18 };

/* A few triangles may fill the picture, so their tasks are counted by the patch. */
enum { VERTICES_A_TASK = 16384, TASKS_A_PATCH = 16 };

/* A vertex whose triangles all bend less than this from their mean is on no crease. */
static const float FLAT_COSINE = 0.94f;

/* The sine of the half angle beyond which a surface and its mirror image meet in a crease. */
static const float MOST_LEAN = 0.35f;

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

/* How one copy of the surface is drawn. */
typedef struct {
    const iw_painter *painter;
    iw_copy copy;
    iw_camera camera;
    iw_vec axes[3];   /* of the world, in the view */
    iw_vec turned[3]; /* what the copy makes of a normal along each */
    iw_brush brush;
} pose;

static pose pose_of(const iw_painter *painter, int number) {
    const iw_camera *camera = &painter->raster->camera;
    const iw_coloring *coloring = &painter->coloring;
    pose self = {painter, iw_copy_at(painter->copies, number), .brush = painter->brush};
    const double *sign = self.copy.sign, handedness = sign[0] * sign[1] * sign[2];
    self.camera = iw_camera_for_copy(camera, &self.copy);
    for (int axis = 0; axis < 3; axis++) {
        self.axes[axis] = iw_camera_axis(camera, axis);
        self.turned[axis] = (float)(handedness * sign[axis]) * self.axes[axis];
    }
    self.brush.inverted = (handedness * iw_dot(iw_cross(self.axes[0], self.axes[1]), self.axes[2]) < 0) !=
                          iw_geometry_mirrors(&painter->header->geometry);
    if (coloring->attribute >= 0 || coloring->axis >= 0)
        self.brush.paint = coloring->numbered ? IW_PAINT_BY_NUMBER : IW_PAINT_BY_POSITION;
    return self;
}

static iw_raster_corner corner_of(const pose *self, const double place[3], iw_vec normal, float position) {
    const iw_coloring *coloring = &self->painter->coloring;
    const int axis = coloring->axis;
    iw_raster_corner corner = {iw_camera_view(&self->camera, place), .position = position};
    corner.spot = iw_camera_project(&self->camera, corner.point);
    for (int a = 0; a < 3; a++) corner.normal += iw_dot(normal, self->axes[a]) * self->turned[a];
    if (axis >= 0)
        corner.position =
            iw_scale_position(&coloring->scale, self->copy.sign[axis] * place[axis] + self->copy.shift[axis]);
    return corner;
}

static void draw_facet(const pose *self, const iw_facet_corner *const corners[3]) {
    const double *const places[3] = {corners[0]->place, corners[1]->place, corners[2]->place};
    const double *region = self->painter->region;
    iw_cut_corner polygon[IW_MOST_CUT_CORNERS];
    iw_raster_corner drawn[IW_MOST_CUT_CORNERS];
    const int count = region ? iw_cut_triangle(places, region, polygon) : 3;
    for (int c = 0; c < count && !region; c++)
        drawn[c] = corner_of(self, places[c], corners[c]->normal, corners[c]->position);
    for (int c = 0; c < count && region; c++) {
        iw_vec normal = {0};
        float position = 0;
        for (int k = 0; k < 3; k++) {
            normal += (float)polygon[c].weights[k] * corners[k]->normal;
            position += (float)polygon[c].weights[k] * corners[k]->position;
        }
        drawn[c] = corner_of(self, polygon[c].place, normal, position);
    }
    for (int c = 2; c < count; c++)
        iw_raster_draw(self->painter->raster,
                       (const iw_raster_corner *const[3]){drawn, drawn + c - 1, drawn + c}, &self->brush);
}

static float position_of(const iw_coloring *coloring, double value) {
    return coloring->numbered ? (float)fmod(fabs(value), IW_PLAIN_PAINTS)
                              : iw_scale_position(&coloring->scale, value);
}

static iw_vec normal_of(const iw_camera *camera, const iw_facet_corner *vertices, const uint32_t *corners) {
    const iw_vec first = iw_camera_view(camera, vertices[corners[0]].place);
    return iw_cross(MAGNIFICATION * (iw_camera_view(camera, vertices[corners[1]].place) - first),
                    MAGNIFICATION * (iw_camera_view(camera, vertices[corners[2]].place) - first));
}

/* A field's surface is smooth but for the rims of its caps. A mesh may have creases anywhere. */
static bool may_crease(const iw_painter *painter, const iw_placer *placer, iw_vec point) {
    const iw_geometry *geometry = &placer->geometry;
    const double near = placer->scale * (1.25 + painter->header->totals.max_error);
    for (int axis = 0; axis < 3 && geometry->capped; axis++) {
        const double index = iw_index_of(placer, point, axis);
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
    uint64_t salt = (uint64_t)brick->halvings << 40;
    for (int axis = 0; axis < 3; axis++) salt = iw_hash(salt + 1 + (uint64_t)brick->origin[axis]);
    for (uint32_t v = 0; v < count; v++) {
        iw_facet_corner *vertex = &vertices[v];
        *vertex = (iw_facet_corner){.vertex = salt + v, .position = NAN};
        iw_place_vertex(placer, patch, v, vertex->place);
        if (coloring->attribute >= 0 && patch->values)
            vertex->position = position_of(coloring, patch->values[(size_t)coloring->attribute * count + v]);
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

/* Where the surface meets its mirror image, the two share a normal, unless they form a crease. */
static void join_mirrors(const iw_painter *painter, const iw_placer *placer, uint32_t count,
                         iw_facet_corner *vertices) {
    for (int axis = 0; axis < 3; axis++) {
        const iw_vec across = iw_camera_axis(&painter->raster->camera, axis);
        for (uint32_t v = 0; v < count && painter->copies->mirrored >> axis & 1; v++) {
            const float lean = iw_dot(vertices[v].normal, across);
            if (fabs(vertices[v].place[axis] - painter->copies->mirror[axis]) < 1e-3 * placer->cell &&
                fabsf(lean) < MOST_LEAN)
                vertices[v].normal = iw_unit(vertices[v].normal - lean * across);
        }
    }
}

static bool is_done(const iw_facet_corner *vertices, const uint32_t *v) {
    return vertices[v[0]].kind == IW_CORNER_DONE && vertices[v[1]].kind == IW_CORNER_DONE &&
           vertices[v[2]].kind == IW_CORNER_DONE;
}

/* One copy of a patch. Idle threads help to draw it, since the order of triangles does not show. */
typedef struct {
    pose pose;
    const iw_mesh *mesh;
    const iw_facet_corner *vertices;
    iw_raster_corner *corners;
} drawing;

static void project_vertices(void *context, uint32_t begin, uint32_t end) {
    const drawing *self = context;
    for (const iw_facet_corner *vertex = self->vertices + begin; vertex < self->vertices + end; vertex++)
        self->corners[vertex - self->vertices] =
            corner_of(&self->pose, vertex->place, vertex->normal, vertex->position);
}

static void draw_done(void *context, uint32_t begin, uint32_t end) {
    const drawing *self = context;
    const iw_painter *painter = self->pose.painter;
    const iw_facet_corner *vertices = self->vertices;
    const iw_raster_corner *corners = self->corners;
    for (size_t t = begin; t < end; t++) {
        const uint32_t *v = self->mesh->corners + 3 * t;
        if (!is_done(vertices, v)) continue;
        if (painter->region)
            draw_facet(&self->pose,
                       (const iw_facet_corner *const[3]){vertices + v[0], vertices + v[1], vertices + v[2]});
        else
            iw_raster_draw(painter->raster,
                           (const iw_raster_corner *const[3]){corners + v[0], corners + v[1], corners + v[2]},
                           &self->pose.brush);
    }
}

bool iw_painter_draw(const iw_painter *painter, const iw_brick *brick, const iw_patch *patch,
                     iw_facets *held) {
    const iw_placer placer = iw_placer_of(&painter->header->geometry, brick);
    const iw_mesh *mesh = &patch->mesh;
    iw_facet_corner *vertices = NULL;
    iw_raster_corner *corners = NULL;
    bool room = IW_NEW(vertices, mesh->vertex_count) && IW_NEW(corners, mesh->vertex_count);
    if (room) {
        place_vertices(painter, &placer, brick, patch, vertices);
        find_normals(painter, &placer, mesh, vertices);
        join_mirrors(painter, &placer, mesh->vertex_count, vertices);
    }
    for (int number = 0; room && number < iw_copy_count(painter->copies); number++) {
        drawing copy = {pose_of(painter, number), mesh, vertices, corners};
        if (!painter->region) iw_parallel_for(mesh->vertex_count, VERTICES_A_TASK, project_vertices, &copy);
        iw_parallel_for(mesh->triangle_count, mesh->triangle_count / TASKS_A_PATCH + 1, draw_done, &copy);
    }
    for (const uint32_t *v = mesh->corners; room && v < mesh->corners + 3 * (size_t)mesh->triangle_count;
         v += 3)
        if (!is_done(vertices, v))
            room = hold(held, &(iw_facet){{vertices[v[0]], vertices[v[1]], vertices[v[2]]},
                                          normal_of(&painter->raster->camera, vertices, v)});
    IW_FREE(vertices, corners);
    return room;
}

bool iw_painter_keep(iw_painter *painter, const iw_facets *held) {
    bool room = painter->waiting.count + held->count <= MOST_WAITING || iw_painter_flush(painter);
    for (size_t f = 0; f < held->count && room; f++) room = hold(&painter->waiting, &held->items[f]);
    return room;
}

bool iw_painter_flush(iw_painter *painter) {
    if (!iw_facets_smooth(&painter->waiting)) return false;
    for (int number = 0; number < iw_copy_count(painter->copies); number++) {
        const pose copy = pose_of(painter, number);
        for (size_t f = 0; f < painter->waiting.count; f++) {
            const iw_facet_corner *corners = painter->waiting.items[f].corners;
            draw_facet(&copy, (const iw_facet_corner *const[3]){corners, corners + 1, corners + 2});
        }
    }
    painter->waiting.count = 0;
    return true;
}

void iw_painter_free(iw_painter *painter) {
    iw_free(painter->waiting.items);
    painter->waiting = (iw_facets){0};
}
