/* The knots are every fifth colour of viridis, inferno, magma and plasma, by Nathaniel Smith, Stefan van der
 * Walt and Eric Firing (CC0), and of cividis, by Jamie Nuñez, Christopher Anderton and Ryan Renslow (PLOS ONE
 * 13, e0199239; CC0). Those of coolwarm are computed as in Kenneth Moreland, "Diverging Color Maps for
 * Scientific Visualization" (2009). */
#include "io/image/colormap.h"

#include <math.h>
#include <string.h>

static const uint32_t VIRIDIS[] = {
    0x440154, 0x46085c, 0x471063, 0x481769, 0x481d6f, 0x482475, 0x472a7a, 0x46307e, 0x453781,
    0x433d84, 0x414287, 0x3f4889, 0x3d4e8a, 0x3a538b, 0x38598c, 0x355e8d, 0x33638d, 0x31688e,
    0x2e6d8e, 0x2c718e, 0x2a768e, 0x297b8e, 0x27808e, 0x25848e, 0x23898e, 0x218e8d, 0x20928c,
    0x1f978b, 0x1e9c89, 0x1fa188, 0x21a585, 0x24aa83, 0x28ae80, 0x2eb37c, 0x35b779, 0x3dbc74,
    0x46c06f, 0x50c46a, 0x5ac864, 0x65cb5e, 0x70cf57, 0x7cd250, 0x89d548, 0x95d840, 0xa2da37,
    0xb0dd2f, 0xbddf26, 0xcae11f, 0xd8e219, 0xe5e419, 0xf1e51d, 0xfde725};
static const uint32_t INFERNO[] = {
    0x000004, 0x02020c, 0x050417, 0x0a0722, 0x10092d, 0x160b39, 0x1e0c45, 0x260c51, 0x2f0a5b,
    0x380962, 0x400a67, 0x490b6a, 0x510e6c, 0x59106e, 0x61136e, 0x69166e, 0x71196e, 0x781c6d,
    0x801f6c, 0x88226a, 0x902568, 0x982766, 0xa02a63, 0xa82e5f, 0xb0315b, 0xb73557, 0xbf3952,
    0xc63d4d, 0xcc4248, 0xd34743, 0xd94d3d, 0xdf5337, 0xe45a31, 0xe9612b, 0xed6925, 0xf1711f,
    0xf47918, 0xf78212, 0xf98b0b, 0xfa9407, 0xfb9d07, 0xfca60c, 0xfcb014, 0xfbba1f, 0xfac42a,
    0xf8cd37, 0xf6d746, 0xf4e156, 0xf2ea69, 0xf2f27d, 0xf5f992, 0xfcffa4};
static const uint32_t MAGMA[] = {
    0x000004, 0x02020b, 0x050416, 0x090720, 0x0e0b2b, 0x140e36, 0x1a1042, 0x21114e, 0x29115a,
    0x311165, 0x390f6e, 0x420f75, 0x4a1079, 0x52137c, 0x5a167e, 0x621980, 0x6a1c81, 0x721f81,
    0x792282, 0x812581, 0x892881, 0x912b81, 0x992d80, 0xa1307e, 0xaa337d, 0xb2357b, 0xba3878,
    0xc23b75, 0xca3e72, 0xd2426f, 0xd9466b, 0xe04c67, 0xe75263, 0xec5860, 0xf1605d, 0xf4695c,
    0xf7725c, 0xf97b5d, 0xfb8560, 0xfc8e64, 0xfd9869, 0xfea16e, 0xfeaa74, 0xfeb47b, 0xfebd82,
    0xfec68a, 0xfecf92, 0xfed89a, 0xfde2a3, 0xfdebac, 0xfcf4b6, 0xfcfdbf};
