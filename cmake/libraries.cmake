# The shared libraries. Each takes the objects of its public functions, and from the other modules only what
# those call. So none needs HDF5, and they can be loaded beside a simulation's or ParaView's own.
function(isowave_library target exported_name file_name)
  cmake_parse_arguments(ARG "" "" MODULES ${ARGN})
  add_library(${target} SHARED)
  add_library(isowave::${exported_name} ALIAS ${target})
  foreach(module IN LISTS ARG_MODULES)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${module}>)
    target_link_libraries(${target} PRIVATE ${module})
  endforeach()
  target_include_directories(${target} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${exported_name}
    OUTPUT_NAME ${file_name}
    SOVERSION 0 # no release breaks a program, so this does not follow the version
    LINKER_LANGUAGE C
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  if(NOT SKBUILD) # a wheel holds no links, so it would get a copy for each name
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION})
  endif()
  if(APPLE)
    target_link_options(${target} PRIVATE LINKER:-dead_strip_dylibs)
  else()
    set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
    target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:--gc-sections LINKER:--version-script=${exports})
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${exports})
  endif()
endfunction()

# Compiled without OpenMP, these take the place of the modules' own.
isowave_module(without_openmp SOURCES ${PROJECT_SOURCE_DIR}/core/parallel.c ${PROJECT_SOURCE_DIR}/io/machine/machine.c)
target_compile_definitions(iw_without_openmp PRIVATE _GNU_SOURCE)

isowave_module(threaded SOURCES ${PROJECT_SOURCE_DIR}/api/threaded/*.c USES iw_decoder iw_machine Threads::Threads)

isowave_library(isowave_decode decode isowave_decode MODULES iw_decoder iw_threaded iw_without_openmp)
isowave_library(isowave_library isowave isowave MODULES iw_decoder iw_threaded iw_encoder)
set_target_properties(isowave_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# It only carries messages, so it is all that must be built for each MPI.
if(MPI_C_FOUND)
  isowave_module(mpi SOURCES ${PROJECT_SOURCE_DIR}/api/mpi/*.c USES MPI::MPI_C)
  isowave_library(isowave_mpi mpi isowave_mpi MODULES iw_mpi)
  target_link_libraries(isowave_mpi PUBLIC isowave_library $<BUILD_INTERFACE:MPI::MPI_C>)
  set_target_properties(isowave_mpi PROPERTIES INSTALL_RPATH ${ISOWAVE_ORIGIN} INSTALL_RPATH_USE_LINK_PATH ON)
endif()
