add_subdirectory(${PROJECT_SOURCE_DIR}/io/import ${PROJECT_BINARY_DIR}/io/import)

isowave_module(mesh_encode
  SOURCES
    cloud.c
    compress.c
    describe.c
    frame.c
    points.c
    subdivided.c
    verify.c
  USES iw_cloud iw_import iw_pipeline iw_subdivision_encode)

target_sources(isowave PRIVATE ../cli/mesh.c)
target_link_libraries(isowave PRIVATE iw_mesh_encode)
