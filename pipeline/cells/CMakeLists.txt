isowave_module(cells_encode
  SOURCES
    correct.c
    distance.c
    encode.c
    metric.c
    rounding.c
    steering.c
  USES iw_cells_decode OpenMP::OpenMP_C)
