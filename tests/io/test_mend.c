#include "core/random.h"
#include "io/import/builder.h"
#include "io/import/import.h"
#include "io/import/mend.h"
#include "tests/support/suite.h"

#include <string.h>

static iw_polymesh from_obj(const char *text) {
    iw_polymesh mesh;
    ck_assert_int_eq(
        iw_import_bytes(IW_IMPORT_OBJ, (iw_span){(const uint8_t *)text, strlen(text)}, &mesh, NULL), IW_OK);
    return mesh;
}

static iw_mended mend(iw_polymesh *mesh) {
    iw_mended mended;
    iw_error err;
    ck_assert_msg(iw_mend(mesh, &mended, &err) == IW_OK, "%s", err.message);
    return mended;
}

typedef struct {
    iw_topology topology;
    double area, volume;
} findings;

/* Frees the mesh, which must be a manifold. */
static findings examine(iw_polymesh *mesh) {
    ck_assert(iw_polymesh_triangulate(mesh));
    iw_mesh triangles;
    ck_assert(iw_mesh_create(&triangles, mesh->polygons.vertex_count, mesh->polygons.face_count));
    memcpy(triangles.corners, mesh->polygons.corners, 3 * sizeof(uint32_t) * triangles.triangle_count);
    for (uint32_t v = 0; v < triangles.vertex_count; v++)
        triangles.points[v] =
            iw_vec_of((float)mesh->points[v][0], (float)mesh->points[v][1], (float)mesh->points[v][2]);
    findings found = {.area = iw_mesh_area(&triangles), .volume = iw_mesh_volume(&triangles)};
    ck_assert(iw_mesh_topology(&triangles, &found.topology));
    ck_assert(found.topology.manifold);
    iw_mesh_free(&triangles);
    iw_polymesh_free(mesh);
    return found;
}

/* A face of a unit cube, with vertices of its own. Each is off by a rounding. */
static void add_square(iw_builder *builder, const int cell[3], int face, bool inward) {
    const int axis = face / 2;
    iw_builder_face(builder);
    for (int k = 0; k < 4; k++) {
        const int corner = (face % 2 == 0) != inward ? 3 - k : k;
        double point[3] = {cell[0] + 1e-12 * (face + k), cell[1], cell[2]};
        point[axis] += face % 2;
        point[(axis + 1) % 3] += corner == 1 || corner == 2;
        point[(axis + 2) % 3] += corner >= 2;
        iw_builder_corner(builder, builder->mesh.polygons.vertex_count);
        iw_builder_point(builder, point);
    }
}

static iw_polymesh finished(iw_builder *builder) {
    iw_polymesh mesh;
    ck_assert(iw_builder_finish(builder, &mesh));
    return mesh;
}

START_TEST(the_winding_of_most_faces_is_kept) {
    iw_builder builder = {0};
    for (int face = 0; face < 6; face++) add_square(&builder, (int[3]){0}, face, face < _i);
    iw_polymesh mesh = finished(&builder);
    const iw_mended mended = mend(&mesh);
    ck_assert_uint_eq(mended.counts[IW_MENDED_WELDED], 16);
    ck_assert_uint_eq(mended.counts[IW_MENDED_TURNED], _i > 3 ? 6 - _i : _i);
    ck_assert_uint_eq(mesh.polygons.face_count, 6);
    ck_assert_double_eq_tol(iw_polymesh_mean_edge(&mesh), 1, 1e-9);
    ck_assert_double_eq_tol(examine(&mesh).volume, _i >= 3 ? -1 : 1, 1e-6);
}

START_TEST(cubes_that_touch_stay_closed) {
    static const int OTHERS[2][3] = {{1, 1, 0}, {1, 1, 1}};
    iw_builder builder = {0};
    for (int face = 0; face < 12; face++)
        add_square(&builder, face % 2 ? OTHERS[_i] : (int[3]){0}, face / 2, false);
    iw_polymesh mesh = finished(&builder);
    const iw_mended mended = mend(&mesh);
    ck_assert_uint_eq(mended.counts[IW_MENDED_SPLIT_EDGES], !_i);
    ck_assert_uint_eq(mended.counts[IW_MENDED_SPLIT_VERTICES], 2 - _i);
    const findings found = examine(&mesh);
    ck_assert_uint_eq(found.topology.components, 2);
    ck_assert_uint_eq(found.topology.boundary_edges, 0);
    ck_assert_int_eq(found.topology.euler, 4);
}

START_TEST(the_skin_of_any_voxels_becomes_a_manifold) {
    const uint64_t voxels = iw_hash((uint64_t)_i + 1);
    iw_builder builder = {0};
    for (int index = 0; index < 64; index++)
        for (int face = 0; face < 6 && voxels >> index & 1; face++) {
            const int cell[3] = {index & 3, index >> 2 & 3, index >> 4}, step = face % 2 ? 1 : -1;
            const int beyond = cell[face / 2] + step;
            if (beyond < 0 || beyond > 3 || !(voxels >> (index + step * (1 << face / 2 * 2)) & 1))
                add_square(&builder, cell, face, false);
        }
    iw_polymesh mesh = finished(&builder);
    const uint32_t faces = mesh.polygons.face_count;
    ck_assert_uint_eq(mend(&mesh).counts[IW_MENDED_TURNED], 0);
    const findings found = examine(&mesh);
    ck_assert_uint_eq(found.topology.boundary_edges, 0);
    ck_assert_double_eq_tol(found.area, faces, 1e-4);
    ck_assert_double_eq_tol(found.volume, __builtin_popcountll(voxels), 1e-4);
}

