# The table and what reads finished contours need no threads, so decoders can use them.
set(dual_grid dual.c dual_cell.c dual_fans.c dual_stitch.c)
isowave_module(contour_cases SOURCES cases.c contour.c moments.c ${dual_grid} USES iw_core)
isowave_module(contour SOURCES *.c EXCEPT cases.c contour.c moments.c ${dual_grid} USES iw_contour_cases)
