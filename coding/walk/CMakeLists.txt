isowave_embed(walk_weights ${CMAKE_CURRENT_SOURCE_DIR}/weights.bin)
isowave_module(walk_decoder SOURCES *.c USES iw_lattice_decoder)
target_include_directories(iw_walk_decoder PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
