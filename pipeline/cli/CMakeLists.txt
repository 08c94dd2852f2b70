pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET GLOBAL libcjson)

add_executable(isowave
  arguments.c
  config.c
  console.c
  encode.c
  example.c
  field_info.c
  grids.c
  info.c
  json.c
  main.c
  mesh.c
  outputs.c
  render.c
  report.c
  scatter.c
  stats.c
  subdivide.c
  surfaces.c
  tessellate.c
  verify.c
  view.c)

# Only the program draws, so the libraries need no font.
target_sources(isowave PRIVATE ../export/frames.c ../export/framing.c ../export/poster.c)

target_link_libraries(isowave PRIVATE iw_heights iw_mesh_encode iw_page iw_picture iw_pipeline PkgConfig::CJSON)
set_target_properties(isowave PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  INSTALL_RPATH_USE_LINK_PATH ON)
isowave_warnings(isowave)

if(MPI_C_FOUND)
  target_sources(isowave PRIVATE mpi.c)
  target_link_libraries(isowave PRIVATE MPI::MPI_C)
else()
  target_sources(isowave PRIVATE no_mpi.c)
endif()
