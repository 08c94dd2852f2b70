cmake_minimum_required(VERSION 3.18)
project(isowave VERSION 0.1.0 LANGUAGES C
  DESCRIPTION "Turns the isosurfaces of simulations into small files, with bounded error")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(ISOWAVE_WERROR "Treat warnings as errors" OFF)
option(ISOWAVE_TESTS "Build the tests if Check is found" ON)
option(ISOWAVE_MPI "Share jobs among MPI ranks if MPI is found" ON)

include(GNUInstallDirs)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
if(ISOWAVE_MPI)
  find_package(MPI 3.0 COMPONENTS C)
endif()

# Fused multiply-adds would make a file's bytes depend on the processor that wrote it.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)

function(isowave_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion $<$<BOOL:${ISOWAVE_WERROR}>:-Werror>)
endfunction()

# isowave_module(NAME SOURCES file... USES library...) makes the static library iw_NAME.
function(isowave_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_library(iw_${name} STATIC ${ARG_SOURCES})
  target_include_directories(iw_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(iw_${name} PUBLIC ${ARG_USES})
  set_target_properties(iw_${name} PROPERTIES C_VISIBILITY_PRESET hidden)
  isowave_warnings(iw_${name})
endfunction()

add_subdirectory(core)
add_subdirectory(volume)
add_subdirectory(contour)
add_subdirectory(simplify)
add_subdirectory(transform)
add_subdirectory(fit)
add_subdirectory(io)
add_subdirectory(pipeline)

include(cmake/libraries.cmake)
include(cmake/install.cmake)

if(ISOWAVE_TESTS)
  pkg_check_modules(CHECK IMPORTED_TARGET check)
  if(CHECK_FOUND)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()