static const uint32_t PLASMA[] = {
    0x0d0887, 0x1b068d, 0x260591, 0x2f0596, 0x38049a, 0x41049d, 0x4903a0, 0x5102a3, 0x5901a5,
    0x6100a7, 0x6900a8, 0x7100a8, 0x7801a8, 0x8004a8, 0x8707a6, 0x8e0ca4, 0x9511a1, 0x9c179e,
    0xa21d9a, 0xa82296, 0xae2892, 0xb42e8d, 0xba3388, 0xbf3984, 0xc43e7f, 0xc9447a, 0xcd4a76,
    0xd24f71, 0xd6556d, 0xda5b69, 0xde6164, 0xe26660, 0xe66c5c, 0xe97257, 0xed7953, 0xf07f4f,
    0xf3854b, 0xf58c46, 0xf79342, 0xf99a3e, 0xfba139, 0xfca835, 0xfdaf31, 0xfeb72d, 0xfebe2a,
    0xfdc627, 0xfcce25, 0xfbd724, 0xf8df25, 0xf6e826, 0xf3f027, 0xf0f921};
static const uint32_t CIVIDIS[] = {
    0x00224e, 0x002656, 0x002a5f, 0x002d68, 0x003070, 0x083370, 0x163770, 0x203a6f, 0x273e6e,
    0x2e416d, 0x34456c, 0x3a486c, 0x3f4c6c, 0x444f6c, 0x49536c, 0x4e566c, 0x535a6d, 0x575d6d,
    0x5c616e, 0x60646f, 0x656870, 0x696b71, 0x6d6f72, 0x727274, 0x767676, 0x7a7a78, 0x7e7d78,
    0x838179, 0x888578, 0x8d8878, 0x928c78, 0x969077, 0x9b9476, 0xa09875, 0xa59c74, 0xaaa073,
    0xafa471, 0xb5a86f, 0xbaac6d, 0xbfb06b, 0xc4b468, 0xc9b965, 0xcfbd62, 0xd4c15f, 0xdac65b,
    0xdfca57, 0xe5cf52, 0xead34c, 0xf0d846, 0xf6dd3f, 0xfce236, 0xfee838};
static const uint32_t COOLWARM[] = {0x3b4cc0, 0x445acc, 0x4e68d7, 0x5875e1, 0x6282ea, 0x6c8ef1, 0x779af7,
                                    0x82a5fb, 0x8db0fe, 0x98b9ff, 0xa3c2ff, 0xaec9fd, 0xb8d0f9, 0xc2d5f4,
                                    0xccd9ee, 0xd5dbe6, 0xdddddd, 0xe5d8d1, 0xecd3c6, 0xf1ccb9, 0xf5c4ad,
                                    0xf7bba0, 0xf7b194, 0xf7a687, 0xf49a7b, 0xf18d6f, 0xec7f63, 0xe57057,
                                    0xde614c, 0xd55042, 0xcb3e38, 0xc0282f, 0xb40426};
static const uint32_t GREY[] = {0x181818, 0xf4f4f4}; /* short of black and white, which are backgrounds */

#define MAP(name, knots) \
    { {name, name "_r"}, knots, sizeof(knots) / sizeof *(knots)-1 }

static const struct {
    const char *names[2];
    const uint32_t *knots;
    int last;
} MAPS[IW_COLORMAPS / 2] = {MAP("viridis", VIRIDIS), MAP("inferno", INFERNO), MAP("magma", MAGMA),
                            MAP("plasma", PLASMA),   MAP("cividis", CIVIDIS), MAP("coolwarm", COOLWARM),
                            MAP("grey", GREY)};

enum { MISSING = 0xa0a0a0, MISSING_AMONG_GREYS = 0x8fae5a };

/* The share of the greatest value at which a log scale starts if the values reach zero. */
static const double LOG_FLOOR = 1e-3;

const char *iw_colormap_name(int map) {
    return MAPS[map / 2].names[map % 2];
}

int iw_colormap_named(const char *name) {
    for (int map = 0; map < IW_COLORMAPS; map++)
        if (strcmp(name, iw_colormap_name(map)) == 0) return map;
    return -1;
}

bool iw_colormap_diverges(int map) {
    return MAPS[map / 2].knots == COOLWARM;
}

static void mix(uint32_t from, uint32_t to, float share, uint8_t rgb[3]) {
    for (int c = 0; c < 3; c++) {
        const float a = (float)(from >> (16 - 8 * c) & 255), b = (float)(to >> (16 - 8 * c) & 255);
        rgb[c] = (uint8_t)(a + share * (b - a) + 0.5f);
    }
}

