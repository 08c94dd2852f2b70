#include "tests/support/solids.h"

#include "core/alloc.h"

#include <check.h>
#include <stdio.h>

static uint32_t vertex_at(iw_mesh *mesh, uint32_t *names, uint32_t cuts, const uint32_t at[3]) {
    uint32_t *name = &names[at[0] + (cuts + 1) * (at[1] + (cuts + 1) * at[2])];
    if (*name) return *name - 1;
    mesh->points[mesh->vertex_count] =
        iw_vec_of((float)at[0], (float)at[1], (float)at[2]) * (2 / (float)cuts) - iw_vec_of(1, 1, 1);
    return (*name = ++mesh->vertex_count) - 1;
}

iw_mesh cut_cube(uint32_t cuts) {
    static const uint32_t steps[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    const uint32_t squares = cuts * cuts;
    iw_mesh mesh;
    uint32_t *names = NULL;
    ck_assert(iw_mesh_create(&mesh, 6 * squares + 2, 12 * squares));
    ck_assert(IW_NEW_ZERO(names, (size_t)(cuts + 1) * (cuts + 1) * (cuts + 1)));
    mesh.vertex_count = 0;
    for (uint32_t c = 0; c < 36 * squares; c++) {
        const uint32_t square = c / 6 % squares, face = c / 6 / squares, axis = face / 2, upper = face % 2;
        uint32_t at[3];
        at[axis] = upper * cuts;
        at[(axis + 2 - upper) % 3] = square % cuts + steps[c % 6][0];
        at[(axis + 1 + upper) % 3] = square / cuts + steps[c % 6][1];
        mesh.corners[c] = vertex_at(&mesh, names, cuts, at);
    }
    iw_free(names);
    return mesh;
}

iw_mesh barrel(uint32_t cuts) {
    const iw_mesh mesh = cut_cube(cuts);
    for (iw_vec *p = mesh.points; p < mesh.points + mesh.vertex_count; p++) {
        const float x = (*p)[0], y = (*p)[1], z = (*p)[2];
        const float radius = (1 + 0.15f * cosf(3 * z)) * iw_maxf(fabsf(x), fabsf(y));
        *p = iw_unit(iw_vec_of(x, y, 0)) * radius + iw_vec_of(0, 0, z);
    }
    return mesh;
}

void write_obj(const char *path, const iw_mesh *mesh, double scale, double shift) {
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    for (const iw_vec *p = mesh->points; p < mesh->points + mesh->vertex_count; p++)
        (void)fprintf(file, "v %.17g %.17g %.17g\n", (*p)[0] * scale + shift, (*p)[1] * scale + shift,
                      (*p)[2] * scale + shift);
    for (size_t c = 0; c < 3 * (size_t)mesh->triangle_count; c += 3)
        (void)fprintf(file, "f %u %u %u\n", mesh->corners[c] + 1, mesh->corners[c + 1] + 1,
                      mesh->corners[c + 2] + 1);
    ck_assert_int_eq(fclose(file), 0);
}

double crease_length(const iw_mesh *mesh) {
    uint32_t *twins = iw_mesh_twins(mesh);
    ck_assert_ptr_nonnull(twins);
    double length = 0;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++)
        if (twins[c] < c &&
            iw_dot(iw_unit(iw_mesh_normal(mesh, c / 3)), iw_unit(iw_mesh_normal(mesh, twins[c] / 3))) < 0.5f)
            length += iw_length(mesh->points[mesh->corners[c]] - mesh->points[mesh->corners[twins[c]]]);
    iw_free(twins);
    return length;
}
