add_subdirectory(${PROJECT_SOURCE_DIR}/io/picture ${PROJECT_BINARY_DIR}/io/picture)

target_sources(iw_pipeline PRIVATE kinds.c patches.c series.c)
