isowave_module(samplings SOURCES samplings.c USES iw_plane PkgConfig::CHECK)
isowave_tests(iw_meshes iw_samplings iw_scatter iw_test_support)
isowave_optional_cases(clouds data)
isowave_optional_cases(heights data)
