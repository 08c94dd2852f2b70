isowave_test(import iw_import)
isowave_test(mend iw_import)
