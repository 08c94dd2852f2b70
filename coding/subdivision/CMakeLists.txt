isowave_module(subdivision_decoder SOURCES *.c USES iw_coder iw_families)
isowave_module(subdivision_encoder SOURCES encoder/*.c USES iw_fit iw_subdivision_decoder)
