isowave_tests(iw_test_support)
isowave_optional_cases(contour avx2 avx512)
