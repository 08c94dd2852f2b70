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
