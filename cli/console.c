#include "cli/console.h"

#include "cli/progress.h"
#include "core/random.h"
#include "core/utf8.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { GRACE_SECONDS = 1, TICK_NANOSECONDS = 250000000 };

static void clear_bar(iw_console *console) {
    if (console->bar_shown) (void)fputs("\r\033[K", stderr);
    console->bar_shown = false;
}

void iw_console_clear(iw_console *console) {
    pthread_mutex_lock(&console->lock);
    clear_bar(console);
    console->working = false;
    pthread_mutex_unlock(&console->lock);
}

void iw_say(iw_console *console, const char *format, ...) {
    char line[4096];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(line, sizeof line, format, args);
    va_end(args);
    iw_mask_controls(line);
    pthread_mutex_lock(&console->lock);
    clear_bar(console);
    if (console->speaks) (void)fprintf(stderr, "%s\n", line);
    console->last_shown = iw_seconds();
    pthread_mutex_unlock(&console->lock);
}

void iw_print_masked(const char *text, size_t length) {
    for (const char *next = text, *end = text + length; next < end; text = next)
        if (iw_is_control(iw_utf8_next(&next)))
            putchar(*text == '\n' ? ' ' : '?');
        else
            printf("%.*s", (int)(next - text), text);
}

void iw_print_text(const char *before, const char *text) {
    printf("%s", before);
    iw_print_masked(text, strlen(text));
}

static void draw(iw_console *console, double now) {
    const iw_standing standing = {console->stage,   console->done,
                                  console->total,   console->outputs - console->unfinished,
                                  console->outputs, now - console->began};
    const iw_progress_line line = iw_progress_text(&standing, console->terminal);
    /* A bar that is wider than the terminal must not wrap, or each would stay on the screen. */
    (void)fprintf(stderr, console->terminal ? "\r\033[?7l%s\033[K\033[?7h" : "%s\n", line.text);
    console->bar_shown = console->terminal;
    console->last_shown = now;
}

/* The clock runs also while nothing is counted, as within one long brick. */
static void *tick(void *context) {
    iw_console *console = context;
    for (;;) {
        (void)nanosleep(&(struct timespec){.tv_nsec = TICK_NANOSECONDS}, NULL);
        pthread_mutex_lock(&console->lock);
        const double now = iw_seconds();
        if (console->working &&
            iw_progress_is_due(now - console->began, now - console->last_shown, console->terminal))
            draw(console, now);
        pthread_mutex_unlock(&console->lock);
    }
    return NULL;
}

static void note_progress(void *context, int64_t done, int64_t total) {
    iw_console *console = context;
    pthread_mutex_lock(&console->lock);
    console->done = done;
    console->total = total;
    console->working = true;
    pthread_mutex_unlock(&console->lock);
}

static void note_stage(void *context, const char *name) {
    iw_console *console = context;
    pthread_mutex_lock(&console->lock);
    console->stage = name;
    console->total = 0;
    console->working = true;
    pthread_mutex_unlock(&console->lock);
}

void iw_console_begin(iw_console *console, const char *stage) {
    pthread_mutex_lock(&console->lock);
    console->began = console->last_shown = iw_seconds();
    pthread_mutex_unlock(&console->lock);
    note_stage(console, stage);
    pthread_t ticker;
    if (console->ticks || console->quiet || !console->speaks) return;
    console->ticks = pthread_create(&ticker, NULL, tick, console) == 0;
    if (console->ticks) pthread_detach(ticker);
}

static bool should_stop(void *context) {
    return ((iw_console *)context)->signal != 0;
}

static void show_notice(void *console, const char *lines) {
    iw_say_notice(console, lines);
}

iw_monitor iw_console_monitor(iw_console *console) {
    return (iw_monitor){console, note_progress, should_stop, show_notice, note_stage};
}

void iw_console_tell_stop(iw_console *console) {
    if (atomic_flag_test_and_set(&console->stop_told)) return;
    const int signal = console->signal;
    const char *name = signal == SIGTERM   ? "SIGTERM"
                       : signal == SIGINT  ? "SIGINT"
                       : signal == SIGUSR1 ? "SIGUSR1"
                                           : "a signal";
    if (console->outputs > 0)
        iw_say(console, "isowave: stopped by %s: %lld of %lld outputs remain; run again to make them", name,
               (long long)console->unfinished, (long long)console->outputs);
    else
        iw_say(console, "isowave: stopped by %s: all of the work remains", name);
}

static sigset_t stop_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGUSR1);
    struct sigaction interrupt;
    if (sigaction(SIGINT, NULL, &interrupt) != 0 || interrupt.sa_handler != SIG_IGN)
        sigaddset(&signals, SIGINT);
    return signals;
}

/* One brick can take many seconds. Ending in the middle of one is safe, since outputs appear only whole. */
static void *watch(void *context) {
    iw_console *console = context;
    const sigset_t signals = stop_signals();
    int signal = 0;
    if (sigwait(&signals, &signal) != 0) return NULL;
    console->signal = signal;
    /* The other ranks wait longer, since the first to end takes the leader with it. */
    (void)nanosleep(&(struct timespec){.tv_sec = console->speaks ? GRACE_SECONDS : 2 * GRACE_SECONDS}, NULL);
    iw_console_clear(console);
    iw_console_tell_stop(console);
    _exit(1);
}

void iw_console_start(iw_console *console) {
    const char *kind = getenv("TERM");
    *console = (iw_console){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .speaks = true,
                            .terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0),
                            .stop_told = ATOMIC_FLAG_INIT};
    (void)signal(SIGXFSZ, SIG_IGN); /* so that a limit on file sizes is a failed write like any other */
    const sigset_t signals = stop_signals();
    pthread_t watcher;
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    if (pthread_create(&watcher, NULL, watch, console) == 0)
        pthread_detach(watcher);
    else
        pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
}

/* Notes it as told. */
static bool is_untold(iw_console *console, const char *text, size_t length) {
    uint64_t hash = 0;
    for (size_t i = 0; i < length; i++) hash = iw_hash(hash + (unsigned char)text[i]);
    const size_t room = sizeof console->told / sizeof *console->told;
    bool untold = true;
    pthread_mutex_lock(&console->lock);
    for (size_t i = 0; i < room; i++) untold &= console->told[i] != hash;
    if (untold) console->told[console->told_count++ % room] = hash;
    pthread_mutex_unlock(&console->lock);
    return untold;
}

void iw_say_placed(iw_console *console, const char *line) {
    if (!console->quiet && *line && is_untold(console, line, strcspn(line, ";")))
        iw_say(console, "grid: %s", line);
}

void iw_say_notice(iw_console *console, const char *lines) {
    for (size_t length = 0; *lines; lines += length + (lines[length] != 0)) {
        length = strcspn(lines, "\n");
        if (is_untold(console, lines, length)) iw_say(console, "isowave: note: %.*s", (int)length, lines);
    }
}
