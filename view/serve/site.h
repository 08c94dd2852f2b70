/* What a server answers, whatever library speaks HTTP for it:
 *
 *     /TOKEN/              the page
 *     /TOKEN/files.json    the list of the shelf's files
 *     /TOKEN/files/NUMBER  one of them, or a range of it */
#ifndef IW_VIEW_SERVE_SITE_H
#define IW_VIEW_SERVE_SITE_H

#include "core/bytes.h"
#include "view/serve/shelf.h"

#define IW_SITE_LIST "files.json"

enum { IW_TOKEN_LENGTH = 32 };

/* In requests a second; twice as many may come at once. */
enum { IW_RATE_WITH_TOKEN = 4000, IW_RATE_WITHOUT = 20 };

/* Set the first three, and zero the rest. It serves one thread at a time. */
typedef struct {
    iw_shelf shelf;
    iw_span page; /* borrowed */
    char token[IW_TOKEN_LENGTH + 1];
    char *list;
    double next_scan;
    double paid_until[2]; /* the time for which requests have used up their rate: without the token, and with
                             it */
} iw_site;

/* Draws a new one from the system's randomness. */
iw_status iw_site_make_token(iw_site *site, iw_error *err);
void iw_site_free(iw_site *site);

typedef struct {
    const char *method, *path;
    const char *host, *range, *if_range; /* those headers, or null */
    bool has_body;
    double time; /* in seconds, on a clock that only rises */
} iw_request;

typedef struct {
    unsigned status;
    const char *type;
    char content_range[80], tag[24]; /* empty for none */
    iw_span body;                    /* lasts until the next request */
    int descriptor;                  /* unless -1, the body is this part of a file, which the caller closes */
    uint64_t offset, size;
} iw_answer;

iw_answer iw_site_answer(iw_site *site, const iw_request *request);

#endif
