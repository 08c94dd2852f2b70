if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
  isowave_skipped_test(faults "It needs Linux.")
  return()
endif()

# The test holds the whole program, with its main function renamed.
set(main ${PROJECT_SOURCE_DIR}/cli/main.c)
isowave_tests(iw_test_support $<TARGET_PROPERTY:isowave,LINK_LIBRARIES>)
target_sources(test_faults PRIVATE ${main} "$<FILTER:$<TARGET_OBJECTS:isowave>,EXCLUDE,/main[.]c>")
set_source_files_properties(${main} PROPERTIES COMPILE_DEFINITIONS main=program_main)
set_target_properties(test_faults PROPERTIES BUILD_RPATH ${PROJECT_BINARY_DIR}/modules)
# A needless link to FreeType would export the program's stand-ins for it, and the module would call those.
target_link_options(test_faults PRIVATE ${ISOWAVE_DROP_UNUSED_LIBRARIES})
set(wrapped malloc calloc realloc posix_memalign iw_free pwrite64 fsync linkat rename)
list(TRANSFORM wrapped PREPEND LINKER:--wrap=)
foreach(test faults detail_faults format_faults overview_faults refined_faults)
  target_sources(test_${test} PRIVATE faults.c)
  target_link_options(test_${test} PRIVATE ${wrapped})
endforeach()
