add_subdirectory(${PROJECT_SOURCE_DIR}/io/decoder ${PROJECT_BINARY_DIR}/io/decoder)
