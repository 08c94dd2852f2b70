isowave_module(subdivision_encode
  SOURCES
    draft.c
    lossless.c
    lossy.c
    wrap.c
  USES iw_fit iw_subdivision_codec)
