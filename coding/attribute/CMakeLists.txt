isowave_module(attribute_decoder SOURCES *.c sketched/*.c USES iw_coder)
isowave_module(attribute_encoder SOURCES encoder/*.c USES iw_attribute_decoder)
