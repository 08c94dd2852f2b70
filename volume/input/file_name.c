#include "volume/input/file_name.h"

#include "io/file/path.h"
#include "volume/input/input.h"

#include <ctype.h>
#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* The words that stand before numbers. */
#define COUNTERS "step timestep tstep nstep istep ts it iter iteration cycle cyc frame cnt"
#define OUTPUTS "plt plot chk checkpoint snap snapshot snapdir dump out output data t time"
#define PARAMETERS                                                                                        \
    "nx ny nz np res re ra pr ma run case job exp sim ver version rev proc rank cpu part piece file lev " \
    "level rl seed mem member ens"
#define CONSTANTS "v dt dx dy dz we oh bo eo fr ca pe sc st nu cfl eps alpha beta gamma" /* as in dt_0.01 */
#define TERMS "netcdf hdf nc era cmip merra co ch float real int uint lambda"            /* as in netcdf4 */

enum { MOST_NUMBERS = 32, MOST_DIGITS = 18 };

/* How likely a number is to count the steps. */
typedef enum { NONE, IN_A_WORD, PARAMETER, PLAIN, COUNTER } rank;

typedef struct {
    const char *start, *end;
    int64_t value;
    int width;
    bool padded, is_output; /* it follows a word such as plt */
    rank rank;
} number;

typedef struct {
    const char *start, *end; /* without the extension */
    size_t count;
    number numbers[MOST_NUMBERS];
    const char *time; /* or null */
    bool time_is_doubtful, time_is_count;
} name;

/* The letters before a number, and what joins them to it: a separator, or 0. */
typedef struct {
    iw_word word;
    char joint;
    bool leads; /* the name starts with it */
} label;

static label label_before(const name *all, const char *digits) {
    label found = {0};
    const char *end = digits;
    if (end > all->start && strchr("_-=. ", end[-1])) found.joint = *--end;
    const char *start = end;
    while (start > all->start && isalpha((unsigned char)start[-1])) start--;
    (void)snprintf(found.word, sizeof found.word, "%.*s", (int)(end - start), start);
    found.leads = start == all->start;
    return found;
}

/* A capital T is more often a temperature. */
static bool names_a_time(const label *own) {
    return strcmp(own->word, "t") == 0 || iw_is_one_of(own->word, "time simtime");
}

static const char *past_digits(const char *at) {
    return at + strspn(at, DIGITS);
}

static bool digit_follows(const name *all, const char *at, const char *marks) {
    return at + 1 < all->end && strchr(marks, *at) && isdigit((unsigned char)at[1]);
}

static void add_number(name *all, const char *start, const char *end, rank how) {
    number one = {.start = start, .end = end, .rank = how};
    for (const char *at = start; at < end; at++)
        if (isdigit((unsigned char)*at) && ++one.width <= MOST_DIGITS)
            one.value = 10 * one.value + (*at - '0');
    one.is_output = iw_is_one_of(label_before(all, start).word, OUTPUTS);
    one.padded = *start == '0' && one.width > 1;
    if (all->count < MOST_NUMBERS && one.width <= MOST_DIGITS) all->numbers[all->count++] = one;
}

static bool is_two_digits(const char *at, long most) {
    return strspn(at, DIGITS) == 2 && strtol(at, NULL, 10) >= 1 && strtol(at, NULL, 10) <= most;
}

/* The end of 2020-01, 2020-01-02 or 20200102T1200, with any hours, minutes and seconds; or null. */
static const char *past_date(const name *all, const char *start) {
    const char *at = past_digits(start);
    if (at - start == 4 && digit_follows(all, at, "-_") && is_two_digits(at + 1, 12)) {
        const bool recent = strncmp(start, "19", 2) == 0 || strncmp(start, "20", 2) == 0, dashed = *at == '-';
        const bool has_day = at[3] == *at && is_two_digits(at + 4, 31);
        if (has_day ? !recent && !dashed : !recent || !dashed) return NULL;
        at += has_day ? 6 : 3;
        if (!has_day) return at;
    } else if (at - start != 8 || !digit_follows(all, at, "T")) {
        return NULL;
    }
    for (size_t left = 6; digit_follows(all, at, "T_-:. ") && strspn(at + 1, DIGITS) <= left;
         at = past_digits(at + 1))
        left -= strspn(at + 1, DIGITS);
    return at;
}

