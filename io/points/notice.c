#include "io/points/points.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void iw_points_note(iw_points *points, const char *format, ...) {
    const size_t used = strlen(points->notice), room = sizeof points->notice - used;
    if (room < 3) return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(points->notice + used, room - 1, format, arguments);
    va_end(arguments);
    memcpy(points->notice + strlen(points->notice), "\n", 2);
}
