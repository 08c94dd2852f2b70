isowave_module(subdivision_codec
  SOURCES
    decode.c
    faces.c
    layers.c
    vectors.c
  USES iw_codec iw_families)
