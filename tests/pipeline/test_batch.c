/* Whole runs: their order, resuming, shards, and what a kill leaves. */
#include "core/random.h"
#include "io/container/archive.h"
#include "io/container/wire.h"
#include "io/file/file.h"
#include "tests/support/patches.h"
#include "tests/support/program.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const double ORIGIN[3] = {0}, UNIT[3] = {1, 1, 1};

static void write_three_ramps(void) {
    const hid_t file = create_file("run.h5");
    const int numbers[] = {1, 2, 10};
    for (int i = 0; i < 3; i++) {
        put_formula(file, text("/step_%d/f", numbers[i]), ramp, "zyx", (const int[]){8, 8, 8},
                    NUMBERS(0, 0, i), UNIT);
        put_number(file, text("/step_%d", numbers[i]), "time", NUMBERS(0.1, 0.25, 1.5)[i]);
    }
    H5Fclose(file);
    write_text_file("job.ini", "[input]\nfiles = run.h5\ndataset = f\n[contour]\nisovalues = 3.5\n"
                               "[output]\npath = {stem}_{step}.isw\n");
}

static void expect_height(const char *arguments, float z) {
    iw_mesh mesh = decoded(arguments);
    ck_assert_uint_gt(mesh.vertex_count, 0);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) ck_assert_float_eq_tol(mesh.points[v][2], z, 0.3);
    iw_mesh_free(&mesh);
}

START_TEST(c17_steps_come_in_natural_order) {
    write_three_ramps();
    ck_assert_str_eq(isowave("run job.ini --dry-run").out, "run_1.isw\nrun_2.isw\nrun_10.isw\n");
    ck_assert_int_eq(count_entries("."), 2);
    isowave("run job.ini");
    isowave("merge run_*.isw -o all.isw");
    const char *csv = isowave("stats all.isw").out;
    for (int row = 0; row < 3; row++) {
        ck_assert_double_eq(csv_number(csv, row, "step"), NUMBERS(1, 2, 10)[row]);
        ck_assert_double_eq(csv_number(csv, row, "time"), NUMBERS(0.1, 0.25, 1.5)[row]);
    }
    expect_height("all.isw --index 0", 3.5f);
    expect_height("all.isw --time 0.3", 2.5f);
    expect_height("all.isw --step 10", 1.5f);
    expect_failure("decode all.isw -o x.ply", 2, STRINGS("all.isw", "--step"));
    expect_failure("decode all.isw --step 3 -o x.ply", 1, STRINGS("all.isw", "--step 3"));
    expect_failure("compress run.h5:f --iso 3.5 -o x.isw", 2, STRINGS("run.h5", "3 steps", "--step"));
    isowave("merge all.isw --step 2 -o second.isw");
    isowave("compress run.h5:f --iso 3.5 --time 0.2 -o alone.isw");
    write_text_file("again.ini", isowave("info all.isw --step 2 --config").out);
    isowave("run again.ini -o again.isw");
    isowave("verify all.isw --step 10 --against run.h5");
    for (const char *const *copy = STRINGS("second.isw", "alone.isw", "again.isw"); *copy; copy++)
        expect_same("run_2.isw", *copy);
}
END_TEST

/* Step 2 comes twice in a.h5, as after a restart, and once more in b_2.h5. The field g lacks step 1. */
START_TEST(every_command_chooses_a_step_by_one_rule) {
    const hid_t file = create_file("a.h5");
    for (int i = 0; i < 3; i++) {
        for (const char *name = i ? "fg" : "f"; *name; name++)
            put_formula(file, text("/out_%d/%c", i, *name), ramp, "zyx", (const int[]){8, 8, 8},
                        NUMBERS(0, 0, i), UNIT);
        put_number(file, text("/out_%d", i), "step", i ? 2 : 1);
    }
    H5Fclose(file);
    write_cube("b_2.h5", ramp, 8);
    isowave("pack a.h5:f --dataset f --step 2 -o a.isg");
    isowave("pack b_2.h5 --step 2 -o b.isg");
    expect_in(isowave("info b_2.h5:f --step 2").out, "8 x 8 x 8");
    for (const char *const *field = STRINGS("a.h5:f --step 2", "a.isg"); *field; field++) {
        isowave("compress %s --iso 3.5 -o x.isw", *field);
        expect_height("x.isw", 1.5f);
    }
    for (const char *const *command = STRINGS("pack -o x.isg", "compress --iso 1 -o x.isw", "info"); *command;
         command++) {
        expect_failure(text("%s a.h5:f --step 3", *command), 1,
                       STRINGS("no step 3, but 3 steps, numbered 1 to 2"));
        expect_failure(text("%s a.h5:f --dataset g", *command), 2,
                       STRINGS("a.h5: the dataset is given twice"));
    }
    write_text_file("job.ini", "iso = 3.5\nstep = 2\npath = {stem}{field}{index}.isw\ndry_run = yes\n");
    ck_assert_str_eq(isowave("run job.ini --files a.h5 --dataset f,g").out, "ag1.isw\naf2.isw\n");
    ck_assert_str_eq(isowave("run job.ini --files '*.h5:f'").out, "af2.isw\nb_2f3.isw\n");
}
END_TEST

