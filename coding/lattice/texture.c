#include "coding/lattice/texture.h"

enum {
    EVEN_GRAIN = 1000, /* what each axis starts with */
    USUAL_SIGNS = 16   /* that the usual roughness counts for */
};

static iw_misses share_of(iw_misses misses, uint32_t parts) {
    const uint32_t count = misses.count / parts;
    return (iw_misses){count ? (uint32_t)((uint64_t)misses.misses * count / misses.count) : 0, count};
}

void iw_texture_refine(iw_texture *texture, const int32_t cells[3]) {
    texture->all = share_of(texture->all, 4);
    for (int32_t z = cells[2] >> IW_TEXTURE_SHIFT; z >= 0; z--)
        for (int32_t y = cells[1] >> IW_TEXTURE_SHIFT; y >= 0; y--)
            for (int32_t x = cells[0] >> IW_TEXTURE_SHIFT; x >= 0; x--) {
                const iw_sample sample = iw_sample_at(x, y, z) << IW_TEXTURE_SHIFT;
                texture->blocks[iw_texture_block(sample)] =
                    share_of(texture->blocks[iw_texture_block(sample / 2)], 8);
            }
}

void iw_texture_sum_up(iw_texture *texture) {
    int64_t total = 3 * (int64_t)EVEN_GRAIN;
    int32_t squares[3], products[3];
    for (int axis = 0; axis < 3; axis++) total += texture->grain[axis][0];
    for (int axis = 0; axis < 3; axis++) {
        squares[axis] = (int32_t)((texture->grain[axis][0] + EVEN_GRAIN) * 128 / total) - 43;
        products[axis] = (int32_t)(texture->grain[axis][1] * 256 / total);
    }
    texture->roughness =
        (texture->all.misses + USUAL_SIGNS * IW_USUAL_ROUGHNESS) / (texture->all.count + USUAL_SIGNS);
    for (unsigned turn = 0; turn < IW_TURNS; turn++) {
        uint8_t *features = texture->features[turn];
        for (int k = 0; k < 3; k++) {
            /* A pair of axes is named by the third. */
            const int axis = iw_turn_axis(turn, k), next = (axis + 1) % 3, after = (axis + 2) % 3;
            const bool opposed = iw_turn_reverses(turn, next) != iw_turn_reverses(turn, after);
            features[IW_FEATURE_GRAIN + k] = iw_feature(squares[axis]);
            features[IW_FEATURE_GRAIN + 3 + k] = iw_feature(opposed ? -products[next] : products[next]);
        }
        features[IW_FEATURE_ROUGHNESS] = iw_feature(2 * ((int32_t)texture->roughness - IW_USUAL_ROUGHNESS));
    }
}
