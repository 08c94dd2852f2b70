#include "methods/scatter/plane/order.h"

uint64_t iw_hilbert_place(uint32_t x, uint32_t y) {
    uint64_t place = 0;
    for (int bit = IW_HILBERT_BITS - 1; bit >= 0; bit--) {
        const uint32_t right = x >> bit & 1, up = y >> bit & 1;
        place = place << 2 | (3 * right ^ up);
        /* The lower quarters hold the curve mirrored in one diagonal or the other. */
        const uint32_t swap = (x ^ y) & (up - 1), invert = -right & (up - 1);
        x ^= swap ^ invert;
        y ^= swap ^ invert;
    }
    return place;
}
