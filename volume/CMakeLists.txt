isowave_module(volume SOURCES *.c */*.c layouts/*/*.c USES iw_contour iw_hdf5 iw_packed PkgConfig::DEFLATE PkgConfig::LIBXML2 PkgConfig::XXHASH)
target_compile_definitions(iw_volume PRIVATE _DEFAULT_SOURCE _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64)
