/* Which nodes a chart has, in which order, and the vertices' places among them. */
#include "coding/chart/chart.h"

#include "core/alloc.h"
#include "core/sort.h"

#include <string.h>

static uint32_t *number_of(const iw_chart *chart, const uint8_t at[3]) {
    const int32_t *last = chart->lattice.last;
    return chart->numbers + (at[2] * (last[1] + 1) + at[1]) * (last[0] + 1) + at[0];
}

const iw_chart_node *iw_chart_node_at(const iw_chart *chart, const uint8_t at[3]) {
    const uint32_t number = *number_of(chart, at);
    return number ? chart->nodes + number - 1 : NULL;
}

int iw_chart_axis_of(const iw_chart_lattice *lattice, const uint8_t at[3]) {
    int axis = 2;
    for (int other = 1; other >= 0; other--)
        if (lattice->planes[other][at[other]].pass > lattice->planes[axis][at[axis]].pass) axis = other;
    return axis;
}

/* A key is a node's pass, z, y and x, a byte each. */
typedef struct {
    iw_chart *chart;
    uint32_t *keys;
    size_t capacity;
} planner;

static bool add_node(planner *self, const uint8_t at[3]) {
    iw_chart *chart = self->chart;
    if (!IW_RESERVE(self->keys, self->capacity, (size_t)chart->count + 1)) return false;
    *number_of(chart, at) = 1;
    const int axis = iw_chart_axis_of(&chart->lattice, at);
    const iw_chart_plane *plane = &chart->lattice.planes[axis][at[axis]];
    self->keys[chart->count++] = (uint32_t)(plane->pass << 24 | at[2] << 16 | at[1] << 8 | at[0]);
    for (int p = 0; p < plane->parent_count; p++) {
        uint8_t parent[3] = {at[0], at[1], at[2]};
        parent[axis] = plane->parents[p];
        if (!*number_of(chart, parent) && !add_node(self, parent)) return false;
    }
    return true;
}

/* The lowest node round a vertex. Bit a is set if it lies beyond that on axis a. */
static unsigned locate(const iw_chart *chart, iw_vec vertex, uint8_t low[3], double shares[3]) {
    unsigned between = 0;
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (uint8_t)iw_chart_locate(&chart->lattice, axis, vertex[axis], &shares[axis]);
        between |= (unsigned)(shares[axis] > 0) << axis;
    }
    return between;
}

static bool add_nodes(planner *self, const iw_mesh *mesh) {
    const int32_t *last = self->chart->lattice.last;
    bool room = true;
    for (int corner = 0; corner < 8 && room; corner++) {
        uint8_t at[3];
        for (int axis = 0; axis < 3; axis++) at[axis] = (uint8_t)(corner >> axis & 1 ? last[axis] : 0);
        room = *number_of(self->chart, at) || add_node(self, at);
    }
    for (uint32_t v = 0; v < mesh->vertex_count && room; v++) {
        uint8_t at[3];
        const unsigned between = locate(self->chart, mesh->points[v], at, (double[3]){0});
        room = *number_of(self->chart, at) || add_node(self, at);
        if (between) at[__builtin_ctz(between)]++;
        room = room && (*number_of(self->chart, at) || add_node(self, at));
    }
    return room;
}

static bool order_nodes(iw_chart *chart, uint32_t *keys) {
    uint32_t *other = NULL;
    if (!IW_NEW(other, chart->count)) return false;
    for (int byte = 0; byte < 4; byte++) {
        uint32_t ends[257] = {0}, *from = byte % 2 ? other : keys, *to = byte % 2 ? keys : other;
        IW_RADIX_PASS(i, chart->count, from[i], from[i] >> 8 * byte & 255, 256, ends, to);
    }
    iw_free(other);
    if (!IW_NEW(chart->nodes, chart->count)) return false;
    for (uint32_t n = 0; n < chart->count; n++) {
        chart->nodes[n] =
            (iw_chart_node){.at = {(uint8_t)keys[n], (uint8_t)(keys[n] >> 8), (uint8_t)(keys[n] >> 16)}};
        *number_of(chart, chart->nodes[n].at) = n + 1;
    }
    return true;
}

/* A lone speck needs the most nodes for its triangles. */
size_t iw_chart_bytes(const iw_grid *grid, size_t triangles) {
    enum { NODES_A_TRIANGLE = 24 };
    const iw_brick largest = iw_grid_brick(grid, 0);
    size_t samples = 1;
    for (int axis = 0; axis < 3; axis++) samples *= (size_t)largest.cells[axis] + 1;
    const size_t nodes = triangles < samples / NODES_A_TRIANGLE ? NODES_A_TRIANGLE * triangles : samples;
    return samples * sizeof(uint32_t) + nodes * (sizeof(iw_chart_node) + 2 * sizeof(uint32_t));
}

bool iw_chart_plan(iw_chart *chart, const iw_mesh *mesh) {
    const int32_t *last = chart->lattice.last;
    planner self = {.chart = chart};
    const bool done = IW_NEW_ZERO(chart->numbers, (size_t)((last[0] + 1) * (last[1] + 1) * (last[2] + 1))) &&
                      add_nodes(&self, mesh) && order_nodes(chart, self.keys);
    iw_free(self.keys);
    return done;
}

void iw_chart_free(iw_chart *chart) {
    IW_FREE(chart->numbers, chart->nodes);
    chart->numbers = NULL;
    chart->nodes = NULL;
    chart->count = 0;
}

const iw_chart_node *iw_chart_before(const iw_chart *chart, const iw_chart_pass *pass,
                                     const iw_chart_node *node, int axis) {
    if (axis == 3 || node->at[axis] == 0) return NULL;
    const int shift = pass->shifts[axis], own = node->at[axis];
    const int before = axis == pass->axis ? own - (1 << shift) : (own - 1) >> shift << shift;
    uint8_t at[3] = {node->at[0], node->at[1], node->at[2]};
    at[axis] = (uint8_t)before;
    return before >= 0 ? iw_chart_node_at(chart, at) : NULL;
}

void iw_chart_place(const iw_chart *chart, iw_vec vertex, double place[3]) {
    uint8_t at[3];
    double shares[3];
    const unsigned between = locate(chart, vertex, at, shares);
    memcpy(place, chart->nodes[*number_of(chart, at) - 1].place, 3 * sizeof *place);
    if (!between) return;
    const int axis = __builtin_ctz(between);
    at[axis]++;
    const double *to = chart->nodes[*number_of(chart, at) - 1].place;
    for (int k = 0; k < 3; k++) place[k] += shares[axis] * (to[k] - place[k]);
}