START_TEST(c28_one_name_is_refused_before_any_work) {
    write_three_ramps();
    expect_failure("run job.ini --set output.path={stem}.isw", 2, STRINGS("run.isw", "{step}"));
    expect_failure("run job.ini --iso '1.5, 2.5'", 2, STRINGS("{iso}"));
    ck_assert_int_eq(count_entries("."), 2);
}
END_TEST

static double lobes(double x, double y, double z) {
    const double across = (y - 5.5) * (y - 5.5) + (z - 5.5) * (z - 5.5);
    return exp(-((x - 5.5) * (x - 5.5) + across) / 8) - exp(-((x - 17.5) * (x - 17.5) + across) / 8);
}

START_TEST(c19_each_isovalue_and_field_equals_a_run_of_its_own) {
    const hid_t file = create_file("f.h5");
    put_formula(file, "/psi", lobes, "zyx", (const int[]){24, 12, 12}, ORIGIN, UNIT);
    put_formula(file, "/height", ramp, "zyx", (const int[]){24, 12, 12}, NUMBERS(0, 0, -4), UNIT);
    H5Fclose(file);
    write_text_file("job.ini",
                    "[input]\nfiles = f.h5\ndataset = psi, height\n[contour]\nisovalues = -0.5, 0.50\n"
                    "[quality]\nrms = 0.02\n[output]\npath = out/{field}_{iso}.isw\n");
    expect_in(isowave("run job.ini").out, "4 made");
    isowave("merge out/* -o all.isw");
    for (int side = -1; side <= 1; side += 2) {
        const char *iso = side < 0 ? "-0.5" : "0.50";
        isowave("compress f.h5:psi --iso %s --rms 0.02 -o alone.isw", iso);
        expect_same("alone.isw", text("out/psi_%s.isw", iso));
        ck_assert_double_eq(
            csv_number(isowave("stats all.isw --dataset psi --iso %s", iso).out, 0, "vertices"), 96);
        iw_mesh mesh = decoded(text("all.isw --dataset psi --iso %s", iso));
        ck_assert(manifold_topology(&mesh).euler == 2 && side * iw_mesh_volume(&mesh) > 40);
        for (uint32_t v = 0; v < mesh.vertex_count; v++)
            ck_assert_float_eq_tol(mesh.points[v][0], 11.5 - 6 * side, 2.7);
        iw_mesh_free(&mesh);
    }
}
END_TEST

START_TEST(c20_an_empty_step_is_a_step) {
    for (int step = 0; step < 3; step++) write_cube(text("s%d.h5", step), step == 1 ? nothing : ball, 16);
    write_text_file("job.ini",
                    "[input]\nfiles = s*.h5\n[contour]\nisovalues = 0\n[output]\npath = {index}.isw\n");
    expect_in(isowave("run job.ini").err, "s1.h5: the surface at 0 is empty");
    isowave("merge 0.isw 1.isw 2.isw -o all.isw");
    const char *csv = isowave("stats all.isw").out;
    for (int row = 0; row < 3; row++)
        ck_assert_double_eq(csv_number(csv, row, "triangles"), row == 1 ? 0 : 1052);
    iw_mesh mesh = decoded("all.isw --index 1");
    ck_assert_uint_eq(mesh.triangle_count, 0);
    iw_mesh_free(&mesh);
    isowave("decode all.isw --index 1 -o empty.obj");
}
END_TEST

static ino_t identity(const char *path) {
    struct stat facts;
    ck_assert_int_eq(stat(path, &facts), 0);
    return facts.st_ino;
}

