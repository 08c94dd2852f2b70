/* Round numbers along a scale. */
#ifndef IW_VIEW_PICTURE_TICKS_H
#define IW_VIEW_PICTURE_TICKS_H

enum { IW_MOST_TICKS = 12, IW_LABEL_SIZE = 48 };

typedef struct {
    int count;
    double values[IW_MOST_TICKS];
    char labels[IW_MOST_TICKS]
               [IW_LABEL_SIZE]; /* UTF-8; all with the same decimals and the same power of ten */
} iw_ticks;

/* The multiples from `low` to `high` of the least spacing of 1, 2 or 5 times a power of ten that cuts the
 * range into at most `gaps` parts, or into more until there are two. A range too short for that has its lower
 * end alone, and one that is not finite nothing.
 */
iw_ticks iw_ticks_of(double low, double high, int gaps);

/* For a logarithmic scale: powers of ten, with 2 and 5 times them where there is room. Within one decade, as
 * above. */
iw_ticks iw_log_ticks_of(double low, double high, int gaps);

/* A single number in the same style, without zeros at the end of its decimals. */
typedef struct {
    char text[IW_LABEL_SIZE];
} iw_label_text;
iw_label_text iw_number_label(double value, int most_digits);

#endif
