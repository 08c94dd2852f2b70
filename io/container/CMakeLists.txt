isowave_module(container SOURCES *.c EXCEPT packed*.c USES iw_decoders)
isowave_module(packed SOURCES packed*.c USES iw_container iw_grid_coder)
