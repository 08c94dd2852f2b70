#include "volume/layouts/hints/hints.h"

#include "volume/input/listing_cache.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TIMES "time Time TIME t sim_time simulation_time current_time"
#define NUMBERS "step Step cycle Cycle iteration Iteration istep nstep"
#define STEP_WORDS "step timestep time t it iter iteration cycle snap snapshot frame output out dump plt data"

/* A single number that is an attribute of `object`, or a dataset in it. */
static double scalar_at(iw_input *in, const char *object, bool is_group, const char *names) {
    double value = NAN;
    for (iw_word name; isnan(value) && iw_next_word(&names, name);) {
        value = iw_h5_number(&in->h5, object, name, NAN);
        if (!isnan(value) || !is_group) continue;
        const char *child = iw_h5_join(&in->h5, object, name);
        if (iw_h5_has_link(&in->h5, child) && !iw_h5_has(&in->h5, child, "CLASS"))
            value = iw_h5_number(&in->h5, child, NULL, NAN);
    }
    return value;
}

/* Where the number starts in a name such as step_10, t=0.25 or 000120; or null. */
static const char *counter_in(iw_input *in, const char *name, bool any_word) {
    const char *digits = name + strcspn(name, "0123456789");
    if (!*digits || digits[strspn(digits, "0123456789.eE+-")]) return NULL;
    if (digits > name + 1 && digits[-1] == '-' && strchr("_= ", digits[-2])) digits--;
    size_t length = (size_t)(digits - name);
    while (length > 0 && !isalpha((unsigned char)name[length - 1])) length--;
    return any_word || length == 0 || iw_is_one_of(iw_text(in, "%.*s", (int)length, name), STEP_WORDS)
               ? digits
               : NULL;
}

/* Whether another name in its group starts as this one does, and counts too. */
static bool is_one_of_several(iw_input *in, const char *object, const char *digits) {
    const char *own = iw_path_name(object), *start = iw_text(in, "%.*s", (int)(digits - own), own);
    const iw_strings others = iw_listing_children(in, &in->h5, iw_parent(in, object), start);
    for (size_t i = 0; i < others.count; i++)
        if (strcmp(others.at[i], own) != 0 && counter_in(in, others.at[i], true)) return true;
    return false;
}

iw_step iw_hinted_step(iw_input *in, const char *path, const char **name) {
    double number = NAN, time = NAN;
    bool has_siblings = false;
    *name = path;
    /* What stands above the group that counts the steps belongs to none of them. */
    for (const char *object = path; object && !has_siblings; object = iw_above(in, object)) {
        const double own_time = scalar_at(in, object, object != path, TIMES);
        const double own_number = scalar_at(in, object, object != path, NUMBERS);
        if (isnan(time)) time = own_time;
        if (isnan(number)) number = own_number;
        /* Datasets u1 and u2 that each carry the time may well be two variables, unlike two such groups. */
        const bool is_dated = object != path && (!isnan(own_time) || !isnan(own_number));
        const char *digits = *name == path ? counter_in(in, iw_path_name(object), is_dated) : NULL;
        if (!digits) continue;
        *name = iw_text(in, "%.*s*%s", (int)(digits - object), object, path + strlen(object));
        has_siblings = is_one_of_several(in, object, digits);
        const char *label = iw_text(in, "%.*s", (int)(digits - iw_path_name(object)), iw_path_name(object));
        const bool is_time = strpbrk(digits, ".eE") || (isnan(time) && iw_is_one_of(label, "t= time="));
        if (!is_time && isnan(number)) number = strtod(digits, NULL);
        if (is_time && isnan(time)) time = strtod(digits, NULL);
    }
    return iw_step_of(number, time);
}

void iw_hinted_whole_times(iw_input *in, iw_input_entries *entries) {
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < entries->count; i++) {
            iw_step *step = &entries->at[i].step;
            if (step->has_time == step->has_number || step->has_number != pass) continue;
            void **timed = iw_input_note(in, iw_text(in, "timed %s", entries->at[i].name));
            if (timed && pass == 0) *timed = in;
            if (timed && pass == 1 && *timed) *step = iw_step_of(NAN, (double)step->number);
        }
}
