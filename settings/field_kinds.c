#include "settings/kinds.h"

#include "volume/source/tile.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool parse_point(const iw_setting *row, const char *text, void *member) {
    (void)row;
    return iw_parse_numbers(text, member, 3) == 3;
}

static bool parse_spacing(const iw_setting *row, const char *text, void *member) {
    (void)row;
    double *spacing = member;
    const int count = iw_parse_numbers(text, spacing, 3);
    if (count == 1) spacing[1] = spacing[2] = spacing[0];
    return (count == 1 || count == 3) && spacing[0] != 0 && spacing[1] != 0 && spacing[2] != 0;
}

static bool parse_any_shape(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_raw_shape *shape = member;
    double sizes[IW_ARRAY_AXES];
    shape->rank = iw_parse_numbers(text, sizes, IW_ARRAY_AXES);
    for (int d = 0; d < shape->rank; d++) {
        if (sizes[d] < 1 || sizes[d] > 0x1p40 || sizes[d] != floor(sizes[d])) return false;
        shape->size[d] = (int64_t)sizes[d];
    }
    return shape->rank > 0;
}

static bool parse_shape(const iw_setting *row, const char *text, void *member) {
    iw_raw_shape shape;
    if (!parse_any_shape(row, text, &shape) || shape.rank != 3) return false;
    memcpy(member, shape.size, 3 * sizeof *shape.size);
    return true;
}

static bool parse_axis_order(const iw_setting *row, const char *text, void *member) {
    (void)row;
    *(const char **)member = text;
    static const char letters[] = "xyztc";
    unsigned seen = 0;
    for (; *text; text++) {
        const char *letter = strchr(letters, tolower((unsigned char)*text));
        if (!letter || seen >> (letter - letters) & 1) return false;
        seen |= 1u << (letter - letters);
    }
    return (seen & 7) == 7;
}

static bool parse_raw_type(const iw_setting *row, const char *text, void *member) {
    (void)row;
    *(const char **)member = text;
    const bool half = !strcasecmp(text, "f16") || !strcasecmp(text, "f16le") || !strcasecmp(text, "f16be");
    return half || iw_sample_type_parse(text, &(iw_sample_type){0});
}

static bool parse_axis_set(const iw_setting *row, const char *text, void *member) {
    (void)row;
    unsigned *axes = member;
    *axes = 0;
    if (strcasecmp(text, "none") == 0) return true;
    for (; *text; text++) {
        const int letter = tolower((unsigned char)*text);
        if (letter >= 'x' && letter <= 'z')
            *axes |= 1u << (letter - 'x');
        else if (letter != ',' && letter != ' ')
            return false;
    }
    return *axes != 0;
}

static bool parse_level(const iw_setting *row, const char *text, void *member) {
    (void)row;
    int64_t level = 0;
    if (!iw_parse_integer(text, &level) || level < 0 || level > 1000) return false;
    *(int *)member = (int)level;
    return true;
}

const iw_setting_kind IW_POINT = {parse_point, "three numbers between commas, X,Y,Z"};
const iw_setting_kind IW_SPACING = {parse_spacing, "one number or three between commas, none of them 0"};
const iw_setting_kind IW_SHAPE = {parse_shape, "three whole numbers above 0, Z,Y,X"};
const iw_setting_kind IW_AXIS_ORDER = {parse_axis_order,
                                       "an order of x, y, z, and perhaps t and c, such as zyx or txyz"};
const iw_setting_kind IW_RAW_TYPE = {
    parse_raw_type, "u8, i8, or one of u16, i16, u32, i32, u64, i64, f32, f64 followed by le or be"};
const iw_setting_kind IW_AXIS_SET = {parse_axis_set, "some of the axes, such as xy or xyz, or none"};
const iw_setting_kind IW_LEVEL = {parse_level, "a level, counted from 0"};
const iw_setting_kind IW_ANY_SHAPE = {parse_any_shape, "one to four whole numbers above 0, between commas"};
