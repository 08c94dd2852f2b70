isowave_test(import iw_import)
isowave_test(mend iw_import)

add_executable(bunny_tables bunny_tables.c)
target_link_libraries(bunny_tables PRIVATE iw_mesh_encode)
isowave_warnings(bunny_tables)
