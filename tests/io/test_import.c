#include "core/alloc.h"
#include "core/random.h"
#include "io/import/import.h"
#include "io/import/mend.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>

/* Every sample is this pyramid: a quad and then four triangles. */
static const double POINTS[5][3] = {{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}, {1, 1, -1.5}};
static const uint32_t CORNERS[] = {0, 1, 2, 3, 1, 0, 4, 2, 1, 4, 3, 2, 4, 0, 3, 4};
static const uint32_t STARTS[] = {0, 4, 7, 10, 13, 16};

typedef struct {
    iw_import_format format;
    const char *text;
} sample;

#define PLY_HEAD \
    "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\nproperty float z\n"
#define PLY_FACES "element face 5\nproperty list uchar int vertex_indices\nend_header\n"
#define PLAIN_POINTS "0 0 0\n2 0 0\n2 2 0\n0 2 0\n1 1 -1.5\n"
#define PLAIN_FACES "4 0 1 2 3\n3 1 0 4\n3 2 1 4\n3 3 2 4\n3 0 3 4\n"
#define OBJ_POINTS "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 1 1 -1.5\n"

static const sample TEXTS[] = {
    {IW_IMPORT_PLY, PLY_HEAD PLY_FACES PLAIN_POINTS PLAIN_FACES},
    {IW_IMPORT_PLY,
     "ply\r\nformat ascii 1.0\r\ncomment element vertex 9\r\nobj_info any\r\nCreated by a tool\r\n"
     "element material 1\r\nproperty list uchar float shine\r\n"
     "element vertex 5\r\nproperty double z\r\nproperty uint8 red\r\nproperty float32 x\r\n"
     "property float y\r\nelement face 5\r\nproperty int flags\r\n"
     "property list uint8 uint32 vertex_index\r\nproperty list uchar float texcoord\r\n"
     "element edge 1\r\nproperty int a\r\nproperty int b\r\nend_header\r\n2 .5 1.#QNAN\r\n"
     "0 9 0 0 \r\n0 9 2. 0\r\n\r\n-0 9 +2 2e0\r\n0\t9\t0\t2\r\n-15E-1 9 1 1\r\n"
     "7 4 0 1 2 3 0\r\n7 3 1 0 4 2 0 1\r\n7 3 2 1 4 0\r\n7 3 3 2 4 0\r\n7 3 0 3 4 0\r\n0 1"},
    {IW_IMPORT_OBJ, OBJ_POINTS "f 1 2 3 4\nf 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\n"},
    {IW_IMPORT_OBJ,
     "\xef\xbb\xbf# made by a tool\r\nmtllib a b.mtl\r\no one\r\nv 0 0 0 1\r\nv 2 0 0 .1 .2 .3\r\n"
     "  v\t2 2 0 # a corner\r\nv 0 2 0\r\nvt 0 1\r\nvn 0 0 1\r\ns off\r\nusemtl v\r\n"
     "f -4/1/1 -3//1 \\\r\n -2/1 -1\r\nf 2 1 5\r\nv 1.0D0 1 -1.5\r\nl 1 2\r\ng f\r\n"
     "f 3 2 -1\r\nf 4/1/1 3/1/1 5/1/1 \r\nf 1 4 5"},
    {IW_IMPORT_OBJ,
     "v 0 0 0\rv 2 0 0\rv 2 2 0\rv 0 2 0\rv 1 1 -1.5\rf 1 2 3 4\rf 2 1 5\rf 3 2 5\rf 4 3 5\rf 1 4 5\r"},
    {IW_IMPORT_OFF, "OFF\n5 5 8\n" PLAIN_POINTS PLAIN_FACES},
    {IW_IMPORT_OFF, "OFF5 5 0\n" PLAIN_POINTS PLAIN_FACES},
    {IW_IMPORT_OFF, "5 5\n" PLAIN_POINTS PLAIN_FACES},
    {IW_IMPORT_OFF,
     "# a comment\r\nCOFF\r\n# counts\r\n\r\n5 5 0\r\n0 0 0 1 1 1 1\r\n2 0 0 1 1 1 1\r\n2 2 0 1 1 1 1\r\n"
     "0 2 0 1 1 1 1\r\n1 1 -1.5 1 1 1 1\r\n\r\n4 0 1 2 3 255 0 0\r\n3 1 0 4 # side\r\n3 2 1 4\r\n"
     "3 3 2 4\r\n3 0 3 4\r\n# end\r\n"}};

