/* The command serve, through a server that each test starts on loopback. */
#include "tests/support/program.h"

#include "view/serve/site.h"

#include <arpa/inet.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

typedef struct {
    pid_t process;
    int port;
    char token[IW_TOKEN_LENGTH + 1];
} server;

static void write_surface(const char *path, int isovalue) {
    if (!exists("a.h5")) write_cube("a.h5", ramp, 8);
    isowave("compress a.h5 --iso %d.5 --basis cells --force -o %s", isovalue, path);
}

static server started(const char *arguments) {
    (void)remove("address");
    server self = {.process = start(text("exec timeout 60 $ISOWAVE serve %s >address", arguments))};
    for (int tries = 0; !*self.token; tries++) {
        ck_assert_int_lt(tries, 2000);
        pause_for(0.01);
        char line[100] = "", *rest = NULL;
        FILE *file = fopen("address", "r");
        if (file && fgets(line, sizeof line, file) && strchr(line, '\n')) {
            ck_assert_int_eq(strncmp(line, "http://127.0.0.1:", 17), 0);
            self.port = (int)strtol(line + 17, &rest, 10);
            ck_assert_str_eq(rest + 1 + IW_TOKEN_LENGTH, "/\n");
            memcpy(self.token, rest + 1, IW_TOKEN_LENGTH);
        }
        if (file) (void)fclose(file);
    }
    return self;
}

static void expect_clean_end(const server *self) {
    ck_assert_int_eq(kill(self->process, SIGTERM), 0);
    ck_assert_int_eq(finish(self->process).status, 0);
}

static int connected(const server *self) {
    const struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)self->port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int connection = socket(AF_INET, SOCK_STREAM, 0);
    ck_assert_int_eq(connect(connection, (const struct sockaddr *)&address, sizeof address), 0);
    return connection;
}

/* Its texts last until the next. */
typedef struct {
    int status;
    const char *all, *body;
    size_t size;
} reply;

static reply exchange(const server *self, const char *request) {
    static char received[1 << 23];
    const int connection = connected(self);
    (void)send(connection, request, strlen(request), MSG_NOSIGNAL);
    size_t size = 0;
    for (ssize_t more = 0; (more = read(connection, received + size, sizeof received - 1 - size)) > 0;)
        size += (size_t)more;
    (void)close(connection);
    received[size] = 0;
    const char *gap = strstr(received, "\r\n\r\n");
    if (!gap) return (reply){0, "", "", 0};
    return (reply){(int)strtol(received + 9, NULL, 10), received, gap + 4,
                   size - (size_t)(gap + 4 - received)};
}

static reply get(const server *self, const char *path, const char *headers) {
    return exchange(self, text("GET /%s/%s HTTP/1.1\r\nHost: localhost:1\r\nConnection: close\r\n%s\r\n",
                               self->token, path, headers));
}

/* The value of `key` in the list's entry for a file, once the list has one. */
static void look_up(const server *self, const char *name, const char *key, char value[40]) {
    const char *entry = NULL;
    for (int tries = 0; !(entry = strstr(get(self, "files.json", "").body, text("\"name\":\"%s\"", name)));
         tries++) {
        ck_assert_int_lt(tries, 400);
        pause_for(0.05);
    }
    const char *start = strstr(entry, text("\"%s\":\"", key)) + strlen(key) + 4;
    (void)snprintf(value, 40, "%.*s", (int)strcspn(start, "\""), start);
}

