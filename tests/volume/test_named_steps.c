/* Steps and times from the names of files. */
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/inputs.h"
#include "volume/input/file_name.h"

#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

/* -1 for no number, NaN for no time. */
static const struct {
    const char *path;
    int64_t number;
    double time;
} NAMES[] = {{"plt_0100.h5", 100, NAN},
             {"plt.0042", 42, NAN},
             {"5.h5", 5, NAN},
             {"run2_plt0100.h5", 100, NAN},
             {"run_0010.h5", 10, NAN},
             {"run7.h5", 7, NAN},
             {"run1.0042.h5", 42, NAN},
             {"plt_0200_n256.h5", 200, NAN},
             {"plt_1000_n1024.h5", 1000, NAN},
             {"rho_0100_256.h5", 100, NAN},
             {"Re1000_12.h5", 12, NAN},
             {"step3_1024.h5", 3, NAN},
             {"out.0010.dbl.h5", 10, NAN},
             {"out.0010.h5.gz", 10, NAN},
             {"disk.out2.00800.athdf", 800, NAN},
             {"chk000100.3d.hdf5", 100, NAN},
             {"sample.3d.001200_p000000.h5", 1200, NAN},
             {"256x256x256_0010.raw", 10, NAN},
             {"engine_256x256x128_uint8.raw", -1, NAN},
             {"snap_010.3.h5", 10, NAN},
             {"u_t0010.h5", 10, NAN},
             {"netcdf4_wind.nc", -1, NAN},
             {"era5_2020-01-02.nc", 20200102, NAN},
             {"wrfout_d01_2020-01-02_06:00:00", 20200102060000, NAN},
             {"t_0.125.h5", -1, 0.125},
             {"t_2.h5", 2, 2},
             {"t=1.5e-3.h5", -1, 1.5e-3},
             {"t=1e-05.h5", -1, 1e-5},
             {"time_-0.5.h5", -1, -0.5},
             {"Re1000_t12.50.h5", -1, 12.5},
             {"rho_0.25.h5", -1, 0.25},
             {"plt_0040_t1.25.h5", 40, 1.25},
             {"nu_0.001_0010.h5", 10, NAN},
             {"step_0030/rho.h5", 30, NAN},
             {"plt0030/rho_n256.h5", 30, NAN},
             {"out/0.75/rho.h5", -1, 0.75},
             {"step_0030/rho_4.h5", 4, NAN},
             {"run2/rho.h5", -1, NAN}};

START_TEST(a_name_alone_gives_its_step_and_time) {
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
        const iw_named_step found = iw_named_step_of(NAMES[i].path);
        ck_assert_msg((found.has_number ? found.number : -1) == NAMES[i].number &&
                          !found.number_is_doubtful &&
                          (found.has_time ? found.time == NAMES[i].time : isnan(NAMES[i].time)),
                      "%s: step %lld, time %g", NAMES[i].path, (long long)found.number, found.time);
    }
}
END_TEST

START_TEST(any_number_and_time_come_back) {
    static const char *const counted[] = {"plt_%04d_n256.h5", "run3_step%d_v2.h5", "64x64x32_%d.raw",
                                          "Re100_%d.3d.h5", "it_%d/rho.h5"};
    for (uint64_t seed = 0; seed < 2000; seed++) {
        const int number = (int)(iw_hash(seed) % 1000000 >> seed % 20);
        const iw_named_step found = iw_named_step_of(text(counted[seed % 5], number));
        ck_assert(found.has_number && found.number == number && !found.number_is_doubtful);
        const double time = ldexp(number, (int)(seed % 60) - 40) * (seed % 3 ? 1 : -1);
        const iw_named_step timed = iw_named_step_of(text("run2_t=%.17g_n64.h5", time));
        ck_assert_msg(timed.has_time && timed.time == time, "%.17g", time);
    }
}
END_TEST

START_TEST(siblings_settle_what_a_name_leaves_open) {
    ck_assert(iw_named_step_of("out_100_256.h5").number_is_doubtful);
    write_text_file("out_100_256.h5", "");
    write_text_file("out_200_256.h5", "");
    const iw_named_step found = iw_named_step_of("out_100_256.h5");
    ck_assert(found.number == 100 && !found.number_is_doubtful);
    write_text_file("out_100_512.h5", "");
    ck_assert(iw_named_step_of("out_100_256.h5").number_is_doubtful);
}
END_TEST

START_TEST(the_working_directory_does_not_matter) {
    ck_assert(mkdir("step_12", 0700) == 0 && chdir("step_12") == 0);
    const int64_t number = iw_named_step_of("rho.h5").number;
    ck_assert(chdir("..") == 0);
    ck_assert_int_eq(number, 12);
}
END_TEST

START_TEST(the_members_of_a_glob_are_read_alike) {
    static const char *const members[][3] = {{"rho_0.125", "rho_0.5", "rho_1"},
                                             {"rho_5_n8", "rho_10_n8", "rho_20_n8"}};
    const hid_t file = create_file("a.h5");
    for (int i = 0; i < 3; i++) put_doubles(file, members[_i][i], SHAPE(2, 2, 2), NULL);
    H5Fclose(file);
    iw_step *steps = NULL;
    size_t count = 0;
    ck_assert(iw_field_steps("a.h5", OPTIONS(.dataset = "rho_*"), &steps, &count, NULL) == IW_OK &&
              count == 3);
    for (int i = 0; i < 3; i++)
        ck_assert(_i ? steps[i].number == 5 << i
                     : !steps[i].has_number && steps[i].time == NUMBERS(0.125, 0.5, 1)[i]);
    iw_free(steps);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_name_alone_gives_its_step_and_time);
    tcase_add_test(tests, any_number_and_time_come_back);
    tcase_add_test(tests, siblings_settle_what_a_name_leaves_open);
    tcase_add_loop_test(tests, the_members_of_a_glob_are_read_alike, 0, 2);
    tcase_add_test(tests, the_working_directory_does_not_matter);
}
