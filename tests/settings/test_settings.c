#include "core/alloc.h"
#include "core/order.h"
#include "io/container/header.h"
#include "io/text/pattern.h"
#include "pipeline/batch/plan.h"
#include "pipeline/goal.h"
#include "tests/support/inputs.h"
#include "volume/input/step_choice.h"

#include <stdio.h>
#include <string.h>

static iw_status read_ini(const char *content, iw_settings *settings, iw_error *err) {
    if (content) write_text_file("job.ini", content);
    iw_settings_init(settings);
    return iw_settings_read(settings, "job.ini", err);
}

static void expect_job(const char *content) {
    iw_settings settings;
    iw_error err;
    ck_assert_msg(read_ini(content, &settings, &err) == IW_OK, "%s", err.message);
    ck_assert_str_eq(settings.files, "données #1/*.h5");
    ck_assert_str_eq(settings.isovalues, "0.5, 0.8");
    ck_assert(settings.rms == 0.1 && settings.max_error == 0.25);
    iw_settings_free(&settings);
}

static const char *const SPELLINGS[] = {
    "[input]\nfiles = \"données #1/*.h5\"\n[contour]\nisovalues = 0.5, 0.8\n[quality]\nrms = 0.1\nmax_error "
    "= 0.25",
    "\xef\xbb\xbf[input]\r\nfiles='données #1/*.h5' ; all\r\n[contour]\r\niso: 0.5, "
    "0.8\r\n[quality]\r\nrms=.1\r\nmax-error=25e-2\r\n",
    "[ Input ] # where\r FILES = \"données #1/*.h5\"\r[CONTOUR]\r\tIsovalues = 0.5,\r   0.8\r[quality]\rrms "
    "= 0.1 # cells\r   max_error\t= 0.25\r"};

START_TEST(ini_files_are_read_as_people_save_them) {
    for (size_t i = 0; i < sizeof SPELLINGS / sizeof *SPELLINGS; i++) expect_job(SPELLINGS[i]);
    for (int big_endian = 0; big_endian < 2; big_endian++) {
        FILE *file = fopen("job.ini", "wb");
        for (const uint16_t *unit =
                 u"\ufeff[input]\r\nfiles='données #1/*.h5'\r\niso=0.5, 0.8\r\nrms=0.1\r\nmax_error=0.25";
             *unit; unit++) {
            fputc(big_endian ? *unit >> 8 : *unit & 255, file);
            fputc(big_endian ? *unit & 255 : *unit >> 8, file);
        }
        fclose(file);
        expect_job(NULL);
    }
}
END_TEST

START_TEST(c24_long_lines_and_indented_keys) {
    char path[301] = "";
    memset(path, 'p', 300);
    iw_settings settings;
    ck_assert_int_eq(
        read_ini(
            text("; %s = x\n[input]\nfiles = %s:/rho\n[quality]\nrms = 1\n    max_error = 2\n", path, path),
            &settings, NULL),
        IW_OK);
    ck_assert_str_eq(settings.files, text("%s:/rho", path));
    ck_assert(settings.rms == 1 && settings.max_error == 2);
    iw_settings_free(&settings);
}
END_TEST

