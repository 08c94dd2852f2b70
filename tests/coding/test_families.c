/* What holds in every basis, on seeded meshes. */
#include "coding/coding.h"
#include "coding/subdivision/encoder/encode.h"
#include "coding/subdivision/faces.h"
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/nets.h"
#include "tests/support/suite.h"
#include "transform/families/recognise.h"

#include <string.h>

enum { SEEDS = 40 };

typedef void property(const iw_cascade *cascade, uint32_t count, const iw_xyz *noise, iw_xyz *points);

/* `points` starts as a copy of `noise`. */
static void check_on_seeds(int basis, property *check) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        net base = random_net(seed);
        iw_cascade cascade = cascade_of(&base, (iw_basis)basis, 2);
        const uint32_t count = iw_cascade_finest(&cascade)->vertex_count;
        iw_xyz *noise = new_points(count), *points = new_points(count);
        shake(noise, count, 1, (uint64_t[]){seed});
        check(&cascade, count, noise, memcpy(points, noise, count * sizeof *points));
        iw_free(noise);
        iw_free(points);
        iw_cascade_free(&cascade);
        net_free(&base);
    }
}

static void inverts(const iw_cascade *cascade, uint32_t count, const iw_xyz *noise, iw_xyz *points) {
    bool manifold = false;
    ck_assert(iw_polygons_check(iw_cascade_finest(cascade), &manifold) && manifold);
    iw_cascade_analyse(cascade, points);
    ck_assert_double_gt(iw_xyz_rms(count, points, noise), 0.1);
    synthesise_cascade(cascade, points);
    ck_assert_double_lt(iw_xyz_rms(count, points, noise), 1e-11);
}

static void keeps_constants(const iw_cascade *cascade, uint32_t count, const iw_xyz *noise, iw_xyz *points) {
    double worst = 0;
    for (uint32_t p = 0; p < count; p++) points[p] = noise[0];
    iw_cascade_analyse(cascade, points);
    for (uint32_t p = 0; p < count; p++)
        worst = fmax(worst, iw_xyz_rms(1, points + p, p < cascade->base.vertex_count ? noise : &(iw_xyz){0}));
    ck_assert_double_lt(worst, 1e-11);
}

static void has_its_transpose(const iw_cascade *cascade, uint32_t count, const iw_xyz *noise,
                              iw_xyz *points) {
    iw_xyz *back = memcpy(new_points(count), noise, count * sizeof *noise);
    double gap = 0;
    iw_refinement_synthesise(&cascade->refinements[1], points);
    iw_refinement_run(&cascade->refinements[1], &(iw_lifter){IW_TRANSPOSED, .reals = back});
    for (uint32_t p = 0; p < count; p++)
        gap += points[p].at[0] * noise[p].at[1] - noise[p].at[0] * back[p].at[1];
    ck_assert_double_eq_tol(gap, 0, 1e-10);
    iw_free(back);
}

static iw_fix *wholes_of(uint32_t count, const iw_xyz *points, double scale) {
    iw_fix *wholes = NULL;
    must(IW_NEW(wholes, count));
    for (uint32_t p = 0; p < count; p++)
        for (int axis = 0; axis < 3; axis++) wholes[p].at[axis] = llround(points[p].at[axis] * scale);
    return wholes;
}

static void agrees_in_fixed_point(const iw_cascade *cascade, uint32_t count, const iw_xyz *noise,
                                  iw_xyz *points) {
    iw_fix *wholes = wholes_of(count, noise, 0x1p30);
    double worst = 0;
    synthesise_cascade(cascade, points);
    for (int k = 0; k < 2; k++)
        iw_refinement_run(&cascade->refinements[k], &(iw_lifter){IW_FORWARDS, .wholes = wholes});
    for (uint32_t p = 0; p < count; p++)
        worst = fmax(worst, iw_xyz_rms(1, points + p, (iw_xyz[]){iw_xyz_of(wholes[p], 0x1p-30)}));
    ck_assert_double_lt(worst, 1e-7);
    iw_free(wholes);
}

static void inverts_in_integers(const iw_cascade *cascade, uint32_t count, const iw_xyz *noise,
                                iw_xyz *points) {
    const iw_refinement *refinement = &cascade->refinements[1];
    const bool closed =
        iw_polygons_corner_count(&refinement->level.polygons) == 2 * refinement->level.edge_count;
    iw_fix *original = wholes_of(count, noise, 1e5), *wholes = wholes_of(count, noise, 1e5);
    uint8_t *spares = NULL;
    must(IW_NEW(spares, count));
    iw_refinement_analyse(refinement, points);
    for (iw_form form = IW_FORM_FULL_SCALE; form < IW_FORMS; form++) {
        if (!iw_form_exists(cascade->basis, form, closed)) continue;
        const double unit = 1e-5 * (1 << iw_form_shrinkage(cascade->basis, form));
        iw_integer_analyse(refinement, form, wholes, spares);
        for (uint32_t v = 0; v < refinement->coarse_count; v += 7)
            ck_assert_double_lt(iw_xyz_rms(1, points + v, (iw_xyz[]){iw_xyz_of(wholes[v], unit)}), 10 * unit);
        iw_integer_synthesise(refinement, form, wholes, spares);
        ck_assert_mem_eq(wholes, original, count * sizeof *wholes);
    }
    iw_free(original);
    iw_free(wholes);
    iw_free(spares);
}

