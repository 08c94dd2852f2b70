isowave_tests(iw_cloud iw_subdivision_encoder iw_test_support iw_wavelet_encoder)
target_link_options(test_exhaustion PRIVATE LINKER:--wrap=iw_alloc,--wrap=iw_alloc_zero,--wrap=iw_grow,--wrap=iw_free)
isowave_optional_cases(cells avx2 avx512)
isowave_optional_cases(grid_block avx2)
