isowave_module(attribute_codec
  SOURCES
    decode.c
    integers.c
    sketch.c
    values.c
  USES iw_codec)
