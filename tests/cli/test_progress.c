/* What long work tells its monitor, and what the program shows of that. */
#include "cli/console.h"
#include "cli/progress.h"
#include "pipeline/export/meshes.h"
#include "tests/support/program.h"
#include "volume/statistics.h"

#include <stdio.h>
#include <string.h>

START_TEST(the_words_suit_a_terminal_or_a_log) {
    const iw_standing counted = {"verifying", 3, 8, 2, 9, 75.5}, bare = {"reading", .seconds = 3723};
    ck_assert_str_eq(iw_progress_text(&counted, true).text,
                     "1:15 verifying [#######.............] 37 %; 2 of 9 outputs");
    ck_assert_str_eq(iw_progress_text(&counted, false).text, "1:15 verifying, 37 % done; 2 of 9 outputs");
    ck_assert_str_eq(iw_progress_text(&bare, _i).text, "1:02:03 reading");
}
END_TEST

static int lines_within(int seconds) {
    int lines = 0;
    for (int now = 0, last = 0; now <= seconds; now++)
        if (iw_progress_is_due(now, now - last, false)) last = now, lines++;
    return lines;
}

START_TEST(a_log_gets_few_lines) {
    ck_assert_int_eq(lines_within(4), 0);
    ck_assert_int_eq(lines_within(5), 1);
    ck_assert_int_le(lines_within(3600), 20);
    ck_assert_int_ge(lines_within(7200) - lines_within(3600), 6);
}
END_TEST

static void backdate(iw_console *console) {
    pthread_mutex_lock(&console->lock);
    console->began -= 60;
    console->last_shown -= 60;
    pthread_mutex_unlock(&console->lock);
}

START_TEST(work_that_tells_nothing_more_is_still_shown) {
    static iw_console consoles[3]; /* one that works, one that is quiet, and one that has ended */
    ck_assert_ptr_nonnull(freopen("log", "w", stderr));
    ck_assert_int_eq(setvbuf(stderr, NULL, _IONBF, 0), 0);
    for (int i = 2; i >= 0; i--) {
        consoles[i] = (iw_console){.lock = PTHREAD_MUTEX_INITIALIZER, .speaks = true, .quiet = i == 1};
        const iw_monitor monitor = iw_console_monitor(&consoles[i]);
        iw_console_begin(&consoles[i], "reading");
        iw_begin_stage(&monitor, i ? "unseen" : "coding");
        iw_tell_progress(&monitor, 1, 4);
        if (i == 2) iw_console_clear(&consoles[i]);
        backdate(&consoles[i]);
    }
    while (!*shell("cat log").out) pause_for(0.05);
    const char *log = shell("cat log").out;
    expect_in(log, " coding, 25 % done\n");
    ck_assert_ptr_null(strstr(log, "unseen"));
}
END_TEST

/* Lists each stage as "name done/total;", with its last count. */
typedef struct {
    char lines[256];
    size_t start;
    int64_t done;
} diary;

static void note_stage(void *context, const char *name) {
    diary *self = context;
    const size_t end = strlen(self->lines);
    self->start = end + (size_t)snprintf(self->lines + end, sizeof self->lines - end, "%s", name);
    self->done = 0;
}

static void note_progress(void *context, int64_t done, int64_t total) {
    diary *self = context;
    if (done < self->done) return;
    self->done = done;
    (void)snprintf(self->lines + self->start, sizeof self->lines - self->start, " %d/%d;", (int)done,
                   (int)total);
}

START_TEST(each_pass_is_a_stage_that_counts_to_its_end) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 17, 4, 1);
    diary heard = {0};
    const iw_resources resources = {1, .monitor = {&heard, note_progress, .stage = _i ? note_stage : NULL}};
    iw_settings settings;
    iw_settings_init(&settings);
    settings.brick_cells = 8;
    settings.min_volume = 1;
    iw_source source = {0};
    iw_error err;
    ck_assert_int_eq(iw_field_open("f.h5", &(iw_field_options){0}, &source.field, NULL, &err), IW_OK);
    ck_assert_int_eq(iw_contour_to_file(&source, &settings, 0, "a.ply", &resources, &(iw_mesh_size){0}, &err),
                     IW_OK);
    ck_assert_str_eq(heard.lines, _i ? "measuring components 8/8;contouring 8/8;" : " 8/8;");
    heard = (diary){0};
    ck_assert_int_eq(iw_field_range(source.field, 1, &resources.monitor, &(iw_range){0}, &err), IW_OK);
    ck_assert_str_eq(heard.lines, _i ? "finding the range 1/1;" : " 1/1;");
    iw_field_close(&source.field);
    iw_settings_free(&settings);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_words_suit_a_terminal_or_a_log, 0, 2);
    tcase_add_test(tests, a_log_gets_few_lines);
    tcase_add_test(tests, work_that_tells_nothing_more_is_still_shown);
    tcase_add_loop_test(tests, each_pass_is_a_stage_that_counts_to_its_end, 0, 2);
}
