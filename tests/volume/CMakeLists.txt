add_library(iw_test_inputs STATIC inputs.c)
target_link_libraries(iw_test_inputs PUBLIC iw_volume iw_test_patches)
target_compile_definitions(iw_test_inputs PUBLIC _GNU_SOURCE SHARED_DATA="${PROJECT_SOURCE_DIR}/../shared/data")

isowave_test(storage iw_test_inputs)
