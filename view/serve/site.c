#include "view/serve/site.h"

#include "pipeline/resources.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

#define FILES "files/"
#define DIGITS "0123456789"

enum { NUMBER_LENGTH = 16 };

/* In seconds. Between scans there is also ten times as long as one took, to spare a slow file system. */
static const double BURST = 2, LEAST_SCAN_INTERVAL = 0.2;

iw_status iw_site_make_token(iw_site *site, iw_error *err) {
    uint8_t bytes[IW_TOKEN_LENGTH / 2];
    if (getentropy(bytes, sizeof bytes) != 0)
        return iw_fail(err, IW_ERR_OUTPUT, "cannot make a random token: %s", strerror(errno));
    for (size_t b = 0; b < sizeof bytes; b++) (void)snprintf(site->token + 2 * b, 3, "%02x", bytes[b]);
    return IW_OK;
}

void iw_site_free(iw_site *site) {
    iw_shelf_free(&site->shelf);
    cJSON_free(site->list);
    site->list = NULL;
}

static iw_answer text_answer(unsigned status, const char *type, const char *text) {
    return (iw_answer){status, type, .body = {(const uint8_t *)text, strlen(text)}, .descriptor = -1};
}

static iw_answer refusal(unsigned status, const char *text) {
    return text_answer(status, "text/plain; charset=utf-8", text);
}

static iw_answer not_found(void) {
    return refusal(
        404,
        "There is nothing here. Open the whole address that isowave serve printed, with its last slash.\n");
}

/* Another name could be one that a stranger's page has made resolve to this machine. The port is the
 * tunnel's, so any will do. */
static bool is_loopback(const char *host) {
    static const char *const NAMES[] = {"127.0.0.1", "localhost", "[::1]"};
    for (size_t n = 0; host && n < sizeof NAMES / sizeof *NAMES; n++) {
        const size_t length = strlen(NAMES[n]);
        if (strncasecmp(host, NAMES[n], length) != 0) continue;
        const char *port = host + length;
        return !*port || (*port == ':' && strspn(port + 1, DIGITS) == strlen(port + 1));
    }
    return false;
}

/* Its time does not depend on how much of the token is right. */
static bool has_token(const iw_site *site, const char *path) {
    if (strlen(path) < IW_TOKEN_LENGTH + 2 || path[0] != '/' || path[IW_TOKEN_LENGTH + 1] != '/')
        return false;
    volatile unsigned difference = 0;
    for (int i = 0; i < IW_TOKEN_LENGTH; i++) difference |= (unsigned)(path[1 + i] ^ site->token[i]);
    return difference == 0;
}

static bool may_go_on(double *paid_until, double rate, double now) {
    if (*paid_until > now + BURST) return false;
    *paid_until = fmax(*paid_until, now) + 1 / rate;
    return true;
}

static bool add_entry(cJSON *files, const iw_shelved *file) {
    char url[sizeof FILES + NUMBER_LENGTH], stamp[NUMBER_LENGTH + 1];
    (void)snprintf(url, sizeof url, FILES "%016" PRIx64, file->number);
    (void)snprintf(stamp, sizeof stamp, "%016" PRIx64, file->stamp);
    cJSON *entry = cJSON_CreateObject();
    return cJSON_AddItemToArray(files, entry) && cJSON_AddStringToObject(entry, "name", file->path) &&
           cJSON_AddStringToObject(entry, "url", url) && cJSON_AddStringToObject(entry, "stamp", stamp);
}

static void scan(iw_site *site, double now) {
    const double start = iw_seconds();
    cJSON *list = cJSON_CreateObject(), *files = cJSON_AddArrayToObject(list, "files");
    bool room = files && iw_shelf_scan(&site->shelf);
    for (size_t f = 0; f < site->shelf.count && room; f++) room = add_entry(files, &site->shelf.files[f]);
    cJSON_free(site->list);
    site->list = room ? cJSON_PrintUnformatted(list) : NULL;
    cJSON_Delete(list);
    site->next_scan = now + LEAST_SCAN_INTERVAL + 11 * (iw_seconds() - start);
}

