isowave_module(pipeline SOURCES *.c */*.c
  USES iw_contour iw_encoders iw_machine iw_mesh_io iw_settings iw_study iw_text iw_volume)
target_compile_definitions(iw_pipeline PUBLIC
  _DEFAULT_SOURCE
  IW_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
  IW_VERSION_MINOR=${PROJECT_VERSION_MINOR}
  IW_VERSION_PATCH=${PROJECT_VERSION_PATCH})
