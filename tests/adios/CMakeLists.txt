if(NOT TARGET iw_adios2)
  isowave_skipped_test(adios "It needs ADIOS2.")
  return()
endif()

# A program of its own, since the libraries that ADIOS2 loads may clash with those of HDF5.
add_executable(bp_writer bp_writer.c)
target_link_libraries(bp_writer PRIVATE iw_adios2)

isowave_tests(iw_test_support)
target_compile_definitions(test_adios PRIVATE BP_WRITER="$<TARGET_FILE:bp_writer>")
add_dependencies(test_adios bp_writer)
