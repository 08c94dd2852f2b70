isowave_module(families
  SOURCES
    caps.c
    cascade.c
    chaikin.c
    doo.c
    integer.c
    lifter.c
    links.c
    match.c
    quads.c
    recognise.c
    refinement.c
    ring_weights.c
    rings.c
    unrefine.c
  USES iw_transform)
