/* Each allocation on the way to the samples of a file that is not HDF5 fails in turn. */
#include "tests/faults/trials.h"
#include "tests/support/other_formats.h"

static iw_status read_corner(void *input, double *value) {
    const char *const *names = input;
    iw_field *field = NULL;
    iw_block block = {0};
    iw_error err;
    iw_status status =
        iw_field_open(names[0], OPTIONS(.dataset = names[1], .has_amr_level = true), &field, NULL, &err);
    if (status == IW_OK)
        status = iw_field_read(field, (int64_t[]){1, 1, 0}, (int32_t[]){3, 3, 2}, &block, &err);
    if (status == IW_OK) *value = block.wide ? ((double *)block.values)[17] : ((float *)block.values)[17];
    if (field) iw_field_release(field, &block);
    iw_field_close(&field);
    return status;
}

START_TEST(an_allocation_fails) {
    static const char *inputs[][2] = {
        {"a.pvtr", "p"}, {"a.pvd", "c"}, {"a.vtk", "v[2]"}, {"plt", "tilt (K)"}, {"a.npy", ""}};
    const vtk_grid grid = {VTK_RECTILINEAR,
                           {VTK_INLINE, .codec = VTK_ZLIB},
                           2,
                           {{0, 4, 0, 4, 0, 2}, {2, 5, 0, 4, 0, 2}},
                           {{0, 1}, {1}},
                           0};
    write_vtk_parallel("a.pvtr", "a", &grid);
    write_text_file("a.pvd", "<VTKFile type='Collection'><DataSet timestep='1' file='a.pvtr'/></VTKFile>");
    write_vtk_legacy("a.vtk", &(vtk_grid){.pieces = 1, {{0, 4, 0, 4, 0, 2}}});
    write_plotfile("plt", (plotfile){1, .levels = 2});
    write_npy("a.npy", 1, "<f2", true, SHAPE(2, 4, 5));
    fail_each_allocation(read_corner, inputs[_i], 20);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, an_allocation_fails, 0, 5);
}
