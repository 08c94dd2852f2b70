/* Units of length and time, and dates, as the CF conventions and UDUNITS spell them. */
#ifndef IW_VOLUME_LAYOUTS_CF_UNITS_H
#define IW_VOLUME_LAYOUTS_CF_UNITS_H

#include "core/clock.h"

/* The size of a unit of length; 0 for any other. */
double iw_metres_in(const char *unit);

/* Reads a unit such as "hours", or "days since 1850-1-1 6:00 -06:00" in a calendar, which "" makes the
 * standard one. The clock is zeroed for what is no unit of time. False if it has a date that cannot be read.
 */
bool iw_clock_parse(const char *units, const char *calendar, iw_clock *clock);

#endif
