/* No command or library call loses a surface, and no check passes that should not. */
#include "core/random.h"
#include "io/container/archive.h"
#include "io/file/file.h"
#include "pipeline/batch/shard.h"
#include "tests/api/encoding.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

static const double ORIGIN[3] = {0}, UNIT[3] = {1, 1, 1};

/* Adds a ball of that radius to a file, in 16^3 samples. */
static void put_drop(hid_t file, const char *name, double radius) {
    double *values = tabulate(ball, "zyx", (const int[]){16, 16, 16}, ORIGIN, UNIT);
    for (int i = 0; i < 16 * 16 * 16; i++) values[i] += radius - 5.2;
    put_doubles(file, name, SHAPE(16, 16, 16), values);
    free(values);
}

/* With the field /f, and the attribute `key` unless that is null. */
static void write_drop(const char *path, double radius, const char *key, double value) {
    const hid_t file = create_file(path);
    put_drop(file, "/f", radius);
    if (key) put_number(file, "/", key, value);
    H5Fclose(file);
}

static void write_job(const char *iso, const char *path) {
    write_text_file("job.ini", text("files = plt_*.h5\niso = %s\nbasis = cells\npath = %s\n", iso, path));
}

static void sh(const char *command) {
    ck_assert_int_eq(shell(command).status, 0);
}

/* As an archive is copied, without extended attributes. */
static void copy_outputs(void) {
    sh("cp -r out copied && rm -r out && mv copied out");
}

static void expect_status_1(const char *arguments, const char *words) {
    const ending end = shell(text("$ISOWAVE %s", arguments));
    ck_assert_msg(end.status == 1, "%s: status %d: %s", arguments, end.status, end.err);
    expect_in(end.err, words);
}

START_TEST(a_rewritten_source_sets_the_old_surface_aside) {
    write_job("0", "out/{stem}.isw");
    for (int restart = 0; restart < 3; restart++) {
        write_drop("plt_1.h5", 3 + restart, "step", 100 * restart);
        const ending end = isowave("run job.ini --verify");
        if (restart > 0) expect_in(end.err, text("kept as plt_1.isw.old%d", restart));
        sh(text("cp out/plt_1.isw made%d", restart));
        if (_i) copy_outputs();
    }
    expect_same("made0", "out/plt_1.isw.old1");
    expect_same("made1", "out/plt_1.isw.old2");
    ck_assert_int_eq(count_entries("out"), 3);
    ck_assert_double_eq(csv_number(isowave("stats out/plt_1.isw.old2").out, 0, "step"), 100);
}
END_TEST

START_TEST(other_settings_keep_nothing_aside_but_a_rewritten_attribute_does) {
    write_job("0", "out/{stem}.isw");
    for (int round = 0; round < 2; round++) {
        const hid_t file = create_file("plt_1.h5");
        put_drop(file, "/f", 4);
        put_drop(file, "/g", 2 + round);
        H5Fclose(file);
        for (const char *const *flags =
                 STRINGS("", "--rms 0.1", "--iso 0.5", "--brick 8", "--caps", "--periodic xy", "--spacing 2",
                         "--attribute g", "", "--attribute g");
             *flags; flags++) {
            expect_in(isowave("run job.ini --dataset f %s", *flags).out, "1 made");
            ck_assert_int_eq(count_entries("out"), 1 + round);
            copy_outputs();
        }
    }
}
END_TEST

START_TEST(a_path_that_holds_another_field_or_source_is_refused) {
    write_job("0", "out/{index}.isw");
    const hid_t file = create_file("plt_1.h5");
    put_drop(file, "/f", 4);
    put_drop(file, "/g", 5);
    H5Fclose(file);
    isowave("run job.ini --dataset f");
    copy_outputs();
    sh("cp -r out before");
    expect_status_1("run job.ini --dataset g", "{field}");
    write_drop("plt_0.h5", 3, NULL, 0);
    expect_status_1("run job.ini --files plt_0.h5", "out/0.isw: it holds step 1 of plt_1.h5");
    write_drop("plt_2.h5", 4, NULL, 0); /* a steady field, one step on */
    expect_status_1("run job.ini --files plt_2.h5", "it holds step 1");
    expect_same("before", "out");
    isowave("run job.ini --dataset g --files plt_1.h5 --force");
    ck_assert_int_eq(count_entries("out"), 1);
}
END_TEST

