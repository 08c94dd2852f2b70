#include "tests/support/inputs.h"

#include "tests/support/patches.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch[4096];

static void enter_scratch(void) {
    const char *folder = getenv("TMPDIR");
    (void)snprintf(scratch, sizeof scratch, "%s/isowave-XXXXXX", folder ? folder : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(scratch));
    ck_assert_int_eq(chdir(scratch), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void leave_scratch(void) {
    ck_assert_int_eq(chdir("/"), 0);
    ck_assert_int_eq(nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

void use_scratch_folders(TCase *tests) {
    tcase_add_checked_fixture(tests, enter_scratch, leave_scratch);
}

const char *text(const char *format, ...) {
    static char ring[16][4096];
    static unsigned next;
    char *result = ring[next++ % 16];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(result, sizeof *ring, format, args);
    va_end(args);
    return result;
}

hid_t create_file(const char *path) {
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    ck_assert_int_ge(file, 0);
    return file;
}

void write_text_file(const char *path, const char *content) {
    FILE *file = fopen(path, "w");
    ck_assert(file && fputs(content, file) >= 0 && fclose(file) == 0);
}

static int rank_of(const hsize_t *shape) {
    int rank = 0;
    while (shape[rank]) rank++;
    return rank;
}

static hid_t with_groups(void) {
    const hid_t links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    return links;
}

void put_group(hid_t file, const char *path) {
    const hid_t links = with_groups();
    ck_assert_int_ge(H5Gclose(H5Gcreate2(file, path, links, H5P_DEFAULT, H5P_DEFAULT)), 0);
    H5Pclose(links);
}

static void put(hid_t file, const char *path, const char *name, hid_t type, hid_t memory,
                const hsize_t *shape, hid_t creation, const void *values) {
    const hid_t links = with_groups(), space = H5Screate_simple(rank_of(shape), shape, NULL);
    if (name) {
        const hid_t attribute =
            H5Acreate_by_name(file, path, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        ck_assert(H5Awrite(attribute, memory, values) >= 0 && H5Aclose(attribute) >= 0);
    } else {
        const hid_t dataset = H5Dcreate2(file, path, type, space, links, creation, H5P_DEFAULT);
        if (values) ck_assert_int_ge(H5Dwrite(dataset, memory, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), 0);
        ck_assert_int_ge(H5Dclose(dataset), 0);
    }
    H5Sclose(space);
    H5Pclose(links);
}

void put_dataset(hid_t file, const char *path, hid_t type, const hsize_t *shape, hid_t creation,
                 const double *values) {
    put(file, path, NULL, type, H5T_NATIVE_DOUBLE, shape, creation, values);
}

void put_doubles(hid_t file, const char *path, const hsize_t *shape, const double *values) {
    put_dataset(file, path, H5T_NATIVE_DOUBLE, shape, H5P_DEFAULT, values);
}

void put_attribute(hid_t file, const char *path, const char *name, hid_t type, size_t count,
                   const double *values) {
    put(file, path, name, type, H5T_NATIVE_DOUBLE, SHAPE(count), H5P_DEFAULT, values);
}

void put_number(hid_t file, const char *path, const char *name, double value) {
    put_attribute(file, path, name, H5T_NATIVE_DOUBLE, 1, &value);
}

void put_string(hid_t file, const char *path, const char *name, const char *value) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(value) + 1);
    put(file, path, name, type, type, (const hsize_t[]){0}, H5P_DEFAULT, value);
    H5Tclose(type);
}

void put_strings(hid_t file, const char *path, const char *name, const char *const *values) {
    size_t count = 0;
    while (values[count]) count++;
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    put(file, path, name, type, type, SHAPE(count), H5P_DEFAULT, values);
    H5Tclose(type);
}

void put_scales(hid_t file, const char *path, const char *const *scales) {
    hobj_ref_t references[8];
    hvl_t lists[8];
    size_t count = 0;
    for (; scales[count]; count++) {
        lists[count] = (hvl_t){.len = scales[count][0] != 0, .p = references + count};
        if (lists[count].len)
            ck_assert_int_ge(H5Rcreate(references + count, file, scales[count], H5R_OBJECT, -1), 0);
    }
    const hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
    put(file, path, "DIMENSION_LIST", type, type, SHAPE(count), H5P_DEFAULT, lists);
    H5Tclose(type);
}

hid_t deflated(const hsize_t *chunk) {
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(creation, rank_of(chunk), chunk);
    H5Pset_shuffle(creation);
    H5Pset_deflate(creation, 1);
    return creation;
}

double along_x(double x, double y, double z) {
    return ramp(y, z, x);
}

double nothing(double x, double y, double z) {
    (void)x, (void)y, (void)z;
    return -1;
}

double tilt(double x, double y, double z) {
    return x + 10 * y + 100 * z;
}

double *tabulate(formula f, const char *axes, const int size[3], const double origin[3],
                 const double step[3]) {
    const int count = size[0] * size[1] * size[2];
    double *values = malloc((size_t)count * sizeof *values);
    ck_assert_ptr_nonnull(values);
    for (int i = 0; i < count; i++) {
        double point[3] = {0};
        for (int d = 2, rest = i; d >= 0; d--) {
            const int axis = axes[d] - 'x';
            point[axis] = origin[axis] + rest % size[axis] * step[axis];
            rest /= size[axis];
        }
        values[i] = f(point[0], point[1], point[2]);
    }
    return values;
}

void put_formula(hid_t file, const char *path, formula f, const char *axes, const int size[3],
                 const double origin[3], const double step[3]) {
    double *values = tabulate(f, axes, size, origin, step);
    put_doubles(file, path, SHAPE(size[axes[0] - 'x'], size[axes[1] - 'x'], size[axes[2] - 'x']), values);
    free(values);
}

void write_cube(const char *path, formula f, int size) {
    const hid_t file = create_file(path);
    put_formula(file, "/f", f, "zyx", (int[]){size, size, size}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

iw_field *open_field(const char *path, const iw_field_options *options) {
    iw_field *field = NULL;
    iw_error err;
    ck_assert_msg(iw_field_open(path, options, &field, NULL, &err) == IW_OK, "%s", err.message);
    return field;
}

bool expect_refusal(const char *path, const iw_field_options *options, const char *const *words) {
    iw_field *field = NULL;
    iw_error err;
    bool busy = false;
    ck_assert_msg(iw_field_open(path, options, &field, &busy, &err) != IW_OK, "%s was not refused for '%s'",
                  path, words[0]);
    ck_assert_ptr_null(field);
    ck_assert_msg(strstr(err.message, path), "no path in: %s", err.message);
    for (; *words; words++) ck_assert_msg(strstr(err.message, *words), "no '%s' in: %s", *words, err.message);
    return busy;
}

/* Stores a block's samples, and counts those that differ from what another brick gave. */
static int store_block(const iw_block *block, const int64_t *samples, double *values, bool *seen) {
    int conflicts = 0;
    size_t i = 0;
    for (int64_t z = block->origin[2]; z < block->origin[2] + block->size[2]; z++)
        for (int64_t y = block->origin[1]; y < block->origin[1] + block->size[1]; y++)
            for (int64_t x = block->origin[0]; x < block->origin[0] + block->size[0]; x++, i++) {
                const double value = block->wide ? ((double *)block->values)[i] : ((float *)block->values)[i];
                const int64_t at = (z * samples[1] + y) * samples[0] + x;
                conflicts += seen[at] && value != values[at] && !(isnan(value) && isnan(values[at]));
                values[at] = value;
                seen[at] = true;
            }
    return conflicts;
}

double *read_in_bricks(iw_field *field, int32_t brick_cells) {
    const int64_t *samples = iw_field_describe(field)->geometry.samples;
    const iw_grid grid = {{samples[0], samples[1], samples[2]}, .brick_cells = brick_cells};
    const size_t count = (size_t)(samples[0] * samples[1] * samples[2]);
    double *values = calloc(count, sizeof *values);
    bool *seen = calloc(count, sizeof *seen);
    int conflicts = 0;
    iw_error failure = {""};
#pragma omp parallel for num_threads(2) schedule(dynamic)
    for (int64_t index = 0; index < iw_grid_brick_count(&grid); index++) {
        const iw_brick brick = iw_grid_brick(&grid, index);
        iw_block block;
        iw_error err;
        const iw_status status = iw_field_read_brick(field, &brick, &block, &err);
#pragma omp critical
        if (status == IW_OK)
            conflicts += store_block(&block, samples, values, seen);
        else
            failure = err;
        iw_field_release(field, &block);
    }
    ck_assert_str_eq(failure.message, "");
    ck_assert_int_eq(conflicts, 0);
    free(seen);
    return values;
}

void expect_formula(iw_field *field, const int size[3], formula f, bool own, double tolerance) {
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    for (int axis = 0; axis < 3; axis++) ck_assert_int_eq(geometry->samples[axis], size[axis]);
    double *values = read_in_bricks(field, 7);
    for (int i = 0; i < size[0] * size[1] * size[2]; i++) {
        const int index[3] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
        double p[3] = {index[0], index[1], index[2]};
        (own ? iw_geometry_locate : iw_geometry_place)(geometry, p, p);
        const double wanted = f(p[0], p[1], p[2]);
        if (!(fabs(values[i] - wanted) <= tolerance))
            ck_abort_msg("sample %d, %d, %d at %g, %g, %g is %.12g, not %.12g", index[0], index[1], index[2],
                         p[0], p[1], p[2], values[i], wanted);
    }
    free(values);
    iw_field_close(&field);
}

placed_surface contour_of(iw_field *field, double isovalue) {
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    iw_block block = {.wide = true, .values = read_in_bricks(field, 40)};
    for (int axis = 0; axis < 3; axis++) block.size[axis] = (int32_t)geometry->samples[axis];
    iw_mesh mesh = contour_in_bricks(&block, isovalue, IW_BRICK_CELLS);
    placed_surface surface = {.vertices = mesh.vertex_count,
                              .triangles = mesh.triangle_count,
                              .low = {INFINITY, INFINITY, INFINITY},
                              .high = {-INFINITY, -INFINITY, -INFINITY}};
    free(block.values);
    surface.topology = manifold_topology(&mesh);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        iw_vec *point = mesh.points + v;
        double world[3];
        iw_geometry_place(geometry, NUMBERS((*point)[0], (*point)[1], (*point)[2]), world);
        *point = iw_vec_of((float)world[0], (float)world[1], (float)world[2]);
        for (int k = 0; k < 3; k++) {
            surface.low[k] = fmin(surface.low[k], world[k]);
            surface.high[k] = fmax(surface.high[k], world[k]);
        }
    }
    surface.area = iw_mesh_area(&mesh);
    surface.volume = iw_mesh_volume(&mesh) * (iw_geometry_mirrors(geometry) ? -1 : 1);
    iw_mesh_free(&mesh);
    iw_field_close(&field);
    return surface;
}

void expect_bounds(const placed_surface *surface, const double low[3], const double high[3],
                   double tolerance) {
    for (int k = 0; k < 3; k++) {
        ck_assert_double_eq_tol(surface->low[k], low[k], tolerance);
        ck_assert_double_eq_tol(surface->high[k], high[k], tolerance);
    }
}
