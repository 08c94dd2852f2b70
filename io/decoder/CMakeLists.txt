isowave_module(decoder
  SOURCES
    decoded.c
    decoder.c
    decoding.c
    path.c
  USES iw_container iw_file)
target_include_directories(iw_decoder PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(iw_decoder PRIVATE IW_VERSION="${PROJECT_VERSION}")
