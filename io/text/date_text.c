/* It stands apart from values.c because the page compiles it too. */
#include "io/text/values.h"

#include <stdio.h>

iw_date_text iw_date_text_of(const iw_clock *clock, double time) {
    iw_date_text result = {""};
    iw_clock rounding = *clock;
    rounding.epoch += 0.0005;
    iw_date date;
    if (!iw_date_of(&rounding, time, &date)) return result;
    const int millis = (int)(date.seconds * 1000), seconds = millis / 1000;
    const int length =
        snprintf(result.text, sizeof result.text, "%04d-%02d-%02d %02d:%02d:%02d.%03d", date.year, date.month,
                 date.day, seconds / 3600, seconds / 60 % 60, seconds % 60, millis % 1000);
    if (millis % 1000 == 0) result.text[length - 4] = 0;
    return result;
}