/* From a buffer of exactly that size, so that a sanitizer sees an overrun. */
static iw_status import(iw_import_format format, const void *data, size_t size, iw_polymesh *mesh,
                        iw_error *err) {
    uint8_t *copy = iw_alloc(size, 1);
    memcpy(copy, data, size);
    const iw_status status = iw_import_bytes(format, (iw_span){copy, size}, mesh, err);
    iw_free(copy);
    return status;
}

static iw_polymesh imported(iw_import_format format, const void *data, size_t size) {
    iw_polymesh mesh;
    iw_error err;
    ck_assert_msg(import(format, data, size, &mesh, &err) == IW_OK, "%s", err.message);
    return mesh;
}

static void expect_pyramid(iw_polymesh mesh) {
    ck_assert_uint_eq(mesh.polygons.vertex_count, 5);
    ck_assert_uint_eq(mesh.polygons.face_count, 5);
    for (int k = 0; k < 15; k++) ck_assert_double_eq(mesh.points[k / 3][k % 3], POINTS[k / 3][k % 3]);
    ck_assert_mem_eq(mesh.polygons.starts, STARTS, sizeof STARTS);
    ck_assert_mem_eq(mesh.polygons.corners, CORNERS, sizeof CORNERS);
    iw_polymesh_free(&mesh);
}

START_TEST(texts_as_tools_write_them) {
    expect_pyramid(imported(TEXTS[_i].format, TEXTS[_i].text, strlen(TEXTS[_i].text)));
}

START_TEST(what_is_left_out_is_named) {
    static const char *const NAMES[sizeof TEXTS / sizeof *TEXTS] = {
        "",       "material, red, flags, texcoord, edge",
        "",       "colours, texture coordinates, normals, materials, lines, groups",
        "",       "",
        "",       "",
        "colours"};
    iw_polymesh mesh = imported(TEXTS[_i].format, TEXTS[_i].text, strlen(TEXTS[_i].text));
    ck_assert_str_eq(mesh.left_out, NAMES[_i]);
    iw_polymesh_free(&mesh);
}

static void put_text(iw_bytes *out, const char *text) {
    iw_bytes_append(out, text, strlen(text));
}

static void put_bits(iw_bytes *out, uint64_t bits, int size, bool big) {
    for (int k = 0; k < size; k++) iw_bytes_put(out, (uint8_t)(bits >> 8 * (big ? size - 1 - k : k)));
}

static void put_real(iw_bytes *out, double value, int size, bool big) {
    const union {
        float value;
        uint32_t bits;
    } narrow = {(float)value};
    const union {
        double value;
        uint64_t bits;
    } wide = {value};
    put_bits(out, size == 4 ? narrow.bits : wide.bits, size, big);
}

static iw_bytes binary_ply(bool big) {
    iw_bytes out = {0};
    put_text(&out,
             big ? "ply\r\nformat binary_big_endian 1.0\r\n" : "ply\nformat binary_little_endian 1.0\n");
    put_text(&out,
             "element vertex 5\nproperty short x\nproperty uchar red\nproperty float y\nproperty double z\n"
             "element face 5\nproperty list ushort int vertex_indices\nproperty char flag\nend_header");
    put_text(&out, big ? "\r\n" : "\n");
    for (int v = 0; v < 5; v++) {
        put_bits(&out, (uint64_t)POINTS[v][0], 2, big);
        iw_bytes_put(&out, '\n');
        put_real(&out, POINTS[v][1], 4, big);
        put_real(&out, POINTS[v][2], 8, big);
    }
    for (int face = 0; face < 5; face++) {
        put_bits(&out, STARTS[face + 1] - STARTS[face], 2, big);
        for (uint32_t c = STARTS[face]; c < STARTS[face + 1]; c++) put_bits(&out, CORNERS[c], 4, big);
        iw_bytes_put(&out, 0xff);
    }
    return out;
}

