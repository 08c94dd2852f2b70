/* Steps that are added to one file, by a writer that may die or fail at any write. */
#include "tests/faults/faults.h"
#include "tests/ranks/crowd.h"

#include "io/container/ledger.h"
#include "pipeline/catalogue.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static double radius;

static double globe(double x, double y, double z) {
    return radius - hypot(hypot(x - 7, y - 7), z - 7);
}

static crowd *step_of(int ranks, int step, double size, const char *settings) {
    crowd *all = crowd_of(ranks, text("isovalues=0 basis=cells append=yes step=%d %s", step, settings));
    radius = size;
    lend_at_random(all, NULL, globe, (int64_t[]){15, 15, 15}, 4, 1);
    return all;
}

static iw_status add_step(const char *path, int step, double size, const char *settings) {
    crowd *all = step_of(1 + step % 2, step, size, settings);
    const iw_status status = write_together(all, path);
    crowd_free(all);
    return status;
}

/* Each surface as its step and its radius, such as "1:3 2:4". */
static const char *contents(const char *path) {
    static char found[256];
    const char *csv = isowave("stats %s", path).out;
    *found = 0;
    for (int row = 0; row < count_lines(csv) - 1; row++)
        strcat(found, text("%s%.0f:%.0f", row ? " " : "", csv_number(csv, row, "step"),
                           sqrt(csv_number(csv, row, "area") / 4 / M_PI)));
    isowave("verify %s", path);
    return found;
}

START_TEST(a_series_holds_the_files_of_its_steps) {
    for (int step = 1; step <= 3; step++) {
        ck_assert_int_eq(add_step("series.isw", step, 2 + step, "isovalues=0.0,1.0"), IW_OK);
        ck_assert_int_eq(add_step(text("%d.isw", step), step, 2 + step, "isovalues=0.0,1.0 append=no"),
                         IW_OK);
    }
    ck_assert_str_eq(contents("series.isw"), "1:3 1:2 2:4 2:3 3:5 3:4");
    ck_assert_int_eq(shell("cat 1.isw 2.isw 3.isw | cmp -i 0:35 - series.isw").status, 0);
    isowave("merge series.isw -o a.isw");
    isowave("merge 1.isw 2.isw 3.isw -o b.isw");
    expect_same("a.isw", "b.isw");
    ck_assert_int_eq(add_step("series.isw", 4, 3, "append=no"), IW_ERR_OUTPUT);
    ck_assert_int_eq(add_step("b.isw", 4, 6, ""), IW_OK);
    ck_assert_str_eq(contents("b.isw"), "1:3 1:2 2:4 2:3 3:5 3:4 4:6");
}
END_TEST

START_TEST(a_step_that_is_written_again_replaces_the_earlier) {
    for (int step = 1; step <= 3; step++) ck_assert_int_eq(add_step("a.isw", step, 3, ""), IW_OK);
    ck_assert_int_eq(add_step("a.isw", 2, 5, "rms=0.02"), IW_OK);
    ck_assert_str_eq(contents("a.isw"), "1:3 2:5 3:3");
    ck_assert_int_eq(add_step("a.isw", 3, 6, "origin=20,0,0"), IW_OK);
    ck_assert_int_eq(add_step("a.isw", 1, 4, "dataset=other"), IW_OK);
    ck_assert_str_eq(contents("a.isw"), "1:3 1:4 2:5 3:3 3:6");
    /* A whole cell away is another block, and half a cell another level. */
    ck_assert_int_eq(add_step("a.isw", 3, 5, "origin=20,1,0"), IW_OK);
    ck_assert_int_eq(add_step("a.isw", 3, 4, "origin=-0.5,0,0.5"), IW_OK);
    ck_assert_str_eq(contents("a.isw"), "1:3 1:4 2:5 3:6 3:4 3:5");
    ck_assert_int_eq(add_step("b.isw", 1, 3, "isovalues=p90 time=1"), IW_OK);
    ck_assert_int_eq(add_step("b.isw", 1, 4, "isovalues=p90 time=1"), IW_OK);
    ck_assert_int_eq(add_step("b.isw", 1, 4, "isovalues=p90 time=2"), IW_OK);
    ck_assert_int_eq(count_lines(isowave("stats b.isw").out), 3);
}
END_TEST

