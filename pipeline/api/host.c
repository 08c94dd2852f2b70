#include "pipeline/api/host.h"

#include <pthread.h>

enum { STACK_BYTES = 8 << 20 };

iw_host iw_host_leave(locale_t locale) {
    iw_host host = {.locale = uselocale(locale)};
    (void)fegetenv(&host.arithmetic);
    (void)fesetenv(FE_DFL_ENV);
    return host;
}

void iw_host_return(const iw_host *host) {
    (void)fesetenv(&host->arithmetic);
    (void)uselocale(host->locale);
}

typedef struct {
    locale_t locale;
    void (*work)(void *context);
    void *context;
} errand;

static void *run(void *context) {
    const errand *job = context;
    const iw_host host = iw_host_leave(job->locale);
    job->work(job->context);
    iw_host_return(&host);
    return NULL;
}

bool iw_host_run_apart(locale_t locale, bool alone, void (*work)(void *context), void *context) {
    errand job = {locale, work, context};
    if (alone) {
        (void)run(&job);
        return true;
    }
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return false;
    (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t thread;
    const bool started = pthread_create(&thread, &attributes, run, &job) == 0;
    (void)pthread_attr_destroy(&attributes);
    if (started) (void)pthread_join(thread, NULL);
    return started;
}
