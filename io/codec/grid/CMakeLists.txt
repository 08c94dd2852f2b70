isowave_module(grid_codec
  SOURCES
    aside.c
    band.c
    band_rows.c
    block.c
    head.c
    mapping.c
    packed.c
    pyramid.c
    residual.c
    survey.c
    weights.c
  USES iw_container iw_grid_transform)