START_TEST(c27_only_what_changed_is_made_again) {
    write_series(8, 16);
    expect_in(isowave("run job.ini --iso 0").out, "8 made");
    const ino_t first = identity("out/01_0.isw");
    expect_in(isowave("run job.ini --iso 0 --threads 3 --memory 1G --rms 0.050").out, "0 made, 8 up to date");
    ck_assert_int_eq(shell("touch in/step_1.h5; cp -p in/step_3.h5 dated").status, 0);
    write_seeded("in/step_3.h5", IW_FIELD_TURBULENCE, 16, 12, 99);
    ck_assert_int_eq(shell("touch -r dated in/step_3.h5").status, 0);
    ck_assert_str_eq(isowave("run job.ini --iso 0 --dry-run").out, "out/03_0.isw\n");
    expect_in(isowave("run job.ini --iso 0").out, "1 made, 7 up to date");
    ck_assert_int_eq(shell("cp -r out copy; truncate -s -1 copy/05_0.isw").status, 0);
    expect_in(isowave("run job.ini --iso 0 -o copy/{step:02}_{iso}.isw").out, "1 made, 7 up to date");
    ck_assert_int_eq(remove("copy/03_0.isw.old1") + remove("out/03_0.isw.old1"), 0);
    expect_same("out", "copy");
    ck_assert_uint_eq(identity("out/01_0.isw"), first);
    expect_in(isowave("run job.ini --iso 0 --rms 0.1").out, "8 made");
    expect_in(isowave("run job.ini --rms 0.1").out, "16 made, 8 up to date");
    expect_in(isowave("run job.ini --rms 0.1 --force").out, "24 made");
    write_text_file("default.ini", "files = in/step_1.h5\niso = 0\nrms = 0.1\npath = out/01_0.isw\n");
    expect_in(isowave("run default.ini").out, "1 made"); /* the basis is no longer cells */
}
END_TEST

static double smaller_ball(double x, double y, double z) {
    return ball(x, y, z) - 1;
}

static void write_bare_cube(const char *path, formula f) {
    double *values = tabulate(f, "zyx", (const int[]){16, 16, 16}, ORIGIN, UNIT);
    write_file(path, (iw_span){(const uint8_t *)values, sizeof *values * 16 * 16 * 16});
    free(values);
}

/* The samples are in external storage, or in the sources that a virtual dataset finds by a pattern. */
START_TEST(samples_in_files_that_hdf5_finds_are_checked_too) {
    const hid_t file = create_file("f.h5"), creation = H5Pcreate(H5P_DATASET_CREATE);
    const hid_t space = H5Screate_simple(3, SHAPE(16, 16, 16), _i ? SHAPE(H5S_UNLIMITED, 16, 16) : NULL);
    if (_i) {
        H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){0, 0, 0}, SHAPE(16, 1, 1),
                            SHAPE(H5S_UNLIMITED, 1, 1), SHAPE(16, 16, 16));
        H5Pset_virtual(creation, space, "part%b.h5", "/f", H5Screate_simple(3, SHAPE(16, 16, 16), NULL));
    } else {
        H5Pset_external(creation, "samples", 0, H5F_UNLIMITED);
    }
    H5Dclose(H5Dcreate2(file, "/f", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, creation, H5P_DEFAULT));
    H5Fclose(file);
    write_text_file("job.ini", "files = f.h5\niso = 0\nbasis = cells\npath = f.isw\n");
    for (int round = 0; round < 2; round++) {
        write_bare_cube("samples", round ? smaller_ball : ball);
        write_cube("part0.h5", round ? smaller_ball : ball, 16);
        expect_in(isowave("run job.ini").out, "1 made");
        expect_in(isowave("run job.ini").out, "1 up to date");
    }
}
END_TEST

START_TEST(deleting_finished_inputs_loses_no_output) {
    write_series(3, 16);
    const char *job = "run job.ini --iso 0 -o out/{index}.isw";
    isowave("%s", job);
    ck_assert_int_eq(shell("cp -r out before; mv in/step_1.h5 in/step_0.h5.old").status, 0);
    const ending end = shell(text("$ISOWAVE %s --index 0", job));
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "out/0.isw: it holds step 1 of step_1.h5:/f, which is not");
    ck_assert_int_eq(shell(text("$ISOWAVE %s", job)).status, 1);
    expect_same("before/0.isw", "out/0.isw");
    expect_in(isowave("%s --force", job).out, "2 made");
    ck_assert_int_eq(rename("in/step_0.h5.old", "in/step_1.h5"), 0);
    ck_assert_int_eq(shell(text("$ISOWAVE %s", job)).status, 1);
    isowave("%s --force", job);
    expect_same("before", "out");
    ck_assert_int_eq(rename("in", "moved"), 0);
    expect_in(isowave("%s --files 'moved/*' --rms 0.1", job).out, "3 made");
}
END_TEST

