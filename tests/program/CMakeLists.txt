add_library(iw_test_program STATIC program.c)
target_link_libraries(iw_test_program PUBLIC iw_test_inputs)
target_compile_definitions(iw_test_program PUBLIC
  ISOWAVE="$<TARGET_FILE:isowave>"
  CONFIGS="${PROJECT_SOURCE_DIR}/configs")
add_dependencies(iw_test_program isowave)

isowave_test(container iw_container iw_test_inputs)
isowave_test(schedule iw_pipeline)
isowave_test(settings iw_pipeline iw_test_inputs)
isowave_test(commands iw_file iw_test_program)
isowave_test(usage iw_test_program)
isowave_test(attributes iw_decoder iw_test_program)
isowave_test(damage iw_test_program)
isowave_test(auto iw_test_program)
isowave_test(stats iw_test_program)
isowave_test(batch iw_container iw_file iw_test_program)
isowave_test(memory iw_test_program)

if(MPI_C_FOUND AND MPIEXEC_EXECUTABLE)
  isowave_test(mpi iw_test_program)
  target_compile_definitions(test_mpi PRIVATE MPIEXEC="${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}")
endif()
isowave_test(inputs iw_test_program iw_fit)
