/* Adds steps to a series of surfaces (io/container/ledger.h), at a cost that does not depend on its length.
 */
#ifndef IW_IO_FILE_SERIES_H
#define IW_IO_FILE_SERIES_H

#include "io/file/file.h"

/* Adds `step`, a whole file of surfaces. Whenever this is cut short, `path` holds what it did before or that
 * and the step. If it is an ordinary file of surfaces, it is first made a series. Any other file is refused.
 */
iw_status iw_series_add(const char *path, const iw_file *step, iw_error *err);

/* Opens the file at `path` for writing, and holds off all who add to it until the descriptor is closed. Gives
 * -1 and sets errno as open does. */
int iw_series_lock(const char *path);

#endif
