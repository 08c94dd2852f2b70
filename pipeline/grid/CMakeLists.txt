add_subdirectory(${PROJECT_SOURCE_DIR}/io/field ${PROJECT_BINARY_DIR}/io/field)
target_link_libraries(iw_pipeline PUBLIC iw_field_file iw_grid_codec iw_import iw_tiling iw_colormap iw_png)
target_sources(iw_pipeline PRIVATE blocks.c operand.c pack.c tessellate.c unpack.c verify.c)
target_sources(isowave PRIVATE ../cli/grids.c ../cli/tessellate.c)
