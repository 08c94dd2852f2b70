#include "settings/tolerance.h"

#include "settings/kinds.h"

#include <string.h>
#include <strings.h>

static bool parse_one(const char *text, iw_attribute_bound *bound) {
    const char *rest = NULL;
    if (!iw_parse_number(text, &bound->size, &rest) || !(bound->size > 0)) return false;
    rest += strspn(rest, " ");
    bound->kind = IW_IN_UNITS;
    if (*rest != '%') return !*rest;
    rest += 1 + strspn(rest + 1, " ");
    bound->kind = *rest ? IW_PERCENT_OF_EACH : IW_PERCENT_OF_RANGE;
    return !*rest || (strcasecmp(rest, "each") == 0 && bound->size < 100);
}

static bool is_tolerance(const char *text) {
    return parse_one(text, &(iw_attribute_bound){0});
}

static bool parse_tolerances(const iw_setting *row, const char *text, void *member) {
    return !iw_may_be_decimal_comma(text) && iw_list_of_numbers(text, is_tolerance) &&
           IW_TEXT.parse(row, text, member);
}

const iw_setting_kind IW_TOLERANCES = {parse_tolerances,
                                       "a bound above 0, such as 0.5, 1% of the range or 1%each (below 100), "
                                       "or a list of them with a space after each comma"};

iw_status iw_check_tolerances(const iw_settings *settings, size_t count, iw_error *err) {
    size_t given = 1;
    for (const char *c = settings->attribute_error; *c; c++) given += *c == ',';
    if (given == 1 || given == count) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE,
                   "attribute_error has %zu bounds for %zu attribute%s; give one, or one for each", given,
                   count, count == 1 ? "" : "s");
}

iw_status iw_attribute_bounds(const iw_settings *settings, iw_attribute_bound *bounds, size_t count,
                              iw_error *err) {
    iw_list list = {0};
    const bool room = iw_list_split(&list, settings->attribute_error);
    for (size_t a = 0; a < count && room; a++)
        (void)parse_one(list.items[list.count == count ? a : 0], &bounds[a]);
    iw_list_free(&list);
    return room ? IW_OK : iw_fail_memory(err);
}
