isowave_module(coder SOURCES coder.c nudges.c USES iw_core)
isowave_module(decoders SOURCES decoders.c USES iw_core)
isowave_module(encoders SOURCES *.c EXCEPT coder.c decoders.c nudges.c USES iw_contour iw_decoders iw_fit)

# A folder NAME may define the targets iw_NAME_decoder and iw_NAME_encoder.
file(GLOB codings RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(coding IN LISTS codings)
  get_filename_component(coding ${coding} DIRECTORY)
  add_subdirectory(${coding})
  foreach(half decoder encoder)
    target_link_libraries(iw_${half}s PUBLIC $<TARGET_NAME_IF_EXISTS:iw_${coding}_${half}>)
  endforeach()
endforeach()
