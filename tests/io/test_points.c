#include "core/random.h"
#include "io/points/points.h"
#include "tests/support/inputs.h"

#include <stdio.h>
#include <string.h>

static const double POINTS[3][3] = {{0.5, -1, 1250.25}, {2, 3.5, 4}, {7, 8, -0.125}};

static const struct {
    const char *text;
    iw_table_options options;
} SPELLINGS[] = {
    {.text = "0.5,-1,1250.25\n2,3.5,4\n7,8,-0.125"},
    {.text = "\xef\xbb\xbf"
             "0.5,-1,1250.25\r\n2,3.5,4\r\n7,8,-0.125\r\n"},
    {.text = "x,y,z\r0.5,-1,1250.25\r2,3.5,4\r7,8,-0.125\r"},
    {.text = "Survey of 3 May 2021,,\n,,\nx,y,z\n0.5,-1,1250.25\n\n,,\n2,3.5,4,\n7,8,-0.125\n\n"},
    {.text = "x,y,z\nm,m,m\n0.5,-1,1250.25\n2,3.5,4\n7,8,-0.125\n"},
    {.text = "Plot 7\n0.5,-1,1250.25\n2,3.5,4\n7,8,-0.125\n"},
    {.text = "sep=;\nX;Y;H\xf6he\n0,5;-1;1.250,25\n2;3,5;4\n7;8;-0,125\n"},
    {.text = "0,5\t-1\t1250,25\n2\t3,5\t4\n7\t8\t-0,125\n"},
    {.text = "0,5 -1 1250,25\n2 3,5 4\n7 8 -0,125\n"},
    {.text = "# x (m)  y (m)  z (m)\n  5e-1  -1.  1.25025D+03\n  +2  3.5  4\n# remark\n  7  8  -.125\n"},
    {.text = "\"x\",\"y\",\"z\"\n\"0,5\",\"-1\",\"1250,25\"\n2,\"3,5\",4\n7,8,\"-0,125\"\n"},
    {.text = "x, y, z\n0.5, \xe2\x88\x92"
             "1, \"1,250.25\"\n2, 3.5, 4\nx, y, z\n7, 8, -0.125\n"},
    {.text = "id,Elevation,Northing,Easting,note\n1,1250.25,-1,0.5,\"a, b\"\n2,4,3.5,2,\n3,-0.125,8,7,c\n"},
    {.text = ",x,y,rain\n0,0.5,-1,1250.25\n1,2,3.5,4\n2,7,8,-0.125\n"},
    {.text = "Plot 7 2024 05 12\n\n0.5 -1 1250.25\n2 3.5 4\n7 8 -0.125\n"},
    {.text = "P,N,E,Z,D\n1,-1,0.5,1250.25,GND\n2,3.5,2,4,GND\n3,8,7,-0.125,TOP\n"},
    {.text = "Hochwert;Rechtswert;H\n-1;0,5;1250,25\n3,5;2;4\n8;7;-0,125\n"},
    {.text = "\"x\" \"y\" \"z\"\n\"1\" 0.5 -1 1250.25\n\"2\" 2 3.5 4\n\"3\" 7 8 -0.125\n"},
    {"0.5,-1,1250.25\n1,1,-9999\n2,3.5,4\n5,5,-3.4028235e38\n7,8,-0.125\n", {.skip_bad_rows = true}},
    {"n,x,y,z\na,0.5,-1,1250.25\nb,2,3.5,4\nc,7,8,-0.125\nSum,9.5,10.5,1254.125\nMean,3.2,3.5,418\n",
     {.skip_bad_rows = true}},
    {"n,x,y,z\nSite total,9.5,10.5,1254.125\na,0.5,-1,1250.25\nb,2,3.5,4\nc,7,8,-0.125\nThe end\n",
     {.skip_bad_rows = true}},
    {.text = "x,y,z,note\n0.5,-1,1250.25,total station\n2,3.5,4,\"two\nlines\"\n7,8,-0.125,average\n"},
    {"a,b,c,d\n9,1250.25,0.5,-1\n9,4,2,3.5\n9,-0.125,7,8\n", {.columns = "c,4,B"}},
    {"x,y,z\n0.5,-1,1250.25\n1,1,#N/A\n2,3.5,4\n5,5\n7,8,-0.125\n", {.skip_bad_rows = true}}};

START_TEST(each_spelling_gives_the_same_points) {
    write_text_file("a.csv", SPELLINGS[_i].text);
    iw_points points;
    iw_error err;
    ck_assert_msg(iw_points_read("a.csv", &SPELLINGS[_i].options, &points, &err) == IW_OK, "%s", err.message);
    ck_assert_uint_eq(points.count, 3);
    for (int i = 0; i < 9; i++) ck_assert_double_eq(points.at[i / 3][i % 3], POINTS[i / 3][i % 3]);
    ck_assert_int_eq(strstr(points.notice, "skipped 2") != NULL, SPELLINGS[_i].options.skip_bad_rows);
    iw_points_free(&points);
}
END_TEST

