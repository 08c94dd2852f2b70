add_subdirectory(${PROJECT_SOURCE_DIR}/io/picture ${PROJECT_BINARY_DIR}/io/picture)
