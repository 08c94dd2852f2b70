isowave_module(wavelet_decoder SOURCES *.c USES iw_walk_decoder iw_transform)
isowave_module(wavelet_encoder SOURCES encoder/*.c USES iw_lattice_encoder iw_simplify iw_wavelet_decoder)
