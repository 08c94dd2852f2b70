add_library(iw_test_main STATIC main.c)
target_include_directories(iw_test_main PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(iw_test_main PUBLIC PkgConfig::CHECK)

# isowave_test(NAME library...) builds test_NAME.c, which defines the suite, into a program of its own.
function(isowave_test name)
  add_executable(test_${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE iw_test_main ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

isowave_module(fields SOURCES fields.c USES iw_core)
isowave_module(test_patches SOURCES patches.c USES iw_contour iw_fields PkgConfig::CHECK)

isowave_test(coder iw_codec)
isowave_test(contour iw_test_patches)
isowave_test(cells iw_cells_encode iw_test_patches)

add_subdirectory(benchmark)
add_subdirectory(training)
add_subdirectory(volume)
add_subdirectory(program)
add_subdirectory(wavelet)
