isowave_module(settings SOURCES *.c USES iw_encoders iw_mesh_io iw_text iw_volume PkgConfig::INIH)
target_compile_definitions(iw_settings PUBLIC _DEFAULT_SOURCE)
