/* What a time counts: a unit, from a date in one of the calendars of the CF conventions. */
#ifndef IW_CORE_CLOCK_H
#define IW_CORE_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* Files hold these numbers. */
typedef enum {
    IW_NO_DATE,
    IW_STANDARD_CALENDAR, /* Julian until 4 October 1582, then Gregorian */
    IW_GREGORIAN,
    IW_JULIAN,
    IW_365_DAYS,
    IW_366_DAYS,
    IW_360_DAYS,
    IW_CALENDARS
} iw_calendar;

/* Zeroed, nothing is known, and times are bare numbers. */
typedef struct {
    double unit;  /* in seconds */
    double epoch; /* time 0, in seconds from 1 January 1970: the Gregorian one, or a model calendar's own */
    iw_calendar calendar;
} iw_clock;

/* Years are astronomical, so 0 is one. */
typedef struct {
    int year, month, day;
    double seconds; /* from midnight UTC */
} iw_date;

/* From a file's numbers; zeroed if they make no clock. */
iw_clock iw_clock_of_numbers(double unit, double calendar, double epoch);

/* The epoch of a clock that starts at a date, whose month is from 1 to 12. */
double iw_epoch_of(iw_calendar calendar, iw_date date);

/* False if the clock has no date, or the time is ten million years off. */
bool iw_date_of(const iw_clock *clock, double time, iw_date *date);

/* The time as the clock `to` reads it. It stays as it is unless both have a date, or both only a unit. */
double iw_time_on(const iw_clock *to, const iw_clock *from, double time);

/* Whether two readings are one moment, to within the rounding of iw_time_on, or both NaN. */
bool iw_same_moment(const iw_clock *a, double a_time, const iw_clock *b, double b_time);

/* A series goes by the clock with the earliest date, and then the finest unit. `*common` starts zeroed, and
 * is shown every member's clock. */
void iw_clock_gather(iw_clock *common, const iw_clock *member);

/* Moves a member's time to the common clock, if it can be read there. */
void iw_clock_adopt(const iw_clock *common, iw_clock *member, double *time);

#endif
