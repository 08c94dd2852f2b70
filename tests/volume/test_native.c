/* Files as their programs wrote them, against the extents that the data's own notes give. */
#include "tests/support/inputs.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define NATIVE SHARED_DATA "/native/"

typedef struct {
    const char *file;
    iw_field_options options;
    double isovalue, low[3], high[3], tolerance;
    const char *layout, *notice;
} native;

// clang-format off
static const native files[] = {
    {"nyx.h5", {.dataset = "baryon_density"}, 2, {0.15625, 0.15625, 0.15625}, {9.84375, 9.84375, 9.84375}, 0.01, "Nyx", ""},
    {"enzo/moving7_0010.cpu0000", {.dataset = "/Grid00000001/Density"}, 1, {0.154, 0.154, 0.154}, {0.930, 0.930, 0.930}, 0.001, "Enzo", "one grid"},
    {"enzo/moving7_0010", {.dataset = "Density", .has_amr_level = true}, 1, {0.154, 0.154, 0.154}, {0.930, 0.930, 0.930}, 0.001, "Enzo", ""},
    {"openpmd.h5", {.dataset = "B/z"}, 0.003, {-1.15, -1.15, -0.375}, {1.15, 1.15, 5.375}, 0.001, "openPMD", ""},
    {"openggcm/sample_xdmf.3d.xdmf", {.dataset = "rr"}, 10, {-12.7, -25.2, -28.2}, {9.7, 25.1, 28.2}, 0.06, "XDMF", ""},
    {"openggcm/sample_xdmf.3d.001200_p000000.h5", {.dataset = "/mrc_fld_rr-uid-0x7ff225980550/rr/3d"}, 10, {-12.7, -25.2, -28.2}, {9.7, 25.1, 28.2}, 0.06, "XDMF", ""},
    {"dedalus/snapshots_s1.h5", {.dataset = "b", .pick = IW_PICK_STEP, .number = 40}, 0.2, {1.52, 0.85, -0.45}, {2.98, 2.30, 0.61}, 0.006, "Dedalus", ""},
    {"pluto.dbl.h5", {.dataset = "v2"}, 1, {0.393, 0.314, 0.262}, {5.890, 5.969, 6.021}, 0.001, "PLUTO", ""},
    {"chombo.h5", {.dataset = "Enthalpy"}, 3, {0.0156, 0.0156, 0.909}, {0.9844, 0.9844, 0.967}, 0.001, "Chombo", ""},
    {"chombo.h5", {.dataset = "/level_0/Enthalpy:datatype=0"}, 3, {0.0156, 0.0156, 0.909}, {0.9844, 0.9844, 0.967}, 0.001, "Chombo", ""},
    {"carpet/rho.xyz.file_0.h5", {.dataset = "/HYDROBASE::rho it=0 tl=0 rl=4 c=0"}, 1e-4, {0, 0, 0}, {7.293, 7.293, 7.293}, 0.001, "Carpet", "one component"},
    {"carpet/rho.xyz.file_1.h5", {.dataset = "rho", .has_amr_level = true, .amr_level = 2}, 1e-4, {0, 0, 0}, {7.293, 7.293, 7.293}, 0.4, "Carpet", ""},
    {"mpb.h5", {0}, 4, {-0.5, -0.5, -0.5}, {0.4375, 0.4375, 0.4375}, 0.2, "MPB", ""},
    {"netcdf4_wind.nc", {0}, 30, {0, -70.9, 1}, {358.5, 87, 882.4}, 0.06, "NetCDF", ""},
    {"netcdf4_era5.nc", {.dataset = "t", .pick = IW_PICK_INDEX}, 225, {0, -60.9, 225}, {350, 83.4, 300}, 0.06, "NetCDF", ""},
    {"netcdf4_roms.nc", {.dataset = "temp", .has_spacing = true, .spacing = {1, 1, 1}}, 6, {0, 0, 0}, {30, 15.02, 34}, 0.01, "NetCDF", ""},
    {"amrex_plt1_Y", {.dataset = "Y(H)", .has_amr_level = true, .amr_level = 2}, 9.7e-6, {0.00025, 0.00025, 0.00746}, {0.01575, 0.01575, 0.00822}, 5e-5, "AMReX", ""},
    {"cth.vtr", {.dataset = "Volume Fraction for Armor Plate"}, 0.5, {-2.16, -2.9531, -2.1088}, {0.3387, 2.9531, 2.9375}, 0.001, "VTK", ""},
    {"idefix_spherical.vtk", {.dataset = "RHO"}, 1.0005, {-1.178, -1.178, -0.309}, {1.178, 1.178, 0.309}, 0.003, "VTK", ""},
    {"gprmax.vtkhdf", {0}, 1.5, {0.0205, 0.0205, 0.0205}, {0.0595, 0.0595, 0.0595}, 1e-4, "VTKHDF", ""},
};
// clang-format on

START_TEST(each_surface_lies_where_it_should) {
    const native *file = files + _i;
    iw_field *field = open_field(text(NATIVE "%s", file->file), &file->options);
    const iw_field_info *info = iw_field_describe(field);
    ck_assert_ptr_nonnull(strstr(info->layout, file->layout));
    ck_assert_msg(file->notice[0] ? strstr(info->notice, file->notice) != NULL : !info->notice[0], "%s",
                  info->notice);
    const placed_surface surface = contour_of(field, file->isovalue);
    expect_bounds(&surface, file->low, file->high, file->tolerance);
}
END_TEST

START_TEST(flat_and_foreign_files_are_refused) {
    expect_refusal(NATIVE "athena.athdf", OPTIONS(.dataset = "rho"), STRINGS("2-D"));
    expect_refusal(NATIVE "athena.athdf", OPTIONS(.dataset = "/prim"), STRINGS("2-D"));
    expect_refusal(NATIVE "flash.h5", OPTIONS(.dataset = "/temp"), STRINGS("2-D"));
    expect_refusal(NATIVE "pflotran.h5", OPTIONS(.dataset = "Gas_Saturation"), STRINGS("2-D"));
    expect_refusal(NATIVE "mpb_converted.h5", OPTIONS(.dataset = "data-new"),
                   STRINGS("mpb-data", "--spacing"));
    if (H5Zfilter_avail(32001) <= 0)
        expect_refusal(NATIVE "blosc.h5", NULL, STRINGS("32001", "HDF5_PLUGIN_PATH"));
}
END_TEST

void add_tests(TCase *tests) {
    if (access(NATIVE, R_OK) != 0) return;
    tcase_add_loop_test(tests, each_surface_lies_where_it_should, 0, sizeof files / sizeof *files);
    tcase_add_test(tests, flat_and_foreign_files_are_refused);
}
