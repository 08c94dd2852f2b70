/* The table of the module that speaks HTTP, by libmicrohttpd. */
#ifndef IW_CLI_MODULES_HTTP_H
#define IW_CLI_MODULES_HTTP_H

#include "view/serve/site.h"

/* The request's time is not set. */
typedef struct {
    iw_answer (*answer)(void *context, iw_request request);
    void *context;
} iw_responder;

typedef struct {
    /* Takes over a listening socket, and answers on one thread of its own. Borrows the responder. Null on
     * failure. */
    void *(*start)(int socket, iw_responder *responder);
    void (*stop)(void *server);
} iw_http_module;

#endif
