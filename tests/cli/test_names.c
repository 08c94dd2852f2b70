/* Names may hold any bytes, and stay text wherever they land. */
#include "core/alloc.h"
#include "core/random.h"
#include "core/utf8.h"
#include "settings/settings.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const NAMES[] = {"rho\nforce=yes\nspacing=9",
                                    "a\"b'c",
                                    "\"quoted\"",
                                    "a,b",
                                    "end,",
                                    "a:b",
                                    "a ;b #c",
                                    "[run]",
                                    "((a)",
                                    "{stem}{a,b}*?",
                                    "back\\n\\x41\\",
                                    " blanks\t ",
                                    "\x1b[2J\r\x7f\xc2\x9b",
                                    "H\xf6he\xff",
                                    "\xef\xbb\xbfno\xc2\xa0space",
                                    "$'\\n'",
                                    "=1+1;@a"};

static double small_ball(double x, double y, double z) {
    return 2.2 - sqrt(pow(x - 3, 2) + pow(y - 3, 2) + pow(z - 3, 2));
}

static void expect_only_text(const char *output) {
    while (*output) {
        const uint32_t code = iw_utf8_next(&output);
        ck_assert_msg(code == '\n' || !iw_is_control(code), "%#x before '%s'", code, output);
    }
}

/* The folder, the file, the field and an attribute all have the name. */
START_TEST(the_printed_job_makes_the_same_bytes) {
    const char *name = NAMES[_i];
    ck_assert_int_eq(mkdir(name, 0777) | setenv("NAME", name, 1), 0);
    const hid_t file = create_file(text("%s/%s.h5", name, name));
    for (int i = 0; i < 3; i++)
        put_formula(file, i == 2 ? "/plain" : text("/%s%s", i ? "2" : "", name), small_ball, "zyx",
                    (int[]){7, 7, 7}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
    iw_bytes attributes = {0};
    iw_append_item(&attributes, text("2%s", name));
    iw_bytes_append(&attributes, ",plain", sizeof ",plain");
    ck_assert_int_eq(setenv("ATTRIBUTES", (const char *)attributes.data, 1), 0);
    iw_bytes_free(&attributes);
    isowave("compress \"./$NAME/$NAME.h5\" --dataset \"/$NAME\" --attribute \"$ATTRIBUTES\" --iso 0 "
            "--basis cells --source %s -o a.isw",
            _i % 2 ? "path" : "name");
    const char *job = isowave("info a.isw --config").out;
    expect_only_text(job);
    ck_assert(!strstr(job, "\nforce") && !strstr(job, "\nspacing"));
    write_text_file(_i % 2 ? "job.ini" : text("%s/job.ini", name), job);
    isowave("run %s -o b.isw", _i % 2 ? "job.ini" : "\"./$NAME/job.ini\"");
    expect_same("a.isw", "b.isw");
    isowave("verify a.isw --against \"./$NAME/$NAME.h5\"");
    expect_only_text(isowave("info a.isw").out);
    expect_only_text(isowave("stats a.isw").out);
    expect_only_text(isowave("info \"./$NAME/$NAME.h5\"").out);
    const char *complaint = shell("$ISOWAVE info \"./$NAME\"").err;
    expect_only_text(complaint);
    ck_assert_int_eq(count_lines(complaint), 1);
}
END_TEST

static void expect_items(const char *list, char names[3][8]) {
    iw_list items = {0};
    ck_assert(iw_list_split(&items, list));
    ck_assert_msg(items.count == 3, "%s", list);
    for (int i = 0; i < 3; i++) ck_assert_str_eq(items.items[i], names[i]);
    iw_list_free(&items);
}

START_TEST(random_names_pass_through_a_job_and_a_record) {
    static const char LETTERS[] = "\n\r\t \"',;#=:()[]{}$\\xn41\xc2\xa0\xff";
    for (uint64_t seed = 0; seed < 3000; seed++) {
        char names[3][8] = {""};
        iw_bytes job = {0};
        for (uint64_t n = 0; n < 3; n++) {
            for (uint64_t i = 0; i <= iw_hash(seed * 3 + n) % 6; i++)
                names[n][i] = LETTERS[iw_hash(seed << 8 | n << 4 | i) % (sizeof LETTERS - 1)];
            iw_bytes_append(&job, n ? ", " : "attributes = ", n ? 2 : 13);
            iw_append_ini_item(&job, names[n]);
        }
        iw_bytes_append(&job, " ; it's so\nrms = 1\n", 19);
        write_file("job.ini", iw_bytes_span(&job));
        iw_settings read, recalled;
        iw_settings_init(&read);
        iw_settings_init(&recalled);
        ck_assert_int_eq(iw_settings_read(&read, "job.ini", NULL), IW_OK);
        expect_items(read.attributes, names);
        char *record = iw_settings_record(&read, IW_CODING_BICUBIC);
        ck_assert_int_eq(iw_settings_recall(&recalled, record, NULL), IW_OK);
        expect_items(recalled.attributes, names);
        ck_assert(recalled.rms == 1);
        iw_free(record);
        iw_bytes_free(&job);
        iw_settings_free(&read);
        iw_settings_free(&recalled);
    }
}
END_TEST

START_TEST(backslashes_count_only_within_dollar_quotes) {
    write_text_file("job.ini", "attributes = a\\n, \"b\\x41\", 'c\\\\'\npath = $'a\\tb #\\x27.isw' ; so\n");
    iw_settings settings;
    iw_settings_init(&settings);
    ck_assert_int_eq(iw_settings_read(&settings, "job.ini", NULL), IW_OK);
    expect_items(settings.attributes, (char[3][8]){"a\\n", "b\\x41", "c\\\\"});
    ck_assert_str_eq(settings.path, "a\tb #'.isw");
    iw_settings_free(&settings);
}
END_TEST

START_TEST(a_spreadsheet_finds_no_formula_in_the_table) {
    write_seeded(" =1;=2\n.h5", IW_FIELD_BLOBS, 8, 4, 1);
    isowave("compress ' =1;=2\n.h5' --iso 0 --basis cells -o a.isw");
    expect_in(isowave("stats a.isw").out, ",\"' =1;'=2?.h5\"");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_printed_job_makes_the_same_bytes, 0, sizeof NAMES / sizeof *NAMES);
    tcase_add_test(tests, random_names_pass_through_a_job_and_a_record);
    tcase_add_test(tests, backslashes_count_only_within_dollar_quotes);
    tcase_add_test(tests, a_spreadsheet_finds_no_formula_in_the_table);
}
