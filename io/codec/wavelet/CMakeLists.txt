isowave_module(wavelet_codec
  SOURCES
    anchors.c
    base.c
    boundary.c
    curve.c
    curve_choice.c
    decode.c
    details.c
    front.c
    model.c
    offsets.c
    pieces.c
    repairs.c
    rims.c
    vertex.c
    weights.c
  USES iw_cells_decode iw_codec iw_transform)
