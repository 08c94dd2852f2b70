isowave_module(points
  SOURCES
    cells.c
    layout.c
    points.c
  USES iw_import)
