add_subdirectory(${PROJECT_SOURCE_DIR}/io/decoder ${PROJECT_BINARY_DIR}/io/decoder)
add_subdirectory(${PROJECT_SOURCE_DIR}/io/view ${PROJECT_BINARY_DIR}/io/view)

target_sources(isowave PRIVATE command.c poster.c)
target_link_libraries(isowave PRIVATE iw_page)
