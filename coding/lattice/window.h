/* The signs round a sample or an edge, as a network sees them: turned by one of the cube's 48 symmetries into
 * a canonical orientation, so that it has to learn each shape only once. */
#ifndef IW_CODING_LATTICE_WINDOW_H
#define IW_CODING_LATTICE_WINDOW_H

#include "coding/lattice/model.h"
#include "coding/lattice/signs.h"

#include <string.h>

/* The samples from -3 to 4 on each axis: a word for each z, a byte for each y and a bit for each x. */
typedef struct {
    _Alignas(64) uint64_t known[2][8];
} iw_window;

/* A turn is 16 a + 8 swapped + back. Its first direction runs along axis a, and the others along the next two
 * axes, in the other order if `swapped`. Bit b of `back` reverses the direction along axis b. */
enum { IW_TURNS = 48 };

static inline int iw_turn_axis(unsigned turn, int direction) {
    return (int)((turn / 16 + (unsigned)(turn & 8 ? 3 - direction : direction)) % 3);
}

static inline bool iw_turn_reverses(unsigned turn, int axis) {
    return turn >> axis & 1;
}

/* The turn that starts along `axis`, and makes a gradient positive and falling in the other directions. */
IW_INLINE unsigned iw_turn_towards(const int32_t gradient[3], int axis) {
    const int32_t next = gradient[axis == 2 ? 0 : axis + 1], after = gradient[axis == 0 ? 2 : axis - 1];
    return 16 * (unsigned)axis + (after * after > next * next ? 8u : 0) + (gradient[0] < 0 ? 1u : 0) +
           (gradient[1] < 0 ? 2u : 0) + (gradient[2] < 0 ? 4u : 0);
}

IW_INLINE void iw_window_at(const iw_signs *signs, iw_sample sample, iw_window *window) {
    const int32_t x = iw_sample_on(sample, 0) - 3;
    const ptrdiff_t first = iw_signs_byte(signs, x, iw_sample_on(sample, 1) - 3, iw_sample_on(sample, 2) - 3);
    const unsigned shift = (unsigned)x & 7;
    const uint64_t low = UINT64_C(0x0101010101010101) * (255u >> shift);
    for (int inside = 0; inside < 2; inside++)
        for (ptrdiff_t z = 0; z < 8; z++) {
            uint64_t tile, next;
            memcpy(&tile, signs->known[inside] + first + z * signs->plane, sizeof tile);
            memcpy(&next, signs->known[inside] + first + z * signs->plane + signs->column, sizeof next);
            window->known[inside][z] = (tile >> shift & low) | (next << (8 - shift) & ~low);
        }
}

/* The 27 samples round one, with their three planes at bits 0, 4 and 32. */
typedef struct {
    uint64_t known[2];
} iw_core;

/* Round the sample at an offset of 0 or 1 along `axis`. */
IW_INLINE iw_core iw_window_core(const iw_window *window, int axis, int offset) {
    const int shift = 18 + (axis == 0 ? offset : axis == 1 ? 8 * offset : 0), z = axis == 2 ? 2 + offset : 2;
    iw_core core;
    for (int inside = 0; inside < 2; inside++) {
        const uint64_t *planes = window->known[inside] + z, square = 0x070707;
        core.known[inside] = (planes[0] >> shift & square) | (planes[1] >> shift & square) << 4 |
                             (planes[2] >> shift & square) << 32;
    }
    return core;
}

/* Adds the signs on the upper side of each axis, less those on the lower side. */
IW_INLINE void iw_core_add_gradient(iw_core core, int32_t gradient[3]) {
    static const uint64_t lower[3] = {0x0001010100111111, 0x0000000700000077, 0x0000000000070707};
    static const int across[3] = {2, 16, 32};
    for (int axis = 0; axis < 3; axis++) {
        const uint64_t low = lower[axis], high = low << across[axis];
        gradient[axis] += __builtin_popcountll((core.known[1] & high) | (core.known[0] & low)) -
                          __builtin_popcountll((core.known[1] & low) | (core.known[0] & high));
    }
}

enum { IW_MOST_PICKS = 320, IW_PICK_BLOCK = 64, IW_WINDOW_FEATURES = 12 };

/* Samples of a window in a turn's directions. For an edge, the first direction counts from its inside end. */
typedef struct {
    uint32_t count;
    int16_t offsets[3][IW_MOST_PICKS];
} iw_stencil;

/* Appends the `count` points nearest to the origin for which `takes` holds, of those up to 6 away on each
 * axis. Of equally near ones, those come first that do with x running fastest. */
void iw_stencil_nearest(iw_stencil *stencil, uint32_t count, bool (*takes)(int x, int y, int z, int kind),
                        int kind);

/* Where each turn finds a stencil's samples in a window. */
typedef struct {
    uint32_t count;
    struct {
        uint8_t bytes[IW_MOST_PICKS], bits[IW_MOST_PICKS];
    } turns[IW_TURNS];
} iw_picks;

/* The stencil's count is a multiple of IW_PICK_BLOCK. */
void iw_picks_make(iw_picks *picks, const iw_stencil *stencil, bool of_edge);

enum { IW_PICKED_OUTSIDE = 0, IW_PICKED_UNKNOWN = 64, IW_PICKED_INSIDE = 127 };

/* Writes a byte for each of `count` picks from the `first` on, both multiples of IW_PICK_BLOCK. `inverted`
 * exchanges inside and outside. */
void iw_window_pick(const iw_window *window, bool inverted, const iw_picks *picks, unsigned turn,
                    uint32_t first, uint32_t count, iw_vectors vectors, uint8_t *out);

#endif
