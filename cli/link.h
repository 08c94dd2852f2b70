/* The list of files beside a page of `view --link`, which view/page/src/library.js reads. */
#ifndef IW_CLI_LINK_H
#define IW_CLI_LINK_H

#include "pipeline/catalogue.h"

/* Writes it under the page's name with .files.json, and gives its URL as seen from the page. The caller frees
 * that, also after a failure. */
iw_status iw_write_links(const iw_catalogue *catalogue, const char *page, char **url, iw_error *err);

/* What a page calls one of the files: its path from the folder that holds them all, so that a command can
 * name it. A path from the root tells too much, and is cut to the name. */
const char *iw_name_in_page(const iw_catalogue *catalogue, const char *path);

#endif
