/* Text files as people save them: UTF-8 or UTF-16, with any line ends. */
#ifndef IW_IO_FILE_TEXT_H
#define IW_IO_FILE_TEXT_H

#include "core/bytes.h"
#include "core/status.h"

/* Gives UTF-8 that ends in a zero, with '\n' for line ends and without byte-order marks or no-break spaces.
 * A file that is no text, or has more than `largest` bytes, is no failure: it leaves `text->data` null. */
iw_status iw_text_load(const char *path, uint64_t largest, iw_bytes *text, iw_error *err);

#endif
