/* The libraries that the program loads only when it needs them. */
#include "tests/support/program.h"

#include <string.h>

/* What the GNU loader says that it loaded; empty with any other. */
static const char *loaded_by(const char *arguments) {
    const ending end = shell(text("LD_DEBUG=files LD_DEBUG_OUTPUT=log $ISOWAVE %s >/dev/null; "
                                  "cat log.* | grep -o 'file=[^ ]*' | sort -u; rm -f log.*",
                                  arguments));
    return end.out;
}

START_TEST(a_command_loads_only_what_it_uses) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 12, 4, 1);
    static const char *const SMALL[] = {"compress f.h5 --iso 0 -o f.isw", "decode f.isw -o f.ply"};
    for (int k = 0; k < 2; k++) {
        const char *loaded = loaded_by(SMALL[k]);
        ck_assert_msg(!strstr(loaded, "isowave-") && !strstr(loaded, "freetype"), "%s", loaded);
#ifndef H5_HAVE_PARALLEL
        ck_assert_msg(!strstr(loaded, "libmpi") && !strstr(loaded, "libxml"), "%s", loaded);
#endif
    }
    ck_assert(exists("f.ply"));
    write_text_file("a.xdmf", "<Xdmf><Domain/></Xdmf>\n");
    const char *loaded = loaded_by("info a.xdmf");
    if (*loaded) expect_in(loaded, "isowave-xml.so");
}
END_TEST

START_TEST(a_broken_module_is_named) {
    ck_assert_int_eq(shell("cp $ISOWAVE isowave && mkdir modules && echo > modules/isowave-xml.so").status,
                     0);
    write_text_file("a.xdmf", "<Xdmf><Domain/></Xdmf>\n");
    const ending end = shell("./isowave info a.xdmf");
    ck_assert_int_eq(end.status, 1);
    expect_in(end.err, "modules/isowave-xml.so");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_command_loads_only_what_it_uses);
    tcase_add_test(tests, a_broken_module_is_named);
}
