/* What the binary formats share. Their records have a fixed size, so each portion is written straight to its
 * place, from any thread: in the output, or in a scratch file that is copied there once the counts are known.
 */
#ifndef IW_IO_MESH_COLUMNS_H
#define IW_IO_MESH_COLUMNS_H

#include "io/mesh/export.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records are copied as they lie in memory");

enum { IW_RECORD_BUFFER = 1 << 18 };

/* Chooses the columns that the options ask for and the format holds, but not their places. */
iw_status iw_columns_make(iw_export *mesh, iw_error *err);

/* Gives the faces and each column a scratch file. */
iw_status iw_columns_separate(iw_export *mesh, iw_error *err);

/* Writes the portion's own vertices to `count` columns from `first`. Neighbours in one file are interleaved.
 */
iw_status iw_columns_write(const iw_export *mesh, const iw_portion *portion, size_t first, size_t count,
                           iw_error *err);

/* The same for all columns; its triangles go to `faces`. */
iw_status iw_columns_write_piece(const iw_export *mesh, const iw_portion *portion, iw_error *err);

/* Fails if the indices have become too narrow. */
iw_status iw_check_indices(iw_export *mesh, const iw_portion *portion, iw_error *err);

static inline size_t iw_index_bytes(const iw_export *mesh) {
    return mesh->wide_indices ? 8 : 4;
}

/* Writes the indices `first`, `first` + 3 and so on to the output. */
iw_status iw_offsets_write(const iw_export *mesh, uint64_t at, uint64_t first, uint64_t count, iw_error *err);

/* Appends a scratch file to the output, and closes it to free its room on the disk. */
iw_status iw_append_scratch(iw_export *mesh, iw_file *scratch, uint64_t size, iw_error *err);

/* Hands `visit` the records of a separate column, a block at a time. It may change them. */
typedef iw_status iw_column_visitor(void *context, void *records, size_t count, iw_error *err);
iw_status iw_column_scan(const iw_column *column, uint64_t count, iw_column_visitor *visit, void *context,
                         iw_error *err);

#endif
