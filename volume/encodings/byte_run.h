/* The bytes of a stored array, by position and from any thread, however they are encoded. Constructors return
 * null when out of memory, and pass a null argument on. Messages leave out the file. */
#ifndef IW_VOLUME_ENCODINGS_BYTE_RUN_H
#define IW_VOLUME_ENCODINGS_BYTE_RUN_H

#include "volume/source/file_pool.h"

typedef struct iw_byte_run iw_byte_run;
struct iw_byte_run {
    /* The range is not empty, and lies within `size`. */
    iw_status (*read)(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to, iw_error *err);
    int64_t size;
    size_t granule; /* how many bytes can only be decoded together */
    bool is_slow;   /* decoding takes many times as long as keeping the result */
};

/* A part of a file. It borrows the path. */
typedef struct {
    iw_file_pool *pool;
    const char *path;
    int64_t start, end;
} iw_file_range;

/* Reads any range, and fails for one that reaches beyond the run. */
iw_status iw_byte_run_read(const iw_byte_run *run, int64_t offset, size_t size, void *to, iw_error *err);

const iw_byte_run *iw_byte_run_plain(iw_arena *arena, iw_file_range range);

/* unbroken.c: a text without its blanks and line ends, for which it is gone through once. */
iw_status iw_byte_run_unbroken(iw_arena *arena, iw_file_range range, const iw_byte_run **run, iw_error *err);

/* base64.c: what the letters from the `first` on stand for, without the first `skip` bytes of that. */
const iw_byte_run *iw_byte_run_base64(iw_arena *arena, const iw_byte_run *letters, int64_t first,
                                      int64_t skip);

typedef enum { IW_UNCOMPRESSED, IW_ZLIB, IW_LZ4, IW_LZMA } iw_codec;

/* `size` bytes in blocks that are compressed one by one. */
typedef struct {
    iw_codec codec;
    int64_t size, block_size; /* only the last block may be smaller */
    const int64_t *starts;    /* of each compressed block, and the end of the last */
} iw_block_table;

/* compressed.c: borrows the starts. */
const iw_byte_run *iw_byte_run_compressed(iw_arena *arena, const iw_byte_run *packed, iw_block_table table);

#endif