static iw_bytes binary_off(void) {
    iw_bytes out = {0};
    put_text(&out, "OFF BINARY\n");
    for (int k = 0; k < 3; k++) put_bits(&out, 5, 4, true);
    for (int k = 0; k < 15; k++) put_real(&out, POINTS[k / 3][k % 3], 4, true);
    for (int face = 0; face < 5; face++) {
        put_bits(&out, STARTS[face + 1] - STARTS[face], 4, true);
        for (uint32_t c = STARTS[face]; c < STARTS[face + 1]; c++) put_bits(&out, CORNERS[c], 4, true);
        put_bits(&out, 1, 4, true);
        put_real(&out, 0.5, 4, true);
    }
    return out;
}

/* The pyramid's sides, under a title that makes it look like text. */
static iw_bytes binary_stl(void) {
    iw_bytes out = {0};
    put_text(&out, "solid made by a tool");
    while (out.size < 80) iw_bytes_put(&out, ' ');
    put_bits(&out, 4, 4, false);
    for (int face = 1; face < 5; face++) {
        for (int k = 0; k < 3; k++) put_real(&out, 0, 4, false);
        for (uint32_t k = 0; k < 9; k++)
            put_real(&out, POINTS[CORNERS[STARTS[face] + k / 3]][k % 3], 4, false);
        put_bits(&out, 0x7fff, 2, false);
    }
    return out;
}

static iw_bytes binary_sample(int index, iw_import_format *format) {
    *format = index < 2 ? IW_IMPORT_PLY : index == 2 ? IW_IMPORT_OFF : IW_IMPORT_STL;
    return index < 2 ? binary_ply(index) : index == 2 ? binary_off() : binary_stl();
}

START_TEST(binary_files_in_either_order) {
    iw_import_format format = IW_IMPORT_PLY;
    iw_bytes file = binary_sample(_i, &format);
    expect_pyramid(imported(format, file.data, file.size));
    iw_bytes_free(&file);
}

static const char STL_TEXT[] =
    "solid vertex holder\r\n facet normal nan nan nan\r\n  outer loop\r\n"
    "   vertex 2 0 0\r\n   vertex 0 0 0\r\n   vertex 1 1 -1.5e+000\r\n  endloop\r\n"
    " endfacet\r\nendsolid vertex holder\r\nSOLID\r\nFACET NORMAL 0 0 0 OUTER LOOP\r\n"
    "VERTEX 2 2 0 VERTEX 2 0 0 VERTEX 1 1 -1.5 ENDLOOP ENDFACET\r\nENDSOLID";

START_TEST(stl_of_both_kinds) {
    iw_bytes file = binary_stl();
    if (_i == 2) file.data[80] = 0;
    iw_polymesh mesh = _i ? imported(IW_IMPORT_STL, file.data, file.size)
                          : imported(IW_IMPORT_STL, STL_TEXT, strlen(STL_TEXT));
    ck_assert_uint_eq(mesh.polygons.face_count, _i ? 4 : 2);
    ck_assert_str_eq(mesh.left_out, _i ? "facet attributes" : "");
    for (uint32_t c = 0; c < iw_polygons_corner_count(&mesh.polygons); c++)
        ck_assert_mem_eq(mesh.points[mesh.polygons.corners[c]], POINTS[CORNERS[4 + c]], sizeof *POINTS);
    iw_polymesh_free(&mesh);
    iw_bytes_free(&file);
}

START_TEST(strips_alternate) {
    static const char TEXT[] =
        PLY_HEAD "element tristrips 1\nproperty list int int vertex_indices\nend_header\n" PLAIN_POINTS
                 "8 0 1 3 2 -1 1 0 4\n";
    iw_polymesh mesh = imported(IW_IMPORT_PLY, TEXT, strlen(TEXT));
    static const uint32_t WANTED[] = {0, 1, 3, 2, 3, 1, 1, 0, 4};
    ck_assert_uint_eq(mesh.polygons.face_count, 3);
    ck_assert_mem_eq(mesh.polygons.corners, WANTED, sizeof WANTED);
    iw_polymesh_free(&mesh);
}

