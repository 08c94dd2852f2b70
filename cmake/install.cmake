# Every installed file finds the others by a relative path, so the prefix may be chosen late or moved.
set(shared_folder ${CMAKE_INSTALL_DATADIR}/isowave)

# The path from one folder of the prefix to another.
function(isowave_path_between result from to)
  get_filename_component(from "${from}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  get_filename_component(to "${to}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  file(RELATIVE_PATH path "${from}" "${to}")
  if(NOT path)
    set(path .)
  endif()
  set(${result} "${path}" PARENT_SCOPE)
endfunction()

function(isowave_install_python package_folder library_folder)
  isowave_path_between(path ${package_folder} ${library_folder})
  file(GENERATE OUTPUT libraries.txt CONTENT
    "${path}/$<TARGET_SONAME_FILE_NAME:isowave_decode>\n${path}/$<TARGET_SONAME_FILE_NAME:isowave_library>\n")
  install(DIRECTORY bindings/python/isowave/ DESTINATION ${package_folder} PATTERN __pycache__ EXCLUDE)
  install(FILES ${PROJECT_BINARY_DIR}/libraries.txt DESTINATION ${package_folder})
endfunction()

get_target_property(modules isowave ISOWAVE_MODULES)

if(SKBUILD)
  set_property(TARGET isowave APPEND PROPERTY INSTALL_RPATH ${ISOWAVE_ORIGIN}/../lib/isowave)
  install(TARGETS isowave DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(TARGETS ${modules} LIBRARY DESTINATION ${SKBUILD_DATA_DIR}/lib/isowave)
  install(TARGETS isowave_decode isowave_library LIBRARY DESTINATION isowave NAMELINK_SKIP)
  isowave_install_python(isowave isowave)
  install(FILES bindings/paraview/IsowaveReader.xml DESTINATION ${SKBUILD_DATA_DIR}/share/isowave/paraview)
  return()
endif()

isowave_path_between(to_modules ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_LIBDIR}/isowave)
set_property(TARGET isowave APPEND PROPERTY INSTALL_RPATH ${ISOWAVE_ORIGIN}/${to_modules})
install(TARGETS isowave)
install(TARGETS ${modules} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/isowave)
install(TARGETS isowave_decode isowave_library EXPORT isowave)
install(FILES include/isowave.h include/isowave_decode.h TYPE INCLUDE)
isowave_install_python(${shared_folder}/python/isowave ${CMAKE_INSTALL_LIBDIR})
install(FILES bindings/fortran/isowave.f90 DESTINATION ${shared_folder}/fortran)
install(FILES bindings/paraview/IsowaveReader.xml DESTINATION ${shared_folder}/paraview)
install(FILES CHANGELOG.md LICENSE README.md TYPE DOC)
install(DIRECTORY configs docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/isowave)
configure_package_config_file(cmake/isowave-config.cmake.in isowave-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS shared_folder)
write_basic_package_version_file(isowave-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT isowave NAMESPACE isowave:: FILE isowave-targets.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/isowave-config.cmake ${PROJECT_BINARY_DIR}/isowave-config-version.cmake
  DESTINATION ${package_folder})

# Further arguments are the packages that it requires.
function(isowave_install_pkg_config name library description)
  set(requires ${ARGN})
  set(folder ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  isowave_path_between(to_include ${folder} ${CMAKE_INSTALL_INCLUDEDIR})
  isowave_path_between(to_shared ${folder} ${shared_folder})
  configure_file(cmake/isowave.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${folder})
endfunction()
isowave_install_pkg_config(isowave isowave "Compresses isosurfaces of fields in memory, and decodes them")
isowave_install_pkg_config(isowave-decode isowave_decode "Decodes .isw files, with the C library alone")

if(TARGET isowave_mpi)
  install(TARGETS isowave_mpi EXPORT isowave-mpi)
  install(EXPORT isowave-mpi NAMESPACE isowave:: FILE isowave-mpi-targets.cmake DESTINATION ${package_folder})
  install(FILES include/isowave_mpi.h TYPE INCLUDE)
  install(FILES bindings/fortran/isowave_mpi.f90 DESTINATION ${shared_folder}/fortran)
  isowave_install_pkg_config(isowave-mpi isowave_mpi "Writes one surface from all ranks; compile with mpicc" isowave)
endif()

# The manual page is the program's own help, typeset.
find_program(ISOWAVE_AWK awk)
if(ISOWAVE_AWK AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT isowave.1
    COMMAND ${CMAKE_COMMAND} -E env ISOWAVE=$<TARGET_FILE:isowave>
            ${ISOWAVE_AWK} -v page=isowave.1 -f ${PROJECT_SOURCE_DIR}/cmake/manual.awk
    DEPENDS isowave cmake/manual.awk
    VERBATIM)
  add_custom_target(manual ALL DEPENDS isowave.1)
  install(FILES ${PROJECT_BINARY_DIR}/isowave.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(packaging/debian.cmake)
endif()
