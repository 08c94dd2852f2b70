/* The list of files beside a page of `view --link`, which view/page/src/library.js reads. */
#ifndef IW_CLI_LINK_H
#define IW_CLI_LINK_H

#include "pipeline/catalogue.h"

/* Writes it under the page's name with .files.json, and gives its URL as seen from the page. The caller frees
 * that, also after a failure. */
iw_status iw_write_links(const iw_catalogue *catalogue, const char *page, char **url, iw_error *err);

#endif
