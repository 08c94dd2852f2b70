/* Keeps the habits of the program that hosts the library from reaching it. A simulation may trap on NaN or
 * flush small numbers to zero, which would crash us or change a file's bytes, and its locale may write 0,5.
 */
#ifndef IW_API_ENCODER_HOST_H
#define IW_API_ENCODER_HOST_H

#include <fenv.h>
#include <locale.h>
#include <stdbool.h>

typedef struct {
    locale_t locale;
    fenv_t arithmetic;
} iw_host;

/* Gives this thread `locale` and the default arithmetic, until it returns. */
iw_host iw_host_leave(locale_t locale);
void iw_host_return(const iw_host *host);

/* Runs `work` between those two. Unless `alone`, it does so on a new thread, whose OpenMP team is then
 * neither the host's nor nested in it, and `meanwhile`, which may be null, on this one. False if that thread
 * cannot be started. */
bool iw_host_run_apart(locale_t locale, bool alone, void (*work)(void *context),
                       void (*meanwhile)(void *context), void *context);

#endif
