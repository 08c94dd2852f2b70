#include "api/decoder/decoded.h"

#include "core/alloc.h"
#include "core/placer.h"

/* No joint's key starts with the bits 01, which leaves those ids to the other vertices. */
static const uint64_t UNSHARED = (uint64_t)1 << 62;

static bool make_room(iw_decoded_builder *builder, uint64_t points, uint64_t triangles) {
    iw_decoded *mesh = &builder->mesh;
    const uint64_t most = SIZE_MAX / IW_MOST_ATTRIBUTES;
    return points < most && triangles < most &&
           IW_RESERVE(mesh->points, builder->point_capacity, 3 * (size_t)points) &&
           IW_RESERVE(mesh->values, builder->value_capacity,
                      builder->header->attribute_count * (size_t)points) &&
           IW_RESERVE(mesh->triangles, builder->triangle_capacity, 3 * (size_t)triangles);
}

bool iw_decoded_add(iw_decoded_builder *builder, const iw_brick *brick, const iw_patch *patch,
                    const iw_weld *weld) {
    iw_decoded *mesh = &builder->mesh;
    const iw_mesh *from = &patch->mesh;
    if (!make_room(builder, (uint64_t)mesh->point_count + from->vertex_count,
                   (uint64_t)mesh->triangle_count + from->triangle_count))
        return false;
    const size_t attributes = builder->header->attribute_count;
    const iw_placer placer = iw_placer_of(&builder->header->geometry, brick);
    for (uint32_t v = 0; v < from->vertex_count; v++) {
        if (weld && weld->numbers[v] != (uint64_t)mesh->point_count) continue;
        const size_t point = (size_t)mesh->point_count++;
        iw_place(&placer, from->points[v], mesh->points + 3 * point);
        for (size_t a = 0; a < attributes; a++)
            mesh->values[point * attributes + a] =
                patch->values ? patch->values[a * from->vertex_count + v] : NAN;
    }
    const bool mirrored = iw_geometry_mirrors(&builder->header->geometry);
    const int order[3] = {0, 1 + mirrored, 2 - mirrored};
    for (size_t t = 0; t < from->triangle_count; t++, mesh->triangle_count++)
        for (int k = 0; k < 3; k++) {
            const uint32_t v = from->corners[3 * t + (size_t)order[k]];
            mesh->triangles[3 * mesh->triangle_count + k] = (int64_t)(weld ? weld->numbers[v] : v);
        }
    return true;
}

bool iw_decoded_add_ids(iw_decoded_builder *builder, size_t entry, const iw_patch *patch) {
    if (!IW_NEW(builder->mesh.ids, patch->mesh.vertex_count)) return false;
    int64_t *ids = builder->mesh.ids;
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++)
        ids[v] = (int64_t)(UNSHARED | (uint64_t)entry << 32 | v);
    for (uint32_t j = 0; j < patch->joint_count; j++)
        ids[patch->joints[j].vertex] = (int64_t)patch->joints[j].key;
    return true;
}

static bool gather_attributes(iw_decoded *mesh) {
    const size_t points = (size_t)mesh->point_count, attributes = (size_t)mesh->attribute_count;
    if (attributes == 1) return true;
    double *values = NULL;
    if (!IW_NEW(values, points * attributes)) return false;
    for (size_t a = 0; mesh->values && a < attributes; a++)
        for (size_t p = 0; p < points; p++) values[a * points + p] = mesh->values[p * attributes + a];
    iw_free(mesh->values);
    mesh->values = values;
    return true;
}

/* Empty arrays are not null either, so that callers need no special case. */
iw_decoded *iw_decoded_finish(iw_decoded_builder *builder) {
    iw_decoded *made = NULL;
    builder->mesh.attribute_count = (int64_t)builder->header->attribute_count;
    if (!make_room(builder, 1, 1) || !gather_attributes(&builder->mesh) || !IW_NEW(made, 1)) return NULL;
    *made = builder->mesh;
    builder->mesh = (iw_decoded){0};
    return made;
}

static void free_arrays(iw_decoded *mesh) {
    iw_free(mesh->points);
    iw_free(mesh->triangles);
    iw_free(mesh->values);
    iw_free(mesh->ids);
}

void iw_decoded_builder_free(iw_decoded_builder *builder) {
    free_arrays(&builder->mesh);
    *builder = (iw_decoded_builder){0};
}

void iw_decoded_free(iw_decoded *mesh) {
    if (mesh) free_arrays(mesh);
    iw_free(mesh);
}
