if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
  isowave_skipped_test(faults "It needs Linux.")
  return()
endif()

# The test holds the whole program, with its main function renamed.
set(main ${PROJECT_SOURCE_DIR}/cli/main.c)
isowave_tests(iw_test_support $<TARGET_PROPERTY:isowave,LINK_LIBRARIES>)
target_sources(test_faults PRIVATE faults.c ${main} "$<FILTER:$<TARGET_OBJECTS:isowave>,EXCLUDE,/main[.]c>")
target_sources(test_overview_faults PRIVATE faults.c)
set_source_files_properties(${main} PROPERTIES COMPILE_DEFINITIONS main=program_main)
set_target_properties(test_faults PROPERTIES BUILD_RPATH ${PROJECT_BINARY_DIR}/modules)
# A needless link to FreeType would export the program's stand-ins for it, and the module would call those.
target_link_options(test_faults PRIVATE ${ISOWAVE_DROP_UNUSED_LIBRARIES})
foreach(name malloc calloc realloc posix_memalign iw_free pwrite64 fsync linkat rename)
  target_link_options(test_faults PRIVATE LINKER:--wrap=${name})
  target_link_options(test_overview_faults PRIVATE LINKER:--wrap=${name})
endforeach()
