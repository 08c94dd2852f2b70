/* `isowave view`, as far as it needs no browser. */
#include "core/alloc.h"
#include "tests/support/program.h"
#include "view/page/page.h"

#include <string.h>

/* Writes the bytes of a page's first block of a kind to `block`. */
static void extract(const char *kind) {
    const char *script =
        "awk '/^<script type=.*data-kind/ { n += on = /data-kind=\"%s\"/ } on && n == 1' page.html |"
        "sed -n 's/^<script type[^>]*>\\(.*\\)<.script>$/\\1/p' | base64 -d >block";
    ck_assert_int_eq(shell(text(script, kind)).status, 0);
}

static void make_surface(void) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 16, 8, 1);
    isowave("compress f.h5 --iso 0 --basis cells -o f.isw");
}

START_TEST(the_page_holds_the_file_and_no_markup_from_users) {
    make_surface();
    ck_assert_int_eq(shell("cp f.isw '<b>name.isw'").status, 0);
    expect_in(isowave("view '<b>name.isw' --title '</script><b>title' -o page.html").out, "1 surface,");
    extract("file");
    expect_same("block", "f.isw");
    extract("name");
    ck_assert_str_eq(shell("cat block").out, "<b>name.isw");
    ck_assert_str_eq(shell("grep -c -e '<b>' -e '<img' page.html").out, "0\n");
}
END_TEST

START_TEST(files_are_named_from_the_folder_that_holds_them_all) {
    make_surface();
    ck_assert_int_eq(shell("mkdir -p run/step1 run/step2; cp f.isw run/step1; cp f.isw run/step2").status, 0);
    const char *const cases[][2] = {{"run/step2/f.isw", "f.isw"},
                                    {"run/step2/f.isw run/step1/f.isw", "step2/f.isw"},
                                    {"run/step2/f.isw f.isw", "run/step2/f.isw"},
                                    {"\"$PWD\"/run/step2/f.isw f.isw", "f.isw"}};
    isowave("view %s -o page.html", cases[_i][0]);
    extract("name");
    ck_assert_str_eq(shell("cat block").out, cases[_i][1]);
}
END_TEST

START_TEST(an_attribute_is_named_as_in_its_file) {
    write_cube("f.h5", ball, 16);
    isowave("compress f.h5 --iso 0 --basis cells --attribute f -o f.isw");
    isowave("view f.isw --color /f -o page.html");
    extract("figure");
    expect_in(shell("cat block").out, "\"color\":\"f\"");
}
END_TEST

/* Round the sizes at which base64 is padded, and at which a block takes another element. */
START_TEST(blocks_of_any_size_come_back) {
    const size_t size = (_i < 3 ? 1 : (3 << 20) - 1) + (size_t)_i % 3;
    char *title = NULL;
    ck_assert(IW_NEW_ZERO(title, size + 1));
    for (size_t i = 0; i < size; i++) title[i] = (char)(1 + i * 7 % 255);
    iw_bytes page = {0};
    const iw_writer out = iw_memory_writer(&page);
    ck_assert_int_eq(iw_page_begin(&(iw_page_options){.figure = title}, &out, NULL), IW_OK);
    write_file("page.html", iw_bytes_span(&page));
    write_file("title", (iw_span){(const uint8_t *)title, size});
    extract("figure");
    expect_same("block", "title");
    ck_assert_str_eq(shell("grep -c '^<script type=\"[^\"]*\">' page.html").out,
                     size > 3 << 20 ? "1\n" : "0\n");
    iw_bytes_free(&page);
    iw_free(title);
}
END_TEST

START_TEST(a_linked_page_lists_its_files_by_relative_addresses) {
    make_surface();
    ck_assert_int_eq(shell("mkdir -p site/in data && cp f.isw 'site/in/a #1.isw' && cp f.isw data/b.isw &&"
                           "ln -s ../data site/linked")
                         .status,
                     0);
    isowave(
        "view 'site/in/a #1.isw' ./site/../f.isw \"$(pwd -P)/site/linked/b.isw\" --link -o site/run.html");
    ck_assert_str_eq(shell("sed -n 's/.*\"url\":[^\"]*\"\\(.*\\)\".*/\\1/p' site/run.files.json").out,
                     "in/a%20%231.isw\n../f.isw\nlinked/b.isw\n");
    ck_assert_int_eq(shell("mv site/run.html page.html").status, 0);
    extract("list");
    ck_assert_str_eq(shell("cat block").out, "run.files.json");
    ck_assert_str_eq(shell("grep -c \"'none'; connect-src 'self';\" page.html").out, "1\n");
    expect_failure("view f.isw --link --overview 1 -o page.html", 2, STRINGS("--overview", "--link"));
    isowave("view f.isw -o page.html");
    ck_assert_str_eq(shell("grep -c connect-src page.html").out, "0\n");
}
END_TEST

START_TEST(surfaces_too_large_for_a_page_go_in_coarser) {
    write_seeded("f.h5", IW_FIELD_NOISE, 48, 1, 1);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --rms 0.001 -o f.isw");
    const char *copies = "for n in $(seq $((130000000 / $(wc -c <f.isw)))); do echo f.isw; done";
    expect_in(isowave("view $(%s) -o page.html", copies).err, "isowave serve");
    extract("levels");
    ck_assert_str_eq(shell("cat block").out, "3");
    ck_assert_str_eq(shell("find page.html -size -20000k").out, "page.html\n");
}
END_TEST

START_TEST(bad_input_is_refused_and_the_old_page_stays) {
    make_surface();
    write_text_file("page.html", "old");
    expect_failure("view f.isw -o page.png", 2, STRINGS("page.png", ".html"));
    expect_failure("view f.isw --color heat -o page.html", 2, STRINGS("f.isw", "heat"));
    expect_failure("view f.isw --opacity 0.5,1 -o page.html", 2,
                   STRINGS("--opacity", "2 values for 1 surface"));
    iw_bytes file = read_file("f.isw");
    write_file("cut.isw", (iw_span){file.data, file.size - 1});
    file.data[file.size - 9] ^= 1;
    write_file("bad.isw", iw_bytes_span(&file));
    iw_bytes_free(&file);
    expect_failure("view f.isw bad.isw -o page.html", 1, STRINGS("bad.isw", "damaged"));
    expect_failure("view cut.isw -o page.html", 1, STRINGS("cut.isw", "truncated"));
    ck_assert_str_eq(shell("cat page.html").out, "old");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, the_page_holds_the_file_and_no_markup_from_users);
    tcase_add_loop_test(tests, files_are_named_from_the_folder_that_holds_them_all, 0, 4);
    tcase_add_test(tests, an_attribute_is_named_as_in_its_file);
    tcase_add_loop_test(tests, blocks_of_any_size_come_back, 0, 6);
    tcase_add_test(tests, a_linked_page_lists_its_files_by_relative_addresses);
    tcase_add_test(tests, surfaces_too_large_for_a_page_go_in_coarser);
    tcase_add_test(tests, bad_input_is_refused_and_the_old_page_stays);
}