START_TEST(transforms_have_their_properties) {
    static property *const properties[] = {inverts, keeps_constants, has_its_transpose,
                                           agrees_in_fixed_point};
    check_on_seeds(_i % IW_BASIS_COUNT, properties[_i / IW_BASIS_COUNT]);
}

START_TEST(integer_forms_invert_and_follow_the_real_ones) {
    check_on_seeds(_i, inverts_in_integers);
}

/* Only the true base leaves no details, so this also tells it from its dual. */
START_TEST(shuffled_meshes_are_recognised) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const int made = 1 + (int)(seed % 3);
        net base = random_net(seed), fine = shuffled(subdivided(&base, (iw_basis)_i, made), seed);
        iw_links links;
        iw_ancestor found;
        int levels = 0;
        must(iw_links_create(&links, &fine.polygons) &&
             iw_recognise((iw_basis)_i, &links, fine.points, made, &found, &levels));
        ck_assert_int_eq(levels, made);
        ck_assert_uint_eq(found.polygons.vertex_count, base.polygons.vertex_count);
        iw_cascade cascade = cascade_of(&(net){found.polygons, NULL}, (iw_basis)_i, levels);
        uint32_t *pairs = NULL;
        must(iw_pair_with_cascade(&cascade, found.heirs, &links, &pairs));
        iw_xyz *points = new_points(fine.polygons.vertex_count);
        double energy = 0;
        ck_assert_ptr_nonnull(pairs);
        iw_take_points(iw_cascade_finest(&cascade), pairs, &fine.polygons, fine.points, points);
        iw_cascade_analyse(&cascade, points);
        for (uint32_t p = base.polygons.vertex_count; p < fine.polygons.vertex_count; p++)
            energy += iw_xyz_dot(points[p], points[p]);
        ck_assert_double_lt(energy, 1e-15);
        iw_free(pairs);
        iw_free(points);
        iw_cascade_free(&cascade);
        iw_ancestor_free(&found);
        iw_links_free(&links);
        net_free(&fine);
        net_free(&base);
    }
}

START_TEST(connectivity_round_trips) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        net mesh = shuffled(random_net(seed), seed);
        iw_links links;
        iw_bytes bytes = {0};
        iw_ancestor written, read;
        iw_coder coder = iw_coder_writer(&bytes);
        uint32_t *pairs = NULL;
        must(iw_links_create(&links, &mesh.polygons));
        ck_assert_int_eq(iw_code_faces(&coder, &links, UINT32_MAX, &written, NULL), IW_OK);
        iw_coder_finish(&coder);
        coder = iw_coder_reader(iw_bytes_span(&bytes));
        ck_assert_int_eq(iw_code_faces(&coder, NULL, iw_fan_count(&mesh.polygons), &read, NULL), IW_OK);
        ck_assert(iw_pair_with_cascade(&(iw_cascade){.base = read.polygons}, written.heirs, &links, &pairs) &&
                  pairs);
        ck_assert_mem_eq(pairs, written.heirs, iw_polygons_corner_count(&read.polygons) * sizeof *pairs);
        iw_free(pairs);
        iw_ancestor_free(&written);
        iw_ancestor_free(&read);
        iw_bytes_free(&bytes);
        iw_links_free(&links);
        net_free(&mesh);
    }
}

static iw_subdivided coded_globe(iw_basis basis, iw_form form) {
    net base = globe(5, 2, basis % 2 == 0), fine = subdivided(&base, basis, 2);
    iw_links links;
    iw_subdivided coded = {0};
    shake(fine.points, fine.polygons.vertex_count, basis == IW_BASIS_BIQUINTIC ? 0 : 0.01, (uint64_t[]){1});
    must(iw_links_create(&links, &fine.polygons));
    ck_assert_int_eq(
        iw_encode_lossless(&(iw_subject){&links, fine.points, NULL}, basis, 1u << form, 64, &coded, NULL),
        IW_OK);
    ck_assert_int_eq(coded.size > 0, form == IW_FORM_REAL || iw_form_exists(basis, form, true));
    iw_links_free(&links);
    net_free(&fine);
    net_free(&base);
    return coded;
}

static iw_brick_chunks chunks_of(const iw_subdivided *coded) {
    iw_brick_chunks chunks = {0};
    for (int k = 0; k < IW_MAX_LAYERS; k++) chunks.layers[k] = iw_bytes_span(&coded->coded.layers[k]);
    return chunks;
}

static iw_status decode(iw_basis basis, const iw_brick_chunks *chunks, int level, uint64_t most_triangles,
                        iw_patch *patch) {
    const iw_decode_request request = {
        .chunks = *chunks, .level = level, .most_triangles = most_triangles, .basis = basis};
    return iw_subdivision_decoder.decode(&request, patch, NULL);
}

