isowave_module(mesh_encode
  SOURCES
    bounds.c
    cloud.c
    compress.c
    describe.c
    frame.c
    points.c
    subdivided.c
    verify.c
  USES iw_cloud iw_import iw_pipeline iw_subdivision_encode)
