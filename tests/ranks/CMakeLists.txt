# The ranks are threads here. check-mpi runs real ones.
add_library(iw_test_crowd STATIC crowd.c)
target_link_libraries(iw_test_crowd PUBLIC iw_encoder iw_test_support)
isowave_tests(iw_test_crowd)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  foreach(test appending rank_faults)
    add_executable(test_${test} ${test}.c ../faults/faults.c)
    target_link_libraries(test_${test} PRIVATE iw_test_main iw_test_crowd)
    foreach(name malloc calloc realloc posix_memalign iw_free pwrite64 fsync linkat rename)
      target_link_options(test_${test} PRIVATE LINKER:--wrap=${name})
    endforeach()
    add_test(NAME ${test} COMMAND test_${test})
  endforeach()
  target_link_options(test_rank_faults PRIVATE LINKER:--wrap=pthread_create)
endif()

if(TARGET isowave_mpi)
  add_executable(example_drops ${PROJECT_SOURCE_DIR}/examples/c/drops.c)
  target_link_libraries(example_drops PRIVATE isowave::mpi m)
  isowave_warnings(example_drops)

  # For scripts/benchmark-ranks. It times the calls that rank 0 alone makes.
  add_executable(scaling scaling.c ${PROJECT_SOURCE_DIR}/api/mpi/channel.c)
  target_link_libraries(scaling PRIVATE iw_encoder MPI::MPI_C)
  foreach(name iw_sorter_add iw_assembly_write iw_paint_nodes iw_canvas_write iw_commit_surfaces)
    target_link_options(scaling PRIVATE LINKER:--wrap=${name})
  endforeach()
endif()
