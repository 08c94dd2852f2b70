isowave_module(ranks SOURCES *.c USES iw_pipeline)
