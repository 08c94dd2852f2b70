# The font is built in, since compute nodes often have none.
find_file(ISOWAVE_FONT DejaVuSans.ttf
  PATH_SUFFIXES fonts share/fonts/truetype/dejavu share/fonts/dejavu share/fonts/dejavu-sans-fonts
    share/fonts/truetype share/fonts/TTF
  DOC "The TrueType font for the text in pictures")
if(NOT ISOWAVE_FONT)
  message(WARNING "DejaVuSans.ttf was not found, so pictures will have no text. Set ISOWAVE_FONT to a TrueType file.")
endif()
isowave_embed(font "${ISOWAVE_FONT}")
isowave_module(picture SOURCES picture/*.c USES iw_mesh_io PkgConfig::FREETYPE)
target_include_directories(iw_picture PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# scripts/build-viewer makes these.
isowave_embed(page.html ${CMAKE_CURRENT_SOURCE_DIR}/page/built/page.html)
isowave_embed(decoder.wasm ${CMAKE_CURRENT_SOURCE_DIR}/page/built/decoder.wasm)
isowave_module(page SOURCES page/*.c USES iw_container)
target_include_directories(iw_page PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

isowave_module(view SOURCES *.c serve/*.c USES iw_import iw_page iw_picture iw_pipeline PkgConfig::CJSON)
target_compile_definitions(iw_view PUBLIC IW_HAS_HTTP=$<TARGET_EXISTS:PkgConfig::MICROHTTPD>)
