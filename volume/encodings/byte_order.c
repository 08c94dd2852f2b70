/* In the wrong order a float's exponent comes from the end of its mantissa. That is random, so the numbers
 * are both huge and tiny; or it is zero, so they all but vanish. Integers become rough. Each different number
 * counts once, so that a background or a fill value weighs nothing. */
#include "volume/encodings/byte_order.h"

#include "core/fixed.h"
#include "core/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    WINDOW_BYTES = 4096,
    FEWEST_WINDOWS = 16,
    MOST_WINDOWS = 1 << 14,
    ENOUGH_NUMBERS = 1024,
    FEWEST_FLOATS = 4,
    MANY_FLOATS = 16,
    SURE_FLOATS = 128,    /* of fewer, random exponents may look sound by chance */
    LEAST_DENORMALS = 32, /* in units of the last place */
    MANY_INTEGERS = 300,  /* more than one byte can make, with a few flags */
    ORDINARY = 48,        /* octaves on each side of 1 */
    ROUGHER = 4
};

/* What the numbers look like in one of the two orders. */
typedef struct {
    int tiny, huge, vanishing;
    int hollow;           /* vanishing, but ordinary in the other order */
    int empty;            /* those of them that start with two bytes of zeros */
    int alone;            /* ordinary in this order only */
    int lowest, highest;  /* exponents */
    unsigned extremes;    /* a bit for each that occurs of tiny and huge, with either sign */
    bool underflows;      /* it has one of the least denormals, as the tail of a front does */
    int rougher;          /* integers that are so in this order */
    int rougher_in_steps; /* the same, without the bits that are zero in all */
} reading;

typedef struct {
    iw_sample_type type;
    size_t components;
    int count;
    reading in[2]; /* the stated order, and the other */
    uint64_t seen[2 * ENOUGH_NUMBERS];
} tally;

static uint64_t bits_at(const uint8_t *bytes, iw_sample_type type, bool other) {
    const bool big = (type.swapped != other) != iw_machine_is_big_endian();
    uint64_t bits = 0;
    for (int k = 0; k < type.size; k++) bits = bits << 8 | bytes[big ? k : type.size - 1 - k];
    return bits;
}

/* Zero never is. */
static bool is_new(tally *all, uint64_t bits) {
    const size_t slots = sizeof all->seen / sizeof *all->seen;
    size_t slot = iw_hash(bits) % slots;
    while (all->seen[slot] && all->seen[slot] != bits) slot = (slot + 1) % slots;
    if (all->seen[slot] == bits) return false;
    all->seen[slot] = bits;
    return true;
}

static void count_float(tally *all, const uint8_t *bytes) {
    const int width = all->type.size == 4 ? 8 : 11, bias = (1 << (width - 1)) - 1,
              unused = 64 - 8 * all->type.size;
    uint64_t size[2]; /* from the top bit on, without the sign */
    int exponent[2], sign[2];
    for (int k = 0; k < 2; k++) {
        const uint64_t bits = bits_at(bytes, all->type, k) << unused;
        sign[k] = (int)(bits >> 63);
        size[k] = bits << 1;
        exponent[k] = (int)(size[k] >> (64 - width)) - bias;
    }
    for (int k = 0; k < 2; k++) {
        reading *own = all->in + k;
        const bool vanishes = size[k] && size[k] >> 57 == 0, sound_otherwise = abs(exponent[!k]) <= ORDINARY;
        own->vanishing += vanishes;
        own->hollow += vanishes && sound_otherwise;
        own->empty += vanishes && sound_otherwise && size[k] >> 49 == 0;
        own->alone += abs(exponent[k]) <= ORDINARY && !sound_otherwise;
        if (size[k] == 0 || exponent[k] > bias) continue;
        own->tiny += exponent[k] < -ORDINARY;
        own->huge += exponent[k] > ORDINARY;
        own->extremes |= (unsigned)(abs(exponent[k]) > ORDINARY) << (2 * (exponent[k] > 0) + sign[k]);
        own->underflows |= size[k] >> (unused + 1) < LEAST_DENORMALS;
        own->lowest = (int)iw_min(own->lowest, exponent[k]);
        own->highest = (int)iw_max(own->highest, exponent[k]);
    }
}

/* By the differences between a number and its neighbours: the second, or on a ramp the first. */
static void count_integer(tally *all, const uint8_t *bytes) {
    const ptrdiff_t stride = (ptrdiff_t)(all->components * all->type.size);
    const uint64_t sign = all->type.kind == 'i' ? (uint64_t)1 << ((8 * all->type.size - 1) & 63) : 0;
    double bend[2], slope[2], step[2];
    for (int k = 0; k < 2; k++) {
        uint64_t three[3];
        for (ptrdiff_t i = 0; i < 3; i++) three[i] = bits_at(bytes + (i - 1) * stride, all->type, k) ^ sign;
        const uint64_t before = three[1] - three[0], after = three[2] - three[1], both = before | after;
        bend[k] = fabs((double)(int64_t)after - (double)(int64_t)before);
        slope[k] = fabs((double)(int64_t)before);
        step[k] = both ? ldexp(1, __builtin_ctzll(three[0] | three[1] | three[2]) / 8 * 8) : 1;
    }
    const double *rough = bend[0] + bend[1] > 0 ? bend : slope;
    for (int k = 0; k < 2; k++) {
        all->in[k].rougher += rough[k] > ROUGHER * rough[!k];
        all->in[k].rougher_in_steps += rough[k] / step[k] > ROUGHER * rough[!k] / step[!k];
    }
}

