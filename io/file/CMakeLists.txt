isowave_module(file
  SOURCES
    file.c
    output.c
    path.c
    spool.c
    staging.c
    text.c
  USES iw_container)
target_compile_definitions(iw_file PRIVATE _GNU_SOURCE _FILE_OFFSET_BITS=64)
