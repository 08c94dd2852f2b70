#include "settings/kinds.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool parse_text(const iw_setting *row, const char *text, void *member) {
    (void)row;
    *(const char **)member = text;
    return *text != 0;
}

/* Else a folder named ~ would be made, which is dangerous to remove; or one that starts with a quote. */
static bool parse_new_path(const iw_setting *row, const char *text, void *member) {
    static const char *const MISTAKES[] = {"~/", "\"", "'", "\xe2\x80\x9c", "\xe2\x80\x98"};
    for (size_t i = 0; i < sizeof MISTAKES / sizeof *MISTAKES; i++)
        if (strncmp(text, MISTAKES[i], strlen(MISTAKES[i])) == 0) return false;
    return parse_text(row, text, member);
}

bool iw_parse_isovalue(const char *text, double *value, bool *percentile) {
    *percentile = tolower((unsigned char)*text) == 'p';
    return iw_parse_number(text + *percentile, value, NULL) &&
           (!*percentile || (*value >= 0 && *value <= 100));
}

bool iw_may_be_decimal_comma(const char *text) {
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ',')) {
        const char *start = comma;
        while (start > text && isdigit((unsigned char)start[-1])) start--;
        const char *end = comma + 1 + strspn(comma + 1, "0123456789");
        const bool exponent = start > text + 1 && strchr("+-", start[-1]) && strchr("eE", start[-2]);
        const bool alone = !exponent && (start == text || strchr(" \t+-pP", start[-1])) &&
                           (!*end || strchr(" \t%eE", *end) || !strncmp(end, ", ", 2));
        if (start < comma && end > comma + 1 && alone) return true;
    }
    return false;
}

static bool is_isovalue(const char *text) {
    return iw_parse_isovalue(text, &(double){0}, &(bool){false});
}

static bool parse_isovalues(const iw_setting *row, const char *text, void *member) {
    return !iw_may_be_decimal_comma(text) && iw_list_of_numbers(text, is_isovalue) &&
           parse_text(row, text, member);
}

static bool parse_number(const iw_setting *row, const char *text, void *member) {
    (void)row;
    return iw_parse_number(text, member, NULL);
}

static bool parse_positive(const iw_setting *row, const char *text, void *member) {
    return parse_number(row, text, member) && *(double *)member > 0;
}

static bool parse_not_negative(const iw_setting *row, const char *text, void *member) {
    return parse_number(row, text, member) && *(double *)member >= 0;
}

static bool parse_positive_or_none(const iw_setting *row, const char *text, void *member) {
    *(double *)member = INFINITY;
    return strcasecmp(text, "none") == 0 || parse_positive(row, text, member);
}

static bool parse_share(const iw_setting *row, const char *text, void *member) {
    (void)row;
    double *share = member;
    const char *rest = NULL;
    if (!iw_parse_number(text, share, &rest)) return false;
    rest += strspn(rest, " ");
    const bool percent = *rest == '%';
    if (percent) *share /= 100;
    return !rest[percent] && *share > 0 && *share <= 1;
}

static bool parse_height_bound(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_height_bound *bound = member;
    const char *rest = NULL;
    if (!iw_parse_number(text, &bound->amount, &rest)) return false;
    rest += strspn(rest, " ");
    bound->given = true;
    bound->percent = *rest == '%';
    return !rest[bound->percent] && bound->amount >= 0;
}

static bool parse_integer(const iw_setting *row, const char *text, void *member) {
    int64_t *value = member;
    return iw_parse_integer(text, value) && *value >= row->least && *value <= row->most;
}

static bool parse_size(const iw_setting *row, const char *text, void *member) {
    static const char PREFIXES[] = "kmgt";
    (void)row;
    double size = 0;
    const char *rest = NULL;
    if (!iw_parse_number(text, &size, &rest)) return false;
    rest += strspn(rest, " ");
    const char *prefix = *rest ? strchr(PREFIXES, tolower((unsigned char)*rest)) : NULL;
    if (prefix) size *= (double)((uint64_t)1024 << 10 * (prefix - PREFIXES));
    rest += prefix != NULL;
    if (!(size >= 1 && size < (double)(SIZE_MAX / 2))) return false;
    *(size_t *)member = (size_t)size;
    return !*rest || strcasecmp(rest, "b") == 0 || (prefix && strcasecmp(rest, "ib") == 0);
}

/* The position of `text` among names between '|', or -1. */
static int position(const char *names, const char *text) {
    for (int index = 0;; index++) {
        const size_t length = strcspn(names, "|");
        if (length == strlen(text) && strncasecmp(names, text, length) == 0) return index;
        if (!names[length]) return -1;
        names += length + 1;
    }
}

static bool parse_switch(const iw_setting *row, const char *text, void *member) {
    (void)row;
    const int index = position("no|yes|false|true|off|on|0|1", text);
    *(bool *)member = index % 2 == 1;
    return index >= 0;
}

static bool parse_choice(const iw_setting *row, const char *text, void *member) {
    const int index = position(row->value, text);
    memcpy(member, &index, sizeof index);
    return index >= 0;
}

static bool parse_shard(const iw_setting *row, const char *text, void *member) {
    (void)row;
    int64_t *shard = member;
    char *slash = NULL;
    shard[0] = strtoll(text, &slash, 10);
    return slash != text && *slash == '/' && iw_parse_integer(slash + 1, &shard[1]) && shard[0] >= 0 &&
           shard[0] < shard[1];
}

const iw_setting_kind IW_TEXT = {parse_text, "text"};
const iw_setting_kind IW_NEW_PATH = {
    parse_new_path, "a path as it stands: write the folder for ~, and quotes as a plain pair"};
const iw_setting_kind IW_ISOVALUES = {parse_isovalues,
                                      "a number, a percentile or a list of them: write 0.5, "
                                      "p99 or \"1, 2\", with a decimal point, and a space after a comma"};
const iw_setting_kind IW_NUMBER = {parse_number, "a number"};
const iw_setting_kind IW_POSITIVE = {parse_positive, "a number above 0"};
const iw_setting_kind IW_NOT_NEGATIVE = {parse_not_negative, "a number, 0 or more"};
const iw_setting_kind IW_POSITIVE_OR_NONE = {parse_positive_or_none, "a number above 0, or none"};
const iw_setting_kind IW_SHARE = {parse_share, "a share above 0 and up to 100%, such as 5% or 0.05"};
const iw_setting_kind IW_HEIGHT_BOUND = {parse_height_bound,
                                         "a number or a percentage from 0 up, such as 0.5 or 1%"};
const iw_setting_kind IW_INTEGER = {parse_integer, "a whole number"};
const iw_setting_kind IW_SIZE = {parse_size, "a size, such as 4096, 512M or 4G"};
const iw_setting_kind IW_SWITCH = {parse_switch, "yes or no"};
const iw_setting_kind IW_CHOICE = {parse_choice, NULL};
const iw_setting_kind IW_SHARD = {parse_shard, "I/N, with I from 0 to N - 1"};
