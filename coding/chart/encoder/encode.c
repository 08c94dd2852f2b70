#include "coding/chart/encoder/encode.h"

#include "coding/chart/encoder/correct.h"
#include "coding/lattice/decode.h"
#include "coding/lattice/encoder/encode.h"
#include "core/alloc.h"

/* A coarser lattice's contour is off by about a fifth of its own cell anyway. */
static const double COARSE_TOLERANCE = 0.25;

void iw_charts_free(iw_charts *charts) {
    for (int level = 0; level <= IW_FINEST_CHART; level++) iw_bytes_free(&charts->levels[level]);
}

typedef struct {
    iw_chart_site site;
    const iw_coded_brick *coded;
    iw_chart_truth truth;
    iw_chart chart; /* the last that was made */
} mapper;

static iw_status chart_mesh(mapper *self, int level, const iw_mesh *mesh, iw_bytes *out, iw_error *err) {
    iw_chart_lattice_make(&self->chart.lattice, &self->site, level);
    return mesh->vertex_count > 0 ? iw_chart_write(&self->chart, mesh, &self->truth, out, err) : IW_OK;
}

/* Only decoding tells where a coarse level has its vertices. */
static iw_status chart_coarse_level(mapper *self, int level, int halvings, iw_charts *charts, iw_error *err) {
    iw_decode_request request = {.brick = self->site.node ? &self->site.node->lattice : self->site.box,
                                 .level = level};
    for (int layer = 0; layer <= level; layer++)
        request.chunks.layers[layer] = iw_bytes_span(&self->coded->layers[layer]);
    iw_patch patch;
    iw_status status = iw_lattice_decode(&request, &patch, err);
    if (status == IW_OK && self->site.node) iw_node_stretch(self->site.node, &patch.mesh);
    self->truth.tolerance = ldexp(COARSE_TOLERANCE, halvings + IW_FINEST_CHART - level);
    if (status == IW_OK) status = chart_mesh(self, level, &patch.mesh, &charts->levels[level], err);
    iw_patch_free(&patch);
    return status;
}

/* The chart's errors have nothing to do with the cell coding's, so their squares add. */
static bool add_distances(const iw_chart *chart, const iw_mesh *mesh, const iw_grid_points *points,
                          iw_distances *distances) {
    iw_vec *moves = NULL;
    if (!IW_NEW(moves, mesh->vertex_count)) return false;
    double squares = 0, largest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        double place[3];
        iw_chart_place(chart, mesh->points[v], place);
        moves[v] = iw_grid_points_move(points, mesh->points[v], place);
        if (iw_length2(moves[v]) > largest) largest = iw_length2(moves[v]);
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const iw_vec normal = iw_mesh_normal(mesh, t);
        const double twice_area = sqrt((double)iw_length2(normal));
        for (size_t c = 3 * (size_t)t; c < 3 * (size_t)t + 3 && twice_area > 0; c++) {
            const double across = iw_dot(normal, moves[mesh->corners[c]]);
            squares += across * across / (6 * twice_area);
        }
    }
    for (int side = 0; side < 2; side++) distances->squared_distance[side] += squares;
    distances->largest += sqrt(largest);
    iw_free(moves);
    return true;
}

typedef struct {
    const iw_grid_points *points;
    const iw_chart *chart;
} brick_map;

static void place_sample(const void *map, iw_vec sample, double world[3]) {
    const iw_grid_points *points = ((const brick_map *)map)->points;
    const int32_t index[3] = {(int32_t)sample[0] + 1, (int32_t)sample[1] + 1, (int32_t)sample[2] + 1};
    for (int k = 0; k < 3; k++) world[k] = points->at[k][iw_point_number(points, index)];
}

static void place_vertex(const void *map, iw_vec vertex, double world[3]) {
    iw_chart_place(((const brick_map *)map)->chart, vertex, world);
}

/* The finest chart depends only on which edges are crossed. It comes first, so that the cell coding sees
 * where its vertices will be. */
