# The trained weights become a C array here, so that no tool has to run on the target.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS weights.bin)
file(READ weights.bin weights HEX)
string(REGEX REPLACE "(................................)" "\\1\n" weights "${weights}")
string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," weights "${weights}")
configure_file(weights.c.in weights.c @ONLY)

isowave_module(cells_decode
  SOURCES
    crossings.c
    decode.c
    nearby.c
    net.c
    shape.c
    walk.c
    ${CMAKE_CURRENT_BINARY_DIR}/weights.c
  USES iw_codec iw_contour_cases)
