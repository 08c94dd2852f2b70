isowave_test(decoder iw_decoder iw_test_program)
isowave_test(page iw_page iw_test_program)

# For wasm.test.js.
add_executable(pieces pieces.c)
target_link_libraries(pieces PRIVATE iw_decoder)
isowave_warnings(pieces)
