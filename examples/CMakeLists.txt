# Builds the examples against an installed isowave:
#     cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.18)
project(isowave_examples LANGUAGES C)

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran) # before find_package, which then also gives isowave::fortran
endif()

find_package(isowave REQUIRED)

add_executable(heat c/heat.c)
target_link_libraries(heat PRIVATE isowave::isowave)

add_executable(area c/area.c)
target_link_libraries(area PRIVATE isowave::decode m)

if(TARGET isowave::fortran)
  add_executable(torus fortran/torus.f90)
  target_link_libraries(torus PRIVATE isowave::fortran)
endif()

if(TARGET isowave::mpi)
  add_executable(drops c/drops.c)
  target_link_libraries(drops PRIVATE isowave::mpi m)
endif()
