isowave_module(test_arrays SOURCES arrays.c USES iw_field_file iw_test_inputs)

isowave_test(array iw_test_arrays)
isowave_test(grid_lifting iw_grid_transform)
isowave_test(grid_block iw_grid_codec iw_test_arrays)
isowave_test(tiling iw_tiling)
isowave_test(pack iw_png iw_test_arrays iw_test_program)
