#include "settings/kinds.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SIDE = 8192 };

static bool parse_box(const iw_setting *row, const char *text, void *member) {
    (void)row;
    double *box = member;
    return iw_parse_numbers(text, box, 6) == 6 && box[0] <= box[3] && box[1] <= box[4] && box[2] <= box[5];
}

static bool parse_range(const iw_setting *row, const char *text, void *member) {
    (void)row;
    double *range = member;
    return iw_parse_numbers(text, range, 2) == 2 && range[0] < range[1];
}

static bool parse_stretch(const iw_setting *row, const char *text, void *member) {
    (void)row;
    double *factors = member;
    return iw_parse_numbers(text, factors, 3) == 3 &&
           fmin(factors[0], fmin(factors[1], factors[2])) >= 1e-12 &&
           fmax(factors[0], fmax(factors[1], factors[2])) <= 1e12;
}

static bool parse_camera(const iw_setting *row, const char *text, void *member) {
    (void)row;
    iw_camera_setting *camera = member;
    const char *letter = text + (*text == '+' || *text == '-');
    const int axis = tolower((unsigned char)*letter) - 'x';
    double numbers[3] = {0, 0, 1};
    const bool named = axis >= 0 && axis < 3;
    const bool valid =
        !named ? iw_parse_numbers(text, numbers, 3) >= 2
               : !letter[1] || (letter[1] == ',' && iw_parse_numbers(letter + 2, numbers + 2, 1) == 1);
    *camera =
        (iw_camera_setting){numbers[0], numbers[1], numbers[2], named ? axis : -1, *text == '-' ? -1 : 1};
    return valid && fabs(camera->elevation) <= 90 && camera->zoom >= 0.01 && camera->zoom <= 1e6;
}

static bool parse_size(const iw_setting *row, const char *text, void *member) {
    (void)row;
    int64_t *size = member;
    char *rest = NULL;
    size[0] = strtoll(text, &rest, 10);
    return *rest && strchr("xX,", *rest) && iw_parse_integer(rest + 1, &size[1]) && size[0] >= 1 &&
           size[1] >= 1 && size[0] <= LONGEST_SIDE && size[1] <= LONGEST_SIDE;
}

const iw_setting_kind IW_BOX = {parse_box, "a box X0,Y0,Z0,X1,Y1,Z1, with its lower corner first"};
const iw_setting_kind IW_RANGE = {parse_range, "two numbers LOW,HIGH, the lower first"};
const iw_setting_kind IW_STRETCH = {parse_stretch, "three factors from 1e-12 to 1e12, such as 1,1,50"};
const iw_setting_kind IW_CAMERA = {parse_camera,
                                   "AZIMUTH,ELEVATION in degrees, such as 30,20, or a side such as z or -y; "
                                   "the elevation is -90 to 90, and ,ZOOM from 0.01 to 1e6 may follow"};
const iw_setting_kind IW_PICTURE_SIZE = {parse_size,
                                         "a width and a height from 1 to 8192, such as 1920x1080"};