static void expect_salvaged_whole(const char *path) {
    isowave("decode %s --index 0 -o sound.ply", path);
    isowave("decode %s --index 0 --salvage -o salvaged.ply", path);
    expect_same("sound.ply", "salvaged.ply");
}

START_TEST(merged_surfaces_of_one_step_all_stay_in_a_series) {
    for (int size = 3; size <= 4; size++)
        ck_assert_int_eq(add_step(text("%d.isw", size), 0, size, "append=no"), IW_OK);
    isowave("merge 3.isw 4.isw -o a.isw");
    ck_assert_int_eq(add_step("a.isw", 2, 5, ""), IW_OK);
    ck_assert_str_eq(contents("a.isw"), "0:3 0:4 2:5");
    expect_salvaged_whole("a.isw");
    ck_assert_int_eq(add_step("a.isw", 0, 6, ""), IW_OK);
    ck_assert_str_eq(contents("a.isw"), "0:6 2:5");
    expect_salvaged_whole("a.isw");
}
END_TEST

START_TEST(the_program_adds_steps_too) {
    write_series(3, 12);
    for (int step = 1; step <= 4; step++)
        isowave("compress in/step_%d.h5 --iso 0 --basis cells --append -o a.isw", step < 4 ? step : 2);
    ck_assert_int_eq(count_lines(isowave("stats a.isw").out), 4);
    isowave("verify a.isw --step 2 --against in/step_2.h5");
}
END_TEST

START_TEST(what_is_no_series_is_left_alone) {
    write_text_file("notes.isw", "These are no surfaces.");
    ck_assert_int_eq(add_step("notes.isw", 1, 3, ""), IW_ERR_CORRUPT);
    ck_assert_str_eq(shell("cat notes.isw").out, "These are no surfaces.");
    crowd *all = crowd_of(1, "isovalues=0 append=yes");
    lend_box(all, 0, NULL, globe, 0, (iw_box){{0}, {4, 4, 4}});
    ck_assert_int_eq(write_together(all, "a.isw"), IW_ERR_USAGE);
    expect_in(all->err.message, "'step' or 'time'");
    crowd_free(all);
}
END_TEST

static int64_t surfaces_in(iw_span file, iw_status expected) {
    iw_decoder *decoder = NULL;
    ck_assert_int_eq(iw_decoder_open_memory(file.data, file.size, 0, &decoder, NULL), expected);
    const int64_t count = decoder ? iw_decoder_surface_count(decoder) : 0;
    iw_decoder_close(decoder);
    return count;
}

/* A writer leaves a part of the step, and then a part of each mark in turn. */
START_TEST(a_series_is_whole_wherever_a_write_is_cut) {
    ck_assert_int_eq(add_step("a.isw", 1, 3, ""), IW_OK);
    iw_bytes before = read_file("a.isw");
    ck_assert_int_eq(add_step("a.isw", 2, 4, "isovalues=0.0,1.0"), IW_OK);
    iw_bytes after = read_file("a.isw"), cut = read_file("a.isw");
    memcpy(cut.data, before.data, IW_LEDGER_BYTES);
    for (size_t size = before.size; size <= after.size; size++)
        ck_assert_int_eq(surfaces_in((iw_span){cut.data, size}, IW_OK), 1);
    for (size_t done = 0; done < 2 * IW_MARK_BYTES; done++) {
        const size_t at = iw_mark_offset(done < IW_MARK_BYTES) + done % IW_MARK_BYTES;
        cut.data[at] = after.data[at];
        const bool marked =
            memcmp(cut.data + iw_mark_offset(1), after.data + iw_mark_offset(1), IW_MARK_BYTES) == 0;
        ck_assert_int_eq(surfaces_in(iw_bytes_span(&cut), IW_OK), marked ? 3 : 1);
        if (done % 6 != 0) continue;
        write_file("cut.isw", iw_bytes_span(&cut));
        ck_assert_int_eq(add_step("cut.isw", 4, 6, ""), IW_OK);
        ck_assert_str_eq(contents("cut.isw"), marked ? "1:3 2:4 2:3 4:6" : "1:3 4:6");
    }
    for (size_t size = 1; size < after.size; size++)
        (void)surfaces_in((iw_span){after.data, size}, IW_ERR_TRUNCATED);
    write_file("short.isw", (iw_span){after.data, before.size});
    ck_assert_int_eq(add_step("short.isw", 4, 6, ""), IW_ERR_TRUNCATED);
    after.data[iw_mark_offset(0)] ^= 1;
    ck_assert_int_eq(surfaces_in(iw_bytes_span(&after), IW_OK), 3);
    after.data[iw_mark_offset(1)] ^= 1;
    (void)surfaces_in(iw_bytes_span(&after), IW_ERR_CORRUPT);
    write_file("marred.isw", iw_bytes_span(&after));
    isowave("decode marred.isw --salvage --step 1 -o a.ply");
    iw_bytes_free(&before);
    iw_bytes_free(&after);
    iw_bytes_free(&cut);
}
END_TEST