static void expect_kept(const char *arguments, const char *path, const char *words) {
    ck_assert_int_eq(shell(text("cp %s kept", path)).status, 0);
    const ending end = shell(text("$ISOWAVE %s", arguments));
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, words);
    expect_same("kept", path);
}

START_TEST(another_simulation_does_not_replace_the_surfaces_of_a_deleted_one) {
    write_series(1, 16);
    isowave("run job.ini --iso 0");
    ck_assert_int_eq(rename("in/step_1.h5", "in/step_01.h5"), 0);
    expect_in(isowave("run job.ini --iso 0").out, "1 made"); /* it has only been renamed */
    write_seeded("in/other_1.h5", IW_FIELD_TURBULENCE, 16, 12, 99);
    expect_kept("run job.ini --iso 0 --files in/other_1.h5", "out/01_0.isw", "step 1 of step_01.h5");
    isowave("run job.ini --iso 0 --files in/other_1.h5 --force");
    ck_assert_int_eq(remove("in/other_1.h5"), 0);
    expect_kept("run job.ini --iso 0", "out/01_0.isw", "step 1 of other_1.h5");
    ck_assert_int_eq(shell("truncate -s -1 out/01_0.isw").status, 0);
    expect_kept("run job.ini --iso 0", "out/01_0.isw",
                "step 1 of other_1.h5"); /* most of it can be salvaged */
    expect_in(isowave("run job.ini --iso 0 --force").out, "1 made");
}
END_TEST

START_TEST(an_output_from_a_newer_version_is_not_taken_for_damage) {
    write_series(1, 16);
    uint8_t record[11] = {[3] = 99}; /* the magic, the format, two zeros, and the two checks */
    isowave("run job.ini --iso 0");
    iw_bytes made = read_file("out/01_0.isw");
    memcpy(record, made.data, 3);
    iw_bytes_free(&made);
    record[6] = (uint8_t)iw_crc32(0, (iw_span){record, 6});
    for (int i = 0; i < 4; i++) record[7 + i] = (uint8_t)(iw_crc32(0, (iw_span){record, 7}) >> 8 * i);
    write_file("out/01_0.isw", (iw_span){record, sizeof record});
    expect_kept("run job.ini --iso 0", "out/01_0.isw", "needs a newer isowave");
}
END_TEST

