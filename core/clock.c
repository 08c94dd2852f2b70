#include "core/clock.h"

#include <math.h>

#define DAY 86400.0

enum { FIRST_GREGORIAN_DAY = -141427, FARTHEST_YEAR = 10000000 };

static int64_t floor_quotient(int64_t a, int64_t b) {
    return a / b - (a % b < 0);
}

/* Years are taken from March, so that a leap day comes last. */
static int64_t day_of(iw_calendar calendar, int year, int month, int day) {
    if (calendar == IW_360_DAYS) return ((int64_t)year - 1970) * 360 + (int64_t)(month - 1) * 30 + day - 1;
    if (calendar == IW_STANDARD_CALENDAR) {
        const int64_t gregorian = day_of(IW_GREGORIAN, year, month, day);
        return gregorian >= FIRST_GREGORIAN_DAY ? gregorian : day_of(IW_JULIAN, year, month, day);
    }
    const int64_t years = (int64_t)year - (month < 3),
                  from_march = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    if (calendar == IW_365_DAYS) return (years - 1970) * 365 + from_march + 59;
    if (calendar == IW_366_DAYS) return (years - 1970) * 366 + from_march + 60;
    const int64_t julian = 365 * years + floor_quotient(years, 4) + from_march - 719470;
    return calendar == IW_JULIAN ? julian
                                 : julian + 2 - floor_quotient(years, 100) + floor_quotient(years, 400);
}

iw_clock iw_clock_of_numbers(double unit, double calendar, double epoch) {
    const bool sound = unit > 0 && isfinite(unit + epoch) && calendar >= 0 && calendar < IW_CALENDARS;
    return sound ? (iw_clock){unit, epoch, (iw_calendar)calendar} : (iw_clock){0};
}

double iw_epoch_of(iw_calendar calendar, iw_date date) {
    return (double)day_of(calendar, date.year, date.month, date.day) * DAY + date.seconds;
}

bool iw_date_of(const iw_clock *clock, double time, iw_date *date) {
    const double seconds = clock->epoch + time * clock->unit;
    if (clock->calendar == IW_NO_DATE || !(fabs(seconds) < 360 * DAY * FARTHEST_YEAR)) return false;
    const int64_t day = (int64_t)floor(seconds / DAY);
    const iw_calendar calendar = clock->calendar != IW_STANDARD_CALENDAR ? clock->calendar
                                 : day < FIRST_GREGORIAN_DAY             ? IW_JULIAN
                                                                         : IW_GREGORIAN;
    int year = -2 * FARTHEST_YEAR, month = 12;
    for (int stride = 1 << 25; stride > 0; stride /= 2)
        if (day_of(calendar, year + stride, 1, 1) <= day) year += stride;
    while (day_of(calendar, year, month, 1) > day) month--;
    *date =
        (iw_date){year, month, (int)(day - day_of(calendar, year, month, 0)), seconds - (double)day * DAY};
    return true;
}

static bool are_comparable(const iw_clock *a, const iw_clock *b) {
    return a->unit > 0 && b->unit > 0 && (a->calendar == IW_NO_DATE) == (b->calendar == IW_NO_DATE);
}

static bool are_equal(const iw_clock *a, const iw_clock *b) {
    return a->unit == b->unit && a->epoch == b->epoch && a->calendar == b->calendar;
}

double iw_time_on(const iw_clock *to, const iw_clock *from, double time) {
    if (!are_comparable(to, from) || are_equal(to, from)) return time;
    /* A model's calendar shares no count of days with another, only the names of its dates. */
    const bool by_name =
        to->calendar != from->calendar && (to->calendar > IW_JULIAN || from->calendar > IW_JULIAN);
    iw_date date;
    if (by_name && iw_date_of(from, time, &date))
        return (iw_epoch_of(to->calendar, date) - to->epoch) / to->unit;
    return (from->epoch - to->epoch + time * from->unit) / to->unit;
}

bool iw_same_moment(const iw_clock *a, double a_time, const iw_clock *b, double b_time) {
    if (isnan(a_time)) return isnan(b_time);
    if (!are_comparable(a, b) || are_equal(a, b)) return a_time == b_time;
    const double scale = fabs(a_time) + (fabs(a->epoch) + fabs(b->epoch)) / a->unit;
    return fabs(iw_time_on(a, b, b_time) - a_time) <= 0x1p-50 * scale;
}

void iw_clock_gather(iw_clock *common, const iw_clock *member) {
    if (!(member->unit > 0)) return;
    if (!are_comparable(common, member)) {
        if (common->calendar == IW_NO_DATE) *common = *member;
    } else if (member->epoch != common->epoch ? member->epoch < common->epoch
               : member->unit != common->unit ? member->unit < common->unit
                                              : member->calendar < common->calendar) {
        *common = *member;
    }
}

void iw_clock_adopt(const iw_clock *common, iw_clock *member, double *time) {
    if (!are_comparable(common, member)) return;
    *time = iw_time_on(common, member, *time);
    *member = *common;
}
