/* An open file, read and written by position, from any number of threads. */
#ifndef IW_IO_FILE_FILE_H
#define IW_IO_FILE_FILE_H

#include "io/container/stream.h"

/* Zeroed, it is closed. */
typedef struct {
    char *name; /* for messages; null when closed */
    int descriptor;
    uint64_t size; /* when it was opened, and what has been appended since */
} iw_file;

iw_status iw_file_open(const char *path, iw_file *file, iw_error *err);
void iw_file_close(iw_file *file);

/* Brings `size` up to date. False unless it has grown, as a series may between its opening and its reading.
 */
bool iw_file_catch_up(iw_file *file);

iw_status iw_file_write_at(const iw_file *file, uint64_t offset, iw_span bytes, iw_error *err);

/* Sends bytes that are written, and will stay as they are, on their way to the disk. It does not wait, and
 * promises nothing: it leaves less for the sync that ends an output. */
void iw_file_send(const iw_file *file, uint64_t offset, uint64_t size);

/* Waits until all that was written is on the disk. False, with `errno`, if any of it failed. */
bool iw_file_sync(int descriptor);

/* Copies the first `size` bytes of `from`, and sends them. */
iw_status iw_file_copy_to(const iw_file *file, uint64_t offset, const iw_file *from, uint64_t size,
                          iw_error *err);

/* False too if either cannot be read. */
bool iw_file_same_bytes(const iw_file *a, const iw_file *b);

/* Both borrow the file. The reader's messages do not name it, and the writer's do. */
iw_reader iw_file_reader(const iw_file *file);
iw_writer iw_file_writer(iw_file *file);

/* Words `errno` as a failure to write `name`. */
iw_status iw_fail_writing(const char *name, iw_error *err);

/* Reads `size` bytes from `offset` on. The message of a failure leaves out the file. */
iw_status iw_read_fully(int descriptor, uint8_t *to, size_t size, int64_t offset, iw_error *err);

#endif
