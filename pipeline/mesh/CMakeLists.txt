add_subdirectory(${PROJECT_SOURCE_DIR}/io/import ${PROJECT_BINARY_DIR}/io/import)

target_sources(isowave PRIVATE ../cli/mesh.c)
