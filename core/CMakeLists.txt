isowave_module(core
  SOURCES
    alloc.c
    brick.c
    bytes.c
    cpu.c
    elementary.c
    geometry.c
    mesh.c
    pages.c
    patch.c
    status.c
  USES m)
