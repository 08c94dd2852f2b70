pkg_check_modules(MESH_JSON REQUIRED IMPORTED_TARGET GLOBAL libcjson)

isowave_module(mesh_io
  SOURCES
    columns.c
    export.c
    glb.c
    labels.c
    normals.c
    obj.c
    placer.c
    plain.c
    ply.c
    pvd.c
    stl.c
    text.c
    trim.c
    vtkhdf.c
    vtp.c
  USES iw_colormap iw_file iw_hdf5_library iw_volume PkgConfig::MESH_JSON)
target_compile_definitions(iw_mesh_io PRIVATE _POSIX_C_SOURCE=200809L)