START_TEST(clouds_lose_points_that_are_not_finite) {
    static const sample CLOUDS[] = {
        {IW_IMPORT_PLY, "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\n"
                        "property float z\nproperty float nx\nproperty float ny\nproperty float nz\n"
                        "element face 0\nend_header\nnan 0 0 1 0 0\n1 2 3 0 0 -1\n"},
        {IW_IMPORT_OBJ, "vn 1 0 0\nv inf 0 0\nvn 0 0 -1\nv 1 2 3\n"},
        {IW_IMPORT_OFF, "NOFF\n2 0 0\n0 nan 0 1 0 0\n1 2 3 0 0 -1\n"}};
    iw_polymesh mesh = imported(CLOUDS[_i].format, CLOUDS[_i].text, strlen(CLOUDS[_i].text));
    iw_mended mended;
    ck_assert_int_eq(iw_mend(&mesh, &mended, NULL), IW_OK);
    ck_assert_uint_eq(mended.counts[IW_MENDED_NOT_FINITE], 1);
    ck_assert_uint_eq(mesh.polygons.vertex_count, 1);
    ck_assert_uint_eq(mesh.polygons.face_count, 0);
    ck_assert_double_eq(mesh.points[0][1], 2);
    iw_polymesh_free(&mesh);
}

START_TEST(faults_are_placed) {
    static const struct {
        sample file;
        const char *message;
    } FAULTS[] = {
        {{IW_IMPORT_PLY, PLY_HEAD PLY_FACES PLAIN_POINTS "3 0 1 5\n"},
         "line 15: the vertex index 5 is out of range"},
        {{IW_IMPORT_PLY, PLY_HEAD PLY_FACES PLAIN_POINTS "3 0 1 -1\n"},
         "line 15: the vertex index -1 is out"},
        {{IW_IMPORT_PLY, PLY_HEAD PLY_FACES "0 0\n0\n"}, "line 10: the line ends where a coordinate"},
        {{IW_IMPORT_PLY, PLY_HEAD PLY_FACES "0 0 0\n"},
         "line 11: truncated: the file ends after 1 of its 5 vert"},
        {{IW_IMPORT_PLY, PLY_HEAD PLY_FACES PLAIN_POINTS PLAIN_FACES "3 0 1 2\n"}, "line 20: there is more"},
        {{IW_IMPORT_PLY, PLY_HEAD "property real w\n"}, "line 7: 'real' is not a type"},
        {{IW_IMPORT_PLY, "solid\n"}, "line 1: not a PLY file"},
        {{IW_IMPORT_OBJ, OBJ_POINTS "f 1 2 6\nf 1 2 3\n"}, "line 6: the vertex index 6 is out of range"},
        {{IW_IMPORT_OBJ, OBJ_POINTS "\nf 0 1 2\n"}, "line 7: the vertex index 0 is out of range"},
        {{IW_IMPORT_OBJ, OBJ_POINTS "f -6 1 2\n"}, "line 6: the vertex index -6 is out of range"},
        {{IW_IMPORT_OBJ, OBJ_POINTS "f 1 2"}, "line 6: truncated"},
        {{IW_IMPORT_OBJ, "v 0 0 0\r\nv 1,5 0 0\r\n"}, "line 2: '1,5' is not a number"},
        {{IW_IMPORT_OBJ, "# nothing\n"}, "line 2: the file ends without any vertices"},
        {{IW_IMPORT_OFF, "OFF\n5 5 0\n" PLAIN_POINTS "3 0 1 1.5\n"}, "line 8: the vertex index 1.5 is out"},
        {{IW_IMPORT_OFF, "OFF\n1000000000 5 0\n" PLAIN_POINTS}, "line 8: truncated"},
        {{IW_IMPORT_OFF, "OFF\n-5 5 0\n"}, "line 2: -5 cannot be the number of vertices"},
        {{IW_IMPORT_OFF, "4OFF\n5 5 0\n"}, "line 1: not an OFF file"},
        {{IW_IMPORT_STL, "solid\nvertex 0 0 0\nvertex 1 0 0\nendloop\nendsolid\n"},
         "line 4: a facet has fewer"},
        {{IW_IMPORT_STL, "no mesh"}, "byte 7: truncated"}};
    for (size_t k = 0; k < sizeof FAULTS / sizeof *FAULTS; k++) {
        iw_polymesh mesh;
        iw_error err;
        ck_assert_int_eq(
            import(FAULTS[k].file.format, FAULTS[k].file.text, strlen(FAULTS[k].file.text), &mesh, &err),
            IW_ERR_INPUT);
        ck_assert_msg(strstr(err.message, FAULTS[k].message) == err.message, "%zu: %s", k, err.message);
        ck_assert_ptr_null(mesh.points);
    }
}

