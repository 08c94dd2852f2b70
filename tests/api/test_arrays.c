/* However an array lies in memory, it gives the command line's surface. */
#include "tests/api/encoding.h"

#include "core/random.h"

#include <math.h>
#include <stdlib.h>

static void expect_same_mesh(const iw_bytes *a, int64_t in_a, const iw_bytes *b, int64_t in_b) {
    iw_decoded *one = mesh_of(a, in_a), *other = mesh_of(b, in_b);
    ck_assert_int_gt(one->triangle_count, 0);
    ck_assert_int_eq(one->point_count, other->point_count);
    ck_assert_int_eq(one->triangle_count, other->triangle_count);
    ck_assert_int_eq(one->attribute_count, other->attribute_count);
    ck_assert_mem_eq(one->points, other->points, 3 * sizeof(double) * one->point_count);
    ck_assert_mem_eq(one->triangles, other->triangles, 3 * sizeof(int64_t) * one->triangle_count);
    ck_assert_mem_eq(one->values, other->values, sizeof(double) * one->attribute_count * one->point_count);
    iw_decoded_free(one);
    iw_decoded_free(other);
}

static const char *const SETTINGS[] = {
    "",
    "basis=cells rms=0.02 brick=8",
    "basis=bilinear effort=fast origin=1,-2,3 spacing=0.5,-0.25,2 centering=cell",
    "basis=auto caps=yes periodic=x components=yes min_volume=2",
    "rms=none max_error=0.01 units=world spacing=0.1 attribute_error=0.5",
    "coordinates=cylindrical origin=1,0,0 spacing=0.1,0.1,0.1 memory=200M",
    "isovalues=p80"};

START_TEST(the_surface_is_the_command_lines) {
    double *samples = samples_of(lump), *carried = samples_of(tilt);
    const hid_t file = create_file("in.h5");
    put_doubles(file, "/f", SHAPE(NZ, NY, NX), samples);
    put_doubles(file, "/tilt", SHAPE(NZ, NY, NX), carried);
    H5Fclose(file);
    write_text_file("job.ini", "[input]\nfiles=in.h5\ndataset=/f\nattributes=tilt\n"
                               "[contour]\nisovalues=60.5\n[output]\npath=program.isw\n");
    isowave("run job.ini $(for word in %s; do echo --set $word; done)", SETTINGS[_i]);

    iw_encoder *encoder = encoder_of(samples, SETTINGS[_i]);
    expect_ok(iw_encoder_set_array(encoder, "tilt", IW_FLOAT64, SIZE, carried, NULL, &err));
    expect_ok(iw_encoder_write(encoder, "library.isw", &err));
    iw_bytes program = read_file("program.isw"), library = read_file("library.isw");
    expect_same_mesh(&program, 0, &library, 0);
    expect_bytes(encoder, &library);
    isowave("verify library.isw --against in.h5:/f");
    iw_encoder_destroy(encoder);
    iw_bytes_free(&program);
    iw_bytes_free(&library);
    free(samples);
    free(carried);
}

static const int BYTES[] = {0, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8};

static void store(void *to, iw_type type, double value) {
    const void *const typed[] = {NULL,
                                 &(int8_t){(int8_t)value},
                                 &(uint8_t){(uint8_t)(int)value},
                                 &(int16_t){(int16_t)value},
                                 &(uint16_t){(uint16_t)(int)value},
                                 &(int32_t){(int32_t)value},
                                 &(uint32_t){(uint32_t)(int)value},
                                 &(int64_t){(int64_t)value},
                                 &(uint64_t){(uint64_t)(int)value},
                                 &(float){(float)value},
                                 &value};
    memcpy(to, typed[type], BYTES[type]);
}

static int read_lump(void *type, const int64_t first[3], const int64_t size[3], void *values) {
    for (int axis = 0; axis < 3; axis++)
        if (first[axis] < 0 || size[axis] < 1 || first[axis] + size[axis] > SIZE[axis]) return 1;
    char *to = values;
    for (int64_t z = first[2]; z < first[2] + size[2]; z++)
        for (int64_t y = first[1]; y < first[1] + size[1]; y++)
            for (int64_t x = first[0]; x < first[0] + size[0]; x++, to += BYTES[*(iw_type *)type])
                store(to, *(iw_type *)type, lump(x, y, z));
    return 0;
}

/* Axes in any order and direction, with gaps of any number of bytes. The block ends with its last sample, so
 * that the sanitizers see a read beyond it. */
static char *lend_scrambled(iw_encoder *encoder, iw_type type, uint64_t seed) {
    int64_t strides[3], first = 0, span = BYTES[type];
    for (int n = 0; n < 3; n++) {
        const uint64_t random = iw_hash(3 * seed + n);
        const int axis = (seed + (seed / 3 % 2 ? n : 2 * n)) % 3;
        const int64_t stride = span + (random & 1 ? random / 4 % 7 : 0);
        span += stride * (SIZE[axis] - 1);
        strides[axis] = random & 2 ? -stride : stride;
        if (random & 2) first += stride * (SIZE[axis] - 1);
    }
    char *block = memset(malloc(span), 0x55, span);
    for (int z = 0; z < NZ; z++)
        for (int y = 0; y < NY; y++)
            for (int x = 0; x < NX; x++)
                store(block + first + x * strides[0] + y * strides[1] + z * strides[2], type, lump(x, y, z));
    expect_ok(iw_encoder_set_array(encoder, NULL, type, SIZE, block + first, strides, &err));
    return block;
}