static const char *const FAULTS[][2] = {
    {"x,y,z\n1,2,3\n\n4,5\n", "line 4 has no z"},
    {"1,2,3\n4,five,6\n", "line 2: y is 'five'"},
    {"1,2,oops\n4,5,6\n7,8,9\n", "line 1"},
    {"1,2,nan\n4,5,6\n7,8,9\n", "line 1"},
    {"1m,2m,3m\n4,5,6\n7,8,9\n", "line 1"},
    {"x,y,z\n1m,2m,3m\n4,5,6\n7,8,9\n", "line 2"},
    {"ncols 3\nnrows 3\n1 2 3\n4 5 7\n9 1 2\n", "Esri grid"},
    {"5 2 3 4 5 6 7 8 9 1 2 3 4\n5 2 3 4 5 6 7 8 9 1 2 3 4\n", "like a grid"},
    {"nan,nan,nan\n4,5,6\n", "line 1"},
    {"x,y,z\nNA,NA,3\n4,5,6\n", "line 2"},
    {"x,y,z\nNA,NA,NA\n4,5,6\n", "line 2"},
    {"x,y,z\n1,2,3\n#N/A,5,6\n", "line 3"},
    {"1,2,3\n4,5,1e999\n", "line 2: '1e999' is too large"},
    {"x,y,z\n1,2,3\n4,5,6,5\n", "line 3 has 4 values"},
    {"1,5,2,5,3,5\n4,5,5,5,6,5\n", "line 1 is ambiguous"},
    {"1;2;3\n4;5;1.234\n", "line 2: '1.234' is ambiguous"},
    {"1;2,5;3\n4;5.5;6\n", "line 2: '5.5' has a decimal point, but line 1"},
    {"1 0.5 2 3\n2 0.1 5 6\n3 0.2 1 1\n", "--columns 2,3,4"},
    {"x,y\n1,2\n3,4\n", "no number for z"},
    {"name,x,y,z\na,0,0,1\nb,1,0,2\nc,0,1,3\nd,1,1,4\nTotal,2,2,10\n", "line 6 looks like a total"},
    {"name,x,y,z\na,0,0,1\nb,1,0,2\nc,0,1,3\nd,1,1,4\nYhteensa,2,2,10\n", "line 6 looks like a total"},
    {"0,0,1\n1,0,2\n0,1,3\n1,1,4\n2,2,10\n", "line 5 looks like a total"},
    {"2,2,10\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n", "line 1 looks like a total"},
    {"name,x,y,z\nGRAND TOTAL:,9,9,9\na,0,0,1\nb,1,0,2\n", "line 2 looks like a total"},
    {"name,x,y,z\na,0,0,1\nb,1,0,2\nStd. dev.,0.7,0,0.7\n", "line 4 looks like a total"},
    {"name,x,y,z\na,0,0,1\nb,1,0,2\nNorth sum,1,0,3\nc,5,5,5\n", "line 4 looks like a total"},
    {"x,y,z,name\n0,3,1,a\n9,0,2,b\n4.5,1.5,1.5,mean\n", "line 4 looks like a total"},
    {"x,y,z,name\n0,3,1,a\n9,0,2,b\n9,3,2,max\n", "line 4 looks like a total"},
    {"id,x,y,z\n1,0,3,1\n2,9,0,2\n,4.5,1.5,1.5\n", "line 4 looks like a total"},
    {"0;0;1\n7;0;2\n0;5;3\n1;1;9\n2,00;1,50;3,75\n", "line 5 looks like a total"},
    {"1,2,3\n4,5,-9999\n", "line 2 looks like the mark of a missing height"},
    {"0,1,2\n0.5,1.0,7.25\n3.0,2.0,1.0\n", "line 1 looks like a header"},
    {",0,1,2\n0,0.5,1.0,7.25\n1,3.0,2.0,1.0\n", "line 1"},
    {"x,y,z\n1,2,3\ny,x,z\n4,5,6\n", "line 3 is a header with the columns in another order"},
    {"x,y,z,note\n1,2,3,\"\n4,5,6,\"\n7,8,9,\n", "line 2 opens a quotation"},
    {"x,y,z,note\n1,2,3,\"\n4,5,6,a\n5,5,6,\"\n", "line 2 opens a quotation"},
    {"p1,2,oops,4\np2,1,2,3\np3,4,5,7\n", "line 1"},
    {"name,x,y,z\np1,1m,2m,3m\np2,4,5,6\n", "line 2"},
    {"x,y,z\n", "no points follow line 1"},
    {"", "no points"}};

