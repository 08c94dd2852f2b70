#include "coding/grid/aside.h"

#include <string.h>

enum { NEIGHBOURS = 10, RECENT = 4 };

/* Markers repeat, so the last few different ones are remembered, the latest first. */
typedef struct {
    uint64_t bits[RECENT];
    iw_bit_model same[RECENT];
} markers;

static uint64_t code_number(iw_coder *coder, markers *recent, int length, uint64_t bits) {
    int place = 0;
    while (place < RECENT && !iw_code_adaptive(coder, &recent->same[place], recent->bits[place] == bits))
        place++;
    bits = place < RECENT ? recent->bits[place] : iw_code_low_bits(coder, length, bits);
    memmove(recent->bits + 1, recent->bits, (size_t)(place < RECENT ? place : RECENT - 1) * sizeof bits);
    return recent->bits[0] = bits;
}

/* How far back each neighbour lies in the array; at an edge that is some other earlier sample. */
static void find_neighbours(const iw_subgrid *grid, size_t back[NEIGHBOURS]) {
    const size_t *s = grid->stride;
    const size_t distances[NEIGHBOURS] = {1,    2,        s[1],        s[1] - 1,    s[1] + 1,
                                          s[2], s[2] - 1, s[2] - s[1], s[2] + s[1], s[3]};
    for (int k = 0; k < NEIGHBOURS; k++) back[k] = distances[k] ? distances[k] : 1;
}

bool iw_code_aside(iw_coder *coder, const iw_subgrid *grid, iw_number_type type, uint8_t *mask,
                   const void *original, void *numbers) {
    const size_t count = iw_subgrid_count(grid);
    if (!iw_code_bit(coder, 32768, original && memchr(mask, 1, count))) return false;
    iw_bit_model models[1 << NEIGHBOURS];
    markers recent = {0};
    size_t back[NEIGHBOURS];
    for (int k = 0; k < 1 << NEIGHBOURS; k++) models[k] = IW_BIT_MODEL_EVEN;
    for (int k = 0; k < RECENT; k++) recent.same[k] = IW_BIT_MODEL_EVEN;
    find_neighbours(grid, back);
    for (size_t i = 0; i < count; i++) {
        unsigned context = 0;
        for (int k = 0; k < NEIGHBOURS; k++) context = 2 * context + (i >= back[k] ? mask[i - back[k]] : 0u);
        mask[i] = iw_code_adaptive(coder, &models[context], mask[i]);
        if (mask[i])
            iw_number_set(
                type, numbers, i,
                code_number(coder, &recent, 8 * type.size, original ? iw_number_get(type, original, i) : 0));
    }
    return true;
}
