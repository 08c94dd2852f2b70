/* The 48 ways to turn and mirror the grid. A network sees each neighbourhood in the one that makes it most
 * like the others, so that it need learn a shape only once. */
#ifndef IW_CODING_WALK_FRAME_H
#define IW_CODING_WALK_FRAME_H

#include <stdbool.h>
#include <stdint.h>

enum { IW_FRAMES = 48 };

/* The frame's first direction runs along `axis`; the other two follow in cyclic order, or swapped.
 * Bit a of `backwards` is set if the direction on the grid's axis a points down it. */
static inline uint8_t iw_frame(int axis, bool swapped, unsigned backwards) {
    return (uint8_t)((unsigned)axis << 4 | (unsigned)swapped << 3 | backwards);
}

/* Whether the frame's first direction points down its axis. */
static inline bool iw_frame_backwards(unsigned frame) {
    return frame >> (frame >> 4) & 1;
}

/* The grid's axis that the frame's direction `k` runs along. */
static inline unsigned iw_frame_axis(unsigned frame, unsigned k) {
    return ((frame >> 4) + (frame & 8 ? 3 - k : k)) % 3;
}

/* An offset given in the frame, on the grid's axes. */
static inline void iw_frame_to_grid(unsigned frame, const int8_t offset[3], int32_t turned[3]) {
    for (unsigned k = 0; k < 3; k++) {
        const unsigned axis = iw_frame_axis(frame, k);
        turned[axis] = frame >> axis & 1 ? -offset[k] : offset[k];
    }
}

#endif