START_TEST(mistakes_name_their_line) {
    static const char *const MISTAKES[][2] = {
        {"[quality]\n\nmax_eror = 1\n", "job.ini:3: unknown key 'max_eror'; did you mean 'max_error'"},
        {"[qualty]\nrms = 1\n", "job.ini:2: unknown section [qualty]"},
        {"[contour]\nisovalues = 0,5\n", "job.ini:2: isovalues: '0,5'"},
        {"[contour]\nisovalues = 0,5, 0,8\n", "job.ini:2: isovalues"},
        {"isovalues = p99,5\n", "job.ini:1: isovalues"},
        {"isovalues = 1,5e-3\n", "job.ini:1: isovalues"},
        {"isovalues = 1e-3, -2,5E+3\n", "job.ini:1: isovalues"},
        {"path = ~/out/a.isw\n", "job.ini:1: path: '~/out/a.isw' is not a path"},
        {"path = \"out/a.isw\n", "job.ini:1: path"},
        {"[contour]\nisovalues = 1,\n 2\nmin_volume = nan\n", "job.ini:4: min_volume: 'nan'"},
        {"[quality]\nrms = 1\nrms = 2\n", "job.ini:3: rms was already set on line 2"},
        {"[quality]\nrms 1\n", "job.ini:2: expected"},
        {"isovalues = 1,\n\n 2\nrms 1\neffort = max\n",
         "job.ini:4: expected [section] or key = value, not 'rms 1'"},
        {"[quality\nrms = 1\n", "job.ini:1: expected"},
        {"[quality] rms = 1\n", "job.ini:1: expected"},
        {"[quality]\nrms =\n", "job.ini:2: rms: the value is missing"},
        {"[quality]\neffort = max\n", "fast|normal|best"},
        {"[run]\nshard = 4/4\n", "from 0 to N - 1"},
        {"[run]\nmemory = 5 apples\n", "512M"}};
    for (size_t i = 0; i < sizeof MISTAKES / sizeof *MISTAKES; i++) {
        iw_settings settings;
        iw_error err;
        ck_assert_int_eq(read_ini(MISTAKES[i][0], &settings, &err), IW_ERR_USAGE);
        ck_assert_msg(strstr(err.message, MISTAKES[i][1]), "%s", err.message);
        iw_settings_free(&settings);
    }
}
END_TEST

static void expect_record(const char *content, const char *expected) {
    iw_settings settings;
    ck_assert_int_eq(read_ini(content, &settings, NULL), IW_OK);
    char *record = iw_settings_record(&settings, settings.basis);
    ck_assert_str_eq(record, expected);
    iw_free(record);
    iw_settings_free(&settings);
}

START_TEST(the_record_holds_only_what_shapes_the_surface) {
    expect_record(
        "rms=5e-2\nmax_error=.50\neffort=Normal\nbasis=bicubic\ncomponents=off\nthreads=3\nmemory=1G\npath=x",
        "");
    expect_record("effort=FAST\nrms=0.10\ncomponents=true", "rms=0.1\neffort=fast\ncomponents=yes");
    expect_record("attributes='u',\"mag(u,v)\" , 'a,b'\nattribute_error=\"2 %\",.10, 3",
                  "attributes=u, mag(u,v), \"a,b\"\nattribute_error=2%, 0.1, 3");
    expect_record("attributes=u,v,w\nattribute_error=1e-3,1E+2,5",
                  "attributes=u, v, w\nattribute_error=0.001, 100, 5");
    expect_record("attributes=\"''\"", "attributes=\"\"");
    expect_record("rms=None\nmax_error=+2.0", "rms=none\nmax_error=2");
}
END_TEST

START_TEST(settings_fill_the_goal) {
    const iw_geometry cells = iw_geometry_identity((const int64_t[3]){8, 8, 8});
    iw_settings settings;
    iw_goal goal;
    ck_assert_int_eq(read_ini("rms=0.2\nbasis=bicubic", &settings, NULL) |
                         iw_goal_of(&settings, &cells, &goal, &(iw_coding){0}, NULL),
                     IW_OK);
    ck_assert(goal.max_error == 2 && goal.effort == IW_EFFORT_NORMAL && goal.island_vertices == 400 &&
              !goal.published_cost);
    iw_settings_free(&settings);
    ck_assert_int_eq(
        read_ini("rms=none\nkeep=5 %\ncollapse=published\nislands=0\neffort=best", &settings, NULL), IW_OK);
    ck_assert_int_eq(iw_goal_of(&settings, &cells, &goal, &(iw_coding){0}, NULL), IW_OK);
    ck_assert(isinf(goal.rms) && goal.max_error == 0.5 && goal.keep == 0.05 && goal.published_cost &&
              goal.island_vertices == 0 && goal.effort == IW_EFFORT_BEST);
    iw_settings_free(&settings);
}
END_TEST

