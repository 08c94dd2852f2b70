isowave_module(test_samplings SOURCES samplings.c USES iw_scatter PkgConfig::CHECK)

isowave_test(natural_neighbours iw_test_samplings)
isowave_test(quadratics iw_test_samplings)
isowave_test(points iw_points iw_test_inputs)
isowave_test(heights iw_import iw_test_arrays iw_test_program iw_test_samplings)