START_TEST(the_page_and_any_range_of_a_file_are_served) {
    write_surface("a.isw", 3);
    iw_bytes file = read_file("a.isw");
    const server self = started("a.isw --colormap inferno --opacity 0.5");
    const reply page = get(&self, "", "");
    ck_assert_int_eq(page.status, 200);
    expect_in(page.all, "Referrer-Policy: no-referrer");
    expect_in(page.body, "</html>");
    char url[40], stamp[40];
    look_up(&self, "a.isw", "url", url);
    look_up(&self, "a.isw", "stamp", stamp);
    const struct {
        const char *range;
        int status;
        size_t first, end;
    } RANGES[] = {{"0-0", 206, 0, 1},
                  {"5-20", 206, 5, 21},
                  {"7-", 206, 7, file.size},
                  {"-4", 206, file.size - 4, file.size},
                  {"9-99999999999999999999999", 206, 9, file.size},
                  {"-99999", 206, 0, file.size},
                  {"0-1,4-5", 200, 0, file.size},
                  {"x", 200, 0, file.size},
                  {"1-2\r\nIf-Range: \"older\"", 200, 0, file.size},
                  {"99999-", 416, 0, 0},
                  {"-0", 416, 0, 0},
                  {"9-3", 416, 0, 0}};
    for (size_t r = 0; r < sizeof RANGES / sizeof *RANGES; r++) {
        const reply part = get(&self, url, text("Range: bytes=%s\r\n", RANGES[r].range));
        ck_assert_int_eq(part.status, RANGES[r].status);
        if (part.status == 416) continue;
        ck_assert_uint_eq(part.size, RANGES[r].end - RANGES[r].first);
        ck_assert_mem_eq(part.body, file.data + RANGES[r].first, part.size);
        expect_in(part.all, text("ETag: \"%s\"", stamp));
        if (part.status == 206)
            expect_in(part.all, text("Content-Range: bytes %zu-%zu/%zu", RANGES[r].first, RANGES[r].end - 1,
                                     file.size));
    }
    const reply two = exchange(
        &self,
        text("HEAD /%s/%s HTTP/1.1\r\nHost: localhost\r\n\r\nHEAD /x HTTP/1.1\r\nHost: localhost\r\n\r\n",
             self.token, url));
    ck_assert_int_eq(two.status, 200);
    expect_in(two.body, "HTTP/1.1 404"); /* on the same connection */
    const int idle = connected(&self);
    expect_clean_end(&self);
    (void)close(idle);
    iw_bytes_free(&file);
}
END_TEST

START_TEST(only_the_token_a_local_host_and_the_named_files_pass) {
    write_surface("a.isw", 3);
    write_surface("other.isw", 4);
    server self = started("a.isw"), stranger = self;
    static const char *const HOSTS[] = {
        "127.0.0.1:9", "LocalHost", "[::1]:8000", "localhost.example", "127.0.0.1:9@example", "example", ""};
    for (int h = 0; h < 7; h++)
        ck_assert_int_eq(
            exchange(&self, text("GET /%s/files.json HTTP/1.0\r\nHost: %s\r\n\r\n", self.token, HOSTS[h]))
                .status,
            h < 3 ? 200 : 403);
    ck_assert_int_eq(exchange(&self, text("GET /%s/ HTTP/1.0\r\n\r\n", self.token)).status, 403);
    stranger.token[IW_TOKEN_LENGTH - 1] ^= 1;
    ck_assert_int_eq(get(&stranger, "", "").status, 404);
    *stranger.token = 0;
    ck_assert_int_eq(get(&stranger, "files.json", "").status, 404);
    static const char *const PATHS[] = {
        "a.isw",  "files/other.isw",       "files/../other.isw", "files/%2e%2e%2fa.h5",
        "files/", "files/0000000000000000"};
    for (size_t p = 0; p < sizeof PATHS / sizeof *PATHS; p++)
        ck_assert_int_eq(get(&self, PATHS[p], "").status, 404);
    ck_assert(!strstr(get(&self, "files.json", "").body, "other"));
    ck_assert_int_eq(
        exchange(&self, text("DELETE /%s/ HTTP/1.1\r\nHost: localhost\r\n\r\n", self.token)).status, 405);
    ck_assert_int_eq(get(&self, "", "Content-Length: 1000000000\r\n").status, 413);
    static char endless[100000] = "GET /";
    memset(endless + 5, 'a', sizeof endless - 6);
    const int status = exchange(&self, endless).status;
    ck_assert(status == 414 || status == 0); /* closing may discard the answer */
    ck_assert_int_eq(get(&self, "files.json", "").status, 200);
    expect_clean_end(&self);
    stranger = started(text("a.isw --port %d", self.port));
    ck_assert(stranger.port == self.port && strcmp(stranger.token, self.token) != 0);
    expect_clean_end(&stranger);
}
END_TEST

