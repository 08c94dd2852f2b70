isowave_module(chart_decoder SOURCES *.c USES iw_coder)
isowave_module(chart_encoder SOURCES encoder/*.c USES iw_chart_decoder iw_lattice_encoder)