/* A FLASH file of three blocks in a row, of which only the last is refined, with a 0-to-1 drop in the first.
 */
static void write_coarse_drop(const char *path, double radius) {
    enum { N = 8, BLOCKS = 11, CELLS = N * N * N };
    static double values[BLOCKS * CELLS];
    double boxes[BLOCKS][3][2], levels[BLOCKS], types[BLOCKS];
    for (int b = 0; b < BLOCKS; b++) {
        const int child = b - 3;
        const double width = child < 0 ? N : N / 2.0;
        for (int k = 0; k < 3; k++) {
            boxes[b][k][0] = child < 0 ? (k == 0) * N * b : (k == 0) * N * 2 + (child >> k & 1) * width;
            boxes[b][k][1] = boxes[b][k][0] + width;
        }
        levels[b] = child < 0 ? 1 : 2;
        types[b] = b == 2 ? 2 : 1;
        for (int i = 0; i < CELLS; i++) {
            const int at[3] = {i % N, i / N % N, i / N / N};
            values[b * CELLS + i] =
                b > 0 ? 0 : fmin(1, fmax(0, radius - hypot(at[0] - 3.5, hypot(at[1] - 3.5, at[2] - 3.5))));
        }
    }
    const hid_t file = create_file(path);
    put_doubles(file, "/dens", SHAPE(BLOCKS, N, N, N), values);
    put_doubles(file, "/bounding box", SHAPE(BLOCKS, 3, 2), &boxes[0][0][0]);
    put_doubles(file, "/refine level", SHAPE(BLOCKS), levels);
    put_doubles(file, "/node type", SHAPE(BLOCKS), types);
    put_strings(file, "/unknown names", NULL, STRINGS("dens"));
    H5Fclose(file);
}

START_TEST(coarse_amr_steps_are_told_apart) {
    write_job("0.5", "out/{stem}.isw");
    write_coarse_drop("plt_1.h5", 2.5);
    isowave("run job.ini --brick 24");
    sh("cp out/plt_1.isw before");
    write_coarse_drop("plt_1.h5", 2.51);
    expect_status_1("verify before --against plt_1.h5", "other samples");
    expect_in(isowave("run job.ini --brick 24").out, "1 made");
    expect_same("before", "out/plt_1.isw.old1");
}
END_TEST

START_TEST(an_amr_surface_of_the_release_still_fits_its_source) {
    write_job("0.5", "out/{stem}.isw");
    write_coarse_drop("plt_1.h5", 2.5);
    sh("mkdir out && cat '" RELEASED "'/amr-fraction.*.isw > out/plt_1.isw && cp -r out before");
    expect_in(isowave("run job.ini --brick 24 --verify").out, "0 made, 1 up to date");
    expect_same("before", "out");
    write_coarse_drop("plt_1.h5", 3.2);
    expect_status_1("verify out/plt_1.isw --against plt_1.h5", "over its bound");
    expect_in(isowave("run job.ini --brick 24").out, "1 made");
    expect_same("before/plt_1.isw", "out/plt_1.isw.old1");
}
END_TEST

/* Writes a surface again as version 0.1.0 did: with a brief fingerprint, no percentile and no time, and with
 * a step only if its source's own name has a digit. */
