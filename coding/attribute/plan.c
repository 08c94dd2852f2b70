/* The part of a colouring that all attributes share: its sites, rounds and streams. */
#include "coding/attribute/colouring.h"

#include "core/alloc.h"
#include "core/fixed.h"

#include <string.h>

/* A lane has at least so many targets, since each learns its odds alone and lacks the others' neighbours. */
enum { LANE_TARGETS = 12288, SIZE_BYTES = 4 };

float iw_spacing_of(const int32_t cells[3], int code) {
    const float longest = (float)iw_max(cells[0], iw_max(cells[1], cells[2]));
    return iw_maxf((float)iw_exp16(4 * code + 96), longest) / 256;
}

static uint32_t lanes_for(uint32_t targets) {
    uint32_t lanes = 1;
    while (lanes < IW_MOST_LANES && targets / (2 * lanes) >= LANE_TARGETS) lanes *= 2;
    return lanes;
}

/* A chunk starts with the sizes of all its streams but the last. */
static bool open_lanes(iw_colouring *self, iw_lane **lanes, uint32_t count, iw_span chunk) {
    if (!IW_NEW_ZERO(*lanes, count)) return false;
    size_t start = SIZE_BYTES * (size_t)(count - 1);
    for (size_t k = 0; k < count; k++) {
        iw_lane *lane = *lanes + k;
        size_t size = k + 1 < count ? 0 : chunk.size - start;
        for (size_t b = 0; b < SIZE_BYTES && k + 1 < count && start <= chunk.size; b++)
            size |= (size_t)chunk.data[SIZE_BYTES * k + b] << 8 * b;
        self->malformed |= !self->chooser && (start > chunk.size || size > chunk.size - start);
        lane->coder = self->chooser     ? iw_coder_writer(&lane->bytes)
                      : self->malformed ? iw_coder_reader((iw_span){0})
                                        : iw_coder_reader((iw_span){chunk.data + start, size});
        start += self->malformed ? 0 : size;
    }
    return true;
}

static void close_lanes(iw_lane *lanes, uint32_t count, iw_bytes *chunk) {
    for (uint32_t k = 0; k < count; k++) {
        iw_coder_finish(&lanes[k].coder);
        for (int b = 0; b < SIZE_BYTES && k + 1 < count; b++)
            iw_bytes_put(chunk, (uint8_t)(lanes[k].bytes.size >> 8 * b));
    }
    for (uint32_t k = 0; k < count; k++) {
        iw_bytes_append(chunk, lanes[k].bytes.data, lanes[k].bytes.size);
        chunk->failed |= lanes[k].bytes.failed;
    }
}

static float code_spacing(const iw_colouring *self, iw_lane *lane, int code) {
    return iw_spacing_of(self->cells, (int)iw_code_uniform(&lane->coder, IW_SPACINGS, (uint32_t)code));
}

/* Puts a mesh's vertices after the sites. */
static bool append_points(iw_colouring *self, const iw_mesh *mesh) {
    iw_vec *points = NULL;
    if (!IW_NEW(points, (size_t)self->site_count + mesh->vertex_count)) return false;
    if (self->site_count) memcpy(points, self->points, self->site_count * sizeof *points);
    if (mesh->vertex_count)
        memcpy(points + self->site_count, mesh->points, mesh->vertex_count * sizeof *points);
    iw_free(self->points);
    self->points = points;
    return true;
}

/* Plans the points of `order` from `begin` to before `end`, after all that come before them. */
static bool plan(const iw_colouring *self, iw_round_plan *round, const iw_vec *points, const uint32_t *order,
                 uint32_t begin, uint32_t end) {
    return iw_plan_round(round, self->cells, &(iw_point_list){points, order, begin},
                         &(iw_point_list){points, order + begin, end - begin});
}

bool iw_colouring_add_layer(iw_colouring *self, int level, const iw_mesh *guide, iw_span chunk, int spacing) {
    iw_colour_layer *layer = &self->layers[level];
    const uint32_t earlier = self->site_count, count = earlier + guide->vertex_count;
    uint32_t *order = iw_new_order(count), chosen = earlier;
    bool room = order && open_lanes(self, &layer->lane, 1, chunk) && append_points(self, guide);
    if (room) {
        layer->plan = (iw_round_plan){.lanes = 1, .spacing = code_spacing(self, layer->lane, spacing)};
        room = iw_thin(iw_cubes_over(self->cells, layer->plan.spacing), self->points, order, count, &chosen);
    }
    for (uint32_t k = earlier; k < chosen; k++) {
        self->points[k] = self->points[order[k]];
        order[k] = k;
    }
    layer->site_end = self->site_count = chosen;
    room = room && plan(self, &layer->plan, self->points, order, earlier, chosen);
    iw_free(order);
    return room;
}

static bool match(iw_colouring *self, const iw_mesh *mesh, float spacing) {
    self->mesh = mesh;
    iw_buckets vertices;
    const bool room = iw_buckets_fill(&vertices, iw_cubes_over(self->cells, IW_GROUP_SIDE * spacing),
                                      &(iw_point_list){mesh->points, NULL, mesh->vertex_count}) &&
                      IW_NEW(self->nearest, self->site_count);
    for (uint32_t site = 0; site < self->site_count && room; site++)
        self->nearest[site] = iw_buckets_nearest(&vertices, self->points[site]);
    iw_buckets_free(&vertices);
    return room;
}

