# The ranks are threads here. check-mpi runs real ones.
add_library(iw_test_crowd STATIC crowd.c)
target_link_libraries(iw_test_crowd PUBLIC iw_encoder iw_test_support)
isowave_tests(iw_test_crowd)