START_TEST(types_and_layouts_do_not_matter) {
    iw_type type = (iw_type)_i;
    double *samples = samples_of(lump);
    iw_encoder *encoder = encoder_of(samples, "basis=cells brick=18 periodic=y caps=yes");
    iw_bytes plain = compressed(encoder);
    expect_ok(iw_encoder_set_callback(encoder, NULL, type, SIZE, read_lump, &type, &err));
    iw_bytes typed = compressed(encoder);
    expect_same_mesh(&plain, 0, &typed, 0);
    for (int layout = 0; layout < 6; layout++) {
        char *block = lend_scrambled(encoder, type, 6 * _i + layout);
        expect_bytes(encoder, &typed);
        free(block);
    }
    iw_encoder_destroy(encoder);
    iw_bytes_free(&plain);
    iw_bytes_free(&typed);
    free(samples);
}

/* A plane from one line of samples, with strides of 0. */
START_TEST(coordinates_place_samples_or_edges) {
    const float line[] = {0, 1, 2, 3};
    const double nodes[] = {10, 9, 7, 3}, edges[] = {0, 2, 6, 14, 30};
    const struct {
        const double *values;
        size_t count;
        double z;
    } cases[] = {{nodes, 4, 8}, {edges, 5, 7}, {NULL, 0, 5 + 1.5 * 2}};
    iw_encoder *encoder = encoder_of(NULL, "isovalues=1.5 origin=100,0,5 spacing=2 rms=0.005");
    expect_ok(iw_encoder_set_array(encoder, NULL, IW_FLOAT32, (int64_t[]){3, 3, 4}, line,
                                   (int64_t[]){0, 0, 4}, &err));
    for (int i = 0; i < 3; i++) {
        expect_ok(iw_encoder_set_coordinates(encoder, 2, cases[i].values, cases[i].count, &err));
        iw_bytes file = compressed(encoder);
        iw_decoded *mesh = mesh_of(&file, 0);
        ck_assert_int_ge(mesh->point_count, 4);
        for (int64_t p = 0; p < mesh->point_count; p++) {
            ck_assert_double_eq_tol(mesh->points[3 * p], 102, 2.001);
            ck_assert_double_eq_tol(mesh->points[3 * p + 2], cases[i].z, 0.1);
        }
        iw_decoded_free(mesh);
        iw_bytes_free(&file);
    }
    iw_encoder_destroy(encoder);
}

START_TEST(several_isovalues_share_a_file) {
    double *samples = samples_of(lump);
    iw_encoder *encoder = encoder_of(samples, "dataset=rho step=-7 time=0.25");
    iw_bytes single = compressed(encoder);
    expect_ok(iw_encoder_set_numbers(encoder, "iso", NUMBERS(1000, 60.5, 1000, 0.1 + 90.2), 4, &err));
    expect_ok(iw_encoder_write(encoder, "all.isw", &err));
    iw_bytes all = read_file("all.isw");
    expect_bytes(encoder, &all);
    expect_same_mesh(&single, 0, &all, 1);
    isowave("verify all.isw");
    ck_assert_int_eq(count_entries("."), 1);

    iw_decoder *decoder = NULL;
    expect_ok(iw_decoder_open_path("all.isw", 0, &decoder, &err));
    ck_assert_int_eq(iw_decoder_surface_count(decoder), 3);
    const iw_surface_info *last = iw_decoder_surface(decoder, 2);
    ck_assert(last->isovalue == 0.1 + 90.2 && last->step == -7 && last->time == 0.25);
    ck_assert_str_eq(last->dataset, "rho");
    iw_decoder_close(decoder);
    iw_encoder_destroy(encoder);
    iw_bytes_free(&single);
    iw_bytes_free(&all);
    free(samples);
}

START_TEST(attributes_and_settings_can_be_taken_back) {
    double *samples = samples_of(lump), *carried = samples_of(ramp);
    iw_encoder *encoder = encoder_of(samples, "spacing=2");
    iw_bytes plain = compressed(encoder);
    expect_ok(iw_encoder_set_array(encoder, "first", IW_FLOAT64, SIZE, samples, NULL, &err));
    expect_ok(iw_encoder_set_array(encoder, "z, in cells", IW_FLOAT64, SIZE, samples, NULL, &err));
    expect_ok(iw_encoder_set_array(encoder, "z, in cells", IW_FLOAT64, SIZE, carried, NULL, &err));
    expect_ok(iw_encoder_remove_attribute(encoder, "first", &err));
    expect_ok(iw_encoder_set(encoder, "attribute_error", "0.01", &err));
    iw_bytes coloured = compressed(encoder);
    iw_decoded *mesh = mesh_of(&coloured, 0);
    ck_assert(mesh->attribute_count == 1 && mesh->point_count > 100);
    for (int64_t p = 0; p < mesh->point_count; p++)
        ck_assert_double_eq_tol(mesh->values[p], mesh->points[3 * p + 2] / 2, 0.0101);
    expect_ok(iw_encoder_remove_attribute(encoder, "z, in cells", &err));
    expect_ok(iw_encoder_set(encoder, "quality.attribute_error", NULL, &err));
    expect_bytes(encoder, &plain);
    iw_decoded_free(mesh);
    iw_encoder_destroy(encoder);
    iw_bytes_free(&plain);
    iw_bytes_free(&coloured);
    free(samples);
    free(carried);
}

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_surface_is_the_command_lines, 0, sizeof SETTINGS / sizeof *SETTINGS);
    tcase_add_loop_test(tests, types_and_layouts_do_not_matter, IW_INT8, IW_FLOAT64 + 1);
    tcase_add_test(tests, coordinates_place_samples_or_edges);
    tcase_add_test(tests, several_isovalues_share_a_file);
    tcase_add_test(tests, attributes_and_settings_can_be_taken_back);
}
