isowave_module(heights
  SOURCES
    heights.c
    resample.c
    triangulate.c
  USES iw_pipeline iw_points iw_scatter)
