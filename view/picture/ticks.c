#include "view/picture/ticks.h"

#include "core/fixed.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* 1.5e+07 becomes 1.5e7. */
static void shorten_exponent(char *label) {
    char *exponent = strchr(label, 'e');
    if (exponent) (void)snprintf(exponent, strlen(exponent) + 1, "e%ld", strtol(exponent + 1, NULL, 10));
}

/* The spacing's one digit stands for 10^`power`. All labels of a scale take one form. */
static void write_label(char label[32], double value, int power, double largest) {
    if (value == 0)
        (void)snprintf(label, 32, "0");
    else if (power >= -15 && power < 5 && largest >= 1e-3 && largest < 1e15)
        (void)snprintf(label, 32, "%.*f", power < 0 ? -power : 0, value);
    else
        (void)snprintf(label, 32, "%.*e", (int)fmax(floor(log10(fabs(value)) + 1e-14) - power, 0), value);
    shorten_exponent(label);
}

static iw_ticks ticks_within(double low, double high, int gaps) {
    iw_ticks ticks = {0};
    const double least = high / gaps - low / gaps, largest = fmax(fabs(low), fabs(high));
    if (least <= 1e-14 * largest || least <= 1e-300) return ticks;
    int power = (int)floor(log10(least));
    const double leading = least / pow(10, power) * (1 - 1e-9);
    const int digit = leading <= 1 || leading > 5 ? 1 : leading <= 2 ? 2 : 5;
    power += leading > 5;
    const double spacing = digit * pow(10, power), first = ceil(low / spacing - 1e-6);
    for (int t = 0; t < IW_MOST_TICKS && first + t <= high / spacing + 1e-6; ticks.count = ++t) {
        ticks.values[t] = (first + t) * spacing;
        write_label(ticks.labels[t], ticks.values[t], power, largest);
    }
    return ticks;
}

iw_ticks iw_ticks_of(double low, double high, int gaps) {
    iw_ticks ticks = {0};
    if (!isfinite(low) || !isfinite(high)) return ticks;
    for (gaps = (int)iw_clamp(gaps, 1, IW_MOST_TICKS - 1); gaps < IW_MOST_TICKS; gaps++) {
        ticks = ticks_within(low, high, gaps);
        if (ticks.count >= 2) return ticks;
    }
    ticks = (iw_ticks){.count = 1, .values = {low}};
    (void)snprintf(ticks.labels[0], sizeof *ticks.labels, "%.7g", low + 0.0);
    shorten_exponent(ticks.labels[0]);
    return ticks;
}