/* As in 3d. */
static bool counts_dimensions(const char *digits) {
    return tolower((unsigned char)digits[1]) == 'd' && !isalpha((unsigned char)digits[2]);
}

/* The end of a number's fraction and exponent. */
static const char *past_real(const name *all, const char *start) {
    const char *at = past_digits(start);
    const label own = label_before(all, start);
    const char *marks = names_a_time(&own) ? ".p" : "."; /* as in t0p125 */
    if (digit_follows(all, at, marks) && !counts_dimensions(at + 1)) at = past_digits(at + 1);
    const bool has_sign = tolower((unsigned char)*at) == 'e' && digit_follows(all, at + 1, "+-");
    return has_sign || digit_follows(all, at, "eE") ? past_digits(at + 1 + has_sign) : at;
}

static double real_at(const name *all, const char *start) {
    char text[64];
    (void)snprintf(text, sizeof text, "%.*s", (int)(past_real(all, start + (*start == '-')) - start), start);
    char *mark = strchr(text, 'p');
    if (mark) *mark = '.';
    return strtod(text, NULL);
}

/* Whether a dot parts two whole numbers, as in out2.00800, and in snap_010.3, a piece of a snapshot. */
static bool dot_separates(const label *own, const char *start, const char *end) {
    const char *dot = past_digits(start);
    if (*dot != '.' || past_digits(dot + 1) != end || names_a_time(own)) return false;
    if (*start == '0' && dot - start >= 3 && end - dot <= 2) return true;
    if (iw_is_one_of(own->word, "snap snapshot") && dot - start >= 3) return true;
    return !own->joint && own->word[0] && end - dot > 4;
}

static void set_time(name *all, const char *start, bool doubtful) {
    if (all->time && doubtful && !all->time_is_doubtful) return;
    all->time = start;
    all->time_is_count = false;
    all->time_is_doubtful = doubtful;
}

static rank rank_of(const name *all, const label *own, const char *start, const char *end) {
    const bool attached = !own->joint && own->word[0];
    const char *word_start = start - strlen(own->word);
    if (attached &&
        (iw_is_one_of(own->word, TERMS) ||
         (word_start > all->start && word_start[-1] == '.' && iw_is_one_of(own->word, "h f"))) &&
        end - start <= 2)
        return NONE;
    if (counts_dimensions(start)) return NONE;
    if (iw_is_one_of(own->word, COUNTERS)) return COUNTER;
    if (iw_is_one_of(own->word, OUTPUTS)) return PLAIN;
    bool words_follow = false;
    for (const char *at = end; at < all->end; at++) words_follow |= isalpha((unsigned char)*at) != 0;
    if (attached && end - start == 1 && words_follow) return IN_A_WORD;
    const bool is_initial = strlen(own->word) == 1 && !own->leads && (attached || own->joint == '=');
    const bool counts = own->word[0] == 'n' && *start == '0';
    const bool is_long = own->joint && *start == '0' && end - start >= 4; /* as in run_0010 */
    return (is_initial && !counts) || (iw_is_one_of(own->word, PARAMETERS) && !is_long) ? PARAMETER : PLAIN;
}

