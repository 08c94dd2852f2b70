/* Each node keeps the nearest vertex that it has heard of, and offers it to its six neighbours. */
#include "fit/distance_field.h"

#include "core/alloc.h"

typedef struct {
    uint32_t vertex;
    int16_t at[3];
} offer;

typedef struct {
    iw_distance_field *field;
    const iw_mesh *mesh;
    iw_vec *normals;
    float band2;
    size_t count, capacity;
    offer *queue;
} spreader;

static inline float *node_at(const iw_distance_field *field, int x, int y, int z) {
    return field->values + ((size_t)z * (size_t)field->size[1] + (size_t)y) * (size_t)field->size[0] +
           (size_t)x;
}

static inline iw_vec away_from(const spreader *s, offer o) {
    const int32_t *origin = s->field->origin;
    return iw_vec_of((float)(origin[0] + o.at[0]), (float)(origin[1] + o.at[1]),
                     (float)(origin[2] + o.at[2])) -
           s->mesh->points[o.vertex];
}

/* While the front spreads, a node holds its squared distance. The queue must have room. */
static inline void consider(spreader *s, offer o) {
    const float distance2 = iw_length2(away_from(s, o));
    float *node = node_at(s->field, o.at[0], o.at[1], o.at[2]);
    s->queue[s->count] = o;
    s->count += distance2 < iw_minf(*node, s->band2);
    if (distance2 < s->band2) *node = iw_minf(*node, distance2);
}

static bool spread(spreader *s) {
    for (uint32_t v = 0; v < s->mesh->vertex_count; v++) {
        if (!IW_RESERVE(s->queue, s->capacity, s->count + 1)) return false;
        offer o = {.vertex = v};
        for (int axis = 0; axis < 3; axis++)
            o.at[axis] = (int16_t)(s->mesh->points[v][axis] - (float)s->field->origin[axis] + 0.5f);
        consider(s, o);
    }
    for (size_t head = 0; head < s->count; head++) {
        const offer from = s->queue[head];
        if (iw_length2(away_from(s, from)) > *node_at(s->field, from.at[0], from.at[1], from.at[2])) continue;
        if (!IW_RESERVE(s->queue, s->capacity, s->count + 6)) return false;
        for (int side = 0; side < 6; side++) {
            offer o = from;
            o.at[side / 2] = (int16_t)(o.at[side / 2] + (side % 2 ? 1 : -1));
            consider(s, o);
        }
    }
    return true;
}

/* A node's last offer was its best. Close to the surface the distance to that vertex's tangent plane is the
 * truer one, since the vertex itself may lie half a cell to the side. */
static void sign(spreader *s) {
    for (size_t k = 0; k < s->count; k++) {
        const offer o = s->queue[k];
        const iw_vec away = away_from(s, o);
        const float height = iw_dot(away, s->normals[o.vertex]),
                    least = sqrtf(iw_maxf(iw_length2(away) - 1, 0));
        *node_at(s->field, o.at[0], o.at[1], o.at[2]) =
            height < 0 ? iw_minf(height, -least) : iw_maxf(height, least);
    }
}

bool iw_distance_field_create(iw_distance_field *field, const iw_mesh *mesh, float band) {
    iw_vec low = mesh->points[0], high = low;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        low = iw_vec_min(low, mesh->points[v]);
        high = iw_vec_max(high, mesh->points[v]);
    }
    size_t nodes = 1;
    *field = (iw_distance_field){0};
    for (int axis = 0; axis < 3; axis++) {
        field->origin[axis] = (int32_t)(low[axis] - band - 3);
        field->size[axis] = (int32_t)(high[axis] + band + 4) - field->origin[axis];
        nodes *= (size_t)field->size[axis];
    }
    spreader s = {.field = field, .mesh = mesh, .band2 = band * band};
    bool ok = IW_NEW(field->values, nodes) && IW_NEW(s.normals, mesh->vertex_count);
    for (size_t k = 0; ok && k < nodes; k++) field->values[k] = INFINITY;
    if (ok) iw_mesh_vertex_normals(mesh, s.normals);
    for (uint32_t v = 0; ok && v < mesh->vertex_count; v++) s.normals[v] = iw_unit(s.normals[v]);
    ok = ok && spread(&s);
    if (ok) sign(&s);
    iw_free(s.normals);
    iw_free(s.queue);
    return ok;
}

void iw_distance_field_free(iw_distance_field *field) {
    iw_free(field->values);
    *field = (iw_distance_field){0};
}

float iw_distance_at(const iw_distance_field *field, iw_vec point) {
    int cell[3];
    for (int axis = 0; axis < 3; axis++) {
        point[axis] -= (float)field->origin[axis];
        if (!(point[axis] >= 0 && point[axis] < (float)(field->size[axis] - 1))) return INFINITY;
        cell[axis] = (int)point[axis];
        point[axis] -= (float)cell[axis];
    }
    float rows[2][2];
    for (int z = 0; z < 2; z++)
        for (int y = 0; y < 2; y++) {
            const float *pair = node_at(field, cell[0], cell[1] + y, cell[2] + z);
            rows[z][y] = pair[0] + point[0] * (pair[1] - pair[0]);
        }
    const float near = rows[0][0] + point[1] * (rows[0][1] - rows[0][0]),
                far = rows[1][0] + point[1] * (rows[1][1] - rows[1][0]);
    return near + point[2] * (far - near);
}
