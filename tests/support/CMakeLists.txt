add_library(iw_test_main STATIC main.c)
target_include_directories(iw_test_main PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(iw_test_main PUBLIC iw_core PkgConfig::CHECK)
target_compile_definitions(iw_test_main PRIVATE _DEFAULT_SOURCE SKIPPED=${SKIPPED})

# Seeded fields and meshes, which the benchmarks and the training use too.
isowave_module(fields SOURCES fields.c nets.c noise.c USES iw_families)

file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/(main|fields|nets|noise)[.]c$")
add_library(iw_test_support STATIC ${sources})
target_link_libraries(iw_test_support PUBLIC iw_contour iw_fields iw_volume PkgConfig::CHECK)
target_compile_definitions(iw_test_support PUBLIC _GNU_SOURCE
  ISOWAVE="$<TARGET_FILE:isowave>"
  CONFIGS="${PROJECT_SOURCE_DIR}/configs"
  RELEASED="${PROJECT_SOURCE_DIR}/tests/released/files"
  SHARED_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
add_dependencies(iw_test_support isowave)
