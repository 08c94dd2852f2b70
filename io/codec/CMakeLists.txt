isowave_module(codec
  SOURCES
    coder.c
  USES iw_core)

isowave_module(container
  SOURCES
    archive.c
    checksum.c
    directory.c
    geometry.c
    header.c
    record.c
    region.c
    sections.c
    stream.c
    surface.c
    weld.c
    wire.c
  USES iw_attribute_codec iw_cells_decode iw_codec iw_subdivision_codec iw_wavelet_codec)

add_subdirectory(attribute)
add_subdirectory(cells)
add_subdirectory(grid)
add_subdirectory(subdivision)
add_subdirectory(wavelet)
