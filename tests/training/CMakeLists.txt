add_executable(train_cells corpus.c lessons.c perceptron.c train_cells.c)
target_link_libraries(train_cells PRIVATE iw_lattice_encoder iw_contour iw_fields)
isowave_warnings(train_cells)

# The learner is many times faster with the processor's own vectors.
include(CheckCCompilerFlag)
check_c_compiler_flag(-march=native ISOWAVE_HAS_MARCH_NATIVE)
if(ISOWAVE_HAS_MARCH_NATIVE)
  target_compile_options(train_cells PRIVATE -march=native -mprefer-vector-width=512 -ffast-math -ffp-contract=fast)
endif()

# Trains the cell coder anew. Other weights would be another coding, so they stay in the build: see docs/design/cells.md.
add_custom_target(cell_weights
  COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/solver_fields.py solver_fields.bin
  COMMAND train_cells solver_fields.bin large 110 large.bin
  COMMAND train_cells solver_fields.bin small 40 small.bin
  COMMAND ${CMAKE_COMMAND} -E cat large.bin small.bin > ${PROJECT_BINARY_DIR}/weights.bin
  USES_TERMINAL)

add_executable(train_wavelet network.c train_wavelet.c)
target_link_libraries(train_wavelet PRIVATE iw_wavelet_encoder iw_contour iw_fields)
isowave_warnings(train_wavelet)

# Trains the wavelet coder anew. Other weights would be another coding, so they stay in the build: see docs/design/wavelets.md.
add_custom_target(wavelet_weights
  COMMAND train_wavelet ${PROJECT_BINARY_DIR}/weights.inc
  USES_TERMINAL)

add_executable(fit_choice choice_corpus.c fit_choice.c)
target_link_libraries(fit_choice PRIVATE iw_encoder iw_fields)
isowave_warnings(fit_choice)
