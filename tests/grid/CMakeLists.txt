isowave_module(test_arrays SOURCES arrays.c USES iw_field_file iw_test_inputs)

isowave_test(array iw_test_arrays)
