isowave_module(fit
  SOURCES
    certify.c
    conjugate.c
    distance_field.c
    locator.c
    match.c
    measure.c
    pairing.c
    repair.c
    round.c
    settle.c
    shrink_wrap.c
    solve.c
    walk.c
    wrap.c
  USES iw_transform)

add_subdirectory(cloud)
