#include "settings/figure_kinds.h"

#include "io/image/colormap.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool parse_colormap(const iw_setting *row, const char *text, void *member) {
    (void)row;
    int *map = member;
    for (*map = 0; *map < IW_COLORMAPS; ++*map)
        if (iw_same_name(text, iw_colormap_name(*map))) return true;
    *map = iw_colormap_named(iw_same_name(text, "gray")     ? "grey"
                             : iw_same_name(text, "gray_r") ? "grey_r"
                                                            : "");
    return *map >= 0;
}

static bool parse_color(const char *text, uint8_t rgb[3]) {
    static const char *const NAMES[][2] = {{"blue", "4a82c8"}, {"orange", "f0963c"}, {"green", "55b070"},
                                           {"red", "d2463c"},  {"purple", "9a70cc"}, {"yellow", "f0d250"},
                                           {"cyan", "55c3d2"}, {"brown", "a07555"},  {"pink", "f0a0c8"},
                                           {"grey", "a0a0a0"}, {"gray", "a0a0a0"},   {"white", "f4f4f4"},
                                           {"black", "282828"}};
    const char *digits = text + (*text == '#');
    for (size_t n = 0; n < sizeof NAMES / sizeof *NAMES; n++)
        if (iw_same_name(text, NAMES[n][0])) digits = NAMES[n][1];
    if (strlen(digits) != 6 || strspn(digits, "0123456789abcdefABCDEF") != 6) return false;
    const unsigned long value = strtoul(digits, NULL, 16);
    for (int c = 0; c < 3; c++) rgb[c] = (uint8_t)(value >> (16 - 8 * c));
    return true;
}

static bool parse_colors(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_surface_colors *colors = member;
    for (colors->count = 0; colors->count < IW_MOST_STYLED; text++) {
        char item[16] = "";
        text += strspn(text, " ");
        const size_t length = strcspn(text, ", ");
        if (length < sizeof item) memcpy(item, text, length);
        if (!parse_color(item, colors->rgb[colors->count++])) return false;
        text += length + strspn(text + length, " ");
        if (*text != ',') return !*text;
    }
    return false;
}

static bool parse_opacities(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_opacities *opacities = member;
    opacities->count = iw_parse_numbers(text, opacities->values, IW_MOST_STYLED);
    for (int s = 0; s < opacities->count; s++)
        if (opacities->values[s] < 0 || opacities->values[s] > 1) return false;
    return opacities->count > 0;
}

static bool parse_planes(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_clip_setting *clips = member;
    double numbers[4 * IW_MOST_CLIPS];
    const int count = iw_parse_numbers(text, numbers, 4 * IW_MOST_CLIPS);
    clips->count = count / 4;
    memcpy(clips->planes, numbers, (size_t)count * sizeof *numbers);
    for (int p = 0; p < clips->count; p++)
        if (clips->planes[p][0] == 0 && clips->planes[p][1] == 0 && clips->planes[p][2] == 0) return false;
    return count > 0 && count % 4 == 0;
}

static bool parse_mirrors(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_mirror_setting *mirrors = member;
    *mirrors = (iw_mirror_setting){0, {NAN, NAN, NAN}};
    while (*(text += strspn(text, ", "))) {
        const int axis = tolower((unsigned char)*text++) - 'x';
        if (axis < 0 || axis > 2 || mirrors->axes >> axis & 1) return false;
        mirrors->axes |= 1U << axis;
        if (*text == '=' && !iw_parse_number(text + 1, &mirrors->at[axis], &text)) return false;
    }
    return mirrors->axes != 0;
}

static bool parse_repeats(const iw_setting *row, const char *text, void *member) {
    (void)row;
    int *repeats = member;
    double counts[3];
    if (iw_parse_numbers(text, counts, 3) != 3 || counts[0] * counts[1] * counts[2] > IW_MOST_REPEATS)
        return false;
    for (int axis = 0; axis < 3; axis++)
        if (counts[axis] < 1 || counts[axis] != floor(counts[axis])) return false;
    for (int axis = 0; axis < 3; axis++) repeats[axis] = (int)counts[axis];
    return true;
}

const iw_setting_kind IW_COLORMAP = {
    parse_colormap,
    "viridis, inferno, magma, plasma, cividis, coolwarm or grey, or one reversed, such as grey_r"};
const iw_setting_kind IW_COLOR_LIST = {
    parse_colors,
    "up to 64 colours between commas, each as RRGGBB in hexadecimal or one of blue, orange, green, red, "
    "purple, yellow, cyan, brown, pink, grey, white and black"};
const iw_setting_kind IW_OPACITIES = {parse_opacities,
                                      "up to 64 numbers from 0 to 1 between commas, such as 0.3,1"};
const iw_setting_kind IW_PLANES = {
    parse_planes, "up to six planes NX,NY,NZ,D with N not zero, such as 0,1,0,0.5 to hide y > 0.5"};
const iw_setting_kind IW_MIRRORS = {parse_mirrors,
                                    "axes, each once and with or without a place, such as x or x=0,z=1.5"};
const iw_setting_kind IW_REPEATS = {
    parse_repeats, "three whole numbers from 1, such as 2,2,1, whose product is at most 512"};
