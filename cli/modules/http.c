#include "cli/modules/http.h"

#include "cli/modules/module.h"

#include <microhttpd.h>
#include <string.h>
#include <unistd.h>

/* A request's line and headers must fit a connection's bytes. A browser sends the cookies of every local
 * server. */
enum { MOST_CONNECTIONS = 256, CONNECTION_BYTES = 32 << 10, IDLE_SECONDS = 20 };

#if MHD_VERSION < 0x00097002
typedef int outcome;
#else
typedef enum MHD_Result outcome;
#endif

static struct MHD_Response *response_of(const iw_answer *answer) {
    if (answer->descriptor < 0)
        return MHD_create_response_from_buffer(answer->body.size, (void *)answer->body.data,
                                               MHD_RESPMEM_MUST_COPY);
    struct MHD_Response *response =
        MHD_create_response_from_fd_at_offset64(answer->size, answer->descriptor, answer->offset);
    if (!response) (void)close(answer->descriptor);
    return response;
}

static outcome send_answer(struct MHD_Connection *connection, const iw_answer *answer) {
    const char *const headers[][2] = {
        {"Content-Type", answer->type},
        {"Content-Range", answer->content_range},
        {"ETag", answer->tag},
        {"Accept-Ranges", answer->descriptor >= 0 ? "bytes" : ""},
        {"Allow", answer->status == MHD_HTTP_METHOD_NOT_ALLOWED ? "GET, HEAD" : ""},
        {"Retry-After", answer->status == MHD_HTTP_TOO_MANY_REQUESTS ? "1" : ""},
        {"Connection", answer->status >= MHD_HTTP_BAD_REQUEST ? "close" : ""},
        {"Cache-Control", "no-store"},
        {"Referrer-Policy", "no-referrer"},
        {"X-Content-Type-Options", "nosniff"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Content-Security-Policy", "frame-ancestors 'none'"}};
    struct MHD_Response *response = response_of(answer);
    if (!response) return MHD_NO;
    outcome sent = MHD_YES;
    for (size_t h = 0; h < sizeof headers / sizeof *headers && sent == MHD_YES; h++)
        if (*headers[h][1]) sent = MHD_add_response_header(response, headers[h][0], headers[h][1]);
    if (sent == MHD_YES) sent = MHD_queue_response(connection, answer->status, response);
    MHD_destroy_response(response);
    return sent;
}

static const char *header(struct MHD_Connection *connection, const char *name) {
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/* It is called once the headers are in, and again at the request's end. An answer at the first call ends the
 * connection, so no body is ever read. */
static outcome handle(void *context, struct MHD_Connection *connection, const char *path, const char *method,
                      const char *version, const char *body, size_t *body_size,
                      void **seen) { // NOLINT(readability-non-const-parameter)
    (void)version, (void)body, (void)body_size;
    const char *length = header(connection, "Content-Length");
    const bool has_body = (length && strcmp(length, "0") != 0) || header(connection, "Transfer-Encoding");
    if (!*seen && !has_body) {
        *seen = connection;
        return MHD_YES;
    }
    const iw_responder *responder = context;
    const iw_answer answer =
        responder->answer(responder->context,
                          (iw_request){method, path, header(connection, "Host"), header(connection, "Range"),
                                       header(connection, "If-Range"), .has_body = has_body});
    return send_answer(connection, &answer);
}

static void *start(int socket, iw_responder *responder) {
    return MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, handle, responder,
                            MHD_OPTION_LISTEN_SOCKET, socket, MHD_OPTION_CONNECTION_LIMIT,
                            (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
                            (size_t)CONNECTION_BYTES, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
                            MHD_OPTION_END);
}

static void stop(void *server) {
    MHD_stop_daemon(server);
}

IW_EXPORTED const iw_http_module iw_module = {start, stop};