static void make_brief(const char *path) {
    iw_bytes bytes = read_file(path), head = {0}, out = {0};
    const iw_reader reader = iw_memory_reader(iw_bytes_span(&bytes));
    const iw_writer writer = iw_memory_writer(&out);
    iw_record record;
    iw_header header;
    iw_directory directory;
    ck_assert_int_eq(iw_record_read(IW_RECORD_SURFACE, &reader, 0, &record, NULL), IW_OK);
    ck_assert_int_eq(iw_header_read(iw_bytes_span(&record.head), &header, &directory, NULL), IW_OK);
    header.fingerprint.brief = true;
    header.has_time = false;
    const char *source = iw_header_text(&header, IW_TEXT_SOURCE);
    if (strcspn(source, "0123456789") > strcspn(source, ".")) header.step = 0;
    iw_header_write(&header, &directory, &head);
    ck_assert_int_eq(iw_record_begin(IW_RECORD_SURFACE, iw_bytes_span(&head), 0, &writer, NULL), IW_OK);
    iw_bytes_append(&out, bytes.data + record.body_offset, bytes.size - record.body_offset);
    ck_assert_uint_lt(out.size, bytes.size);
    ck_assert_int_eq(remove(path), 0);
    write_file(path, iw_bytes_span(&out));
    iw_header_free(&header);
    free(directory.entries);
    for (iw_bytes **one = (iw_bytes *[]){&bytes, &head, &out, &record.head, NULL}; *one; one++)
        iw_bytes_free(*one);
}

START_TEST(a_rerun_leaves_outputs_with_brief_fingerprints_alone) {
    write_job("0", "out/{stem}.isw");
    write_drop("plt_1.h5", 4, NULL, 0);
    isowave("run job.ini");
    make_brief("out/plt_1.isw");
    sh("cp -r out before");
    expect_in(isowave("run job.ini --verify").out, "0 made, 1 up to date");
    expect_same("before", "out");
    expect_in(isowave("info out/plt_1.isw --json").out, "\"missing_samples\":\tnull");
    write_drop("plt_1.h5", 5, NULL, 0);
    isowave("run job.ini");
    expect_same("before/plt_1.isw", "out/plt_1.isw.old1");
}
END_TEST

START_TEST(outputs_of_the_release_need_no_step_or_time_from_a_path) {
    const char *source = STRINGS("t_5.h5", "step_5/f.h5")[_i];
    write_job("0", "out/{index}.isw");
    sh("mkdir step_5");
    write_drop(source, 4, NULL, 0);
    isowave("run job.ini --files %s", source);
    make_brief("out/0.isw");
    sh("cp -r out before");
    isowave("verify out/0.isw --against %s", source);
    expect_in(isowave("run job.ini --files %s --verify", source).out, "0 made, 1 up to date");
    expect_same("before", "out");
    write_drop("t_6.h5", 4, NULL, 0);
    expect_status_1("verify out/0.isw --against t_6.h5", "step 6");
}
END_TEST

START_TEST(times_in_names_order_outputs_of_the_release) {
    for (int i = 0; i < 3; i++) {
        const char *time = STRINGS("0.125", "0.5", "1")[i];
        write_drop(text("t_%s.h5", time), 3 + i, NULL, 0);
        isowave("compress t_%s.h5 --iso 0 --basis cells -o %d.isw", time, i);
        if (i != 1) make_brief(text("%d.isw", i));
    }
    isowave("merge 2.isw 1.isw 0.isw -o series.isw");
    for (int i = 0; i < 3; i++)
        ck_assert_double_eq(csv_number(isowave("stats series.isw").out, i, "time"),
                            NUMBERS(0.125, 0.5, 1)[i]);
    isowave("merge series.isw 0.isw -o series.isw");
    ck_assert(!exists("series.isw.old1"));
}
END_TEST

START_TEST(outputs_that_links_make_one_are_refused) {
    write_job("0, 1", "out/{iso}/new/{stem}.isw");
    write_drop("plt_1.h5", 4, NULL, 0);
    sh("mkdir -p out/0 && ln -s 0 out/1");
    expect_failure("run job.ini --verify", 2, STRINGS("two outputs"));
    ck_assert_int_eq(count_entries("out/0"), 0);
}
END_TEST

START_TEST(a_series_keeps_each_block_though_their_samples_are_equal) {
    write_drop("f.h5", 4, NULL, 0);
    for (int i = 0; i < 3; i++)
        isowave("compress f.h5 --iso 0 --basis cells --origin %d,0,0 -o %d.isw", 15 * i, i);
    isowave("merge 0.isw 1.isw -o series.isw");
    expect_status_1("merge 0.isw 2.isw -o series.isw", "it holds 2 merged surfaces");
}
END_TEST

