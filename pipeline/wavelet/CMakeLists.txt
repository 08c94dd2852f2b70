isowave_module(wavelet_encode
  SOURCES
    bases.c
    encode.c
    exact.c
    islands.c
    job.c
    keep.c
    levels.c
    outlines.c
    rate.c
    shape.c
    steps.c
    whole.c
    write.c
  USES iw_cells_encode iw_fit iw_simplify iw_wavelet_codec OpenMP::OpenMP_C)
