/* Arm's intrinsics, and the products of bytes that the networks share. */
#ifndef IW_CORE_NEON_H
#define IW_CORE_NEON_H

#include "core/cpu.h"

#include <arm_neon.h>
#include <stdbool.h>

/* Adds to each of four sums the products of its four weights with its four inputs, which are not negative.
 * `dotprod` is a constant, and true only on the path of IW_VECTORS_DOTPROD. */
IW_INLINE int32x4_t iw_add_products(int32x4_t sums, int8x16_t weights, int8x16_t inputs, bool dotprod) {
    if (!dotprod) /* two products fit in 16 bits */
        return vpadalq_s16(sums, vpaddq_s16(vmull_s8(vget_low_s8(weights), vget_low_s8(inputs)),
                                            vmull_high_s8(weights, inputs)));
    /* SDOT by its encoding, since no target attribute enables it with every compiler and every -mcpu. */
    __asm__(".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
            ".set .Lv\\n, \\n\n"
            ".endr\n"
            ".inst 0x4e809400 | .L%0 | (.L%1 << 5) | (.L%2 << 16)"
            : "+w"(sums)
            : "w"(weights), "w"(inputs));
    return sums;
}

/* Sixteen sums, clamped to 0..127. */
IW_INLINE int8x16_t iw_activations(int32x4_t a, int32x4_t b, int32x4_t c, int32x4_t d) {
    const int16x8_t low = vqmovn_high_s32(vqmovn_s32(a), b), high = vqmovn_high_s32(vqmovn_s32(c), d);
    return vmaxq_s8(vqmovn_high_s16(vqmovn_s16(low), high), vdupq_n_s8(0));
}

#endif
