isowave_tests(iw_decoder iw_file iw_packed)
target_compile_definitions(test_released PRIVATE _DEFAULT_SOURCE FILES="${CMAKE_CURRENT_SOURCE_DIR}/files")
isowave_optional_cases(released avx2 avx512)

isowave_python_test(released_names names.py $<TARGET_FILE:isowave>)