/* Takes the number at `start`, and returns its end. */
static const char *take_number(name *all, const char *start) {
    const char *end = past_date(all, start), *whole = past_digits(start);
    if (end) return add_number(all, start, end, PLAIN), end;
    if (digit_follows(all, whole, "x^")) { /* a size */
        while (digit_follows(all, whole, "x^")) whole = past_digits(whole + 1);
        return whole;
    }
    const bool negative = start - all->start >= 2 && start[-1] == '-' && strchr("_= ", start[-2]);
    const label own = label_before(all, start - negative);
    end = past_real(all, start);
    if (end == whole) {
        const bool is_time = names_a_time(&own);
        if (is_time) set_time(all, start - negative, false);
        if (is_time) all->time_is_count = own.joint != '=' && *start == '0' && end - start > 1;
        if (!is_time || !negative) add_number(all, start, end, rank_of(all, &own, start, end));
    } else if (dot_separates(&own, start, end)) {
        const bool counts_first = own.joint || end - whole <= 4;
        add_number(all, start, whole, counts_first ? PLAIN : PARAMETER);
        add_number(all, whole + 1, end, counts_first ? PARAMETER : PLAIN);
    } else if (names_a_time(&own) ||
               (!iw_is_one_of(own.word, PARAMETERS) && (own.joint || own.leads) &&
                (own.leads ? strcmp(own.word, "v") != 0 : !iw_is_one_of(own.word, CONSTANTS)))) {
        set_time(all, start - negative, !names_a_time(&own));
    }
    return end;
}

static void parse(const char *start, const char *end, name *all) {
    *all = (name){.start = start, .end = end};
    for (const char *at = start; at < end;) at = isdigit((unsigned char)*at) ? take_number(all, at) : at + 1;
    size_t kept = 0;
    rank best = IN_A_WORD;
    for (size_t i = 0; i < all->count; i++) best = all->numbers[i].rank > best ? all->numbers[i].rank : best;
    /* Beside a time, a number has to be called a step, or look like one. */
    for (size_t i = 0; i < all->count; i++) {
        const number *one = all->numbers + i;
        const bool stands_out = best == COUNTER || (best == PLAIN && (one->padded || one->width >= 4));
        if (one->rank == best && (!all->time || one->start == all->time || stands_out))
            all->numbers[kept++] = *one;
    }
    all->count = kept;
    if (all->count > 0 && all->time_is_doubtful) all->time = NULL;
}

static void parse_file(const char *text, name *all) {
    const char *end = iw_path_extension(text);
    const bool is_number = *end == '.' && isdigit((unsigned char)end[1]); /* as in plt.0042 */
    parse(text, is_number ? end + strlen(end) : end, all);
}

/* Only a name that is one number, or one word and a number such as step_10, t=0.5 or DD0010. */
static bool parse_folder(const char *text, name *all) {
    const size_t length = strcspn(text, "/");
    parse(text, text + length, all);
    const char *digits = text + strcspn(text, DIGITS "/");
    if (!isdigit((unsigned char)*digits) || (!all->time && all->count != 1)) return false;
    const label own = label_before(all, all->time ? all->time : digits);
    if (!own.leads || (all->time ? past_real(all, digits) : all->numbers->end) != text + length) return false;
    if (!own.word[0] || iw_is_one_of(own.word, COUNTERS " " OUTPUTS)) return true;
    return !all->time && all->numbers->rank == PLAIN && all->numbers->width >= 4 &&
           (all->numbers->padded || iw_is_one_of(own.word, "dd rd")) && !iw_is_one_of(own.word, PARAMETERS);
}

static bool says_little(const name *all) {
    return !all->time && (all->count == 0 || all->numbers->rank < PLAIN);
}

/* A bit for each of the numbers in which `other` differs; none unless it is the same in all else. */
static uint32_t differences(const name *all, const char *other) {
    uint32_t bits = 0;
    const char *at = all->start;
    for (size_t i = 0; i < all->count; i++) {
        const number *one = all->numbers + i;
        const size_t before = (size_t)(one->start - at), length = (size_t)(one->end - one->start);
        if (strncmp(at, other, before) != 0 || !isdigit((unsigned char)other[before])) return 0;
        other += before;
        const size_t own =
            past_digits(one->start) == one->end ? strspn(other, DIGITS) : strnlen(other, length);
        bits |= (uint32_t)(own != length || strncmp(other, one->start, length) != 0) << i;
        other += own;
        at = one->end;
    }
    return strcmp(at, other) == 0 ? bits : 0;
}

