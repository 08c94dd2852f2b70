add_subdirectory(${PROJECT_SOURCE_DIR}/io/picture ${PROJECT_BINARY_DIR}/io/picture)

target_sources(iw_pipeline PRIVATE kinds.c patches.c series.c)

# Only the program draws, so the libraries need no font.
target_sources(isowave PRIVATE ${PROJECT_SOURCE_DIR}/pipeline/cli/render.c frames.c framing.c)
target_link_libraries(isowave PRIVATE iw_picture)
