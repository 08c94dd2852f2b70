#include "cli/progress.h"

#include <math.h>
#include <stdio.h>

enum { BAR_WIDTH = 20 };
static const double BAR_DELAY = 0.5, LEAST_SILENCE = 5, MOST_SILENCE = 600;

iw_progress_line iw_progress_text(const iw_standing *standing, bool terminal) {
    char clock[32], outputs[64] = "", bar[BAR_WIDTH + 1] = "";
    const long long seconds = (long long)standing->seconds;
    if (seconds < 3600)
        (void)snprintf(clock, sizeof clock, "%lld:%02lld", seconds / 60, seconds % 60);
    else
        (void)snprintf(clock, sizeof clock, "%lld:%02lld:%02lld", seconds / 3600, seconds / 60 % 60,
                       seconds % 60);
    if (standing->outputs > 0)
        (void)snprintf(outputs, sizeof outputs, "; %lld of %lld outputs", standing->finished,
                       standing->outputs);
    const double share = standing->total > 0 ? fmin((double)standing->done / (double)standing->total, 1) : 0;
    for (int i = 0; i < BAR_WIDTH; i++) bar[i] = i + 1 <= share * BAR_WIDTH ? '#' : '.';
    iw_progress_line line;
    if (standing->total <= 0)
        (void)snprintf(line.text, sizeof line.text, "%s %s%s", clock, standing->stage, outputs);
    else if (terminal)
        (void)snprintf(line.text, sizeof line.text, "%s %s [%s] %d %%%s", clock, standing->stage, bar,
                       (int)(100 * share), outputs);
    else
        (void)snprintf(line.text, sizeof line.text, "%s %s, %d %% done%s", clock, standing->stage,
                       (int)(100 * share), outputs);
    return line;
}

bool iw_progress_is_due(double seconds, double silence, bool terminal) {
    return terminal ? seconds >= BAR_DELAY : silence >= fmin(fmax(seconds / 3, LEAST_SILENCE), MOST_SILENCE);
}
