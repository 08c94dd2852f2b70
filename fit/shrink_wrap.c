#include "fit/shrink_wrap.h"

#include "core/alloc.h"

#include <string.h>

static const float stride = 0.5f; /* half the spacing of the field, in cells */

/* How far along `normal` the field first rises through zero, searching both ways by turns; 0 if nowhere. */
static float nearest_crossing(const iw_distance_field *field, iw_vec point, iw_vec normal, float reach) {
    float ahead = iw_distance_at(field, point), behind = ahead;
    for (int k = 1; (float)k * stride <= reach; k++) {
        const float far = (float)k * stride;
        const float front = iw_distance_at(field, point + far * normal),
                    back = iw_distance_at(field, point - far * normal);
        if (ahead <= 0 && front > 0 && isfinite(front)) return far - stride * front / (front - ahead);
        if (back <= 0 && behind > 0 && isfinite(behind)) return -far - stride * back / (behind - back);
        ahead = front;
        behind = back;
    }
    return 0;
}

static void attract(const iw_level *level, const iw_distance_field *field, float reach, iw_vec *points,
                    iw_vec *face_normals) {
    for (uint32_t face = 0; face < level->polygons.face_count; face++)
        face_normals[face] = iw_unit(iw_face_normal(&level->polygons, points, face));
    for (uint32_t v = 0; v < level->polygons.vertex_count; v++) {
        if (level->vertex_kinds[v] != IW_VERTEX_SMOOTH) continue;
        iw_vec normal = {0};
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++)
            normal += face_normals[level->spokes[s].face];
        normal = iw_unit(normal);
        points[v] += nearest_crossing(field, points[v], normal, reach) * normal;
    }
}

static void relax(const iw_level *level, iw_vec *points, iw_vec *before) {
    memcpy(before, points, level->polygons.vertex_count * sizeof *points);
    for (uint32_t v = 0; v < level->polygons.vertex_count; v++) {
        if (level->vertex_kinds[v] == IW_VERTEX_CORNER) continue;
        iw_vec sum = {0};
        float count = 0;
        for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
            const uint32_t other = iw_umbrella_neighbour(level, v, s);
            if (other == IW_NONE) continue;
            sum += before[other];
            count++;
        }
        points[v] = (before[v] + sum / count) / 2;
    }
}

bool iw_shrink_wrap(const iw_level *level, const iw_distance_field *field, float reach, int relaxations,
                    iw_vec *points) {
    iw_vec *scratch = NULL;
    if (!IW_NEW(scratch, (size_t)level->polygons.vertex_count + level->polygons.face_count)) return false;
    for (int round = 0; round <= relaxations; round++) {
        if (round > 0) relax(level, points, scratch);
        attract(level, field, reach, points, scratch);
    }
    iw_free(scratch);
    return true;
}
