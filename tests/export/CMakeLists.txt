isowave_test(decode iw_fit iw_test_program)
isowave_test(picture iw_picture)
isowave_test(render iw_picture iw_test_program)
