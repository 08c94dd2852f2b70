isowave_module(fit SOURCES *.c USES iw_contour_cases iw_families)
