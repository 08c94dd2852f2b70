# These use the shared library, as a simulation does. .ci/stages/installed tests the bindings.
add_library(iw_test_encoding STATIC encoding.c)
target_link_libraries(iw_test_encoding PUBLIC isowave::isowave iw_test_support)
isowave_tests(iw_test_encoding iw_pipeline)
target_compile_definitions(test_timeline PRIVATE AWKWARD_SERIES="${CMAKE_CURRENT_SOURCE_DIR}/awkward-series")

foreach(example area heat)
  add_executable(example_${example} ${PROJECT_SOURCE_DIR}/examples/c/${example}.c)
  target_link_libraries(example_${example} PRIVATE isowave::isowave m)
  isowave_warnings(example_${example})
endforeach()
