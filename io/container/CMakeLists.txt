isowave_module(container SOURCES *.c EXCEPT packed*.c
  USES iw_attribute_decoder iw_cells_decoder iw_subdivision_decoder iw_wavelet_decoder)
isowave_module(packed SOURCES packed*.c USES iw_container iw_grid_coder)
