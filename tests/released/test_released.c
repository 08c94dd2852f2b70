/* The files in files/ were written by releases, and must decode to the same bits for ever. Each is named
 * WHAT.CHECKSUM.isw or .isg. A new coding adds files; none is ever changed. */
#include "core/alloc.h"
#include "io/container/archive.h"
#include "io/container/packed.h"
#include "io/container/wire.h"
#include "io/file/file.h"
#include "io/file/path.h"
#include "tests/support/suite.h"

#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The checksum is the CRC-32 of numbers in little-endian order. */
static uint32_t add_numbers(uint32_t crc, iw_number_type type, const void *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint8_t bytes[8];
        for (int k = 0; k < type.size; k++) bytes[k] = (uint8_t)(iw_number_get(type, numbers, i) >> 8 * k);
        crc = iw_crc32(crc, (iw_span){bytes, type.size});
    }
    return crc;
}

/* The points, the triangles, and the values with 0 for NaN. */
static uint32_t add_form(uint32_t crc, const iw_decoder *decoder, int64_t surface, int level, int overview) {
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    iw_error err;
    ck_assert_msg(iw_decoding_open_within(decoder, surface, level, overview, IW_ALL_TRIANGLES, IW_ALL_BYTES,
                                          NULL, &decoding, &err) == IW_OK &&
                      iw_decoding_mesh(decoding, &mesh, &err) == IW_OK,
                  "%s", err.message);
    crc = add_numbers(crc, IW_DOUBLE, mesh->points, 3 * (size_t)mesh->point_count);
    crc = add_numbers(crc, (iw_number_type){'i', 8}, mesh->triangles, 3 * (size_t)mesh->triangle_count);
    for (const double *value = mesh->values;
         value && value < mesh->values + mesh->attribute_count * mesh->point_count; value++)
        crc = add_numbers(crc, IW_DOUBLE, &(double){isnan(*value) ? 0 : *value}, 1);
    iw_decoded_free(mesh);
    iw_decoding_close(decoding);
    return crc;
}

static uint32_t version_of(const char *path) {
    iw_file file;
    iw_archive archive;
    ck_assert(iw_file_open(path, &file, NULL) == IW_OK &&
              iw_archive_open(iw_file_reader(&file), false, &archive, NULL) == IW_OK);
    const uint32_t version = archive.surfaces->header.version;
    iw_archive_close(&archive);
    iw_file_close(&file);
    return version;
}

/* Of each surface's base and then its finest level. From version 0.2.0 on they have their labels, and the
 * levels between and the overviews follow. */
static uint32_t of_surfaces(const char *path) {
    enum { MOST_OVERVIEW = 4 };
    const bool all_forms = version_of(path) >= 200;
    iw_decoder *decoder = NULL;
    iw_error err;
    uint32_t crc = 0;
    ck_assert_msg(iw_decoder_open_path(path, all_forms ? IW_OPEN_LABELS : 0, &decoder, &err) == IW_OK, "%s",
                  err.message);
    for (int64_t s = 0; s < iw_decoder_surface_count(decoder); s++) {
        crc = add_form(add_form(crc, decoder, s, 0, 0), decoder, s, IW_ALL_LEVELS, 0);
        for (int level = 1; all_forms && level < iw_decoder_surface(decoder, s)->levels; level++)
            crc = add_form(crc, decoder, s, level, 0);
        for (int overview = 2; all_forms && overview <= MOST_OVERVIEW; overview++)
            crc = add_form(crc, decoder, s, IW_ALL_LEVELS, overview);
    }
    iw_decoder_close(decoder);
    return crc;
}

/* Of all its numbers. */
static uint32_t of_grid(const char *path) {
    iw_file file;
    iw_packed packed;
    iw_error err;
    ck_assert_msg(iw_file_open(path, &file, &err) == IW_OK &&
                      iw_packed_open(iw_file_reader(&file), false, &packed, &err) == IW_OK,
                  "%s: %s", path, err.message);
    const iw_array_box box = iw_array_whole(&packed.info);
    void *numbers = iw_alloc(iw_array_count(box.size), packed.info.type.size);
    ck_assert_msg(iw_packed_read(&packed, 0, &box, numbers, &err) == IW_OK, "%s: %s", path, err.message);
    const uint32_t crc = add_numbers(0, packed.info.type, numbers, iw_array_count(box.size));
    iw_free(numbers);
    iw_packed_close(&packed);
    iw_file_close(&file);
    return crc;
}

static void expect_checksums(void) {
    glob_t files;
    int wrong = 0;
    ck_assert_int_eq(glob(FILES "/*", 0, NULL, &files), 0);
    for (size_t k = 0; k < files.gl_pathc; k++) {
        const char *path = files.gl_pathv[k], *name = iw_path_name(path);
        const uint32_t found =
            strcmp(iw_path_extension(path), ".isg") == 0 ? of_grid(path) : of_surfaces(path);
        if (found == strtoul(strchr(name, '.') + 1, NULL, 16)) continue;
        (void)fprintf(stderr, "%s decodes to %08x\n", name, found);
        wrong++;
    }
    globfree(&files);
    ck_assert_int_eq(wrong, 0);
}

START_TEST(portable_code_decodes_every_file_to_its_checksum) {
    setenv("ISOWAVE_VECTORS", "portable", 1);
    expect_checksums();
}
END_TEST

START_TEST(vector_code_decodes_every_file_to_its_checksum) {
    expect_checksums();
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, portable_code_decodes_every_file_to_its_checksum);
    add_vector_test(vector_code_decodes_every_file_to_its_checksum, 1, IW_VECTORS_AVX512);
}