/* To nothing, to an ordinary file and to a series. */
START_TEST(a_series_is_whole_whichever_write_fails) {
    fault_plan *plan = calloc(1, sizeof *plan);
    plan->kind = WRITE;
    crowd *all = step_of(1, 2, 4, "");
    for (plan->calls = 1; plan->calls >= plan->failing; plan->failing++) {
        (void)unlink("a.isw");
        if (_i > 0) ck_assert_int_eq(add_step("a.isw", 0, 3, _i == 1 ? "append=no" : ""), IW_OK);
        plan->calls = 0;
        armed = plan;
        const iw_status status = write_together(all, "a.isw");
        armed = NULL;
        ck_assert(status == IW_OK || status == IW_ERR_OUTPUT);
        const char *held = exists("a.isw") ? contents("a.isw") : "";
        ck_assert_msg(strcmp(held, _i ? "0:3 2:4" : "2:4") == 0 ||
                          (status != IW_OK && strcmp(held, _i ? "0:3" : "") == 0),
                      "it holds %s", held);
        ck_assert_int_eq(count_entries("."), exists("a.isw"));
    }
    ck_assert_int_gt(plan->failing, 5);
    crowd_free(all);
    free(plan);
}
END_TEST

START_TEST(writers_that_meet_lose_no_step) {
    enum { WRITERS = 4 };
    crowd *all[WRITERS];
    pid_t writers[WRITERS];
    for (int k = 0; k < WRITERS; k++) all[k] = step_of(1, k, 3, "");
    for (int k = 0; k < WRITERS; k++)
        if ((writers[k] = fork()) == 0) _exit(iw_encoder_write(*all[k]->encoders, "a.isw", NULL));
    for (int k = 0, status = 0; k < WRITERS; k++) {
        ck_assert(waitpid(writers[k], &status, 0) == writers[k] && status == 0);
        crowd_free(all[k]);
    }
    ck_assert_str_eq(contents("a.isw"), "0:3 1:3 2:3 3:3");
}
END_TEST

