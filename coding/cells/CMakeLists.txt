# The trained weights become a C array here, so that no tool has to run on the target.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS weights.bin)
file(READ weights.bin weights HEX)
string(REGEX REPLACE "(................................)" "\\1\n" weights "${weights}")
string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," weights "${weights}")
configure_file(weights.c.in weights.c @ONLY)

isowave_module(cells_decoder SOURCES *.c ${CMAKE_CURRENT_BINARY_DIR}/weights.c USES iw_coder iw_contour_cases)
isowave_module(cells_encoder SOURCES encoder/*.c USES iw_cells_decoder iw_fit)
