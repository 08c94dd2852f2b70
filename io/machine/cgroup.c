#include "io/machine/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* A file's first or second number. No file, "max" and -1 all mean no limit. */
static double number_in(const char *folder, const char *name, bool second) {
    char text[64] = "";
    FILE *file = open_in(folder, name);
    if (!file) return INFINITY;
    const bool read = fgets(text, sizeof text, file) != NULL;
    (void)fclose(file);
    const long long number = read ? strtoll(text + (second ? strcspn(text, " ") : 0), NULL, 10) : 0;
    return number > 0 ? (double)number : INFINITY;
}

static double bytes_of(const char *group, bool unified) {
    return unified ? fmin(number_in(group, "memory.max", false), number_in(group, "memory.high", false))
                   : number_in(group, "memory.limit_in_bytes", false);
}

static double processors_of(const char *group, bool unified) {
    const double quota = number_in(group, unified ? "cpu.max" : "cpu.cfs_quota_us", false);
    if (isinf(quota)) return quota;
    const double period = number_in(group, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
    return isinf(period) ? period : quota / period;
}

typedef double limit_of(const char *group, bool unified);

/* A container may see only its own group, as the top one, so folders that are absent are passed over. */
static double least_upwards(const char *root, const char *controller, const char *group, limit_of *limit) {
    char folder[PATH_MAX];
    const size_t top = strlen(root) + strlen("/sys/fs/cgroup/") + strlen(controller);
    if (snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controller,
                 strcmp(group, "/") == 0 ? "" : group) >= (int)sizeof folder)
        return INFINITY;
    double least = INFINITY;
    for (char *end = strchr(folder, 0); end; end = strrchr(folder + top, '/')) {
        *end = 0;
        least = fmin(least, limit(folder, !*controller));
    }
    return least;
}

static bool lists(const char *names, const char *name) {
    for (size_t length = 0; *names; names += length + (names[length] != 0)) {
        length = strcspn(names, ",");
        if (length == strlen(name) && strncmp(names, name, length) == 0) return true;
    }
    return false;
}

/* Each line is NUMBER:CONTROLLERS:GROUP, without controllers in version 2. */
static double least_limit(const char *root, const char *controller, limit_of *limit) {
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file) return least_upwards(root, "", "/", limit);
    double least = INFINITY;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = 0;
        char *names = strchr(line, ':'), *group = names ? strchr(++names, ':') : NULL;
        if (!group) continue;
        *group++ = 0;
        if (!*names || lists(names, controller))
            least = fmin(least, least_upwards(root, *names ? controller : "", group, limit));
    }
    (void)fclose(file);
    return least;
}

double iw_cgroup_bytes(const char *root) {
    return least_limit(root, "memory", bytes_of);
}

double iw_cgroup_processors(const char *root) {
    return least_limit(root, "cpu", processors_of);
}
