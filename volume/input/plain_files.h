/* Files that are not HDF5, for the layouts that read them by themselves. A message about any file but the
 * input's own names it. */
#ifndef IW_VOLUME_INPUT_PLAIN_FILES_H
#define IW_VOLUME_INPUT_PLAIN_FILES_H

#include "volume/encodings/byte_order.h"
#include "volume/input/input.h"
#include "volume/source/file_pool.h"

/* Reads the start of a file, and ends it with a zero. It is empty for all but a readable, regular file. */
void iw_read_start(const char *path, iw_file_start *start);

/* Whether the input's file starts with these bytes. */
bool iw_input_starts_with(const iw_input *in, const void *magic, size_t size);

/* Counts a file among the input's and gives its size. Refuses one that is missing or locked by its writer. */
iw_status iw_input_take_file(iw_input *in, const char *path, int64_t *size);

/* Puts the file before the message of a failure, and passes the status on. */
iw_status iw_input_blame(iw_input *in, const char *path, iw_status status);

/* Refuses a file that ends in `what`, such as "its header". */
iw_status iw_refuse_cut(iw_input *in, const char *path, const char *what);

/* Refuses a file of `size` bytes unless it has the `needed` ones. */
iw_status iw_require_bytes(iw_input *in, const char *path, int64_t size, double needed);

/* For all such files of the input. Null when out of memory. */
iw_file_pool *iw_input_file_pool(iw_input *in);

/* Of an array of `bytes` from `offset` on. Right if the options give the order. */
iw_status iw_input_judge_order(iw_input *in, const char *path, int64_t offset, int64_t bytes,
                               iw_sample_type type, int64_t components, iw_order_verdict *verdict);

/* Gives the type the options' order; or the other one, with a notice, if it is wrong. Refuses `what` for any
 * doubt. */
iw_status iw_input_settle_order(iw_input *in, const char *what, iw_order_verdict verdict,
                                iw_sample_type *type);

/* The bytes of a whole array. */
double iw_view_bytes(const iw_view *view, iw_sample_type type);

/* Takes a file that has an array in one piece from `offset` on, and refuses it if it is too short. Fills in
 * `storage`, whose `values` are the source. `path` must last as long as the input. Half floats have no
 * `values`. */
iw_status iw_input_stored_array(iw_input *in, const char *path, int64_t offset, iw_sample_type type,
                                const iw_view *view, iw_storage *storage);

#endif
