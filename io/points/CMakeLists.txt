isowave_module(points
  SOURCES
    cells.c
    layout.c
    points.c
    summary.c
  USES iw_import)
