/* The tagged sections that end a head. To a reader that does not know a tag, an odd one is too new and an
 * even one is skipped. Readers find the sections before they judge any value, so that a later version can
 * lift any limit by adding an odd one. */
#ifndef IW_IO_CONTAINER_SECTIONS_H
#define IW_IO_CONTAINER_SECTIONS_H

#include "core/clock.h"
#include "core/status.h"
#include "io/container/wire.h"

/* An empty section is left out. Empties `section` for the next. */
void iw_put_section(iw_bytes *out, unsigned tag, iw_bytes *section);

/* Reads all that is left. `found` is zeroed and indexed by the tags up to `last`; an absent section stays
 * empty. */
iw_status iw_find_sections(iw_cursor *in, unsigned last_odd, unsigned last, iw_cursor *found, iw_error *err);

/* The end of a section of times. A clock that is not known takes no bytes; bytes that make none give a zeroed
 * one. */
void iw_put_clock(iw_bytes *out, const iw_clock *clock);
iw_clock iw_get_clock(iw_span rest);

/* Words the failure of a cursor within a head, if it has failed. */
iw_status iw_head_outcome(const iw_cursor *in, iw_error *err);

/* For a writer that has read its own head back: words the reader's `status`, which is no damage here. */
iw_status iw_head_verdict(iw_status status, iw_error *err);

#endif