START_TEST(every_row_has_its_own_name_and_a_default_that_parses) {
    iw_settings settings;
    iw_settings_init(&settings);
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        ck_assert_ptr_eq(iw_setting_for(row->key, row->commands), row);
        if (row->flag) ck_assert_ptr_eq(iw_setting_for(row->flag, row->commands), row);
        if (row->fallback)
            ck_assert_int_eq(iw_settings_store(&settings, row, row->fallback, NULL, NULL), IW_OK);
        if (row->commands & IW_FOR_COMPRESS)
            ck_assert_msg(row->commands & IW_FOR_RUN, "%s is no INI key", row->key);
    }
    iw_settings_free(&settings);
}
END_TEST

START_TEST(names_give_order_steps_and_paths) {
    const char *const ordered[] = {"a", "s_1", "s_02", "s_2", "s_9x", "s_10", "s_10_3", "s_10_20", "t_0"};
    for (int i = 0; i < 9; i++)
        for (int j = 0; j < 9; j++) ck_assert_int_eq(iw_compare_naturally(ordered[i], ordered[j]) < 0, i < j);
    const iw_step third = {.index = 2};
    ck_assert_int_eq(iw_step_number("run3/rt256_0060.h5", &third, 1), 60);
    ck_assert_int_eq(iw_step_number("plt.0042", &third, 1), 42);
    ck_assert_int_eq(iw_step_number("run3/field.h5", &third, 1), 2);
    ck_assert_int_eq(iw_step_number("part_7.h5", &third, 5), 2);
    const iw_pattern_values values = {"a/run7/plt.0042.h5", "B/z", "0.50", 3, 42};
    iw_bytes path = {0};
    ck_assert_int_eq(
        iw_pattern_expand("{folder}/{stem}{{{field}}}{iso}_{index}_{step:06}", &values, &path, NULL), IW_OK);
    ck_assert_str_eq((char *)path.data, "run7/plt.0042{B_z}0.50_3_000042");
    ck_assert_int_eq(iw_pattern_expand("{steps}", &values, &path, NULL), IW_ERR_USAGE);
    iw_bytes_free(&path);
}
END_TEST

START_TEST(a_step_that_changes_after_the_listing_is_left) {
    const hid_t series = create_file("run.h5");
    for (int step = 1; step <= 2; step++) put_doubles(series, text("/step_%d/f", step), SHAPE(2, 2, 2), NULL);
    H5Fclose(series);
    iw_settings settings;
    iw_plan plan;
    ck_assert_int_eq(read_ini("files = run.h5\niso = 0", &settings, NULL), IW_OK);
    ck_assert_int_eq(iw_plan_make(&settings, true, &(iw_resources){.threads = 1}, &plan, NULL), IW_OK);
    const hid_t file = H5Fopen("run.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert(H5Ldelete(file, "/step_1", H5P_DEFAULT) >= 0 && H5Fclose(file) >= 0);
    iw_source source;
    bool busy = false;
    ck_assert_int_eq(iw_plan_open(&plan, iw_plan_task(&plan, 0), &settings, &source, &busy, NULL),
                     IW_ERR_INPUT);
    ck_assert(busy && !source.field);
    iw_plan_free(&plan);
    iw_settings_free(&settings);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, ini_files_are_read_as_people_save_them);
    tcase_add_test(tests, c24_long_lines_and_indented_keys);
    tcase_add_test(tests, mistakes_name_their_line);
    tcase_add_test(tests, the_record_holds_only_what_shapes_the_surface);
    tcase_add_test(tests, settings_fill_the_goal);
    tcase_add_test(tests, every_row_has_its_own_name_and_a_default_that_parses);
    tcase_add_test(tests, names_give_order_steps_and_paths);
    tcase_add_test(tests, a_step_that_changes_after_the_listing_is_left);
}