START_TEST(a_bad_or_ambiguous_row_is_named) {
    write_text_file("a.csv", FAULTS[_i][0]);
    iw_points points;
    iw_error err;
    ck_assert_int_eq(iw_points_read("a.csv", &(iw_table_options){0}, &points, &err), IW_ERR_INPUT);
    ck_assert_msg(strstr(err.message, "a.csv") && strstr(err.message, FAULTS[_i][1]), "%s", err.message);
    iw_points_free(&points);
}
END_TEST

START_TEST(the_decimal_mark_can_be_given) {
    for (iw_decimal mark = IW_DECIMAL_POINT; mark <= IW_DECIMAL_COMMA; mark++) {
        iw_points points;
        ck_assert_int_eq(iw_points_parse("4;5;1.234\n", &(iw_table_options){.decimal = mark}, &points, NULL),
                         IW_OK);
        ck_assert_double_eq(points.at[0][2], mark == IW_DECIMAL_POINT ? 1.234 : 1234);
        iw_points_free(&points);
    }
}
END_TEST

START_TEST(odd_rows_are_kept_on_request) {
    iw_points points;
    ck_assert_int_eq(iw_points_parse("n,x,y,z\nMax,1,2,3\nb,4,5,-9999\n",
                                     &(iw_table_options){.keep_odd_rows = true}, &points, NULL),
                     IW_OK);
    ck_assert(points.count == 2 && points.at[1][2] == -9999);
    iw_points_free(&points);
}
END_TEST

static iw_status parse(const char *table, size_t *count, iw_error *err) {
    iw_points points;
    const iw_status status = iw_points_parse(table, &(iw_table_options){0}, &points, err);
    *count = points.count;
    iw_points_free(&points);
    return status;
}

START_TEST(grids_and_patterns_with_a_centre_are_no_totals) {
    size_t count = 0;
    ck_assert_int_eq(parse("0,0,0\n1,0,1\n0,1,2\n1,1,3\n0.500,0.500,1.500\n", &count, NULL), IW_OK);
    for (int side = 2; side <= 9; side++)
        for (int first = -4; first <= 1; first++) {
            char table[2048] = "", *end = table;
            for (int y = first; y < first + side; y++)
                for (int x = first; x < first + side; x++)
                    end += sprintf(end, "%d,%d,%d\n", x, y, _i * x + y);
            ck_assert_msg(parse(table, &count, NULL) == IW_OK, "%s", table);
            ck_assert_int_eq(count, side * side);
        }
}
END_TEST

START_TEST(random_points_pass_and_their_totals_and_means_do_not) {
    for (uint64_t seed = 0; seed < 200; seed++) {
        char table[4096] = "", *end = table;
        double sums[3] = {0};
        const int rows = 8 + (int)(seed % 40), divisor = seed % 2 ? rows : 1;
        for (int i = 0; i < 3 * rows; i++) {
            const double value = (double)(iw_hash(seed * 1000 + (uint64_t)i) % 1000000) / 1000;
            sums[i % 3] += value;
            end += sprintf(end, "%.2f%c", value, i % 3 == 2 ? '\n' : ',');
        }
        size_t count = 0;
        iw_error err;
        ck_assert_int_eq(parse(table, &count, NULL), IW_OK);
        sprintf(end, "%.2f,%.2f,%.2f\n", sums[0] / divisor, sums[1] / divisor, sums[2] / divisor);
        ck_assert_msg(parse(table, &count, &err) == IW_ERR_INPUT, "seed %d", (int)seed);
        ck_assert_ptr_nonnull(strstr(err.message, text("line %d ", rows + 1)));
    }
}
END_TEST

START_TEST(columns_beyond_the_most_cannot_hide_a_better_name) {
    char table[8192] = "x,y,value", *end = strchr(table, 0);
    for (int c = 0; c < 1100; c++) end += sprintf(end, ",c");
    sprintf(end, ",z\n1,2,3\n");
    iw_error err;
    ck_assert_int_eq(parse(table, &(size_t){0}, &err), IW_ERR_INPUT);
    ck_assert_ptr_nonnull(strstr(err.message, "more than 1024 columns"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, each_spelling_gives_the_same_points, 0, sizeof SPELLINGS / sizeof *SPELLINGS);
    tcase_add_loop_test(tests, a_bad_or_ambiguous_row_is_named, 0, sizeof FAULTS / sizeof *FAULTS);
    tcase_add_test(tests, odd_rows_are_kept_on_request);
    tcase_add_loop_test(tests, grids_and_patterns_with_a_centre_are_no_totals, 0, 3);
    tcase_add_test(tests, random_points_pass_and_their_totals_and_means_do_not);
    tcase_add_test(tests, columns_beyond_the_most_cannot_hide_a_better_name);
    tcase_add_test(tests, the_decimal_mark_can_be_given);
}
