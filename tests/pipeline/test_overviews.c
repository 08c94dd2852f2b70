/* The forms of a surface: overviews, levels and prefixes, and what choosing one reads. */
#include "tests/support/program.h"

#include "fit/measure.h"
#include "include/isowave_decode.h"
#include "pipeline/forms.h"
#include "tests/support/patches.h"

#include <stdlib.h>
#include <string.h>

/* Small bricks and tight bounds give a small surface what a large one has: nodes, and a directory in pages.
 */
#define MANY_BRICKS "--basis cells --brick 4 --effort fast"
static const char *const WAYS[] = {MANY_BRICKS, "--basis bicubic --rms 0.008 --effort fast",
                                   "--basis cells --rms 0.2", "--basis bilinear --rms 0.3"};
enum { WAYS_WITH_NODES = 2 };
static const int SIZE[3] = {340, 45, 41};

/* A closed worm along x. */
static double worm(double x, double y, double z) {
    const double beyond = fmax(fabs(x - 170) - 150, 0);
    return 16 + sin(x / 5) * cos(y / 4) - sqrt(beyond * beyond + (y - 22) * (y - 22) + (z - 20) * (z - 20));
}

static void write_field(const char *path, formula f) {
    const hid_t file = create_file(path);
    put_formula(file, "/f", f, "zyx", SIZE, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

static void compress(formula f, const char *options, const char *output) {
    write_field("a.h5", f);
    isowave("compress a.h5 --iso 0 %s -o %s", options, output);
}

typedef struct {
    int count, nodes; /* the forms, and those of them that are overviews */
    size_t pages;
    iw_form_facts facts[IW_MOST_FORMS];
} ladder;

static ladder ladder_of(const char *path, bool measured) {
    iw_bytes bytes = read_file(path);
    iw_archive archive;
    ck_assert_int_eq(iw_archive_open(iw_memory_reader(iw_bytes_span(&bytes)), false, &archive, NULL), IW_OK);
    ladder found = {.pages = archive.surfaces->header.tiers.bricks.page_count};
    found.count = iw_list_forms(archive.surfaces, found.facts);
    const iw_card card = {.path = path, .listing = archive.surfaces};
    if (measured) ck_assert_int_eq(iw_measure_forms(&card, found.facts, found.count, 2, NULL), IW_OK);
    while (found.facts[found.nodes].form.tier > 0) found.nodes++;
    iw_archive_close(&archive);
    iw_bytes_free(&bytes);
    return found;
}

static const char *finest_overview(const char *path) {
    const ladder forms = ladder_of(path, false);
    ck_assert_int_gt(forms.nodes, 0);
    return text("%s --bytes %llu", path, (unsigned long long)forms.facts[forms.nodes - 1].bytes);
}

static void expect_closed(const iw_mesh *mesh) {
    ck_assert_uint_gt(mesh->triangle_count, 0);
    ck_assert_uint_eq(manifold_topology(mesh).boundary_edges, 0);
    ck_assert_double_gt(iw_mesh_volume(mesh), 0);
}

static uint32_t triangles_of(const char *arguments) {
    iw_mesh mesh = decoded(arguments);
    const uint32_t count = mesh.triangle_count;
    iw_mesh_free(&mesh);
    return count;
}

START_TEST(each_form_is_closed_and_is_what_info_says) {
    compress(worm, WAYS[_i], "a.isw");
    const ladder forms = ladder_of("a.isw", true);
    ck_assert_int_eq(forms.nodes > 0, _i < WAYS_WITH_NODES);
    isowave("contour a.h5 --iso 0 -o contour.ply");
    iw_mesh contour = read_ply("contour.ply");
    char *info = strdup(isowave("info a.isw").out);
    for (int k = 0; k < forms.count; k++) {
        const iw_form_facts *facts = &forms.facts[k];
        const unsigned long long bytes = facts->bytes, triangles = (unsigned long long)facts->triangles;
        iw_mesh mesh =
            decoded(text("a.isw --bytes %llu --level %d", bytes, facts->form.tier ? 0 : facts->form.level));
        expect_closed(&mesh);
        ck_assert_uint_eq(mesh.triangle_count, triangles);
        expect_in(info, text("%14llu %16llu %10.3g\n", bytes, triangles, facts->rms));
        iw_comparison found;
        if (k == 0 || k == forms.nodes || k == forms.count - 2) {
            ck_assert(iw_compare_meshes(&mesh, &contour, 100, (iw_portion){1, 0}, &found));
            ck_assert_double_eq_tol(facts->rms / iw_distances_rms(&found.distances), 1, 0.1);
        }
        iw_mesh_free(&mesh);
        if (k > 0 && facts->triangles == facts[-1].triangles) continue;
        ck_assert_uint_eq(triangles_of(text("a.isw --triangles %llu", triangles)), triangles);
        const char *fewer = text("a.isw --triangles %llu", triangles - 1);
        if (k > 0)
            ck_assert_double_eq(triangles_of(fewer), facts[-1].triangles);
        else
            expect_failure(text("decode %s -o b.ply", fewer), 2,
                           STRINGS("a.isw", text("form has %llu", triangles)));
    }
    for (int halvings = 1; halvings < 7; halvings += 2) {
        const double whole = fmin(contour.triangle_count, forms.facts[forms.count - 1].triangles);
        int k = 0;
        while (k + 1 < forms.count && forms.facts[k + 1].triangles * pow(4, halvings) <=
                                          1.5 * (k < forms.nodes ? contour.triangle_count : whole))
            k++;
        ck_assert_double_eq(triangles_of(text("a.isw --overview %d", halvings)), forms.facts[k].triangles);
    }
    free(info);
    iw_mesh_free(&contour);
}
END_TEST

START_TEST(any_prefix_shows_the_whole_surface) {
    compress(worm, WAYS[_i], "a.isw");
    iw_bytes file = read_file("a.isw");
    const size_t least = ladder_of("a.isw", false).facts[0].bytes;
    ck_assert_uint_lt(least, file.size / 40);
    expect_failure(text("decode a.isw --bytes %zu -o a.ply", least - 1), 1,
                   STRINGS("a.isw", text("takes %zu", least)));
    for (size_t size = least; size < file.size; size += size < file.size / 4 ? size : file.size / 7) {
        write_file("cut.isw", (iw_span){file.data, size});
        iw_mesh mesh = decoded("cut.isw --bytes 1G");
        expect_closed(&mesh);
        ck_assert_double_eq_tol(iw_mesh_volume(&mesh), 258000, 100000);
        iw_mesh_free(&mesh);
    }
    write_file("cut.isw", (iw_span){file.data, least});
    expect_in(isowave("decode cut.isw --salvage -o a.ply").err, "0 bricks are whole");
    isowave("view a.isw -o all.html");
    isowave("view a.isw --overview 9 -o coarse.html");
    iw_bytes all = read_file("all.html"), coarse = read_file("coarse.html");
    ck_assert_uint_gt(all.size - coarse.size, file.size * 5 / 4);
    iw_bytes_free(&all);
    iw_bytes_free(&coarse);
    iw_bytes_free(&file);
}
END_TEST

typedef struct {
    iw_bytes file;
    uint64_t bytes, furthest;
} watched;

static int read_watched(void *context, uint64_t offset, void *data, size_t size) {
    watched *self = context;
    memcpy(data, self->file.data + offset, size);
    self->bytes += size;
    if (offset + size > self->furthest) self->furthest = offset + size;
    return 0;
}

/* Returns the triangles, or without `decode` the pieces. */
static int64_t watch(watched *self, int overview, uint64_t triangles, const double *region, bool decode) {
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    self->bytes = self->furthest = 0;
    ck_assert_int_eq(iw_decoder_open_callback(read_watched, self, self->file.size, 0, &decoder, NULL), IW_OK);
    ck_assert_int_eq(iw_decoding_open_within(decoder, 0, IW_ALL_LEVELS, overview, triangles, IW_ALL_BYTES,
                                             region, &decoding, NULL),
                     IW_OK);
    if (decode) ck_assert_int_eq(iw_decoding_mesh(decoding, &mesh, NULL), IW_OK);
    const int64_t count = decode ? mesh->triangle_count : iw_decoding_piece_count(decoding);
    iw_decoded_free(mesh);
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    return count;
}

START_TEST(the_library_reads_only_what_it_needs) {
    compress(worm, MANY_BRICKS, "a.isw");
    const ladder forms = ladder_of("a.isw", false);
    const iw_form_facts *finest = &forms.facts[forms.nodes - 1];
    watched self = {.file = read_file("a.isw")};
    ck_assert_uint_gt(forms.pages, 10);
    ck_assert_double_eq(watch(&self, 30, IW_ALL_TRIANGLES, NULL, true), forms.facts[0].triangles);
    ck_assert_uint_eq(self.furthest, forms.facts[0].bytes);
    ck_assert_double_eq(watch(&self, 0, (uint64_t)finest->triangles + 1, NULL, true), finest->triangles);
    ck_assert_uint_eq(self.furthest, finest->bytes);

    const double region[6] = {100, 15, 0, 120, 25, 6};
    ck_assert_int_gt(watch(&self, 0, IW_ALL_TRIANGLES, NULL, false), 1000);
    const uint64_t directory = self.bytes;
    ck_assert_int_lt(watch(&self, 0, IW_ALL_TRIANGLES, region, false), 60);
    ck_assert_uint_lt(self.bytes, directory / 2);
    const int64_t all = watch(&self, 0, IW_ALL_TRIANGLES, region, true);
    ck_assert_int_eq(watch(&self, 0, (uint64_t)all, region, true), all);
    ck_assert_int_lt(watch(&self, 0, (uint64_t)all - 1, region, true), all);
    iw_bytes_free(&self.file);
}
END_TEST

/* Wavelets' bricks read the seams of their neighbours, which may be listed in other pages. */
START_TEST(a_region_loses_nothing_to_pages_that_are_left_out) {
    compress(worm, "--basis bilinear --brick 9 --effort fast", "a.isw");
    ck_assert_uint_gt(ladder_of("a.isw", false).pages, 2);
    iw_mesh whole = decoded("a.isw");
    for (int z = 3; z < 40; z += 7) {
        const float box[6] = {40, 2 + (float)z, (float)z, 300, 4 + (float)z, (float)z + 3};
        const char *arguments =
            text("a.isw --region %g,%g,%g,%g,%g,%g", box[0], box[1], box[2], box[3], box[4], box[5]);
        iw_mesh part = decoded(arguments), *meshes[2] = {&whole, &part};
        double sums[2] = {0};
        for (int m = 0; m < 2; m++)
            for (const iw_vec *p = meshes[m]->points; p < meshes[m]->points + meshes[m]->vertex_count; p++)
                if ((*p)[0] > box[0] && (*p)[1] > box[1] && (*p)[2] > box[2] && (*p)[0] < box[3] &&
                    (*p)[1] < box[4] && (*p)[2] < box[5])
                    sums[m] += (*p)[0] + (*p)[1] + (*p)[2];
        ck_assert_double_eq_tol(sums[0], sums[1], 1e-6);
        const uint32_t count = part.triangle_count;
        if (count > 0) ck_assert_uint_eq(triangles_of(text("%s --triangles %u", arguments, count)), count);
        iw_mesh_free(&part);
    }
    iw_mesh_free(&whole);
}
END_TEST

static double bead(double x, double y, double z, const double centre[3], double radius) {
    return radius - hypot(hypot(x - centre[0], y - centre[1]), z - centre[2]);
}

/* Beads round the grid's first and last samples, and a bubble with a bead in it. All hold whole bricks. */
static double littered_worm(double x, double y, double z) {
    const double corners = fmax(bead(x, y, z, NUMBERS(0, 0, 0), 10), bead(x, y, z, NUMBERS(339, 44, 40), 10));
    const double *middle = NUMBERS(130, 22, 20);
    return fmax(fmax(fmin(worm(x, y, z), -bead(x, y, z, middle, 12)), bead(x, y, z, middle, 5)), corners);
}

static double worm_and_first_bead(double x, double y, double z) {
    return fmax(worm(x, y, z), bead(x, y, z, NUMBERS(0, 0, 0), 10));
}

static double negated_worm(double x, double y, double z) {
    return -littered_worm(x, y, z);
}

START_TEST(overviews_lack_what_min_volume_dropped) {
    compress(worm, MANY_BRICKS, "clean.isw");
    isowave("decode %s -o clean.ply", finest_overview("clean.isw"));
    const formula fields[] = {worm_and_first_bead, negated_worm};
    for (int k = 0; k < 2; k++) {
        compress(fields[k], text(MANY_BRICKS " --min-volume 9000 --inside %s", k == 0 ? "above" : "below"),
                 text("%d.isw", k));
        isowave("decode %s -o %d.ply", finest_overview(text("%d.isw", k)), k);
        expect_same("clean.ply", text("%d.ply", k));
        iw_mesh base = decoded(text("%d.isw --level 0", k));
        expect_closed(&base);
        iw_mesh_free(&base);
    }
}
END_TEST

static double endless_worm(double x, double y, double z) {
    return worm(fmod(x, 250) + 40, y, z);
}

static double worm_with_a_gap(double x, double y, double z) {
    return x > 230 && x < 270 && y < 20 ? NAN : worm(x, y, z);
}

START_TEST(overviews_keep_caps_walls_and_gaps) {
    compress(endless_worm, MANY_BRICKS " --caps", "capped.isw");
    iw_mesh mesh = decoded(finest_overview("capped.isw"));
    expect_closed(&mesh);
    iw_mesh_free(&mesh);

    compress(endless_worm, MANY_BRICKS " --periodic x", "periodic.isw");
    mesh = decoded(finest_overview("periodic.isw"));
    double ends[2] = {0};
    for (const iw_vec *p = mesh.points; p < mesh.points + mesh.vertex_count; p++)
        if ((*p)[0] == 0 || (*p)[0] == 340) ends[(*p)[0] > 0] += (double)(*p)[1] * (*p)[2];
    ck_assert(ends[0] > 0 && fabs(ends[0] - ends[1]) < 1e-6);
    iw_mesh_free(&mesh);

    compress(worm_with_a_gap, MANY_BRICKS, "gap.isw");
    mesh = decoded(finest_overview("gap.isw"));
    ck_assert_uint_eq(manifold_topology(&mesh).boundary_loops, 1);
    for (const iw_vec *p = mesh.points; p < mesh.points + mesh.vertex_count; p++)
        ck_assert(!isnan(worm_with_a_gap((*p)[0], (*p)[1], (*p)[2])));
    iw_mesh_free(&mesh);
}
END_TEST

START_TEST(damage_is_found_and_costs_only_its_own_part) {
    compress(worm, MANY_BRICKS, "a.isw");
    isowave("compress a.h5 --iso 0 " MANY_BRICKS " --threads 3 -o threads.isw");
    expect_same("a.isw", "threads.isw");
    const ladder forms = ladder_of("a.isw", false);
    const uint32_t whole = triangles_of("a.isw");
    iw_bytes file = read_file("a.isw");
    const size_t in_node = forms.facts[0].bytes - 6, in_page = forms.facts[forms.nodes - 1].bytes + 3;
    file.data[in_node] ^= 1;
    write_file("node.isw", iw_bytes_span(&file));
    file.data[in_node] ^= 1;
    file.data[in_page] ^= 1;
    write_file("page.isw", iw_bytes_span(&file));
    iw_bytes_free(&file);
    expect_failure("verify node.isw", 1, STRINGS("node.isw", "damaged"));
    expect_failure("verify page.isw", 1, STRINGS("page.isw", "damaged"));
    expect_failure("decode node.isw --overview 9 -o a.ply", 1, STRINGS("node.isw", "damaged"));
    expect_failure("decode page.isw -o a.ply", 1, STRINGS("page.isw", "damaged"));
    ck_assert_uint_eq(triangles_of("node.isw"), whole);
    ck_assert_double_eq(triangles_of("page.isw --overview 9"), forms.facts[0].triangles);
    expect_in(isowave("decode page.isw --salvage -o a.ply").err, "and 64 are lost");
    expect_in(isowave("info page.isw").out, "overview");

    isowave("compress a.h5 --iso 9 --basis cells -o b.isw");
    isowave("merge b.isw a.isw -o both.isw");
    isowave("verify both.isw");
    ck_assert_double_eq(triangles_of("both.isw --iso 0 --overview 9"), forms.facts[0].triangles);
    ck_assert_uint_eq(triangles_of("both.isw --iso 9 --overview 9"), triangles_of("b.isw --overview 9"));
}
END_TEST

static double speck(double x, double y, double z) {
    return 1.2 - sqrt((x - 13) * (x - 13) + (y - 13) * (y - 13) + (z - 13) * (z - 13));
}

START_TEST(no_level_of_a_speck_is_empty) {
    compress(speck, "", "a.isw");
    for (int level = 0; level <= 4; level++)
        ck_assert_uint_eq(triangles_of(text("a.isw --level %d", level)), 56);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, each_form_is_closed_and_is_what_info_says, 0, 4);
    tcase_add_loop_test(tests, any_prefix_shows_the_whole_surface, 0, WAYS_WITH_NODES);
    tcase_add_test(tests, the_library_reads_only_what_it_needs);
    tcase_add_test(tests, a_region_loses_nothing_to_pages_that_are_left_out);
    tcase_add_test(tests, overviews_lack_what_min_volume_dropped);
    tcase_add_test(tests, no_level_of_a_speck_is_empty);
    tcase_add_test(tests, overviews_keep_caps_walls_and_gaps);
    tcase_add_test(tests, damage_is_found_and_costs_only_its_own_part);
}
