isowave_module(fit
  SOURCES
    certify.c
    conjugate.c
    locator.c
    match.c
    measure.c
    pairing.c
    repair.c
    round.c
    solve.c
    wrap.c
  USES iw_transform)
