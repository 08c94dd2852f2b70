/* The tagged sections that end a head. A reader must know every odd tag, and skips even ones that it does
 * not. */
#ifndef IW_IO_CODEC_SECTIONS_H
#define IW_IO_CODEC_SECTIONS_H

#include "core/status.h"
#include "io/codec/wire.h"

/* An empty section is left out. Empties `section` for the next. */
void iw_put_section(iw_bytes *out, unsigned tag, iw_bytes *section);

/* Reads all that is left. `found` is zeroed and indexed by the tags up to `last`; an absent section stays
 * empty. */
iw_status iw_find_sections(iw_cursor *in, unsigned last_odd, unsigned last, iw_cursor *found, iw_error *err);

/* Words the failure of a cursor within a head, if it has failed. */
iw_status iw_head_outcome(const iw_cursor *in, iw_error *err);

#endif