START_TEST(a_step_behind_a_broken_link_to_its_folder_is_not_verified) {
    write_job("0", "out/{folder}.isw");
    sh("mkdir step_1 && touch step_notes && ln -s gone step_2");
    write_drop("step_1/f.h5", 4, NULL, 0);
    const char *run = _i ? "run job.ini --verify --files '{step}_*/*.h5, step_1/f.h5'"
                         : "run job.ini --verify --files 'step_*/f.h5'";
    expect_status_1(run, "step_2");
    sh("rm step_2");
    isowave("%s", run);
}
END_TEST

START_TEST(some_of_the_fields_or_isovalues_are_not_the_whole_job) {
    write_job("0, 1\ndataset = f, g", "out/{field}_{iso}.isw");
    const hid_t file = create_file("plt_1.h5");
    put_drop(file, "/f", 4);
    put_drop(file, "/g", 5);
    H5Fclose(file);
    expect_status_1("run job.ini --verify --iso 1", "isovalues");
    expect_status_1("run job.ini --verify --set input.dataset=g", "dataset");
    expect_in(isowave("run job.ini --verify --dataset g,f").err, "4 of 4 verified");
    expect_in(isowave("run job.ini --verify --iso 2").err, "2 of 2 verified");
}
END_TEST

START_TEST(a_packed_grid_keeps_the_step_in_the_name_of_its_source) {
    write_drop("f.h5", 4, NULL, 0);
    sh("cp f.h5 plt_0100.h5 && cp f.h5 plt_0200.h5 && cp f.h5 t_5.h5");
    isowave("pack plt_0100.h5 -o f.isg");
    isowave("verify f.isg --against plt_0100.h5");
    expect_status_1("verify f.isg --against plt_0200.h5", "another step");
    isowave("compress f.isg --iso 0 --basis cells -o f.isw");
    ck_assert_double_eq(csv_number(isowave("stats f.isw").out, 0, "step"), 100);
    isowave("pack f.h5 -o plain.isg"); /* with neither, as version 0.1.0 packed t_5.h5 */
    isowave("verify plain.isg --against t_5.h5");
}
END_TEST

static void compress_steps(int count) {
    for (int step = 0; step < count; step++) {
        write_drop(text("plt_%d.h5", step), 3 + step, NULL, 0);
        isowave("compress plt_%d.h5 --iso 0 --basis cells -o %d.isw", step, step);
    }
}

START_TEST(a_series_grows_but_never_shrinks) {
    compress_steps(3);
    isowave("merge 0.isw 1.isw -o series.isw");
    isowave("decode 0.isw -o mesh.ply");
    sh("cp series.isw before");
    for (const char *const *command = STRINGS("merge 2.isw", "merge 1.isw 2.isw", "merge series.isw --step 1",
                                              "compress plt_1.h5 --iso 0", "compress mesh.ply");
         *command; command++) {
        expect_status_1(text("%s -o series.isw", *command), "series.isw: it holds 2 merged surfaces");
        expect_same("before", "series.isw");
    }
    isowave("merge series.isw 1.isw 2.isw -o series.isw");
    isowave("merge 0.isw 1.isw 2.isw -o before");
    expect_same("before", "series.isw");
    ck_assert(!exists("series.isw.old1") && !exists("before.old1"));
    isowave("compress plt_1.h5 --iso 0 --basis cells --rms 0.2 -o 1.isw");
    expect_in(isowave("merge 0.isw 1.isw 2.isw -o series.isw").err, "series.isw.old1");
    expect_same("before", "series.isw.old1");
    isowave("merge 2.isw -o series.isw --force");
    expect_same("2.isw", "series.isw");
}
END_TEST

START_TEST(a_named_output_of_other_samples_is_kept_aside) {
    compress_steps(2);
    isowave("decode 0.isw -o 0.ply");
    isowave("decode 1.isw -o 1.ply");
    const char *command =
        STRINGS("compress plt_%d.h5 --iso 0", "compress %d.ply", "merge %d.isw", "pack plt_%d.h5")[_i];
    const char *tighter = STRINGS("--rms 0.02", "--effort fast", "", "--max-error 0.01")[_i];
    isowave("%s -o x", text(command, 0));
    sh("cp x before");
    expect_in(isowave("%s -o x", text(command, 1)).err, "x: the older file is kept as x.old1");
    expect_same("before", "x.old1");
    isowave("%s %s -o x", text(command, 1), tighter);
    isowave("%s --force -o x", text(command, 0));
    expect_same("before", "x");
    ck_assert(!exists("x.old2"));
}
END_TEST

