isowave_module(coder SOURCES coder.c USES iw_core)
isowave_module(coding SOURCES distortion.c USES iw_core)

file(GLOB codings CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(coding IN LISTS codings)
  get_filename_component(coding ${coding} DIRECTORY)
  add_subdirectory(${coding})
endforeach()