START_TEST(inputs_of_one_name_do_not_replace_each_other) {
    write_text_file("1.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
    ck_assert_int_eq(shell("sed 's/v 0 0 0/v .1 .1 .1/' 1.obj > 2.obj").status, 0);
    for (int step = 1; step <= 2; step++)
        ck_assert_int_eq(shell(text("seq -f '%d%%07g' 128 | tr -d '\\n' > %d.raw", step, step)).status, 0);
    static const char *const CASES[][3] = {{"raw", "now.raw", "--raw u8 --shape 16,8,8 --iso 50.5"},
                                           {"raw", "size_16.raw", "--raw u8 --shape 16,8,8 --iso 50.5"},
                                           {"obj", "now.obj", ""}};
    const char *const *one = CASES[_i];
    char command[128];
    (void)snprintf(command, sizeof command, "compress %s %s --append -o a.isw", one[1], one[2]);
    ck_assert_int_eq(rename(text("1.%s", one[0]), one[1]), 0);
    for (int turn = 0; turn < 2; turn++) isowave("%s", command);
    ck_assert_int_eq(rename(text("2.%s", one[0]), one[1]), 0);
    ck_assert_int_eq(shell("cp a.isw before.isw").status, 0);
    const ending refusal = shell(text("$ISOWAVE %s", command));
    ck_assert_int_ne(refusal.status, 0);
    expect_in(refusal.err, "--force");
    expect_same("a.isw", "before.isw");
    isowave("%s --force", command);
    isowave("verify a.isw --against %s %s", one[1], *one[2] ? "--raw u8 --shape 16,8,8" : "");
}
END_TEST

/* What another process does just before this one next locks or reads a.isw. */
static const char *before_lock, *before_read;

static void intervene(const char **command, int descriptor) {
    struct stat opened, named;
    if (!*command || fstat(descriptor, &opened) != 0 || stat("a.isw", &named) != 0 ||
        opened.st_ino != named.st_ino)
        return;
    ck_assert_int_eq(shell(*command).status, 0);
    *command = NULL;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
int __real_flock(int descriptor, int operation), __wrap_flock(int descriptor, int operation);
ssize_t __real_pread64(int descriptor, void *to, size_t size, off_t offset);
ssize_t __wrap_pread64(int descriptor, void *to, size_t size, off_t offset);

int __wrap_flock(int descriptor, int operation) {
    intervene(&before_lock, descriptor);
    return __real_flock(descriptor, operation);
}

ssize_t __wrap_pread64(int descriptor, void *to, size_t size, off_t offset) {
    intervene(&before_read, descriptor);
    return __real_pread64(descriptor, to, size, offset);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* Writes a.isw with two steps, and returns a command that adds another in place. */
static const char *begin_series(void) {
    ck_assert_int_eq(add_step("a.isw", 0, 3, ""), IW_OK);
    ck_assert_int_eq(add_step("a.isw", 2, 4, ""), IW_OK);
    ck_assert_int_eq(shell("cp a.isw longer.isw").status, 0);
    ck_assert_int_eq(add_step("longer.isw", 4, 5, ""), IW_OK);
    return "cat longer.isw > a.isw";
}

static void list_series(iw_catalogue *catalogue) {
    static const char *const PATHS[] = {"a.isw"};
    iw_settings settings;
    iw_settings_init(&settings);
    expect_ok(iw_catalogue_make(PATHS, 1, &settings, catalogue, &err));
    iw_settings_free(&settings);
}

START_TEST(a_series_may_grow_while_it_is_opened) {
    before_read = begin_series();
    iw_decoder *decoder = NULL;
    iw_catalogue catalogue = {0};
    if (_i)
        list_series(&catalogue);
    else
        expect_ok(iw_decoder_open_path("a.isw", 0, &decoder, &err));
    ck_assert_int_eq(_i ? (int64_t)catalogue.count : iw_decoder_surface_count(decoder), 3);
    iw_decoder_close(decoder);
    iw_catalogue_free(&catalogue);
}
END_TEST

START_TEST(a_step_that_waits_for_a_merge_goes_into_its_result) {
    (void)begin_series();
    before_lock = "$ISOWAVE merge a.isw -o a.isw";
    ck_assert_int_eq(add_step("a.isw", 6, 6, ""), IW_OK);
    ck_assert_ptr_null(before_lock);
    ck_assert_str_eq(contents("a.isw"), "0:3 2:4 6:6");
}
END_TEST

START_TEST(a_merge_that_waits_for_a_step_does_not_drop_it) {
    const char *adding = begin_series();
    iw_catalogue catalogue;
    list_series(&catalogue);
    before_lock = adding;
    ck_assert_int_eq(iw_catalogue_merge(&catalogue, "a.isw", false, NULL, &(uint64_t){0}, NULL, NULL),
                     IW_ERR_OUTPUT);
    iw_catalogue_free(&catalogue);
    ck_assert_str_eq(contents("a.isw"), "0:3 2:4 4:5");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_series_holds_the_files_of_its_steps);
    tcase_add_test(tests, a_step_that_is_written_again_replaces_the_earlier);
    tcase_add_test(tests, merged_surfaces_of_one_step_all_stay_in_a_series);
    tcase_add_test(tests, the_program_adds_steps_too);
    tcase_add_test(tests, what_is_no_series_is_left_alone);
    tcase_add_test(tests, a_series_is_whole_wherever_a_write_is_cut);
    tcase_add_loop_test(tests, a_series_is_whole_whichever_write_fails, 0, 3);
    tcase_add_test(tests, writers_that_meet_lose_no_step);
    tcase_add_loop_test(tests, inputs_of_one_name_do_not_replace_each_other, 0, 3);
    tcase_add_loop_test(tests, a_series_may_grow_while_it_is_opened, 0, 2);
    tcase_add_test(tests, a_step_that_waits_for_a_merge_goes_into_its_result);
    tcase_add_test(tests, a_merge_that_waits_for_a_step_does_not_drop_it);
}
