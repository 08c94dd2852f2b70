/* Standard error and signals: messages, progress, and stopping on request. */
#ifndef IW_CLI_CONSOLE_H
#define IW_CLI_CONSOLE_H

#include "pipeline/resources.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    pthread_mutex_t lock;
    atomic_bool speaks; /* only the leading rank does */
    bool quiet, terminal, bar_shown;
    bool ticks, working; /* a thread shows progress, and there is some to show */
    const char *stage;
    int64_t done, total;
    double began, last_shown;
    atomic_int signal;                /* that asked us to stop, or 0 */
    atomic_llong outputs, unfinished; /* of a batch run; else 0 */
    atomic_flag stop_told;
    uint64_t told[32]; /* hashes of the last placements and notes */
    size_t told_count;
} iw_console;

/* Call it before any other thread starts, with a console that lasts as long as the process. After SIGTERM,
 * SIGINT or SIGUSR1 the monitor asks work to stop; if that takes long, the process ends without it. */
void iw_console_start(iw_console *console);

iw_monitor iw_console_monitor(iw_console *console);

/* Starts the clock. From now on the stage, the monitor's count and the time are shown, unless we are quiet.
 */
void iw_console_begin(iw_console *console, const char *stage);

/* Prints a line to standard error. Control characters, which may come from files, are replaced. */
void iw_say(iw_console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints so many bytes of a text from a file to standard output, with '?' for its control characters. */
void iw_print_masked(const char *text, size_t length);

/* Prints `before`, and then a file's text so that it can neither steer the terminal nor start a new line. */
void iw_print_text(const char *before, const char *text);

/* Says each of the lines as a note, unless it has been told. */
void iw_say_notice(iw_console *console, const char *lines);

/* Says a field's line `placed`, unless it is empty or the same grid has been told, or we are quiet. */
void iw_say_placed(iw_console *console, const char *line);

/* Shows no progress until the monitor is told of some again. Call it before a result is printed. */
void iw_console_clear(iw_console *console);

/* Says that a signal stopped us and what remains, once. */
void iw_console_tell_stop(iw_console *console);

#endif
