isowave_tests(iw_test_support iw_view)

# For wasm.test.js.
add_executable(pieces pieces.c)
target_link_libraries(pieces PRIVATE iw_decoder)
isowave_warnings(pieces)
