isowave_module(samplings SOURCES samplings.c USES iw_plane PkgConfig::CHECK)
isowave_tests(iw_meshes iw_samplings iw_scatter iw_test_support)
