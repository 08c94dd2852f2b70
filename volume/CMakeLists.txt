find_package(HDF5 1.10.5 REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET GLOBAL libdeflate)
pkg_check_modules(LIBXML2 REQUIRED IMPORTED_TARGET GLOBAL libxml-2.0)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)

add_library(iw_hdf5_library INTERFACE)
target_include_directories(iw_hdf5_library SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(iw_hdf5_library INTERFACE ${HDF5_C_LIBRARIES})
if(HDF5_IS_PARALLEL) # its headers include mpi.h
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(iw_hdf5_library INTERFACE MPI::MPI_C)
endif()

isowave_module(volume
  SOURCES
    field.c
    handle.c
    names.c
    read.c
    statistics.c
    steps.c
    supplied.c
    survey.c
    unwritten.c
    array/bare.c
    array/chunks.c
    array/open.c
    array/read.c
    blocks/extremes.c
    blocks/hierarchy.c
    blocks/levels.c
    blocks/tiling.c
    hdf5/chunked.c
    hdf5/external.c
    hdf5/file.c
    hdf5/holes.c
    hdf5/hyperslab.c
    hdf5/mappings.c
    hdf5/metadata.c
    hdf5/pieces.c
    hdf5/search.c
    hdf5/stored.c
    input/catalog.c
    input/curvilinear.c
    input/dataset.c
    input/expression.c
    input/gaps.c
    input/input.c
    input/listing.c
    input/placed.c
    input/placement.c
    input/units.c
    input/unwritten.c
    input/virtual.c
    layouts/athena.c
    layouts/blanking.c
    layouts/carpet.c
    layouts/cholla.c
    layouts/chombo.c
    layouts/dimensions.c
    layouts/enzo.c
    layouts/facts.c
    layouts/flash.c
    layouts/hinted_boxes.c
    layouts/hinted_places.c
    layouts/hinted_steps.c
    layouts/layouts.c
    layouts/mpb.c
    layouts/nyx.c
    layouts/openpmd.c
    layouts/packed.c
    layouts/pflotran.c
    layouts/plain.c
    layouts/pluto.c
    layouts/raw.c
    layouts/scale_steps.c
    layouts/scales.c
    layouts/silo.c
    layouts/vtkhdf.c
    layouts/written.c
    layouts/xdmf.c
    layouts/xdmf_document.c
    layouts/xdmf_items.c
    layouts/xdmf_order.c
    source/arena.c
    source/chunk_cache.c
    source/derived.c
    source/ends.c
    source/flat.c
    source/mask.c
    source/source.c
    source/stagger.c
    source/sweep.c
    source/tasks.c
    source/tile.c
    source/unpack.c
  USES iw_core iw_file iw_grid_codec iw_hdf5_library PkgConfig::DEFLATE PkgConfig::LIBXML2 PkgConfig::XXHASH OpenMP::OpenMP_C Threads::Threads)
target_compile_definitions(iw_volume PRIVATE _DEFAULT_SOURCE _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64)
