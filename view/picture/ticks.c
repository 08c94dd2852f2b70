#include "view/picture/ticks.h"

#include "core/fixed.h"

#include <stdio.h>

typedef struct {
    char text[16];
} superscript;

static superscript superscript_of(int number) {
    static const char *const DIGITS[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    const int size = (int)iw_abs(number);
    superscript raised;
    (void)snprintf(raised.text, sizeof raised.text, "%s%s%s%s", number < 0 ? "⁻" : "",
                   size >= 100 ? DIGITS[size / 100 % 10] : "", size >= 10 ? DIGITS[size / 10 % 10] : "",
                   DIGITS[size % 10]);
    return raised;
}

/* As a multiple of 10^`exponent`, down to the digit that stands for 10^`last`. */
static void write_label(char *label, double value, int exponent, int last) {
    const int decimals = (int)iw_clamp(exponent - last, 0, 17);
    const char *sign = value < 0 ? "−" : "";
    if (exponent == 0)
        (void)snprintf(label, IW_LABEL_SIZE, "%s%.*f", sign, decimals, fabs(value));
    else if (value == 0)
        (void)snprintf(label, IW_LABEL_SIZE, "0");
    else
        (void)snprintf(label, IW_LABEL_SIZE, "%s%.*f×10%s", sign, decimals, fabs(value) / pow(10, exponent),
                       superscript_of(exponent).text);
}

static int decade_of(double size) {
    return (int)floor(log10(size) + 1e-12);
}

/* 0 where plain numbers are no longer. */
static int exponent_for(double largest, int last) {
    const int decade = largest > 0 ? decade_of(largest) : 0;
    return decade >= -3 && (decade < 6 || (last < 3 && decade < 15)) ? 0 : decade;
}

static iw_ticks ticks_within(double low, double high, int gaps) {
    iw_ticks ticks = {0};
    const double least = high / gaps - low / gaps;
    if (least <= 1e-14 * fmax(fabs(low), fabs(high)) || least <= 1e-300 || isinf(least)) return ticks;
    int power = (int)floor(log10(least));
    const double leading = least / pow(10, power) * (1 - 1e-9);
    const int digit = leading <= 1 || leading > 5 ? 1 : leading <= 2 ? 2 : 5;
    power += leading > 5;
    const double spacing = digit * pow(10, power), first = ceil(low / spacing - 1e-6);
    double largest = 0;
    for (int t = 0; t < IW_MOST_TICKS && first + t <= high / spacing + 1e-6; ticks.count = ++t) {
        ticks.values[t] = (first + t) * spacing;
        largest = fmax(largest, fabs(ticks.values[t]));
    }
    for (int t = 0; t < ticks.count; t++)
        write_label(ticks.labels[t], ticks.values[t], exponent_for(largest, power), power);
    return ticks;
}

iw_label_text iw_number_label(double value, int most_digits) {
    iw_label_text label;
    if (!(fabs(value) >= 1e-300 && isfinite(value))) value = 0;
    int last = value == 0 ? 0 : decade_of(fabs(value)) + 1 - most_digits;
    long long digits = llround(value / pow(10, last));
    value = (double)digits * pow(10, last);
    for (; digits && digits % 10 == 0; digits /= 10) last++;
    write_label(label.text, value, exponent_for(fabs(value), last), last);
    return label;
}

iw_ticks iw_ticks_of(double low, double high, int gaps) {
    if (!isfinite(low) || !isfinite(high)) return (iw_ticks){0};
    for (gaps = (int)iw_clamp(gaps, 1, IW_MOST_TICKS - 1); gaps < IW_MOST_TICKS; gaps++) {
        const iw_ticks ticks = ticks_within(low, high, gaps);
        if (ticks.count >= 2) return ticks;
    }
    iw_ticks lone = {.count = 1, .values = {low}};
    (void)snprintf(lone.labels[0], IW_LABEL_SIZE, "%s", iw_number_label(low, 7).text);
    return lone;
}

iw_ticks iw_log_ticks_of(double low, double high, int gaps) {
    if (!(low > 1e-300 && high >= 10 * low) || isinf(high)) return iw_ticks_of(low, high, gaps);
    gaps = (int)iw_clamp(gaps, 2, IW_MOST_TICKS - 1);
    const int first = (int)ceil(log10(low) - 1e-9), last = decade_of(high),
              every = (last - first - 1) / gaps + 1;
    const bool between = last == first || 3 * (log10(high) - log10(low)) <= gaps,
               plain = low >= 1e-3 && high < 1e5;
    iw_ticks ticks = {0};
    for (int decade = first - 1; decade <= last; decade++)
        for (int digit = 1; digit <= (between ? 5 : 1) && ticks.count < IW_MOST_TICKS;
             digit += 2 * digit - 1) {
            const double value = digit * pow(10, decade);
            if (value < low * (1 - 1e-9) || value > high * (1 + 1e-9) || (!between && decade % every != 0))
                continue;
            ticks.values[ticks.count] = value;
            char *label = ticks.labels[ticks.count++];
            if (plain)
                write_label(label, value, 0, decade);
            else if (between)
                (void)snprintf(label, IW_LABEL_SIZE, "%d×10%s", digit, superscript_of(decade).text);
            else
                (void)snprintf(label, IW_LABEL_SIZE, "10%s", superscript_of(decade).text);
        }
    return ticks;
}
