isowave_tests(iw_fit iw_test_support)