START_TEST(any_soup_is_mended_or_refused_by_face) {
    uint64_t state = 7;
    int mended_count = 0;
    for (int trial = 0; trial < 1500; trial++) {
        iw_builder builder = {0};
        for (int v = 0; v < 9; v++)
            iw_builder_point(&builder,
                             (double[3]){(double)(iw_random(&state) % 3), (double)(iw_random(&state) % 3),
                                         (double)(iw_random(&state) % 3)});
        for (int face = 0; face < 3 + trial % 30; face++) {
            iw_builder_face(&builder);
            for (int k = iw_random(&state) % 8 ? 3 : (int)(iw_random(&state) % 7); k > 0; k--)
                iw_builder_corner(&builder, (uint32_t)(iw_random(&state) % 9));
        }
        iw_polymesh mesh = finished(&builder);
        iw_mended mended;
        iw_error err;
        if (iw_mend(&mesh, &mended, &err) == IW_OK) {
            mended_count++;
            (void)examine(&mesh);
        } else {
            ck_assert_ptr_nonnull(strstr(err.message, "face "));
            iw_polymesh_free(&mesh);
        }
    }
    ck_assert_int_gt(mended_count, 500);
}

#define SQUARE "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"

START_TEST(what_was_done_is_said) {
    iw_polymesh mesh = from_obj(SQUARE "v 0 0 1\nv nan 5 5\nf 1 2 3\nf 1 1 2\nf 3 2 1\nf 1 3 3 4\nf 1 3 5\n");
    const iw_mended mended = mend(&mesh);
    iw_error text;
    ck_assert(iw_mended_describe(&mended, &text));
    ck_assert_str_eq(text.message,
                     "dropped 1 degenerate face; dropped 1 repeated face; split 1 non-manifold edge; "
                     "added 2 vertices to split non-manifold ones; dropped 1 unused vertex");
    const uint64_t fingerprint = iw_polymesh_fingerprint(&mesh);
    ck_assert_uint_eq(examine(&mesh).topology.components, 2);
    mesh = from_obj(SQUARE "f 1 2 3 4\n");
    const iw_mended none = mend(&mesh);
    ck_assert(!iw_mended_describe(&none, &text));
    ck_assert_uint_ne(iw_polymesh_fingerprint(&mesh), fingerprint);
    iw_polymesh_free(&mesh);
}

START_TEST(refusals_name_the_face) {
    static const char *const FAULTS[][2] = {
        {SQUARE "v 0 0 1\nf 1 1 1\nf 1 2 3\nf 2 3 4\nf 3 4 5\nf 4 5 1\nf 5 1 2\n", "only one side"},
        {SQUARE "v 0 0 1\nf 1 1 1\nf 1 2 3 1 4 5\n",
         "face 2 (counted from 1) passes through one vertex twice"},
        {SQUARE "v 0 inf 1\nf 1 2 3\nf 1 3 5\n", "face 2 (counted from 1) has a vertex that is not finite"},
        {SQUARE "f 1 2 2\n", "no face has three distinct vertices"}};
    iw_polymesh mesh = from_obj(FAULTS[_i][0]);
    iw_mended mended;
    iw_error err;
    ck_assert_int_eq(iw_mend(&mesh, &mended, &err), IW_ERR_INPUT);
    ck_assert_msg(strstr(err.message, FAULTS[_i][1]) && strstr(err.message, "face "), "%s", err.message);
    iw_polymesh_free(&mesh);
}

START_TEST(concave_faces_are_cut_within_themselves) {
    uint64_t state = (uint64_t)_i;
    const uint32_t size = 4 + 5 * (uint32_t)_i;
    iw_builder builder = {0};
    iw_builder_face(&builder);
    for (uint32_t k = 0; k < size; k++) {
        const double radius = 0.1 + iw_random_unit(&state), angle = 6.283185307179586 * k / size;
        iw_builder_point(&builder, (double[3]){radius * cos(angle), 3, radius * sin(angle)});
        iw_builder_corner(&builder, k);
    }
    iw_polymesh mesh = finished(&builder);
    const double area = iw_xyz_length(iw_polymesh_normal(&mesh, 0)) / 2;
    ck_assert_double_eq_tol(examine(&mesh).area, area, 1e-5);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_winding_of_most_faces_is_kept, 0, 7);
    tcase_add_loop_test(tests, cubes_that_touch_stay_closed, 0, 2);
    tcase_add_loop_test(tests, the_skin_of_any_voxels_becomes_a_manifold, 0, 12);
    tcase_add_test(tests, any_soup_is_mended_or_refused_by_face);
    tcase_add_test(tests, what_was_done_is_said);
    tcase_add_loop_test(tests, refusals_name_the_face, 0, 4);
    tcase_add_loop_test(tests, concave_faces_are_cut_within_themselves, 0, 10);
}
