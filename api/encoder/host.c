#include "api/encoder/host.h"

#include <omp.h>
#include <pthread.h>

/* Only LLVM's and Intel's OpenMP runtimes have this. They can also stand in for gcc's. */
#ifndef KMP_VERSION_MAJOR
int kmp_get_blocktime(void);
#endif
#pragma weak kmp_get_blocktime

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
    const errand *self = context;
    const iw_host host = iw_host_leave(self->locale);
    self->work(self->context);
    iw_host_return(&host);
    return NULL;
}

/* Those runtimes free a thread's tasks when it ends, while their workers still point to them. So there the
 * work goes to one of the workers, which last, and its tasks are kept from this thread by a team of one. */
static void *run_before_ending(void *context) {
    if (!kmp_get_blocktime) return run(context);
    omp_set_max_active_levels(2);
#pragma omp parallel num_threads(2) proc_bind(close)
    if (omp_get_thread_num() == omp_get_num_threads() - 1) {
#pragma omp parallel num_threads(1)
        (void)run(context);
    }
    return NULL;
}

bool iw_host_run_apart(locale_t locale, bool alone, void (*work)(void *context),
                       void (*meanwhile)(void *context), void *context) {
    errand self = {locale, work, context};
    if (alone) {
        (void)run(&self);
        return true;
    }
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return false;
    (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t thread;
    const bool started = pthread_create(&thread, &attributes, run_before_ending, &self) == 0;
    (void)pthread_attr_destroy(&attributes);
    if (started && meanwhile) (void)run(&(errand){locale, meanwhile, context});
    if (started) (void)pthread_join(thread, NULL);
    return started;
}
