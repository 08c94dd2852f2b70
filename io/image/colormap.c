#include "io/image/colormap.h"

#include <math.h>

/* Every fifth colour of viridis, by Nathaniel Smith, Stefan van der Walt and Eric Firing (CC0). */
static const uint8_t KNOTS[][3] = {
    {68, 1, 84},    {70, 8, 92},    {71, 16, 99},   {72, 23, 105},  {72, 29, 111},  {72, 36, 117},
    {71, 42, 122},  {70, 48, 126},  {69, 55, 129},  {67, 61, 132},  {65, 66, 135},  {63, 72, 137},
    {61, 78, 138},  {58, 83, 139},  {56, 89, 140},  {53, 94, 141},  {51, 99, 141},  {49, 104, 142},
    {46, 109, 142}, {44, 113, 142}, {42, 118, 142}, {41, 123, 142}, {39, 128, 142}, {37, 132, 142},
    {35, 137, 142}, {33, 142, 141}, {32, 146, 140}, {31, 151, 139}, {30, 156, 137}, {31, 161, 136},
    {33, 165, 133}, {36, 170, 131}, {40, 174, 128}, {46, 179, 124}, {53, 183, 121}, {61, 188, 116},
    {70, 192, 111}, {80, 196, 106}, {90, 200, 100}, {101, 203, 94}, {112, 207, 87}, {124, 210, 80},
    {137, 213, 72}, {149, 216, 64}, {162, 218, 55}, {176, 221, 47}, {189, 223, 38}, {202, 225, 31},
    {216, 226, 25}, {229, 228, 25}, {241, 229, 29}, {253, 231, 37}};

enum { LAST = sizeof KNOTS / sizeof *KNOTS - 1, GREY = 160 };

void iw_colormap(float position, uint8_t rgb[3]) {
    if (isnan(position)) {
        rgb[0] = rgb[1] = rgb[2] = GREY;
        return;
    }
    const float along = position <= 0 ? 0 : position >= 1 ? LAST : position * LAST;
    const int knot = along >= LAST ? LAST - 1 : (int)along;
    for (int c = 0; c < 3; c++) {
        const float from = KNOTS[knot][c], to = KNOTS[knot + 1][c];
        rgb[c] = (uint8_t)(from + (along - (float)knot) * (to - from) + 0.5f);
    }
}

float iw_position_in_range(double value, double low, double high) {
    if (isnan(value)) return NAN;
    return high > low ? (float)fmin(fmax((value / 2 - low / 2) / (high / 2 - low / 2), 0), 1) : 0.5f;
}
