/* What the signs coded so far say of a surface beyond a network's window: which way it mostly faces, which is
 * its grain, and how hard it is to predict, which is its roughness. */
#ifndef IW_CODING_LATTICE_TEXTURE_H
#define IW_CODING_LATTICE_TEXTURE_H

#include "coding/lattice/window.h"

/* A window's features. The last four differ between the networks. */
enum { IW_FEATURE_GRAIN, IW_FEATURE_ROUGHNESS = 6, IW_FEATURE_LOCAL_ROUGHNESS, IW_FEATURE_OWN };

enum { IW_TEXTURE_SHIFT = 3, IW_TEXTURE_SIDE = 17 /* blocks of 8 samples a side */ };

enum { IW_USUAL_ROUGHNESS = 48 }; /* a mean miss */

typedef struct {
    uint32_t misses, count; /* a sign that had no chance at all is a miss of 256 */
} iw_misses;

typedef struct {
    int64_t grain[3][2]; /* sums over gradients: of each component times itself, and times the next */
    iw_misses all, blocks[IW_TEXTURE_SIDE * IW_TEXTURE_SIDE * IW_TEXTURE_SIDE];
    /* As of the last iw_texture_sum_up. */
    uint32_t roughness;
    uint8_t features[IW_TURNS][IW_FEATURE_OWN];
} iw_texture;

static inline uint32_t iw_texture_block(iw_sample sample) {
    const uint32_t x = (uint32_t)iw_sample_on(sample, 0), y = (uint32_t)iw_sample_on(sample, 1),
                   z = sample >> 16;
    return ((z >> IW_TEXTURE_SHIFT) * IW_TEXTURE_SIDE + (y >> IW_TEXTURE_SHIFT)) * IW_TEXTURE_SIDE +
           (x >> IW_TEXTURE_SHIFT);
}

/* Carries a share of the evidence over to the next finer lattice, which has `cells`. */
void iw_texture_refine(iw_texture *texture, const int32_t cells[3]);

void iw_texture_sum_up(iw_texture *texture);

/* Writes the features before IW_FEATURE_OWN. */
IW_INLINE void iw_texture_describe(const iw_texture *texture, iw_sample sample, unsigned turn,
                                   uint8_t *features) {
    enum { PRIOR = 16 }; /* the brick's roughness counts for so many signs of the block */
    const iw_misses local = texture->blocks[iw_texture_block(sample)];
    memcpy(features, texture->features[turn], IW_FEATURE_OWN);
    features[IW_FEATURE_LOCAL_ROUGHNESS] = iw_feature(
        (int32_t)((local.misses + PRIOR * texture->roughness) / (local.count + PRIOR)) - IW_USUAL_ROUGHNESS);
}

#endif