void iw_colormap(int map, float position, uint8_t rgb[3]) {
    const uint32_t *knots = MAPS[map / 2].knots;
    if (isnan(position)) {
        mix(knots == GREY || knots == CIVIDIS || knots == COOLWARM ? MISSING_AMONG_GREYS : MISSING, 0, 0,
            rgb);
        return;
    }
    const int last = MAPS[map / 2].last;
    const float along = fminf(fmaxf(map % 2 ? 1 - position : position, 0), 1) * (float)last;
    const int knot = along >= (float)last ? last - 1 : (int)along;
    mix(knots[knot], knots[knot + 1], along - (float)knot, rgb);
}

/* After the chosen ones, hue, saturation and value step by the powers of an irrational number that spreads
 * any run of them evenly through their box. */
void iw_swatch(uint64_t number, uint8_t rgb[3]) {
    static const uint32_t CHOSEN[] = {0x7eacde, 0xf0a050, 0x6ec496, 0xde747c, 0xb092dc, 0xe6d668,
                                      0x68ccd6, 0xb08c74, 0x4664b4, 0xb44632, 0x3c823c, 0xf0b4dc,
                                      0x823c96, 0x969628, 0x1e7882, 0xc8e6b4};
    if (number < sizeof CHOSEN / sizeof *CHOSEN) {
        mix(CHOSEN[number], 0, 0, rgb);
        return;
    }
    static const uint32_t STEPS[3] = {0xd1b54a33, 0xabc98389, 0x8cb92ba7};
    float shares[3];
    for (int k = 0; k < 3; k++) shares[k] = (float)(((uint32_t)number * STEPS[k]) >> 8) / (1 << 24);
    const float saturation = 0.3f + 0.55f * shares[1], value = 0.55f + 0.42f * shares[2];
    for (int c = 0; c < 3; c++) {
        const float sector = fmodf((float)(5 - 2 * c) + 6 * shares[0], 6);
        rgb[c] =
            (uint8_t)(255 * value * (1 - saturation * fmaxf(fminf(fminf(sector, 4 - sector), 1), 0)) + 0.5f);
    }
}

float iw_position_in_range(double value, double low, double high) {
    const float position = iw_scale_position(&(iw_color_scale){.range = {low, high}}, value);
    return isnan(position) ? NAN : fminf(fmaxf(position, 0), 1);
}

iw_color_scale iw_color_scale_fit(int map, bool log, double least, double greatest) {
    const double reach = fmax(fabs(least), fabs(greatest));
    if (log && !(greatest > 0)) return (iw_color_scale){map, log, {NAN, NAN}};
    if (log) return (iw_color_scale){map, log, {least > 0 ? least : LOG_FLOOR * greatest, greatest}};
    if (iw_colormap_diverges(map)) return (iw_color_scale){map, log, {-reach, reach}};
    return (iw_color_scale){map, log, {least, greatest}};
}

float iw_scale_position(const iw_color_scale *scale, double value) {
    const double low = scale->range[0], high = scale->range[1], far = 1e6;
    if (isnan(value)) return NAN;
    if (!(high > low)) return 0.5f;
    /* On a log scale, what is not positive lies as far below the range as that is long. */
    const double position = !scale->log ? (value / 2 - low / 2) / (high / 2 - low / 2)
                            : value > 0 ? fmax((log(value) - log(low)) / (log(high) - log(low)), -1)
                                        : -1;
    return (float)fmin(fmax(position, -far), far);
}

void iw_scale_color(const iw_color_scale *scale, float position, uint8_t rgb[3]) {
    const double low = scale->range[0], high = scale->range[1];
    if (iw_colormap_diverges(scale->map) && low < 0 && high > 0 && !isnan(position)) {
        const double share = fminf(fmaxf(position, 0), 1);
        position = (float)(0.5 + (low * (1 - share) + high * share) / fmax(-low, high) / 2);
    }
    iw_colormap(scale->map, position, rgb);
}
