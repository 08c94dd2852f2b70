add_subdirectory(container)

find_package(Iconv REQUIRED)
isowave_module(file SOURCES file/*.c USES Iconv::Iconv iw_container)
target_compile_definitions(iw_file PRIVATE _GNU_SOURCE _FILE_OFFSET_BITS=64)

add_library(iw_hdf5_library INTERFACE)
target_include_directories(iw_hdf5_library SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
# An HDF5 that can read from S3 loads curl and thirty more libraries, at every start. Its archive has that driver apart.
if(ISOWAVE_STATIC_HDF5 AND HDF5_C_LIBRARY_curl AND HDF5_C_LIBRARY_hdf5 AND NOT HDF5_IS_PARALLEL AND NOT APPLE)
  get_filename_component(folder ${HDF5_C_LIBRARY_hdf5} DIRECTORY)
  find_file(ISOWAVE_HDF5_ARCHIVE libhdf5.a PATHS ${folder} NO_DEFAULT_PATH)
else()
  unset(ISOWAVE_HDF5_ARCHIVE CACHE)
endif()
if(ISOWAVE_HDF5_ARCHIVE)
  target_link_libraries(iw_hdf5_library INTERFACE $<$<BOOL:$<TARGET_PROPERTY:ISOWAVE_HOLDS_HDF5>>:${ISOWAVE_HDF5_ARCHIVE}>)
endif()
target_link_libraries(iw_hdf5_library INTERFACE ${HDF5_C_LIBRARIES})
if(HDF5_IS_PARALLEL) # its headers include mpi.h
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(iw_hdf5_library INTERFACE MPI::MPI_C)
endif()
isowave_module(hdf5 SOURCES hdf5/*.c USES iw_file iw_hdf5_library Threads::Threads)
target_compile_definitions(iw_hdf5 PRIVATE _DEFAULT_SOURCE _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64)

isowave_module(machine SOURCES machine/*.c USES iw_core)
target_compile_definitions(iw_machine PRIVATE _DEFAULT_SOURCE)

isowave_module(text SOURCES text/*.c USES iw_file)
target_compile_definitions(iw_text PRIVATE _DEFAULT_SOURCE)

isowave_module(image SOURCES image/*.c USES iw_file PkgConfig::PNG)
isowave_module(import SOURCES import/*.c USES iw_file)
isowave_module(points SOURCES points/*.c USES iw_import)
isowave_module(mesh_io SOURCES mesh/*.c USES iw_hdf5 iw_image PkgConfig::CJSON)
target_compile_definitions(iw_mesh_io PRIVATE _POSIX_C_SOURCE=200809L)
