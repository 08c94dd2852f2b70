isowave_module(simplify
  SOURCES
    mesh/collapse.c
    mesh/cost.c
    mesh/creases.c
    mesh/removal.c
  USES iw_core)

add_subdirectory(scatter)
