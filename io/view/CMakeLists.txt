isowave_module(page SOURCES page.c USES iw_container)
target_include_directories(iw_page PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# scripts/build-viewer makes these. Here they only become C strings: at once, so that linters find them too.
foreach(name page.html decoder.wasm)
  set(from ${CMAKE_CURRENT_SOURCE_DIR}/built/${name})
  set(to ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${from})
  file(READ ${from} digits HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" escapes "${digits}")
  file(CONFIGURE OUTPUT ${to} CONTENT "\"${escapes}\"\n" @ONLY)
endforeach()