bool iw_colouring_match(iw_colouring *self, const iw_mesh *mesh, int spacing) {
    return match(self, mesh, iw_spacing_of(self->cells, spacing));
}

static bool add_round(iw_colouring *self, const uint32_t *order, uint32_t begin, uint32_t end,
                      float spacing) {
    if (begin == end) return true;
    iw_round_plan *round = &self->rounds[self->round_count++];
    *round = (iw_round_plan){.lanes = lanes_for(end - begin), .spacing = spacing};
    return plan(self, round, self->mesh->points, order, begin, end);
}

/* First the vertices that each layer hints at, then ever denser samples of the others. */
static bool plan_rounds(iw_colouring *self, float spacing) {
    const uint32_t count = self->mesh->vertex_count;
    uint32_t *order = NULL, done = 0, site = 0;
    bool *taken = NULL, room = IW_NEW(order, count) && IW_NEW_ZERO(taken, count);
    for (const iw_colour_layer *layer = self->layers; layer < self->layers + IW_MAX_LAYERS && room; layer++) {
        const uint32_t begin = done;
        for (; site < layer->site_end; site++) {
            const uint32_t v = self->nearest[site];
            if (!taken[v]) order[done++] = v;
            taken[v] = true;
        }
        room = add_round(self, order, begin, done, layer->plan.spacing);
    }
    for (uint32_t v = 0, k = done; v < count && room; v++)
        if (!taken[v]) order[k++] = v;
    for (int doublings = IW_THINNINGS; doublings > 0 && room; doublings--) {
        const uint32_t begin = done;
        const float side = spacing * (float)(1 << doublings);
        room = iw_thin(iw_cubes_over(self->cells, side), self->mesh->points, order, count, &done) &&
               add_round(self, order, begin, done, side);
    }
    room = room && add_round(self, order, done, count, spacing);
    IW_FREE(order, taken);
    return room;
}

bool iw_colouring_add_residuals(iw_colouring *self, const iw_patch *finest, iw_span chunk, int spacing) {
    const iw_mesh *mesh = &finest->mesh;
    if (!open_lanes(self, &self->lanes, lanes_for(mesh->vertex_count), chunk)) return false;
    self->lane_count = lanes_for(mesh->vertex_count);
    if (!IW_NEW(self->normals, mesh->vertex_count) || !IW_NEW_ZERO(self->joints, mesh->vertex_count))
        return false;
    iw_mesh_vertex_normals(mesh, self->normals);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) self->normals[v] = iw_unit(self->normals[v]);
    for (uint32_t k = 0; k < finest->joint_count; k++) self->joints[finest->joints[k].vertex] = true;
    const float cells = code_spacing(self, self->lanes, spacing);
    return match(self, mesh, cells) && plan_rounds(self, cells);
}

bool iw_colouring_add_canvas(iw_colouring *self, const iw_mesh *mesh) {
    self->mesh = mesh;
    if (self->site_count == 0) return true;
    iw_round_plan *round = &self->rounds[self->round_count++];
    for (int level = 0; level < IW_MAX_LAYERS; level++)
        if (self->layers[level].plan.target_count) round->spacing = self->layers[level].plan.spacing;
    const uint32_t count = self->site_count + mesh->vertex_count;
    uint32_t *order = iw_new_order(count);
    const bool room =
        order && append_points(self, mesh) && plan(self, round, self->points, order, self->site_count, count);
    iw_free(order);
    return room;
}

bool iw_colouring_is_damaged(const iw_colouring *self) {
    bool damaged = self->malformed;
    for (int level = 0; level < IW_MAX_LAYERS; level++)
        damaged |= self->layers[level].lane && iw_coder_overran(&self->layers[level].lane->coder);
    for (uint32_t k = 0; k < self->lane_count; k++) damaged |= iw_coder_overran(&self->lanes[k].coder);
    return damaged;
}

void iw_colouring_finish(iw_colouring *self, iw_bytes layers[IW_MAX_LAYERS], iw_bytes *residuals) {
    for (int level = 0; level < IW_MAX_LAYERS; level++)
        close_lanes(self->layers[level].lane, self->layers[level].lane != NULL, &layers[level]);
    close_lanes(self->lanes, self->lane_count, residuals);
}

void iw_colouring_free(iw_colouring *self) {
    for (iw_colour_layer *layer = self->layers; layer < self->layers + IW_MAX_LAYERS; layer++) {
        if (layer->lane) iw_bytes_free(&layer->lane->bytes);
        IW_FREE(layer->lane, layer->plan.groups);
    }
    for (uint32_t k = 0; k < self->lane_count; k++) iw_bytes_free(&self->lanes[k].bytes);
    for (int r = 0; r < self->round_count; r++) iw_free(self->rounds[r].groups);
    IW_FREE(self->points, self->nearest, self->lanes, self->normals, self->joints);
    *self = (iw_colouring){0};
}
