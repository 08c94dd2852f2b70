# isowave_module(NAME SOURCES glob... [EXCEPT glob...] USES library...) makes the static library iw_NAME.
function(isowave_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;EXCEPT;USES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${ARG_SOURCES})
  if(ARG_EXCEPT)
    file(GLOB unwanted ${ARG_EXCEPT})
    list(REMOVE_ITEM sources ${unwanted})
  endif()
  add_library(iw_${name} STATIC ${sources})
  target_include_directories(iw_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(iw_${name} PUBLIC ${ARG_USES})
  set_target_properties(iw_${name} PROPERTIES C_VISIBILITY_PRESET hidden)
  isowave_warnings(iw_${name})
endfunction()

function(isowave_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion $<$<BOOL:${ISOWAVE_WERROR}>:-Werror>)
  # Under a sanitizer no loop can be vectorised, whatever its pragma asks.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:C,Clang>:-Wno-pass-failed>)
endfunction()

# Writes a file's bytes as a C string, to NAME.inc in the build's folder: at once, so that linters find it too. Without a
# file the string is empty.
function(isowave_embed name file)
  if(file)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} digits HEX)
    string(REGEX REPLACE ".." "\\\\x\\0" escapes "${digits}")
  endif()
  file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc CONTENT "\"${escapes}\"\n" @ONLY)
endfunction()

if(APPLE)
  set(ISOWAVE_ORIGIN @loader_path)
  set(ISOWAVE_DROP_UNUSED_LIBRARIES LINKER:-dead_strip_dylibs)
else()
  set(ISOWAVE_ORIGIN $ORIGIN)
  set(ISOWAVE_DROP_UNUSED_LIBRARIES LINKER:--as-needed)
endif()

# Fused multiply-adds would make a file's bytes depend on the processor that wrote it.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
# gcc 12 can write over a struct's next field when a loop fills arrays in two neighbouring structs, as in iw_link_ends.
add_compile_options($<$<COMPILE_LANG_AND_ID:C,GNU>:-fno-predictive-commoning>)
