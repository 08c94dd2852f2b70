isowave_tests(iw_pipeline iw_test_support)
isowave_optional_cases(stats data)

if(MPI_C_FOUND AND MPIEXEC_EXECUTABLE)
  target_compile_definitions(test_mpi PRIVATE MPIEXEC="${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}")
else()
  target_compile_definitions(test_mpi PRIVATE MPIEXEC="")
endif()

target_sources(test_progress PRIVATE ${PROJECT_SOURCE_DIR}/cli/console.c ${PROJECT_SOURCE_DIR}/cli/progress.c)
