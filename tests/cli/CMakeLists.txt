isowave_tests(iw_pipeline iw_test_support)

if(MPI_C_FOUND AND MPIEXEC_EXECUTABLE)
  target_compile_definitions(test_mpi PRIVATE MPIEXEC="${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}")
endif()
