#include "volume/layouts/cf/units.h"

#include "volume/input/input.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *names;
    double size;
} named_unit;

static double size_of(const char *name, const named_unit *units) {
    while (units->names && !iw_is_one_of(name, units->names)) units++;
    return units->size;
}

double iw_metres_in(const char *unit) {
    static const named_unit lengths[] = {
        {"m meter meters metre metres gpm", 1},
        {"km kilometer kilometers kilometre kilometres", 1e3},
        {"cm centimeter centimeters centimetre centimetres", 1e-2},
        {"mm millimeter millimeters millimetre millimetres", 1e-3},
        {"um µm μm micron microns micrometer micrometers micrometre micrometres", 1e-6},
        {"nm nanometer nanometers nanometre nanometres", 1e-9},
        {"ft foot feet", 0.3048},
        {0}};
    return strcmp(unit, "Mm") == 0 ? 1e6 : size_of(unit, lengths);
}

static iw_calendar calendar_of(const char *name) {
    static const char *const names[IW_CALENDARS] = {[IW_GREGORIAN] = "proleptic_gregorian",
                                                    [IW_JULIAN] = "julian",
                                                    [IW_365_DAYS] = "noleap no_leap 365_day 365_days 365",
                                                    [IW_366_DAYS] = "all_leap 366_day 366_days 366",
                                                    [IW_360_DAYS] = "360_day 360_days 360 thirty_day_months"};
    for (int calendar = IW_GREGORIAN; calendar < IW_CALENDARS; calendar++)
        if (iw_is_one_of(name, names[calendar])) return (iw_calendar)calendar;
    return IW_STANDARD_CALENDAR;
}

/* A month is a twelfth of a year, which in the real calendars is the tropical one. */
static double seconds_in(const char *unit, iw_calendar calendar) {
    const double day = 86400, year = day * (calendar == IW_360_DAYS   ? 360
                                            : calendar == IW_365_DAYS ? 365
                                            : calendar == IW_366_DAYS ? 366
                                                                      : 365.242198781);
    const named_unit times[] = {{"ns nanosecond nanoseconds", 1e-9},
                                {"us microsec microsecs microsecond microseconds", 1e-6},
                                {"ms msec msecs millisec millisecs millisecond milliseconds", 1e-3},
                                {"s sec secs second seconds", 1},
                                {"min mins minute minutes", 60},
                                {"h hr hrs hour hours", 3600},
                                {"d day days", day},
                                {"week weeks", 7 * day},
                                {"month months", year / 12},
                                {"yr yrs year years", year},
                                {"common_year common_years", 365 * day},
                                {0}};
    return size_of(unit, times);
}

/* Takes up to `most` digits; -1 if there is none. */
static int take_digits(const char **text, int most) {
    if (!isdigit((unsigned char)**text)) return -1;
    int value = 0;
    for (; most > 0 && isdigit((unsigned char)**text); most--) value = 10 * value + *(*text)++ - '0';
    return value;
}

static bool take_one_of(const char **text, const char *signs) {
    const bool found = **text && strchr(signs, **text);
    *text += found;
    return found;
}

/* 1 to 12, or 0. */
static int take_month_name(const char **text) {
    static const char names[] = "janfebmaraprmayjunjulaugsepoctnovdec";
    for (size_t month = 0; month < 12; month++)
        if (strncasecmp(*text, names + 3 * month, 3) == 0) {
            while (isalpha((unsigned char)**text)) ++*text;
            return (int)month + 1;
        }
    return 0;
}

/* 2020-1-31, 2020/01/31, 2020-01, 2020, 20200131 or 31-JAN-2020. Idealised runs start at 0000-00-00. */
static bool take_day(const char **text, iw_date *date) {
    const int sign = **text == '-' ? -1 : 1;
    (void)take_one_of(text, "+-");
    const bool packed = strspn(*text, "0123456789") >= 8;
    const int first = take_digits(text, packed ? 4 : 7);
    *date = (iw_date){.year = sign * first, .month = 1, .day = 1};
    if (packed || take_one_of(text, "-/")) {
        const int named = take_month_name(text);
        date->month = named ? named : take_digits(text, 2);
        if (packed || take_one_of(text, "-/")) date->day = take_digits(text, named ? 4 : 2);
        if (named && date->day > 31) *date = (iw_date){.year = date->day, .month = named, .day = first};
    }
    if (date->month == 0) date->month = 1;
    if (date->day == 0) date->day = 1;
    return first >= 0 && date->month >= 1 && date->month <= 12 && date->day >= 1 && date->day <= 31 &&
           (packed || !isdigit((unsigned char)**text));
}

/* 6, 6:30, 06:30:15.5, 630 or 063015, in seconds. */
static double take_hours(const char **text) {
    const size_t digits = strspn(*text, "0123456789");
    double seconds = 3600.0 * take_digits(text, digits % 2 ? 1 : 2);
    for (int part = 60; part > 0; part /= 60) {
        if (**text == ':' && isdigit((unsigned char)(*text)[1])) ++*text;
        if (!isdigit((unsigned char)**text)) return seconds;
        seconds += part * take_digits(text, 2);
    }
    if (!take_one_of(text, ".")) return seconds;
    for (double weight = 0.1; isdigit((unsigned char)**text); weight /= 10)
        seconds += weight * take_digits(text, 1);
    return seconds;
}

static bool parse_date(const char *text, iw_date *date) {
    if (!take_day(&text, date)) return false;
    text += strspn(text, " T_");
    if (isdigit((unsigned char)*text)) date->seconds = take_hours(&text);
    text += strspn(text, " ");
    if (strncasecmp(text, "UTC", 3) == 0 || strncasecmp(text, "GMT", 3) == 0) text += 3;
    text += strspn(text, "Zz ");
    const int sign = *text == '-' ? -1 : 1;
    (void)take_one_of(&text, "+-");
    if (isdigit((unsigned char)*text)) date->seconds -= sign * take_hours(&text);
    return !text[strspn(text, " ")];
}

bool iw_clock_parse(const char *units, const char *calendar, iw_clock *clock) {
    iw_word unit, link;
    units += strspn(units, " ");
    (void)iw_next_word(&units, unit);
    const bool counts_from = iw_next_word(&units, link) && iw_is_one_of(link, "since after from ref @");
    *clock = (iw_clock){.unit = counts_from || !link[0] ? seconds_in(unit, calendar_of(calendar)) : 0};
    /* "seconds since the start" has no date. */
    if (!counts_from || !strpbrk(units, "0123456789") || isalpha((unsigned char)*units)) return true;
    iw_date date;
    if (clock->unit == 0 || !parse_date(units, &date)) return false;
    clock->calendar = calendar_of(calendar);
    /* CF's standard and Julian calendars have no year 0. */
    date.year += date.year < 0 && (clock->calendar == IW_STANDARD_CALENDAR || clock->calendar == IW_JULIAN);
    clock->epoch = iw_epoch_of(clock->calendar, date);
    return true;
}