/* The ends of a signed type's range often flag samples, and are small numbers in the other order. */
static bool is_near_flag(const tally *all, const uint8_t *bytes) {
    const ptrdiff_t stride = (ptrdiff_t)(all->components * all->type.size);
    const uint64_t most = ((uint64_t)1 << ((8 * all->type.size - 1) & 63)) - 1;
    for (ptrdiff_t i = -1; i <= 1 && all->type.kind == 'i'; i++)
        if (bits_at(bytes + i * stride, all->type, false) - most <= 2) return true;
    return false;
}

/* Goes by a large prime, so that the few numbers that count are not all from the starts of rows. */
static void count_window(tally *all, const uint8_t *bytes, size_t size, int64_t share) {
    const size_t each = all->type.size, margin = all->type.kind == 'f' ? 0 : all->components,
                 count = size / each > 2 * margin ? size / each - 2 * margin : 0;
    const bool is_constant = memcmp(bytes, bytes + each, size - each) == 0;
    const int most = (int)iw_min(all->count + share, ENOUGH_NUMBERS);
    for (size_t n = 0; n < count && all->count < most && !(is_constant && n > 0); n++) {
        const uint8_t *number = bytes + (margin + n * 4099 % count) * each;
        if (margin && (memcmp(number, number - margin * each, each) == 0 || is_near_flag(all, number)))
            continue;
        if (!is_new(all, bits_at(number, all->type, false))) continue;
        all->count++;
        (margin ? count_integer : count_float)(all, number);
    }
}

static bool is_absurd(const reading *own, int count) {
    return 8 * iw_min(own->tiny, own->huge) >= count || 10 * own->vanishing >= 9 * count ||
           4 * own->hollow >= count;
}

/* A field that decays to nothing is absurd too, but it underflows, or the other order is the more scattered.
 * The latter says nothing of doubles, which all vanish if they were made from floats and are swapped. */
static iw_order_verdict weigh_absurdity(const tally *all, const reading *own, const reading *other) {
    const int kinds = __builtin_popcount(other->extremes);
    if (all->count >= SURE_FLOATS) return IW_ORDER_WRONG;
    if (own->underflows) return IW_ORDER_UNKNOWN;
    /* Of so few, only round numbers are proof: they start with zeros when they are swapped. */
    if (all->type.size == 8 || kinds <= __builtin_popcount(own->extremes))
        return own->empty ? IW_ORDER_WRONG : IW_ORDER_LIKELY_WRONG;
    return kinds > 2 ? IW_ORDER_UNKNOWN : IW_ORDER_DOUBTFUL;
}

/* What speaks against one order and for the other. */
static iw_order_verdict accuse(const tally *all, const reading *own, const reading *other) {
    const int count = all->count;
    if (all->type.kind != 'f')
        return count >= MANY_INTEGERS && 3 * own->rougher_in_steps > 2 * count ? IW_ORDER_LIKELY_WRONG
               : 3 * own->rougher > 2 * count                                  ? IW_ORDER_DOUBTFUL
                                                                               : IW_ORDER_UNKNOWN;
    if (count >= MANY_FLOATS ? is_absurd(own, count) && !is_absurd(other, count) : own->empty && !own->alone)
        return weigh_absurdity(all, own, other);
    const int spread = own->highest - own->lowest, other_spread = other->highest - other->lowest;
    if (count >= FEWEST_FLOATS && spread > 2 * ORDINARY && other_spread <= ORDINARY / 2 && !other->vanishing)
        return IW_ORDER_DOUBTFUL;
    const bool is_wider = spread > other_spread + ORDINARY / 2;
    return other->alone && other->tiny + other->huge == 0 && !own->alone && (is_wider || own->hollow)
               ? IW_ORDER_DOUBTFUL
               : IW_ORDER_UNKNOWN;
}

static iw_order_verdict decide(const tally *all) {
    const iw_order_verdict stated = accuse(all, all->in, all->in + 1);
    return accuse(all, all->in + 1, all->in) > stated ? IW_ORDER_RIGHT : stated;
}

iw_status iw_byte_order_judge(const iw_byte_run *run, iw_sample_type type, int64_t components,
                              iw_order_verdict *verdict, iw_error *err) {
    const reading none = {.lowest = INT16_MAX, .highest = INT16_MIN};
    tally all = {type, (size_t)iw_clamp(components, 1, WINDOW_BYTES), .in = {none, none}};
    uint8_t window[WINDOW_BYTES];
    const int64_t size = type.size > 1 ? run->size / type.size * type.size : 0,
                  windows = (size + WINDOW_BYTES - 1) / WINDOW_BYTES;
    /* A stride near the golden ratio spreads any number of them evenly, and if it is odd misses none. */
    int64_t span = 1;
    while (span < windows) span *= 2;
    const int64_t stride = (int64_t)(0.6180339887 * (double)span) | 1;
    *verdict = IW_ORDER_UNKNOWN;
    for (int64_t n = 0, at = 0; n < iw_min(windows, MOST_WINDOWS); n++) {
        do at = (at + stride) % span;
        while (at >= windows);
        const size_t bytes = (size_t)iw_min(size - at * WINDOW_BYTES, WINDOW_BYTES);
        const iw_status status = iw_byte_run_read(run, at * WINDOW_BYTES, bytes, window, err);
        if (status != IW_OK) return status;
        count_window(&all, window, bytes, ENOUGH_NUMBERS / iw_min(windows, FEWEST_WINDOWS));
        *verdict = decide(&all);
        if (all.count == ENOUGH_NUMBERS || (n + 1 >= FEWEST_WINDOWS && *verdict == IW_ORDER_RIGHT)) break;
    }
    return IW_OK;
}
