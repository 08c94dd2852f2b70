pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET GLOBAL libcjson)
find_package(Threads REQUIRED)

add_subdirectory(cells)
add_subdirectory(wavelet)

isowave_module(pipeline
  SOURCES
    batch/inputs.c
    batch/pattern.c
    batch/plan.c
    batch/resume.c
    batch/run.c
    batch/stamp.c
    batch/task.c
    catalogue.c
    census/census.c
    census/parts.c
    census/sieve.c
    encode/assembly.c
    encode/choice.c
    encode/compress.c
    encode/provenance.c
    encode/result.c
    goal.c
    input/distortion.c
    input/kinds.c
    memory.c
    meshes.c
    pass.c
    ranks.c
    resources.c
    samples.c
    schedule.c
    settings/ini.c
    settings/kinds.c
    settings/settings.c
    settings/table.c
    settings/text.c
    verify.c
  USES
    iw_cells_encode
    iw_container
    iw_contour
    iw_fit
    iw_mesh_io
    iw_volume
    iw_wavelet_encode
    OpenMP::OpenMP_C
    PkgConfig::INIH
    PkgConfig::XXHASH
    Threads::Threads)
target_compile_definitions(iw_pipeline PUBLIC
  _DEFAULT_SOURCE
  IW_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
  IW_VERSION_MINOR=${PROJECT_VERSION_MINOR}
  IW_VERSION_PATCH=${PROJECT_VERSION_PATCH})

add_executable(isowave
  cli/arguments.c
  cli/console.c
  cli/encode.c
  cli/example.c
  cli/info.c
  cli/json.c
  cli/main.c
  cli/report.c
  cli/stats.c
  cli/surfaces.c
  cli/verify.c
  input/info.c)
target_link_libraries(isowave PRIVATE iw_pipeline PkgConfig::CJSON)
set_target_properties(isowave PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  INSTALL_RPATH_USE_LINK_PATH ON)
isowave_warnings(isowave)

if(MPI_C_FOUND)
  target_sources(isowave PRIVATE cli/mpi.c)
  target_link_libraries(isowave PRIVATE MPI::MPI_C)
else()
  target_sources(isowave PRIVATE cli/no_mpi.c)
endif()

add_subdirectory(attribute)
add_subdirectory(export)
add_subdirectory(view)
add_subdirectory(mesh)
add_subdirectory(subdivision)
add_subdirectory(grid)
add_subdirectory(scatter)
add_subdirectory(api)
