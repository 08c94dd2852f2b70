isowave_module(codec
  SOURCES
    coder.c
  USES iw_core)
