/* Writes the viewer, with surfaces in it, as one HTML file. Begin it, add any number of surfaces, and end it.
 */
#ifndef IW_VIEW_PAGE_PAGE_H
#define IW_VIEW_PAGE_PAGE_H

#include "io/container/archive.h"

/* What the page starts with. Texts may be null, and may hold any bytes. */
typedef struct {
    const char *figure; /* JSON, for view/page/src/form.js */
    int level;
    const char *list; /* null, or the URL of a list of files to read from the page's own server */
} iw_page_options;

iw_status iw_page_begin(const iw_page_options *options, const iw_writer *out, iw_error *err);

/* Copies the surface's first `bytes` without recoding them. The page calls its file `name`, and offers no
 * more than `levels` of it. */
iw_status iw_page_add(const char *name, const iw_reader *file, const iw_listing *surface, uint64_t bytes,
                      int levels, const iw_writer *out, iw_error *err);

iw_status iw_page_end(const iw_writer *out, iw_error *err);

#endif
