# The table and what reads finished contours need no threads, so decoders can use them.
set(dual_grid refined/cell.c refined/dual.c refined/fans.c refined/stitch.c)
isowave_module(contour_cases SOURCES cases.c contour.c moments.c ${dual_grid} USES iw_core)
isowave_module(contour SOURCES *.c refined/*.c EXCEPT cases.c contour.c moments.c ${dual_grid} USES iw_contour_cases)
