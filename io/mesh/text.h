/* The text in mesh files. */
#ifndef IW_IO_MESH_TEXT_H
#define IW_IO_MESH_TEXT_H

#include "io/file/file.h"

void iw_text_append(iw_bytes *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Appends printable text, escaped for an XML attribute. */
void iw_text_append_xml(iw_bytes *text, const char *words);

/* Appends the text to the file, and frees it. */
iw_status iw_text_flush(iw_bytes *text, iw_file *file, iw_error *err);

#endif
