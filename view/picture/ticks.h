/* Round numbers along a scale. */
#ifndef IW_VIEW_PICTURE_TICKS_H
#define IW_VIEW_PICTURE_TICKS_H

enum { IW_MOST_TICKS = 12 };

typedef struct {
    int count;
    double values[IW_MOST_TICKS];
    char labels[IW_MOST_TICKS][32];
} iw_ticks;

/* The multiples from `low` to `high` of the least spacing of 1, 2 or 5 times a power of ten that cuts the
 * range into at most `gaps` parts, or into more until there are two. A range too short for that has its lower
 * end alone, and one that is not finite nothing.
 */
iw_ticks iw_ticks_of(double low, double high, int gaps);

#endif