iw_status iw_encode_with_charts(const iw_geometry *geometry, const iw_contour *contour,
                                const iw_grid_points *points, const iw_goal *goal, iw_coded_brick *coded,
                                iw_charts *charts, iw_brick_report *report, iw_error *err) {
    mapper *self = NULL;
    if (!IW_NEW(self, 1)) return iw_fail_memory(err);
    *self = (mapper){{geometry, &contour->brick, NULL}, coded, .truth = iw_brick_truth(points, goal)};
    const iw_twisted_grid twisted = {place_sample, place_vertex, &(brick_map){points, &self->chart},
                                     (float)self->truth.tolerance, 0};
    iw_status status =
        chart_mesh(self, IW_FINEST_CHART, &contour->mesh, &charts->levels[IW_FINEST_CHART], err);
    if (status == IW_OK) status = iw_lattice_encode_twisted(contour, goal, &twisted, coded, report, err);
    if (status == IW_OK && !add_distances(&self->chart, &contour->mesh, points, &report->distances))
        status = iw_fail_memory(err);
    for (int level = 0; level < IW_FINEST_CHART && status == IW_OK; level++)
        status = chart_coarse_level(self, level, 0, charts, err);
    iw_chart_free(&self->chart);
    iw_free(self);
    return status;
}

/* A node's samples lie far apart, so they are read row by row, when one of a row is first wanted. */
typedef struct {
    mapper mapper;
    iw_chart_lattice finest;
    const iw_curvilinear *curved;
    bool known[IW_NODE_CELLS + 1][IW_NODE_CELLS + 1];
    iw_true_node nodes[IW_NODE_CELLS + 1][IW_NODE_CELLS + 1][IW_NODE_CELLS + 1];
} node_mapper;

static iw_status read_row(node_mapper *self, const int32_t sample[3], iw_true_node *row, iw_error *err) {
    const iw_brick *box = self->mapper.site.box;
    const iw_chart_plane *planes = self->finest.planes[0];
    iw_status status = IW_OK;
    for (int32_t first = 0, end = 0; first <= self->finest.last[0] && status == IW_OK; first = end) {
        while (end <= self->finest.last[0] && planes[end].sample - planes[first].sample <= IW_BRICK_CELLS)
            end++;
        const int64_t origin[3] = {box->origin[0] + planes[first].sample - 1, box->origin[1] + sample[1] - 1,
                                   box->origin[2] + sample[2] - 1};
        iw_grid_points points;
        status = iw_grid_points_create(&points, origin,
                                       (int32_t[3]){planes[end - 1].sample - planes[first].sample + 3, 3, 3})
                     ? self->curved->read(self->curved->context, &points, err)
                     : iw_fail_memory(err);
        for (int32_t x = first; x < end && status == IW_OK; x++)
            row[x] = iw_true_node_at(
                &points,
                iw_point_number(&points, (int32_t[3]){planes[x].sample - planes[first].sample + 1, 1, 1}));
        iw_grid_points_free(&points);
    }
    return status;
}

static iw_status find_in_node(void *context, const int32_t sample[3], iw_true_node *node, iw_error *err) {
    node_mapper *self = context;
    int32_t at[3];
    for (int axis = 0; axis < 3; axis++)
        at[axis] = iw_chart_locate(&self->finest, axis, sample[axis], &(double){0});
    iw_true_node *row = self->nodes[at[2]][at[1]];
    const iw_status status = self->known[at[2]][at[1]] ? IW_OK : read_row(self, sample, row, err);
    self->known[at[2]][at[1]] = true;
    *node = row[at[0]];
    return status;
}

iw_status iw_charts_of_node(const iw_node *node, int halvings, const iw_coded_brick *coded,
                            const iw_geometry *geometry, iw_charts *charts, iw_error *err) {
    node_mapper *self = NULL;
    if (!IW_NEW_ZERO(self, 1)) return iw_fail_memory(err);
    self->mapper =
        (mapper){{geometry, &node->box, node}, coded, .truth = {.find = find_in_node, .context = self}};
    self->curved = geometry->curved;
    iw_chart_lattice_make(&self->finest, &self->mapper.site, IW_FINEST_CHART);
    iw_status status = IW_OK;
    for (int level = 0; level <= IW_FINEST_CHART && status == IW_OK; level++)
        status = chart_coarse_level(&self->mapper, level, halvings, charts, err);
    iw_chart_free(&self->mapper.chart);
    iw_free(self);
    return status;
}
