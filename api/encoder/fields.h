/* The field that an encoder contours, and those that its surfaces carry. */
#ifndef IW_API_ENCODER_FIELDS_H
#define IW_API_ENCODER_FIELDS_H

#include "api/encoder/inventory.h"
#include "volume/sampling/source.h"

/* The source borrows the inventory. The caller closes it, also after a failure. */
iw_status iw_open_lent_fields(const iw_inventory *inventory, const iw_settings *settings, iw_source *source,
                              iw_error *err);

#endif
