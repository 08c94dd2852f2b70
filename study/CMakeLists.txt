isowave_module(study SOURCES *.c USES iw_container)
