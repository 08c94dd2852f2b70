add_executable(train_cells corpus.c learner.c train_cells.c)
target_link_libraries(train_cells PRIVATE iw_cells_encode iw_contour iw_fields)
isowave_warnings(train_cells)

# Wider registers change the speed only: the learner fixes the order of its sums.
include(CheckCCompilerFlag)
check_c_compiler_flag(-march=native ISOWAVE_HAS_MARCH_NATIVE)
if(ISOWAVE_HAS_MARCH_NATIVE)
  target_compile_options(train_cells PRIVATE -march=native)
endif()

# Trains the cell coder anew. That changes the format: see docs/design/cells.md.
add_custom_target(cell_weights
  COMMAND train_cells ${PROJECT_SOURCE_DIR}/io/codec/cells/weights.bin
  USES_TERMINAL)

add_executable(train_wavelet network.c train_wavelet.c)
target_link_libraries(train_wavelet PRIVATE iw_wavelet_encode iw_contour iw_fields)
isowave_warnings(train_wavelet)

# Trains the wavelet coder anew. That changes the format: see docs/design/wavelets.md.
add_custom_target(wavelet_weights
  COMMAND train_wavelet ${PROJECT_SOURCE_DIR}/io/codec/wavelet/weights.inc
  USES_TERMINAL)
