#include "io/mesh/trim.h"

#include "core/alloc.h"

#include <string.h>

static double depth_in(const double box[6], int wall, const double place[3]) {
    return wall < 3 ? place[wall] - box[wall] : box[wall] - place[wall - 3];
}

static unsigned walls_passed(const double box[6], const double place[3]) {
    unsigned walls = 0;
    for (int wall = 0; wall < 6; wall++) walls |= (unsigned)(depth_in(box, wall, place) < 0) << wall;
    return walls;
}

static int cut_by_wall(const double box[6], int wall, iw_cut_corner *polygon, int count) {
    iw_cut_corner kept[IW_MOST_CUT_CORNERS];
    int left = 0;
    for (int i = 0; i < count && left + 2 <= IW_MOST_CUT_CORNERS; i++) {
        const iw_cut_corner *from = &polygon[i], *to = &polygon[(i + 1) % count];
        const double here = depth_in(box, wall, from->place), there = depth_in(box, wall, to->place);
        if (here >= 0) kept[left++] = *from;
        if ((here >= 0) == (there >= 0)) continue;
        const double share = here / (here - there);
        for (int c = 0; c < 3; c++) {
            kept[left].place[c] = from->place[c] + share * (to->place[c] - from->place[c]);
            kept[left].weights[c] = from->weights[c] + share * (to->weights[c] - from->weights[c]);
        }
        left++;
    }
    memcpy(polygon, kept, (size_t)left * sizeof *kept);
    return left;
}

int iw_cut_triangle(const double *const corners[3], const double box[6],
                    iw_cut_corner polygon[IW_MOST_CUT_CORNERS]) {
    unsigned by_any = 0, by_all = ~0u;
    for (int c = 0; c < 3; c++) {
        const unsigned walls = walls_passed(box, corners[c]);
        by_any |= walls;
        by_all &= walls;
        polygon[c] = (iw_cut_corner){{corners[c][0], corners[c][1], corners[c][2]}, {c == 0, c == 1, c == 2}};
    }
    int count = by_all ? 0 : 3;
    for (int wall = 0; wall < 6 && count > 0; wall++)
        if (by_any >> wall & 1) count = cut_by_wall(box, wall, polygon, count);
    return count;
}

/* `renamed` comes with zero for each vertex to drop. */
static void drop_vertices(iw_patch *patch, size_t attribute_count, uint32_t *renamed) {
    iw_mesh *mesh = &patch->mesh;
    uint32_t kept = 0, joints = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        renamed[v] = renamed[v] ? kept : IW_NONE;
        if (renamed[v] == IW_NONE) continue;
        if (patch->places) memmove(patch->places[kept], patch->places[v], sizeof *patch->places);
        mesh->points[kept++] = mesh->points[v];
    }
    for (size_t a = 0; a < attribute_count && patch->values; a++)
        for (uint32_t v = 0; v < mesh->vertex_count; v++)
            if (renamed[v] != IW_NONE)
                patch->values[a * kept + renamed[v]] = patch->values[a * mesh->vertex_count + v];
    for (size_t c = 0; c < 3 * (size_t)mesh->triangle_count; c++)
        mesh->corners[c] = renamed[mesh->corners[c]];
    for (uint32_t j = 0; j < patch->joint_count; j++) {
        const iw_joint joint = {patch->joints[j].key, renamed[patch->joints[j].vertex]};
        if (joint.vertex != IW_NONE) patch->joints[joints++] = joint;
    }
    mesh->vertex_count = kept;
    patch->joint_count = joints;
}

static bool any_reaches(const iw_mesh *mesh, iw_world_point *world, uint32_t first, uint32_t end,
                        const double box[6]) {
    for (const uint32_t *v = mesh->corners + 3 * (size_t)first; first < end; first++, v += 3) {
        iw_cut_corner polygon[IW_MOST_CUT_CORNERS];
        if (iw_cut_triangle((const double *const[3]){world[v[0]], world[v[1]], world[v[2]]}, box, polygon) >
            0)
            return true;
    }
    return false;
}

bool iw_patch_trim(iw_patch *patch, size_t attribute_count, const iw_placer *placer, const double box[6]) {
    iw_mesh *mesh = &patch->mesh;
    iw_world_point *world = iw_place_all(placer, patch);
    uint32_t *used = NULL, kept = 0;
    const bool room = world && IW_NEW_ZERO(used, mesh->vertex_count);
    for (uint32_t first = 0, end = 0; room && first < mesh->triangle_count; first = end) {
        end = iw_polygon_end(patch, first);
        if (!any_reaches(mesh, world, first, end, box)) continue;
        for (uint32_t t = first; t < end; t++, kept++) {
            for (size_t c = 0; c < 3; c++) {
                const uint32_t v = mesh->corners[3 * (size_t)t + c];
                mesh->corners[3 * (size_t)kept + c] = v;
                used[v] = 1;
            }
            if (patch->continues) patch->continues[kept] = t > first;
        }
    }
    if (room) {
        mesh->triangle_count = kept;
        drop_vertices(patch, attribute_count, used);
    }
    iw_free(world);
    iw_free(used);
    return room;
}
