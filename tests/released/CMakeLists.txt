isowave_tests(iw_decoder iw_file iw_packed)
target_compile_definitions(test_released PRIVATE _DEFAULT_SOURCE FILES="${CMAKE_CURRENT_SOURCE_DIR}/files")

find_package(Python3 3.10 COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME released_names COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/names.py $<TARGET_FILE:isowave>)
endif()
