add_executable(probe bandwidth.c probe.c)
target_link_libraries(probe PRIVATE iw_contour iw_fields iw_hdf5_library iw_transform)
isowave_warnings(probe)

add_executable(paper paper.c)
target_link_libraries(paper PRIVATE iw_contour iw_fit iw_simplify iw_volume)
isowave_warnings(paper)

# Only that both modes run to their end: no time is judged.
isowave_python_test(benchmark_speed benchmark.py --build ${PROJECT_BINARY_DIR} --shrink 8 --rounds 1)
isowave_python_test(benchmark_sizes benchmark.py --build ${PROJECT_BINARY_DIR} --shrink 8 --sizes)

add_executable(grid_tables grid_tables.c)
target_link_libraries(grid_tables PRIVATE iw_volume)
isowave_warnings(grid_tables)

add_executable(bunny_tables bunny_tables.c)
target_link_libraries(bunny_tables PRIVATE iw_meshes)
isowave_warnings(bunny_tables)

add_executable(subdivision_tables subdivision_tables.c)
target_link_libraries(subdivision_tables PRIVATE iw_fields iw_subdivision_encoder)
isowave_warnings(subdivision_tables)
