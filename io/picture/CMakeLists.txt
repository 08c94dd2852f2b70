pkg_check_modules(PNG REQUIRED IMPORTED_TARGET GLOBAL libpng>=1.6.29)

isowave_module(colormap SOURCES colormap.c USES m)
isowave_module(png SOURCES png.c USES iw_file PkgConfig::PNG)

pkg_check_modules(FREETYPE REQUIRED IMPORTED_TARGET GLOBAL freetype2)

isowave_module(picture
  SOURCES axes.c camera.c canvas.c facets.c figure.c lettering.c painter.c raster.c shading.c ticks.c
  USES iw_colormap iw_mesh_io iw_png OpenMP::OpenMP_C PkgConfig::FREETYPE)
target_include_directories(iw_picture PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# The font is built in, since compute nodes often have none.
find_file(ISOWAVE_FONT DejaVuSans.ttf
  PATH_SUFFIXES
    fonts share/fonts/truetype/dejavu share/fonts/dejavu share/fonts/dejavu-sans-fonts share/fonts/truetype
    share/fonts/TTF
  DOC "The TrueType font for the text in pictures")
set(escapes "")
if(ISOWAVE_FONT)
  file(READ ${ISOWAVE_FONT} digits HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" escapes "${digits}")
else()
  message(WARNING "DejaVuSans.ttf was not found, so pictures will have no text. Set ISOWAVE_FONT to a TrueType file.")
endif()
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/font.inc CONTENT "\"${escapes}\"\n" @ONLY)
