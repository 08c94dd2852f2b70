# The table and what reads finished contours need no threads, so decoders can use them.
isowave_module(contour_cases SOURCES cases.c contour.c moments.c USES iw_core)
isowave_module(contour SOURCES *.c EXCEPT cases.c contour.c moments.c USES iw_contour_cases)
