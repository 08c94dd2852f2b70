isowave_module(core
  SOURCES
    alloc.c
    brick.c
    bytes.c
    cpu.c
    mesh.c
    patch.c
    status.c
  USES m)
