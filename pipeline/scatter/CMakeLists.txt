add_subdirectory(${PROJECT_SOURCE_DIR}/io/points ${PROJECT_BINARY_DIR}/io/points)
add_subdirectory(${PROJECT_SOURCE_DIR}/simplify/scatter ${PROJECT_BINARY_DIR}/simplify/scatter)

isowave_module(heights
  SOURCES
    heights.c
    resample.c
    triangulate.c
  USES iw_pipeline iw_points iw_scatter)

target_sources(isowave PRIVATE ../cli/scatter.c)
target_link_libraries(isowave PRIVATE iw_heights)