START_TEST(a_name_without_an_extension_keeps_its_kind) {
    compress_steps(1);
    isowave("merge 0.isw -o surface");
    isowave("pack plt_0.h5 -o grid");
    expect_failure("pack plt_0.h5 -o surface", 2, STRINGS("surface: it is an .isw file"));
    expect_failure("unpack grid -o surface", 2, STRINGS("surface: it is an .isw file"));
    expect_failure("compress plt_0.h5 --iso 0 -o grid", 2, STRINGS("grid: it is an .isg file"));
    expect_same("0.isw", "surface");
}
END_TEST

START_TEST(the_library_loses_no_surface) {
    double *samples = samples_of(lump);
    iw_encoder *one = encoder_of(samples, "basis=cells"),
               *two = encoder_of(samples, "basis=cells isovalues=50.5,60.5");
    expect_ok(iw_encoder_write(one, "a.isw", &err));
    expect_ok(iw_encoder_write(two, "a.isw", &err));
    expect_ok(iw_encoder_write(two, "a.isw", &err));
    expect_status(iw_encoder_write(one, "a.isw", &err), IW_ERR_OUTPUT, "a.isw: it holds 2");
    expect_ok(iw_encoder_write(one, "b.isw", &err));
    sh("cp b.isw before");
    samples[0] += 1;
    expect_status(iw_encoder_write(two, "a.isw", &err), IW_ERR_OUTPUT, "a.isw: it holds 2");
    expect_ok(iw_encoder_write(one, "b.isw", &err));
    expect_same("before", "b.isw.old1");
    expect_ok(iw_encoder_set(one, "force", "yes", &err));
    expect_ok(iw_encoder_write(one, "a.isw", &err));
    expect_same("a.isw", "b.isw");
    ck_assert_int_eq(count_entries("."), 4);
    iw_encoder_destroy(one);
    iw_encoder_destroy(two);
    free(samples);
}
END_TEST

START_TEST(only_the_whole_job_is_verified) {
    write_job("0", "out/{stem}.isw");
    for (int step = 0; step < 4; step++) write_drop(text("plt_%d.h5", step), 3 + step, NULL, 0);
    expect_status_1("run job.ini --verify --dry-run", "dry run");
    for (const char *const *part = STRINGS("--shard 7/8", "--shard 0/2", "--step 1", "--set input.index=2");
         *part; part++)
        expect_status_1(text("run job.ini --verify %s", *part), "left out");
    isowave("run job.ini --verify --shard 0/1");
    expect_status_1("run job.ini --verify --dry-run", "dry run");
    sh("echo step = 2 >> job.ini");
    expect_in(isowave("run job.ini --verify").err, "1 of 1 verified");
}
END_TEST

START_TEST(verify_compares_the_place_the_step_the_time_and_the_samples) {
    static const struct {
        double radius, spacing, step, time;
        const char *words;
    } SOURCES[] = {{4, 2, 7, 1, NULL},
                   {4, 3, 7, 1, "elsewhere"},
                   {4, 2, 8, 1, "step"},
                   {4, 2, 7, 2, "time"},
                   {4.001, 2, 7, 1, "samples"}};
    for (size_t i = 0; i < sizeof SOURCES / sizeof *SOURCES; i++) {
        const hid_t file = create_file("a.h5");
        put_drop(file, "/f", SOURCES[i].radius);
        put_number(file, "/", "spacing", SOURCES[i].spacing);
        put_number(file, "/", "step", SOURCES[i].step);
        put_number(file, "/", "time", SOURCES[i].time);
        H5Fclose(file);
        if (i == 0) isowave("%s a.h5 -o x", _i ? "pack" : "compress --iso 0");
        if (i == 0) isowave("verify x --against a.h5");
        if (i > 0) expect_status_1("verify x --against a.h5", SOURCES[i].words);
    }
}
END_TEST

