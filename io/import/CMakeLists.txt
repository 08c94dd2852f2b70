isowave_module(import
  SOURCES
    builder.c
    edge_rings.c
    import.c
    mend.c
    obj.c
    off.c
    ply.c
    polymesh.c
    scanner.c
    sheets.c
    stl.c
    triangulate.c
    weld.c
  USES iw_file)
