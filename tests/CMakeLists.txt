set(SKIPPED 77) # the exit status of a test that cannot run here
find_package(Python3 3.10 COMPONENTS Interpreter)

# isowave_tests(library...) builds each test_NAME.c of a folder, which defines a suite, into a program of its own.
function(isowave_tests)
  file(GLOB sources CONFIGURE_DEPENDS test_*.c)
  foreach(source IN LISTS sources)
    string(REGEX REPLACE ".*/test_(.*)[.]c" "\\1" name ${source})
    add_executable(test_${name} ${source})
    target_link_libraries(test_${name} PRIVATE iw_test_main ${ARGN})
    add_test(NAME ${name} COMMAND test_${name})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${SKIPPED})
  endforeach()
endfunction()

# isowave_optional_cases(NAME case...) moves each optional_case of test_NAME.c to a test of its own, NAME_case.
function(isowave_optional_cases name)
  list(JOIN ARGN " " tags)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "CK_EXCLUDE_TAGS=${tags}")
  foreach(case IN LISTS ARGN)
    add_test(NAME ${name}_${case} COMMAND test_${name})
    set_tests_properties(${name}_${case} PROPERTIES ENVIRONMENT CK_INCLUDE_TAGS=${case} SKIP_RETURN_CODE ${SKIPPED})
  endforeach()
endfunction()

function(isowave_skipped_test name reason)
  add_test(NAME ${name} COMMAND sh -c "echo '${reason}'; exit ${SKIPPED}")
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${SKIPPED})
endfunction()

# isowave_python_test(NAME script argument...)
function(isowave_python_test name script)
  if(Python3_FOUND)
    add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  else()
    isowave_skipped_test(${name} "It needs Python 3.10.")
  endif()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder IN LISTS folders)
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