/* Short of the last `spare` bytes, which hold nothing. */
static void expect_prefixes_refused(iw_import_format format, const void *data, size_t first, size_t size,
                                    size_t spare) {
    for (size_t cut = first; cut < size - spare; cut++) {
        iw_polymesh mesh;
        iw_error err;
        ck_assert_msg(import(format, data, cut, &mesh, &err) == IW_ERR_INPUT, "format %d, %zu bytes", format,
                      cut);
        ck_assert_msg(strstr(err.message, "line ") || strstr(err.message, "byte "), "%s", err.message);
    }
}

START_TEST(every_truncation_is_refused) {
    for (int index = 0; index < 4; index++) {
        iw_import_format format = IW_IMPORT_PLY;
        iw_bytes file = binary_sample(index, &format);
        expect_prefixes_refused(format, file.data, 0, file.size, 0);
        iw_bytes_free(&file);
    }
    expect_prefixes_refused(IW_IMPORT_PLY, TEXTS[0].text, 0, strlen(TEXTS[0].text), 1);
    expect_prefixes_refused(IW_IMPORT_OFF, TEXTS[5].text, 0, strlen(TEXTS[5].text), 1);
    expect_prefixes_refused(IW_IMPORT_STL, STL_TEXT, 0, (size_t)(strstr(STL_TEXT, "endsolid") - STL_TEXT), 0);
}

START_TEST(damage_gives_a_message_or_a_sound_mesh) {
    enum { TEXT_COUNT = sizeof TEXTS / sizeof *TEXTS };
    uint64_t state = 1;
    int accepted = 0;
    for (int trial = 0; trial < 3000; trial++) {
        const int index = trial % (TEXT_COUNT + 4);
        iw_import_format format = TEXTS[index % TEXT_COUNT].format;
        iw_bytes file = index < TEXT_COUNT ? (iw_bytes){0} : binary_sample(index - TEXT_COUNT, &format);
        if (index < TEXT_COUNT) put_text(&file, TEXTS[index].text);
        const uint64_t bits = iw_random(&state);
        file.data[iw_random(&state) % file.size] = bits & 256 ? (uint8_t)bits : (uint8_t)('0' + bits % 10);
        iw_polymesh mesh;
        iw_mended mended;
        if (import(format, file.data, file.size, &mesh, NULL) == IW_OK &&
            iw_mend(&mesh, &mended, NULL) == IW_OK) {
            accepted++;
            for (uint32_t c = 0; c < iw_polygons_corner_count(&mesh.polygons); c++)
                if (mesh.polygons.corners[c] >= mesh.polygons.vertex_count) ck_abort_msg("trial %d", trial);
        }
        iw_polymesh_free(&mesh);
        iw_bytes_free(&file);
    }
    ck_assert_int_gt(accepted, 300);
    ck_assert_int_lt(accepted, 2700);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, texts_as_tools_write_them, 0, sizeof TEXTS / sizeof *TEXTS);
    tcase_add_loop_test(tests, what_is_left_out_is_named, 0, sizeof TEXTS / sizeof *TEXTS);
    tcase_add_loop_test(tests, binary_files_in_either_order, 0, 3);
    tcase_add_loop_test(tests, stl_of_both_kinds, 0, 3);
    tcase_add_test(tests, strips_alternate);
    tcase_add_loop_test(tests, clouds_lose_points_that_are_not_finite, 0, 3);
    tcase_add_test(tests, faults_are_placed);
    tcase_add_test(tests, every_truncation_is_refused);
    tcase_add_test(tests, damage_gives_a_message_or_a_sound_mesh);
}
