add_executable(train_cells corpus.c learner.c train_cells.c)
target_link_libraries(train_cells PRIVATE iw_cells_encode iw_contour iw_fields)
isowave_warnings(train_cells)

# Trains the cell coder anew. That changes the format: see docs/cells.md.
add_custom_target(cell_weights
  COMMAND train_cells ${PROJECT_SOURCE_DIR}/io/codec/cells/weights.bin
  USES_TERMINAL)
