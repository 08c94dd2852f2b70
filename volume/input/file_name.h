/* What a file's path says of its step and time. docs/inputs.md has the rules. */
#ifndef IW_VOLUME_INPUT_FILE_NAME_H
#define IW_VOLUME_INPUT_FILE_NAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t number;
    double time; /* without `has_time`, that of t_0010 serves to put it in order */
    bool has_number, has_time;
    bool number_is_doubtful; /* the name holds others that may as well be the step */
    bool time_is_doubtful;   /* it is a fraction that nothing calls a time */
    size_t time_at;          /* where in the path `time` starts; else the path's length */
} iw_named_step;

/* From the file's name, or if that says nothing, from its folder's. Only where the name alone leaves the
 * number open are the other names in its folder looked at. */
iw_named_step iw_named_step_of(const char *path);

/* The same without the number, so without reading the folder. */
iw_named_step iw_named_time_of(const char *path);

/* The first number in `text`, with its fraction and exponent, and its sign where that is no dash; or NaN. */
double iw_first_number(const char *text);

#endif