START_TEST(new_steps_are_picked_up_and_other_files_are_not) {
    ck_assert_int_eq(
        shell("mkdir 'r[1]' && echo secret >'r[1]/notes.txt' && ln -s notes.txt 'r[1]/link.isw'").status, 0);
    const server self = started(_i ? "'r[1]/' 'r[1]'" : "'r*/*'");
    char url[40], again[40], stamp[40];
    look_up(&self, "r[1]/link.isw", "url", url);
    ck_assert_int_eq(get(&self, url, "").status, 404);
    write_surface("r[1]/b.isw", 3);
    look_up(&self, "r[1]/b.isw", "url", url);
    look_up(&self, "r[1]/b.isw", "stamp", stamp);
    write_surface("r[1]/b.isw", 4);
    write_surface("r[1]/a.isw", 5);
    look_up(&self, "r[1]/a.isw", "url", again);
    look_up(&self, "r[1]/b.isw", "url", again);
    ck_assert_str_eq(url, again);
    const reply file = get(&self, url, "");
    ck_assert(file.status == 200 && !strstr(file.all, stamp));
    const char *list = get(&self, "files.json", "").body;
    ck_assert(!strstr(list, "notes") && !strstr(list, stamp) &&
              !strstr(strstr(list, "/b.isw") + 1, "/b.isw"));
    expect_clean_end(&self);
}
END_TEST

START_TEST(wrong_requests_start_no_server) {
    write_surface("a.isw", 3);
    expect_failure("serve b.isw", 1, STRINGS("b.isw"));
    expect_failure("serve a.h5", 1, STRINGS("a.h5", "not a surface file"));
    expect_failure("serve a.isw --port 65536", 2, STRINGS("--port", "65535"));
    expect_failure("serve a.isw --cutaway", 2, STRINGS("--clip"));
    const server self = started("a.isw");
    expect_failure(text("serve a.isw --port %d", self.port), 1, STRINGS("port", "--port 0"));
    expect_clean_end(&self);
}
END_TEST

static int answered(iw_site *site, const char *path, double time, int count) {
    int passed = 0;
    for (int r = 0; r < count; r++)
        passed += iw_site_answer(site, &(iw_request){"GET", path, "localhost", .time = time}).status != 429;
    return passed;
}

START_TEST(rates_are_limited_and_strangers_do_not_use_up_the_users) {
    iw_site site = {0};
    ck_assert_int_eq(iw_site_make_token(&site, NULL), IW_OK);
    const char *page = text("/%s/", site.token);
    ck_assert_double_eq_tol(answered(&site, "/", 100, 1000), 2 * IW_RATE_WITHOUT, 2);
    ck_assert_double_eq_tol(answered(&site, page, 100, 20000), 2 * IW_RATE_WITH_TOKEN, 2);
    ck_assert_double_eq_tol(answered(&site, page, 101, 20000), IW_RATE_WITH_TOKEN, 2);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, rates_are_limited_and_strangers_do_not_use_up_the_users);
    if (!IW_HAS_HTTP) return;
    tcase_add_test(tests, the_page_and_any_range_of_a_file_are_served);
    tcase_add_test(tests, only_the_token_a_local_host_and_the_named_files_pass);
    tcase_add_loop_test(tests, new_steps_are_picked_up_and_other_files_are_not, 0, 2);
    tcase_add_test(tests, wrong_requests_start_no_server);
}
