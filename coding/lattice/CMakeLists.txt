isowave_embed(lattice_weights ${CMAKE_CURRENT_SOURCE_DIR}/weights.bin)
isowave_module(lattice_decoder SOURCES *.c USES iw_coder iw_contour_cases)
target_include_directories(iw_lattice_decoder PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
isowave_module(lattice_encoder SOURCES encoder/*.c USES iw_lattice_decoder iw_fit)
