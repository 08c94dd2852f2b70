isowave_module(test_shapes SOURCES shapes.c USES iw_test_patches)

isowave_test(lifting iw_transform)
isowave_test(simplify iw_simplify iw_test_shapes)
isowave_test(fit iw_fit iw_test_shapes)
isowave_test(limits iw_wavelet_codec)
isowave_test(wavelets iw_wavelet_encode iw_test_shapes)
target_compile_definitions(test_wavelets PRIVATE _DEFAULT_SOURCE)
isowave_test(exhaustion iw_wavelet_encode iw_cloud iw_contour iw_fields iw_test_solids)
target_link_options(test_exhaustion PRIVATE
  LINKER:--wrap=iw_alloc,--wrap=iw_alloc_zero,--wrap=iw_grow,--wrap=iw_free)
