isowave_module(mesh_io
  SOURCES
    export.c
    obj.c
    ply.c
  USES iw_file)
target_compile_definitions(iw_mesh_io PRIVATE _POSIX_C_SOURCE=200809L)
