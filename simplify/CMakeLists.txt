isowave_module(simplify SOURCES *.c USES iw_core)
