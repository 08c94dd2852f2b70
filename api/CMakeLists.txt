isowave_module(decoder SOURCES decoder/*.c USES iw_container iw_file iw_study)
target_include_directories(iw_decoder PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(iw_decoder PRIVATE IW_VERSION="${PROJECT_VERSION}")

isowave_module(encoder SOURCES encoder/*.c USES iw_decoder iw_families iw_ranks)