/* The only number in which the names beside it differ, or null. `likely`, unless null, need not be the only.
 */
static const number *varying(const name *all, const char *folder, const number *likely) {
    DIR *listing = opendir(folder);
    if (!listing) return NULL;
    uint32_t bits = 0;
    const uint32_t enough = likely ? 1u << (likely - all->numbers) : 0;
    for (const struct dirent *entry = readdir(listing); entry && !(bits & enough); entry = readdir(listing))
        bits |= differences(all, entry->d_name);
    (void)closedir(listing);
    if (bits & enough) return likely;
    return bits && !(bits & (bits - 1)) ? all->numbers + __builtin_ctz(bits) : NULL;
}

static const number *choose(const name *all, const char *folder, bool *doubtful) {
    const number *widest = all->numbers;
    int next_width = 0;
    for (const number *one = widest + 1; one < all->numbers + all->count; one++) {
        next_width = (int)iw_max(next_width, iw_min(one->width, widest->width));
        if (one->width > widest->width || (one->width == widest->width && one->padded >= widest->padded))
            widest = one;
    }
    const bool in_a_word = widest->rank == IN_A_WORD, stands_out = widest->width > next_width;
    const bool is_likely = !in_a_word && (all->count == 1 || (stands_out && widest->padded));
    const number *last = all->numbers + all->count - 1;
    if (is_likely && (widest == last || widest->is_output)) return widest;
    const number *found = varying(all, folder, is_likely ? widest : NULL);
    if (found || is_likely) return found ? found : widest;
    const bool like_a_size = (widest->value & (widest->value - 1)) == 0;
    *doubtful = in_a_word || !stands_out || like_a_size;
    return in_a_word ? NULL : *doubtful ? last : widest;
}

static iw_named_step read_path(const char *path, bool with_number) {
    const char *own = iw_path_name(path);
    char folder[PATH_MAX], resolved[PATH_MAX];
    (void)iw_path_beside(path, folder);
    name all, above;
    parse_file(own, &all);
    const char *start = own;
    while (start > path && start[-1] == '/') start--;
    while (start > path && start[-1] != '/') start--;
    /* Where the path does not spell it, the file system is asked, so that no working directory matters. */
    const bool spelt = start < own && *start != '.';
    if (says_little(&all) && (spelt || realpath(folder, resolved)) &&
        parse_folder(spelt ? start : iw_path_name(resolved), &above) && !says_little(&above))
        all = above;
    iw_named_step step = {.time_at = strlen(path)};
    if (all.time) {
        step.time = real_at(&all, all.time);
        step.has_time = isfinite(step.time) && !all.time_is_count;
        step.time_is_doubtful = all.time_is_doubtful;
        if (spelt || all.start == own) step.time_at = (size_t)(all.time - path);
    }
    const number *chosen = with_number && all.count ? choose(&all, folder, &step.number_is_doubtful) : NULL;
    step.has_number = chosen != NULL;
    step.number = chosen ? chosen->value : 0;
    return step;
}

iw_named_step iw_named_step_of(const char *path) {
    return read_path(path, true);
}

iw_named_step iw_named_time_of(const char *path) {
    return read_path(path, false);
}

double iw_first_number(const char *text) {
    const name all = {.start = text, .end = text + strlen(text)};
    const char *digits = text + strcspn(text, DIGITS);
    if (!*digits) return NAN;
    const bool negative =
        digits > text && digits[-1] == '-' && (digits == text + 1 || strchr("_= ", digits[-2]));
    return real_at(&all, digits - negative);
}
