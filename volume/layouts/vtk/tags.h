/* The tags of VTK's XML, one by one. A library for XML would hold the arrays between them in memory, and
 * could not pass raw bytes. There are no entities but XML's own five and numbered letters. */
#ifndef IW_VOLUME_LAYOUTS_VTK_TAGS_H
#define IW_VOLUME_LAYOUTS_VTK_TAGS_H

#include "volume/encodings/file_cursor.h"
#include "volume/input/input.h"

typedef struct {
    bool opens, closes;           /* both for <NAME/> */
    int64_t text_start, text_end; /* what stands before it, without the blanks at the start */
    size_t size;
    char words[1 << 18]; /* its name, then each attribute's name and value, each ending in a zero */
} iw_tag;

/* Passes comments and declarations. The file's end is a failure. */
iw_status iw_tag_next(iw_input *in, iw_file_cursor *cursor, iw_tag *tag);

/* Null if it is absent. */
const char *iw_tag_attribute(const iw_tag *tag, const char *name);

#endif
