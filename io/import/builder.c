#include "io/import/builder.h"

#include "core/alloc.h"

#include <stdio.h>
#include <string.h>

static bool has_room(iw_builder *builder, void *array, size_t *capacity, uint32_t count, size_t size) {
    if (count >= IW_MOST_IMPORTED ||
        (count >= *capacity && !iw_grow(array, capacity, (size_t)count + 1, size)))
        builder->failed = true;
    return !builder->failed;
}

void iw_builder_point(iw_builder *builder, const double point[3]) {
    iw_polymesh *mesh = &builder->mesh;
    if (has_room(builder, &mesh->points, &builder->point_capacity, mesh->polygons.vertex_count,
                 sizeof *mesh->points))
        memcpy(mesh->points[mesh->polygons.vertex_count++], point, sizeof *mesh->points);
}

bool iw_builder_wants(const iw_builder *builder, const char *name, size_t length) {
    for (const char *const *wanted = builder->wanted; wanted && *wanted; wanted++)
        if (strlen(*wanted) == length && memcmp(*wanted, name, length) == 0) return true;
    return false;
}

void iw_builder_value(iw_builder *builder, double value) {
    if (has_room(builder, &builder->mesh.values, &builder->value_capacity, builder->value_count,
                 sizeof value))
        builder->mesh.values[builder->value_count++] = value;
}

void iw_builder_face(iw_builder *builder) {
    iw_polygons *polygons = &builder->mesh.polygons;
    if (has_room(builder, &polygons->starts, &builder->start_capacity, polygons->face_count,
                 sizeof *polygons->starts))
        polygons->starts[polygons->face_count++] = builder->corner_count;
}

void iw_builder_corner(iw_builder *builder, uint32_t vertex) {
    iw_polygons *polygons = &builder->mesh.polygons;
    if (has_room(builder, &polygons->corners, &builder->corner_capacity, builder->corner_count,
                 sizeof *polygons->corners))
        polygons->corners[builder->corner_count++] = vertex;
}

void iw_builder_leave_out(iw_builder *builder, const char *name) {
    char *list = builder->mesh.left_out;
    const size_t length = strlen(name), room = sizeof builder->mesh.left_out;
    for (const char *item = list; *item; item += strcspn(item, ","), item += strspn(item, ", "))
        if (strcspn(item, ",") == length && memcmp(item, name, length) == 0) return;
    const size_t used = strlen(list);
    if ((size_t)snprintf(list + used, room - used, "%s%s", used ? ", " : "", name) >= room - used)
        memcpy(list + room - sizeof "...", "...", sizeof "...");
}

bool iw_builder_finish(iw_builder *builder, iw_polymesh *mesh) {
    /* The start of a face that never comes is the number of corners. */
    iw_builder_face(builder);
    const bool whole = !builder->failed;
    *mesh = builder->mesh;
    mesh->polygons.face_count -= whole;
    *builder = (iw_builder){0};
    return whole;
}
