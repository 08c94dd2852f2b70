isowave_test(import iw_import)
isowave_test(mend iw_import)

isowave_module(test_solids SOURCES solids.c USES iw_core PkgConfig::CHECK)
isowave_test(creases iw_test_shapes iw_test_solids iw_wavelet_encode)
isowave_test(meshes iw_fit iw_test_program iw_test_shapes iw_test_solids)
isowave_test(clouds iw_cloud iw_import iw_test_program iw_test_shapes iw_test_solids)

add_executable(bunny_tables bunny_tables.c)
target_link_libraries(bunny_tables PRIVATE iw_mesh_encode)
isowave_warnings(bunny_tables)
