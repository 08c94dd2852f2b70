isowave_module(transform SOURCES surface/*.c USES iw_core)
isowave_module(families SOURCES families/*.c USES iw_transform)
isowave_module(grid_transform SOURCES grid/*.c EXCEPT grid/tiling*.c USES iw_core)
isowave_module(tiling SOURCES grid/tiling*.c USES iw_grid_transform iw_transform)
