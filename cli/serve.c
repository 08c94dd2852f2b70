/* The command serve. */
#include "cli/command.h"

#include "cli/modules/http.h"
#include "cli/modules/module.h"
#include "view/page/page.h"

#include <arpa/inet.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static iw_answer answer(void *site, iw_request request) {
    request.time = iw_seconds();
    return iw_site_answer(site, &request);
}

/* A port of 0 becomes the one that the system chose. */
static iw_status listen_on_loopback(int *port, int *listener, iw_error *err) {
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)*port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    *listener = socket(AF_INET, SOCK_STREAM, 0);
    if (*listener >= 0 && setsockopt(*listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(*listener, (struct sockaddr *)&address, size) == 0 && listen(*listener, SOMAXCONN) == 0 &&
        getsockname(*listener, (struct sockaddr *)&address, &size) == 0) {
        *port = ntohs(address.sin_port);
        return IW_OK;
    }
    const iw_status status = iw_fail(err, IW_ERR_OUTPUT, "cannot listen on port %d: %s%s", *port,
                                     strerror(errno), *port ? "; --port 0 takes a free one" : "");
    if (*listener >= 0) (void)close(*listener);
    return status;
}

static void announce(const iw_call *call, const char *token, int port, size_t files) {
    char host[256] = "HOST";
    (void)gethostname(host, sizeof host - 1);
    printf("http://127.0.0.1:%d/%s/\n", port, token);
    (void)fflush(stdout);
    if (call->settings.quiet) return;
    iw_say(call->console,
           "Serving %zu file%s%s to whoever has that address, until Ctrl-C. On another machine, first run",
           files, files == 1 ? "" : "s", files ? "" : " yet");
    iw_say(call->console, "    ssh -N -L %d:127.0.0.1:%d %s", port, port, host);
}

static iw_status serve(const iw_call *call, iw_site *site, iw_error *err) {
    static const void *_Atomic loaded;
    const iw_http_module *http = iw_module_table("isowave-http.so", &loaded);
    int port = (int)call->settings.port, listener = -1;
    const iw_status status = listen_on_loopback(&port, &listener, err);
    if (status != IW_OK) return status;
    (void)signal(SIGPIPE, SIG_IGN);
    const size_t files = site->shelf.count; /* from here on the site is the server's */
    iw_responder responder = {answer, site};
    void *server = http->start(listener, &responder);
    if (!server) return iw_fail(err, IW_ERR_OUTPUT, "cannot start the server on port %d", port);
    announce(call, site->token, port, files);
    while (!call->console->signal && !ferror(stdout))
        (void)nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    http->stop(server);
    return IW_OK;
}

iw_status iw_command_serve(iw_call *call, iw_error *err) {
    if (!IW_HAS_HTTP)
        return iw_fail(err, IW_ERR_USAGE, "this isowave was built without libmicrohttpd, which serve needs");
    iw_site site = {.shelf = {call->operands, call->operand_count, .files = NULL}};
    iw_bytes page = {0};
    const iw_writer out = iw_memory_writer(&page);
    iw_status status = iw_check_figure_flags(call, err);
    if (status == IW_OK) status = iw_shelf_check(&site.shelf, err);
    if (status == IW_OK && !iw_shelf_scan(&site.shelf)) status = iw_fail_memory(err);
    if (status == IW_OK) status = iw_begin_page(call, call->settings.exports.color, IW_SITE_LIST, &out, err);
    if (status == IW_OK) status = iw_page_end(&out, err);
    if (status == IW_OK) status = iw_site_make_token(&site, err);
    site.page = iw_bytes_span(&page);
    if (status == IW_OK) status = serve(call, &site, err);
    iw_site_free(&site);
    iw_bytes_free(&page);
    return status;
}
