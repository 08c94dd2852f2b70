isowave_module(core
  SOURCES
    alloc.c
    array.c
    brick.c
    bytes.c
    clock.c
    cpu.c
    elementary.c
    geometry.c
    heap.c
    mesh.c
    pages.c
    patch.c
    polygons.c
    split.c
    status.c
  USES m OpenMP::OpenMP_C)
