isowave_module(encoder
  SOURCES
    compress.c
    encoder.c
    host.c
    keys.c
  USES iw_decoder iw_pipeline)
