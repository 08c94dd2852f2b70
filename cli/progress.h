/* When progress is shown, and in what words. */
#ifndef IW_CLI_PROGRESS_H
#define IW_CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *stage;
    int64_t done, total;         /* of the stage; the total is 0 if nothing is counted */
    long long finished, outputs; /* of a batch run; else 0 */
    double seconds;              /* since the work began */
} iw_standing;

typedef struct {
    char text[160];
} iw_progress_line;

/* A bar for a terminal, or a sentence for a log. */
iw_progress_line iw_progress_text(const iw_standing *standing, bool terminal);

/* Whether to show progress after so many seconds of work, and of silence. A log gets ever fewer lines. */
bool iw_progress_is_due(double seconds, double silence, bool terminal);

#endif