static iw_answer answer_list(iw_site *site, double now) {
    if (!site->list || now >= site->next_scan) scan(site, now);
    return site->list ? text_answer(200, "application/json", site->list) : refusal(503, "Out of memory.\n");
}

/* Narrows the bytes from `*first` to before `*end`, which start as the whole file. False for anything but one
 * range of bytes, which a server may ignore (RFC 9110, 14.2). */
static bool read_range(const char *range, uint64_t *first, uint64_t *end) {
    if (strncasecmp(range, "bytes=", 6) != 0) return false;
    const char *from = range + 6, *dash = from + strspn(from, DIGITS);
    if (*dash != '-' || strspn(dash + 1, DIGITS) != strlen(dash + 1) || (dash == from && !dash[1]))
        return false;
    const uint64_t second = dash[1] ? strtoull(dash + 1, NULL, 10) : UINT64_MAX;
    if (dash == from) {
        *first = second < *end ? *end - second : 0;
        return true;
    }
    *first = strtoull(from, NULL, 10);
    if (second < *end) *end = second + 1;
    return true;
}

static iw_answer answer_file(const iw_site *site, const char *number, const iw_request *request) {
    if (strlen(number) != NUMBER_LENGTH || strspn(number, DIGITS "abcdef") != NUMBER_LENGTH)
        return not_found();
    uint64_t total = 0, stamp = 0;
    const int descriptor = iw_shelf_open(&site->shelf, strtoull(number, NULL, 16), &total, &stamp);
    if (descriptor < 0) return refusal(404, "That is not a surface file that is being served.\n");
    iw_answer answer = {200, "application/octet-stream", .descriptor = descriptor, .size = total};
    (void)snprintf(answer.tag, sizeof answer.tag, "\"%016" PRIx64 "\"", stamp);
    uint64_t end = total;
    if (!request->range || (request->if_range && strcmp(request->if_range, answer.tag) != 0) ||
        !read_range(request->range, &answer.offset, &end))
        return answer;
    if (answer.offset >= end) {
        (void)close(descriptor);
        answer = refusal(416, "The file has no such bytes.\n");
        (void)snprintf(answer.content_range, sizeof answer.content_range, "bytes */%" PRIu64, total);
        return answer;
    }
    answer.status = 206;
    answer.size = end - answer.offset;
    (void)snprintf(answer.content_range, sizeof answer.content_range,
                   "bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64, answer.offset, end - 1, total);
    return answer;
}

/* Requests without the token have a rate of their own, so that they cannot use up the user's. */
iw_answer iw_site_answer(iw_site *site, const iw_request *request) {
    const bool local = is_loopback(request->host), trusted = local && has_token(site, request->path);
    if (!may_go_on(&site->paid_until[trusted], trusted ? IW_RATE_WITH_TOKEN : IW_RATE_WITHOUT, request->time))
        return refusal(429, "Too many requests; try again in a second.\n");
    if (!local)
        return refusal(403, "Open this as 127.0.0.1 or localhost, through an SSH tunnel if need be.\n");
    if (!trusted) return not_found();
    if (strcmp(request->method, "GET") != 0 && strcmp(request->method, "HEAD") != 0)
        return refusal(405, "Only GET and HEAD are served.\n");
    if (request->has_body) return refusal(413, "A request may have no body.\n");
    const char *rest = request->path + IW_TOKEN_LENGTH + 2;
    if (!*rest) return (iw_answer){200, "text/html; charset=utf-8", .body = site->page, .descriptor = -1};
    if (strcmp(rest, IW_SITE_LIST) == 0) return answer_list(site, request->time);
    return strncmp(rest, FILES, strlen(FILES)) == 0 ? answer_file(site, rest + strlen(FILES), request)
                                                    : not_found();
}
