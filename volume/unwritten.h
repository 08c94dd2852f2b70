/* Samples that were never written. They read as the fill value, but only IW_UNWRITTEN_FILL makes them data.
 */
#ifndef IW_VOLUME_UNWRITTEN_H
#define IW_VOLUME_UNWRITTEN_H

#include "volume/field.h"

/* Ends each refusal. */
#define IW_UNWRITTEN_ADVICE \
    "as when a writer dies or a copy stops; if they are meant to hold the fill value, give --unwritten fill"

/* Looks at the field's storage, once. The next three begin so. The first of these calls comes before the
 * field is read, and runs beside no other. */
iw_status iw_field_find_coverage(iw_field *field, iw_error *err);

/* Sets `*meant` if there are some, and the options say that they are meant. */
iw_status iw_field_fills_unwritten(iw_field *field, bool *meant, iw_error *err);

/* Refuses a field that has some which are not meant. */
iw_status iw_field_require_written(iw_field *field, iw_error *err);

/* Refuses a field that has nothing else. If it has some, opens the twin. */
iw_status iw_field_open_twin(iw_field *field, iw_error *err);

/* After that call, and from any thread: the same field with those samples missing, or null if it has none. */
iw_field *iw_field_twin(const iw_field *field);

#endif
