isowave_module(transform
  SOURCES
    surface/basis.c
    surface/displace.c
    surface/level.c
    surface/lift.c
    surface/lift_fixed.c
    surface/piece.c
    surface/tessellate.c
  USES iw_core)

isowave_module(grid_transform SOURCES grid/gaps.c grid/interpolate.c grid/lifting.c USES iw_core)
isowave_module(tiling SOURCES grid/tiling.c grid/tiling_search.c USES iw_grid_transform iw_transform)

add_subdirectory(families)
