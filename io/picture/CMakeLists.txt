pkg_check_modules(PNG REQUIRED IMPORTED_TARGET GLOBAL libpng>=1.6.29)

isowave_module(colormap SOURCES colormap.c USES m)
isowave_module(png SOURCES png.c USES iw_file PkgConfig::PNG)
