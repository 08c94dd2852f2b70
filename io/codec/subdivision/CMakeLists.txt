isowave_module(subdivision_codec
  SOURCES
    decode.c
  USES iw_codec)