START_TEST(names_are_found_as_they_were_meant) {
    ck_assert_int_eq(shell("mkdir a,b 'e\xcc\x81'; ln -s loop loop").status, 0);
    for (const char *const *name = STRINGS("a,b/s1.h5", "s[1].h5", "s1.h5", "e\xcc\x81/s1.h5"); *name; name++)
        write_cube(*name, ramp, 4);
    const hid_t file = H5Fopen("s1.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert(H5Lcreate_soft("/f", file, "/a::b", H5P_DEFAULT, H5P_DEFAULT) >= 0 && H5Fclose(file) >= 0);
    write_text_file("job.ini", "files = \"a,b/*.h5\"\niso = 1\npath = {stem}.isw\ndry_run = yes\n");
    write_text_file("a,b/job.ini", "files = *.h5\niso = 1\npath = {folder}.isw\ndry_run = yes\n");
    ck_assert_str_eq(isowave("run job.ini").out, "s1.isw\n");
    ck_assert_str_eq(isowave("run job.ini --files 's[1].h5:f'").out, "s[1].isw\n");
    ck_assert_str_eq(isowave("run job.ini --files 's?.h5:a::b'").out, "s1.isw\n");
    expect_in(isowave("run job.ini --files 's1.h5:f,%300s./s?1?.h5:f'", "").out, "s[1].isw");
    ck_assert_str_eq(isowave("run a,b/job.ini").out, "a,b/a,b.isw\n");
    ck_assert_str_eq(shell("cd a,b; $ISOWAVE run job.ini").out, "a,b.isw\n");
    expect_failure("run job.ini --files '{loop,.}/s1*'", 1, STRINGS("cannot be read"));
    expect_failure("run job.ini --files '~/*.h5'", 1, STRINGS("only a shell"));
    if (exists("\xc3\xa9")) return; /* this file system takes both encodings for one */
    expect_failure("run job.ini --files '\xc3\xa9/*.h5'", 1, STRINGS("no file matches", "accents"));
    expect_failure("info '\xc3\xa9/s1.h5'", 1, STRINGS("No such file", "accents"));
}
END_TEST

START_TEST(merged_and_unchosen_surfaces_are_not_replaced) {
    write_series(2, 16);
    isowave("run job.ini --iso 0");
    isowave("merge out/* -o all.isw");
    expect_kept("run job.ini --iso 0 --step 1 -o all.isw", "all.isw", "all.isw: it holds 2 merged surfaces");
    ck_assert_int_eq(shell("head -c -1 all.isw > cut.isw").status, 0);
    expect_kept("run job.ini --iso 0 --step 1 -o cut.isw", "cut.isw", "it holds 2 merged surfaces");
    isowave("merge all.isw out/01_0.isw -o twice.isw");
    expect_failure("decode twice.isw --step 1 -o x.ply", 2, STRINGS("choose with --index ("));
    expect_failure("compress in/step_1.h5 --iso 0 --memory 300 -o x.isw", 2, STRINGS("300 bytes"));
}
END_TEST

START_TEST(a_bad_step_fails_alone_and_a_busy_one_waits) {
    write_series(4, 16);
    const int writer = open("in/step_4.h5", O_RDWR | O_CLOEXEC);
    ck_assert_int_eq(flock(writer, LOCK_EX), 0);
    expect_in(isowave("run job.ini").err, "left for the next run: in/step_4.h5");
    close(writer);
    write_text_file("in/step_0.h5", "ruined");
    const ending end = shell("$ISOWAVE run job.ini --report report.jsonl");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "in/step_0.h5");
    expect_in(end.out, "3 made, 9 up to date, 0 waiting, 3 failed");
    ck_assert_str_eq(shell("cut -d'\"' -f4 report.jsonl | uniq -c | tr -d ' '").out,
                     "3failed\n9kept\n3made\n");
    expect_failure("run job.ini --report in/step_1.h5", 2, STRINGS("would replace the input"));
}
END_TEST

/* Spoils a small file as a faulty encoder would: its checksums still match. */
static void spoil_unseen(const char *path) {
    iw_file file;
    iw_archive archive = {0};
    ck_assert_int_eq(iw_file_open(path, &file, NULL), IW_OK);
    ck_assert_int_eq(iw_archive_open(iw_file_reader(&file), false, &archive, NULL), IW_OK);
    iw_bytes bytes = read_file(path);
    /* What follows the base has a checksum of its own. */
    const uint64_t *slots = archive.surfaces->slot_bytes;
    const size_t body = archive.surfaces->body_offset + slots[IW_SLOT_SEAMS] + slots[IW_SLOT_BASE];
    bytes.size -= 4;
    bytes.data[(body + bytes.size) / 2] ^= 0x55;
    iw_put_u32(&bytes, iw_crc32(0, (iw_span){bytes.data + body, bytes.size - body}));
    write_file(path, iw_bytes_span(&bytes));
    iw_bytes_free(&bytes);
    iw_archive_close(&archive);
    iw_file_close(&file);
}

START_TEST(a_verified_run_ends_well_only_if_every_source_may_go) {
    write_series(2, 16);
    const char *job = "run job.ini --attribute 'mag(f)'";
    isowave("%s --step 1", job);
    ending end = isowave("%s --verify --report report.jsonl", job);
    expect_in(end.out, "3 made, 3 up to date");
    expect_in(end.err, "6 of 6 verified");
    ck_assert_str_eq(shell("grep -c '\"verified\":true' report.jsonl").out, "6\n");

    isowave("run job.ini");
    spoil_unseen("out/02_0.isw");
    expect_in(isowave("run job.ini").out, "6 up to date");
    end = shell("$ISOWAVE run job.ini --verify");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "out/02_0.isw is not verified");
    expect_in(end.err, "5 of 6 verified");

    const int writer = open("in/step_1.h5", O_RDWR | O_CLOEXEC);
    ck_assert_int_eq(flock(writer, LOCK_EX), 0);
    end = shell("$ISOWAVE run job.ini --verify --force");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "3 of 6 verified");
    close(writer);
}
END_TEST