START_TEST(missing_samples_and_empty_surfaces_are_counted) {
    write_job("0", "out/{stem}.isw");
    double *values = tabulate(ball, "zyx", (const int[]){16, 16, 16}, ORIGIN, UNIT);
    uint64_t seed = 5;
    int missing = 0;
    for (int i = 0; i < 16 * 16 * 16; i++)
        if (iw_random_unit(&seed) < 0.03) values[i] = missing++ % 2 ? NAN : INFINITY;
    const hid_t file = create_file("plt_1.h5");
    put_doubles(file, "/f", SHAPE(16, 16, 16), values);
    H5Fclose(file);
    free(values);
    write_cube("plt_2.h5", nothing, 16);
    for (const char *const *flags =
             STRINGS("", "", "--brick 5", "--brick 4 --caps", "--brick 7 --periodic xz --caps");
         *flags; flags++) {
        const char *summary = isowave("run job.ini %s", *flags).out;
        expect_in(summary, "1 with missing samples: out/plt_1.isw");
        expect_in(summary, "1 with an empty surface: out/plt_2.isw");
        expect_in(isowave("info out/plt_1.isw").out, text("missing    %d samples", missing));
    }
    expect_in(isowave("info out/plt_2.isw").out, "empty");
    isowave("merge out/* -o all.isw");
    expect_in(isowave("info all.isw").out, text("(%d samples missing)", missing));
}
END_TEST

START_TEST(shards_miss_no_step_though_inputs_are_deleted) {
    write_job("0", "out/{stem}.isw");
    for (int step = 0; step < 9; step++) write_drop(text("plt_%04d.h5", 100 * step), 3, NULL, 0);
    for (int shard = 0; shard < 3; shard++) {
        isowave("run job.ini --shard %d/3", shard);
        sh("for made in out/*; do rm -f $(basename $made .isw).h5; done");
    }
    ck_assert_int_eq(count_entries("out"), 9);
}
END_TEST

START_TEST(shards_are_nearly_even_at_the_intervals_that_people_use) {
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        const int shards = 2 + (int)(iw_random_unit(&seed) * 62), start = (int)(iw_random_unit(&seed) * 5000);
        const int interval = (const int[]){1, 2, 5, 7, 10, 24, 50, 100, 250, 1000}[round % 10];
        int loads[64] = {0};
        for (int step = 0; step < 40 * shards; step++) {
            const int64_t shard =
                iw_shard_of(text("run3/plt_%07d_n256.h5", start + step * interval), 0, shards);
            ck_assert(shard >= 0 && shard < shards);
            loads[shard]++;
        }
        for (int shard = 0; shard < shards; shard++)
            ck_assert_msg(abs(loads[shard] - 40) <= 12, "%d of %d at %d", loads[shard], shards, interval);
    }
}
END_TEST

static double isovalue_of(const char *path) {
    return csv_number(isowave("stats %s", path).out, 0, "isovalue");
}

START_TEST(a_percentile_keeps_its_value_though_inputs_are_deleted) {
    write_job("p90", STRINGS("out/{step}.isw", "out/{iso}_{stem}.isw", "out/{step}/{field}.isw")[_i]);
    const char *output = STRINGS("out/%d.isw", "out/p90_plt_%d.isw", "out/%d/f.isw")[_i];
    for (int step = 1; step <= 3; step++) {
        write_drop(text("plt_%d.h5", step), 2 + step, NULL, 0);
        expect_in(isowave("run job.ini --verify").err, step == 1 ? "from plt_1.h5" : "as in out/");
        ck_assert_double_eq(isovalue_of(text(output, step)), isovalue_of(text(output, 1)));
        copy_outputs();
        if (step < 3) sh("rm plt_*");
    }
    write_text_file("again.ini", isowave("info %s --config", text(output, 3)).out);
    isowave("run again.ini -o again.isw");
    expect_same("again.isw", text(output, 3));
    /* Another percentile, and another job's files, have values of their own. */
    expect_in(isowave("run job.ini --iso p80").err, "from plt_3.h5");
    write_drop("other_9.h5", 6, NULL, 0);
    expect_in(isowave("run job.ini --files 'other_*'").err, "from other_9.h5");
}
END_TEST

