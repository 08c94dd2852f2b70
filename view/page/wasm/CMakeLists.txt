# The decoder as WebAssembly: a project of its own, which scripts/build-viewer runs. It reads the modules' own lists,
# and so compiles whatever iw_decoder uses.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER_TARGET wasm32-wasi)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(isowave_wasm LANGUAGES C)

get_filename_component(PROJECT_SOURCE_DIR ../../.. ABSOLUTE)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS "-O2 -DNDEBUG -msimd128 -mbulk-memory -mnontrapping-fptoint -msign-ext")
add_compile_options(-ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)
include(${PROJECT_SOURCE_DIR}/cmake/modules.cmake)

# Without OpenMP its loops run in turn.
add_library(OpenMP::OpenMP_C INTERFACE IMPORTED)

# A page has no files to open by path.
add_library(iw_file INTERFACE)

foreach(folder core contour transform coding io/container study api)
  add_subdirectory(${PROJECT_SOURCE_DIR}/${folder} ${folder} EXCLUDE_FROM_ALL)
endforeach()

add_executable(decoder.wasm bridge.c ${PROJECT_SOURCE_DIR}/io/text/date_text.c)
target_link_libraries(decoder.wasm PRIVATE iw_decoder)
target_link_options(decoder.wasm PRIVATE -mexec-model=reactor
  LINKER:--strip-all,--stack-first,-z,stack-size=1048576,--max-memory=4294967296,--import-undefined
  LINKER:--export=bridge_labels,--export=bridge_track
  LINKER:--export=bridge_list,--export=bridge_timeline,--export=bridge_open,--export=bridge_close
  LINKER:--export=bridge_grow,--export=bridge_choose,--export=bridge_piece,--export=bridge_stitch)

# The layout of figures, which the page's own thread runs. Its functions export themselves.
set(picture axes.c camera.c copies.c layout.c ruler.c style.c ticks.c)
list(TRANSFORM picture PREPEND ${PROJECT_SOURCE_DIR}/view/picture/)
add_executable(figure.wasm figure.c ${picture} ${PROJECT_SOURCE_DIR}/io/image/colormap.c)
target_link_libraries(figure.wasm PRIVATE iw_core)
target_link_options(figure.wasm PRIVATE -mexec-model=reactor
  LINKER:--strip-all,--stack-first,-z,stack-size=262144,--import-undefined)
