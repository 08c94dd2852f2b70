# Makes the target iw_adios2 if ADIOS2's C interface is found. Its own package would ask for C++ and all that it was built with.
find_path(ADIOS2_INCLUDE_DIR adios2_c.h HINTS ${ADIOS2_ROOT} ENV ADIOS2_ROOT PATH_SUFFIXES include)
find_library(ADIOS2_LIBRARY NAMES adios2_c adios2_serial_c HINTS ${ADIOS2_ROOT} ENV ADIOS2_ROOT PATH_SUFFIXES lib lib64)
if(ADIOS2_INCLUDE_DIR AND ADIOS2_LIBRARY)
  file(STRINGS ${ADIOS2_INCLUDE_DIR}/adios2/c/adios2_c_engine.h ADIOS2_LISTS_BLOCKS REGEX adios2_free_blockinfo)
endif()
if(ADIOS2_LISTS_BLOCKS)
  message(STATUS "Found ADIOS2: ${ADIOS2_LIBRARY}")
  # Its folders may hold another HDF5 or OpenMP. So its headers come last, and only the module links it.
  add_library(iw_adios2_headers INTERFACE)
  target_compile_options(iw_adios2_headers INTERFACE "SHELL:-idirafter ${ADIOS2_INCLUDE_DIR}")
  add_library(iw_adios2 INTERFACE)
  target_link_libraries(iw_adios2 INTERFACE iw_adios2_headers ${ADIOS2_LIBRARY})
endif()