START_TEST(a_percentile_keeps_its_value_whichever_step_is_first) {
    write_job("p90", "out/{stem}.isw");
    double value = NAN;
    for (int step = 3; step > 0; step--) {
        const hid_t file = create_file(text("plt_%d.h5", step));
        put_drop(file, _i ? text("/f_%d", step) : "/f", 2 + step);
        H5Fclose(file);
        expect_in(isowave("run job.ini").out, "1 made");
        expect_in(isowave("run job.ini").out, "0 made");
        if (step == 3) value = isovalue_of("out/plt_3.isw");
        ck_assert_double_eq(isovalue_of(text("out/plt_%d.isw", step)), value);
        if (step == 2) sh("rm plt_3.h5 out/plt_3.isw");
    }
    isowave("run job.ini --force");
    ck_assert_double_ne(isovalue_of("out/plt_2.isw"), value);
}
END_TEST

START_TEST(an_output_that_may_be_at_the_percentile_is_not_guessed_at) {
    write_job("p90", _i ? "out/{stem}{iso}.isw" : "out/{stem}.isw");
    write_drop("plt_1.h5", 3, NULL, 0);
    isowave("run job.ini");
    make_brief(_i ? "out/plt_1p90.isw" : "out/plt_1.isw");
    sh("rm plt_1.h5");
    write_drop("plt_2.h5", 5, NULL, 0);
    if (_i)
        expect_in(isowave("run job.ini").err, "as in out/plt_1p90.isw");
    else
        expect_status_1("run job.ini", "does not record whether its isovalue is p90");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_rewritten_source_sets_the_old_surface_aside, 0, 2);
    tcase_add_test(tests, other_settings_keep_nothing_aside_but_a_rewritten_attribute_does);
    tcase_add_test(tests, a_path_that_holds_another_field_or_source_is_refused);
    tcase_add_test(tests, coarse_amr_steps_are_told_apart);
    tcase_add_test(tests, a_rerun_leaves_outputs_with_brief_fingerprints_alone);
    tcase_add_test(tests, an_amr_surface_of_the_release_still_fits_its_source);
    tcase_add_loop_test(tests, outputs_of_the_release_need_no_step_or_time_from_a_path, 0, 2);
    tcase_add_test(tests, times_in_names_order_outputs_of_the_release);
    tcase_add_test(tests, outputs_that_links_make_one_are_refused);
    tcase_add_test(tests, a_series_keeps_each_block_though_their_samples_are_equal);
    tcase_add_loop_test(tests, a_step_behind_a_broken_link_to_its_folder_is_not_verified, 0, 2);
    tcase_add_test(tests, some_of_the_fields_or_isovalues_are_not_the_whole_job);
    tcase_add_test(tests, a_packed_grid_keeps_the_step_in_the_name_of_its_source);
    tcase_add_loop_test(tests, a_percentile_keeps_its_value_whichever_step_is_first, 0, 2);
    tcase_add_test(tests, a_series_grows_but_never_shrinks);
    tcase_add_loop_test(tests, a_named_output_of_other_samples_is_kept_aside, 0, 4);
    tcase_add_test(tests, a_name_without_an_extension_keeps_its_kind);
    tcase_add_test(tests, the_library_loses_no_surface);
    tcase_add_test(tests, only_the_whole_job_is_verified);
    tcase_add_loop_test(tests, verify_compares_the_place_the_step_the_time_and_the_samples, 0, 2);
    tcase_add_test(tests, missing_samples_and_empty_surfaces_are_counted);
    tcase_add_test(tests, shards_miss_no_step_though_inputs_are_deleted);
    tcase_add_test(tests, shards_are_nearly_even_at_the_intervals_that_people_use);
    tcase_add_loop_test(tests, a_percentile_keeps_its_value_though_inputs_are_deleted, 0, 3);
    tcase_add_loop_test(tests, an_output_that_may_be_at_the_percentile_is_not_guessed_at, 0, 2);
}