static void expect_survival(iw_basis basis, const iw_brick_chunks *chunks, uint32_t most_triangles) {
    iw_patch patch;
    const iw_status status = decode(basis, chunks, IW_MAX_LEVELS, most_triangles, &patch);
    bool sound = status == IW_OK || (status == IW_ERR_CORRUPT && !patch.mesh.points);
    for (size_t c = 0; patch.mesh.points && c < 3 * (size_t)patch.mesh.triangle_count; c++)
        sound &= patch.mesh.corners[c] < patch.mesh.vertex_count &&
                 isfinite(patch.mesh.points[patch.mesh.corners[c]][c % 3]);
    ck_assert(sound && patch.mesh.triangle_count <= most_triangles);
    iw_patch_free(&patch);
}

/* Checksums would catch these in a file; a file may also be made with such chunks. */
START_TEST(damaged_chunks_do_no_harm) {
    const iw_basis basis = (iw_basis)(_i / IW_FORMS);
    iw_subdivided coded = coded_globe(basis, (iw_form)(_i % IW_FORMS));
    const iw_brick_chunks chunks = chunks_of(&coded);
    iw_patch patch;
    uint64_t seed = 1;
    ck_assert_int_eq(decode(basis, &chunks, IW_MAX_LEVELS, coded.triangles / 2, &patch), IW_ERR_CORRUPT);
    iw_brick_chunks baseless = chunks;
    baseless.layers[0] = (iw_span){0};
    ck_assert_int_eq(decode(basis, &baseless, IW_MAX_LEVELS, coded.triangles, &patch), IW_ERR_CORRUPT);
    for (int trial = 0; coded.levels > 0 && trial < 300; trial++) {
        iw_bytes *layer = &coded.coded.layers[trial % 2 ? 0 : 1 + trial / 2 % coded.levels];
        const size_t at = iw_random(&seed) % layer->size;
        const uint8_t old = layer->data[at];
        layer->data[at] = (uint8_t)iw_random(&seed);
        expect_survival(trial % 5 ? basis : (iw_basis)(trial % IW_BASIS_COUNT), &chunks, 4 * coded.triangles);
        layer->data[at] = old;
    }
    iw_coded_brick_free(&coded.coded);
}

/* A shrinking form's coarse levels must be scaled back. */
START_TEST(every_form_decodes_alike_at_every_level) {
    const iw_basis basis = (iw_basis)_i;
    iw_subdivided coded[2] = {coded_globe(basis, IW_FORM_REAL),
                              coded_globe(basis, _i ? IW_FORM_SHRINKING : IW_FORM_FULL_SCALE)};
    ck_assert(coded[0].levels == 2 && coded[1].levels == 2);
    for (int level = 1; level <= 2; level++) {
        iw_patch patches[2];
        for (int k = 0; k < 2; k++) {
            const iw_brick_chunks chunks = chunks_of(&coded[k]);
            ck_assert_int_eq(decode(basis, &chunks, level, coded[k].triangles, &patches[k]), IW_OK);
        }
        for (uint32_t v = 0; v < patches[0].mesh.vertex_count; v++)
            ck_assert_float_le(iw_length(patches[0].mesh.points[v] - patches[1].mesh.points[v]),
                               level == 2                    ? 0
                               : basis == IW_BASIS_BIQUINTIC ? 0.5f
                                                             : 0.05f);
        for (int k = 0; k < 2; k++) iw_patch_free(&patches[k]);
    }
    for (int k = 0; k < 2; k++) iw_coded_brick_free(&coded[k].coded);
}

START_TEST(too_many_triangles_are_refused_before_any_refinement) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        net mesh = random_net(seed);
        const iw_basis basis = seed % 4 ? IW_BASIS_DOO : IW_BASIS_BICUBIC;
        iw_cascade cascade = cascade_of(&mesh, basis, 3);
        const uint32_t triangles = iw_fan_count(iw_cascade_finest(&cascade));
        iw_cascade_free(&cascade);
        ck_assert_int_eq(iw_cascade_create(&cascade, basis, &mesh.polygons, 3, triangles, NULL), IW_OK);
        iw_cascade_free(&cascade);
        ck_assert_int_eq(iw_cascade_create(&cascade, basis, &mesh.polygons, 3, triangles - 1, NULL),
                         IW_ERR_INPUT);
        ck_assert_int_eq(cascade.levels, 0);
        net_free(&mesh);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, too_many_triangles_are_refused_before_any_refinement);
    tcase_add_loop_test(tests, transforms_have_their_properties, 0, 4 * IW_BASIS_COUNT);
    tcase_add_loop_test(tests, integer_forms_invert_and_follow_the_real_ones, 0, 3);
    tcase_add_loop_test(tests, shuffled_meshes_are_recognised, 0, IW_BASIS_COUNT);
    tcase_add_loop_test(tests, every_form_decodes_alike_at_every_level, 0, 3);
    tcase_add_test(tests, connectivity_round_trips);
    tcase_add_loop_test(tests, damaged_chunks_do_no_harm, 0, IW_BASIS_COUNT * IW_FORMS);
}