START_TEST(shards_and_jobs_that_meet_give_the_same_bytes) {
    write_series(7, 20);
    ck_assert_int_eq(shell("cp -r in elsewhere").status, 0);
    isowave("run job.ini --iso 'p40, p60' --files 'elsewhere/*' -o plain/{step:02}_{iso}.isw");
    long made = 0;
    for (int shard = 0; shard < 3; shard++) {
        const char *summary = isowave("run job.ini --iso 'p40, p60' --shard %d/3", shard).out;
        expect_in(summary, " made, 0 up");
        ck_assert_int_le(strtol(summary, NULL, 10), 8);
        made += strtol(summary, NULL, 10);
    }
    ck_assert_int_eq(made, 14);
    expect_same("plain", "out");
    setenv("ISOWAVE_NAMED_TEMPORARIES", "1", 1);
    pid_t jobs[4];
    for (int i = 0; i < 4; i++) jobs[i] = start("exec $ISOWAVE run job.ini --iso 'p40, p60' --force");
    for (int i = 0; i < 4; i++) ck_assert_int_eq(finish(jobs[i]).status, 0);
    expect_same("plain", "out");
}
END_TEST

static double now(void) {
    struct timespec moment;
    clock_gettime(CLOCK_MONOTONIC, &moment);
    return (double)moment.tv_sec + 1e-9 * (double)moment.tv_nsec;
}

START_TEST(kills_leave_only_whole_files) {
    if (_i) setenv("ISOWAVE_NAMED_TEMPORARIES", "1", 1);
    write_series(8, 24);
    const double before = now();
    isowave("run job.ini -o plain/{step:02}_{iso}.isw");
    const double seconds = now() - before;
    uint64_t seed = 7;
    for (int kills = 0; kills < 20; kills++) {
        const pid_t job = start("exec $ISOWAVE run job.ini");
        pause_for(iw_random_unit(&seed) * seconds / 3);
        kill(job, SIGKILL);
        finish(job);
        ck_assert_str_eq(shell("diff -rq plain out | grep -v '^Only in'").out, "");
    }
    isowave("run job.ini");
    expect_same("plain", "out");
}
END_TEST

START_TEST(a_signal_stops_the_run_and_says_what_remains) {
    write_series(1, 40);
    for (int step = 2; step <= 300; step++)
        ck_assert_int_eq(link("in/step_1.h5", text("in/step_%d.h5", step)), 0);
    const pid_t job = start("exec $ISOWAVE run job.ini");
    await_output(job);
    kill(job, _i ? SIGUSR1 : SIGTERM);
    const ending end = finish(job);
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err,
              text("%s: %d of 900 outputs remain", _i ? "SIGUSR1" : "SIGTERM", 900 - count_entries("out")));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, c17_steps_come_in_natural_order);
    tcase_add_test(tests, every_command_chooses_a_step_by_one_rule);
    tcase_add_test(tests, c28_one_name_is_refused_before_any_work);
    tcase_add_test(tests, c19_each_isovalue_and_field_equals_a_run_of_its_own);
    tcase_add_test(tests, c20_an_empty_step_is_a_step);
    tcase_add_test(tests, c27_only_what_changed_is_made_again);
    tcase_add_loop_test(tests, samples_in_files_that_hdf5_finds_are_checked_too, 0, 2);
    tcase_add_test(tests, deleting_finished_inputs_loses_no_output);
    tcase_add_test(tests, another_simulation_does_not_replace_the_surfaces_of_a_deleted_one);
    tcase_add_test(tests, an_output_from_a_newer_version_is_not_taken_for_damage);
    tcase_add_test(tests, names_are_found_as_they_were_meant);
    tcase_add_test(tests, merged_and_unchosen_surfaces_are_not_replaced);
    tcase_add_test(tests, a_bad_step_fails_alone_and_a_busy_one_waits);
    tcase_add_test(tests, a_verified_run_ends_well_only_if_every_source_may_go);
    tcase_add_test(tests, shards_and_jobs_that_meet_give_the_same_bytes);
    tcase_add_loop_test(tests, kills_leave_only_whole_files, 0, 2);
    tcase_add_loop_test(tests, a_signal_stops_the_run_and_says_what_remains, 0, 2);
}
