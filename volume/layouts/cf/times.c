#include "volume/layouts/cf/scales.h"

#include "volume/layouts/cf/units.h"
#include "volume/layouts/hints/hints.h"

#include <stdio.h>
#include <string.h>

static bool is_time(const iw_h5 *h5, const char *variable, const char *name) {
    return iw_role_of_name(name) == 't' || iw_role_of_attributes(h5, variable) == 't';
}

/* A forecast also names the time at which it was started, and its lead. */
static int merit_of(const iw_h5 *h5, const char *variable) {
    const char *standard = iw_h5_string(h5, variable, "standard_name");
    if (strncmp(standard, "forecast_", 9) == 0) return 1;
    return 2 + (strstr(iw_h5_string(h5, variable, "units"), " since ") != NULL);
}

/* Whether it has a value for each index of the dimension with these scales, or without any, just one. */
static bool runs_along(const iw_h5 *h5, const char *variable, iw_strings scales) {
    iw_view view;
    if (!iw_h5_shape(h5, variable, &view)) return false;
    if (scales.count == 0)
        return !iw_h5_has(h5, variable, "CLASS") && iw_h5_vector(h5, variable, NULL, 1, &(double){0});
    const iw_strings own = iw_h5_scales(h5, variable, 0);
    return view.rank == 1 && own.count > 0 && strcmp(own.at[0], scales.at[0]) == 0;
}

static iw_status read_clock(iw_input *in, const iw_h5 *h5, const char *time, iw_clock *clock) {
    const char *units = iw_h5_string(h5, time, "units"), *calendar = iw_h5_string(h5, time, "calendar");
    if (iw_clock_parse(units, calendar[0] ? calendar : iw_h5_string(h5, time, "calendar_type"), clock))
        return IW_OK;
    return iw_refuse(in,
                     "the times %s are in \"%s\", which cannot be read; correct that attribute to a form "
                     "such as \"hours since 2020-01-31 06:00\"",
                     time, units);
}

/* The clock of times that the field does not name, but that lie beside or above it. */
static iw_status read_nearest_clock(iw_input *in, const char *path, iw_clock *clock) {
    double own[3];
    if (iw_h5_vector(&in->h5, path, "isowave_clock", 3, own)) {
        *clock = iw_clock_of_numbers(own[0], own[1], own[2]);
        return IW_OK;
    }
    for (const char *group = iw_above(in, path); group; group = iw_above(in, group)) {
        const char *names = IW_TIME_LISTS;
        for (iw_word name; iw_next_word(&names, name);) {
            const char *time = iw_h5_join(&in->h5, group, name);
            if (iw_h5_has(&in->h5, time, "units")) return read_clock(in, &in->h5, time, clock);
        }
    }
    return IW_OK;
}

/* `date` is as WRF writes it: 2005-08-28_12:00:00. */
static bool minutes_since(const char *date, iw_clock *clock) {
    char units[64];
    (void)snprintf(units, sizeof units, "minutes since %.10s %.8s", date, strlen(date) > 10 ? date + 11 : "");
    return iw_clock_parse(units, "", clock) && clock->calendar != IW_NO_DATE;
}

/* Older versions of WRF have no XTIME, or one without a date. All have the dates as rows of letters. */
static bool read_wrf_dates(iw_input *in, const iw_h5 *h5, const char *scale, iw_numbers *times,
                           iw_clock *clock) {
    enum { LETTERS = 19 };
    const iw_strings rows = iw_h5_scales(h5, "/Times", 0);
    const iw_strings letters =
        rows.count && strcmp(rows.at[0], scale) == 0 ? iw_h5_strings(h5, "/Times", NULL) : (iw_strings){0};
    iw_numbers minutes = {.count = letters.count / LETTERS};
    if (minutes.count == 0 || letters.count % LETTERS || !IW_ARENA_NEW(&in->arena, minutes.at, minutes.count))
        return false;
    iw_clock start;
    bool started = minutes_since(iw_h5_string(h5, "/", "SIMULATION_START_DATE"), &start);
    for (size_t i = 0; i < minutes.count; i++) {
        char date[LETTERS + 1] = "";
        for (size_t k = 0; k < LETTERS; k++) date[k] = *letters.at[i * LETTERS + k];
        iw_clock own;
        if (!minutes_since(date, &own)) return false;
        if (!started) start = own;
        started = true;
        minutes.at[i] = (own.epoch - start.epoch) / start.unit;
    }
    *times = minutes;
    *clock = start;
    return true;
}

iw_status iw_scales_steps(iw_input *in, const char *path, int dimension, iw_numbers *times,
                          iw_numbers *numbers, iw_clock *clock) {
    *clock = (iw_clock){0};
    if (!iw_h5_has(&in->h5, path, "coordinates") && !iw_h5_has(&in->h5, path, "DIMENSION_LIST"))
        return times->count ? read_nearest_clock(in, path, clock) : IW_OK;
    const iw_h5_object field = iw_scales_home(in, path);
    const iw_h5 *h5 = field.h5;
    const iw_strings scales = dimension < 0 ? (iw_strings){0} : iw_h5_scales(h5, field.path, dimension);
    const char *time = NULL;
    for (size_t i = scales.count; i-- > 0;) {
        const char *scale = scales.at[i], *name = iw_scale_name(h5, scale);
        if (iw_h5_scale_is_empty(h5, scale)) continue;
        if (iw_is_one_of(name, "iteration step cycle") && iw_role_of_attributes(h5, scale) != 't' &&
            merit_of(h5, scale) > 1)
            *numbers = iw_scales_values(h5, scale);
        else if (scales.count == 1 || is_time(h5, scale, name))
            time = scale;
    }
    const iw_strings others =
        dimension < 0 || scales.count ? iw_scales_auxiliaries(in, field) : (iw_strings){0};
    for (size_t i = 0; i < others.count; i++) {
        const char *other = others.at[i], *name = iw_path_name(other), *hidden = "_nc4_non_coord_";
        if (strncmp(name, hidden, strlen(hidden)) == 0) name += strlen(hidden);
        if (is_time(h5, other, name) && runs_along(h5, other, scales) &&
            (!time || merit_of(h5, other) > merit_of(h5, time)))
            time = other;
    }
    if (scales.count && (!time || merit_of(h5, time) < 3) &&
        read_wrf_dates(in, h5, scales.at[0], times, clock))
        return IW_OK;
    if (!time) return times->count ? read_nearest_clock(in, path, clock) : IW_OK;
    *times = iw_scales_values(h5, time);
    return read_clock(in, h5, time, clock);
}
