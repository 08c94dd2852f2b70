isowave_module(grid_coder SOURCES *.c USES iw_coder iw_grid_transform)
