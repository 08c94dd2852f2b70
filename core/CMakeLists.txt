isowave_module(core SOURCES *.c USES m OpenMP::OpenMP_C)
