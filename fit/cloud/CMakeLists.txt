isowave_module(cloud
  SOURCES
    carve.c
    cloud.c
    enclose.c
    skin.c
    wrap.c
  USES iw_fit iw_simplify)
