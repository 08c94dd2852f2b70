#include "coding/lattice/front.h"

#include "core/alloc.h"
#include "core/brick.h"

#include <string.h>

enum {
    REACH = 3,
    MOST_IN_SLICE = (2 * REACH + 1) * (2 * REACH + 1),
    MOST_WORDS = (IW_BRICK_CELLS / 8 + 3) * (IW_BRICK_CELLS / 8 + 2) + 8 /* of a plane */
};

typedef uint64_t tiles __attribute__((vector_size(32)));
enum { TILES = sizeof(tiles) / sizeof(uint64_t) };

/* A sample is near the surface if the earlier classes have both signs within this squared distance. */
static const int nearness[] = {[IW_ROLE_CENTRE] = 11, [IW_ROLE_FACE] = 2, [IW_ROLE_EDGE] = 1};

typedef struct {
    iw_signs *signs;
    const iw_signs *wanted;
    iw_front_lists *lists;
    bool failed;
    /* The neighbours, by their offset along x. */
    struct {
        int count;
        ptrdiff_t bytes[MOST_IN_SLICE];
    } slices[2 * REACH + 1];
    uint64_t members[MOST_WORDS];  /* of the class, in one plane */
    iw_sample corners[MOST_WORDS]; /* each word's first sample, with IW_SIGNS_MARGIN added to y */
} search;

bool iw_sample_list_add(iw_sample_list *list, iw_sample sample) {
    if (!IW_RESERVE(list->samples, list->capacity, list->count + 1)) return false;
    list->samples[list->count++] = sample;
    return true;
}

static void list_neighbours(search *s, int place) {
    const unsigned odd = iw_class_order(place);
    unsigned earlier = 1;
    for (int k = 0; k < place; k++) earlier |= 1u << iw_class_order(k);
    for (int x = -REACH; x <= REACH; x++) {
        s->slices[x + REACH].count = 0;
        for (int z = -REACH; z <= REACH; z++)
            for (int y = -REACH; y <= REACH; y++)
                if (x * x + y * y + z * z <= nearness[iw_class_role(odd)] &&
                    earlier >> (odd ^ (unsigned)((x & 1) | (y & 1) << 1 | (z & 1) << 2)) & 1)
                    s->slices[x + REACH].bytes[s->slices[x + REACH].count++] =
                        z * s->signs->plane + y - (x < 0 ? s->signs->column : 0);
    }
}

static void list_members(search *s, unsigned odd) {
    const iw_signs *signs = s->signs;
    uint8_t *members = (uint8_t *)s->members;
    memset(members, 0, (size_t)signs->plane);
    for (int32_t x = 0; x <= signs->cells[0]; x += 8) {
        const ptrdiff_t first = iw_signs_byte(signs, x, -IW_SIGNS_MARGIN, -IW_SIGNS_MARGIN);
        const unsigned within = signs->cells[0] - x < 8 ? (2u << (signs->cells[0] - x)) - 1 : 255;
        for (int32_t y = odd & 2 ? 1 : 0; y <= signs->cells[1]; y += 2)
            members[first + IW_SIGNS_MARGIN + y] = (uint8_t)((odd & 1 ? 0xaa : 0x55) & within);
        for (int32_t y = 0; y < signs->column; y += 8) s->corners[(first + y) / 8] = iw_sample_at(x, y, 0);
    }
}

#define LOAD(variable, bytes) memcpy(&(variable), (bytes), sizeof(variable))

/* Whether any neighbour of each sample is set. */
IW_INLINE void dilate(const search *s, const uint8_t *known, tiles *any) {
    *any = (tiles){0};
#pragma GCC unroll 7
    for (int x = -REACH; x <= REACH; x++) {
        const unsigned shift = (unsigned)x & 7;
        const uint64_t low = UINT64_C(0x0101010101010101) * (255u >> shift);
        tiles here = {0}, next = {0}, loaded;
        if (!s->slices[x + REACH].count) continue;
        for (int k = 0; k < s->slices[x + REACH].count; k++) {
            LOAD(loaded, known + s->slices[x + REACH].bytes[k]);
            here |= loaded;
            if (x == 0) continue;
            LOAD(loaded, known + s->slices[x + REACH].bytes[k] + s->signs->column);
            next |= loaded;
        }
        *any |= (here >> shift & low) | (next << (8 - shift) & ~low);
    }
}

IW_INLINE iw_sample sample_of(iw_sample corner, uint64_t bits) {
    const unsigned bit = (unsigned)__builtin_ctzll(bits);
    return corner + (bit & 7) + (bit >> 3 << 8) - (IW_SIGNS_MARGIN << 8);
}

IW_INLINE bool list_near(iw_front_lists *lists, iw_sample corner, uint64_t near) {
    for (; near; near &= near - 1) {
        const iw_sample sample = sample_of(corner, near);
        iw_sample_list *list = &lists->near[iw_sample_colour(sample)];
        if (!IW_RESERVE(list->samples, list->capacity, list->count + 1)) return false;
        list->samples[list->count++] = sample;
    }
    return true;
}

IW_INLINE bool search_plane(search *s, uint32_t z) {
    const iw_signs *signs = s->signs;
    const ptrdiff_t plane = ((ptrdiff_t)z + IW_SIGNS_MARGIN) * signs->plane;
    uint64_t near[MOST_WORDS], wrong[MOST_WORDS];
    const size_t words = (size_t)signs->plane / 8;
    tiles filled[2][MOST_WORDS / TILES];
    for (size_t word = 0; word < words; word += TILES) {
        const ptrdiff_t at = plane + 8 * (ptrdiff_t)word;
        tiles open, known[2], any[2], wanted[2] = {{0}, {0}};
        LOAD(open, s->members + word);
        for (int inside = 0; inside < 2; inside++) {
            LOAD(known[inside], signs->known[inside] + at);
            if (s->wanted) LOAD(wanted[inside], s->wanted->known[inside] + at);
            dilate(s, signs->known[inside] + at, &any[inside]);
        }
        open &= ~(known[0] | known[1]);
        const tiles both = open & any[0] & any[1], outside = open & ~any[1], inside = open & any[1] & ~any[0];
        const tiles unwanted = (outside & wanted[1]) | (inside & wanted[0]);
        filled[0][word / TILES] = known[0] | outside;
        filled[1][word / TILES] = known[1] | inside;
        memcpy(near + word, &both, sizeof both);
        memcpy(wrong + word, &unwanted, sizeof unwanted);
    }
    /* Stored afterwards, since the loads that overlap a recent store would wait for it. */
    for (int inside = 0; inside < 2; inside++)
        memcpy(signs->known[inside] + plane, filled[inside], 8 * words);
    for (size_t word = 0; word < words; word++) {
        if (!(near[word] | wrong[word])) continue;
        const iw_sample corner = s->corners[word] + (z << 16);
        if (!list_near(s->lists, corner, near[word])) return false;
        for (uint64_t bits = wrong[word]; bits; bits &= bits - 1)
            if (!iw_sample_list_add(&s->lists->exceptions, sample_of(corner, bits))) return false;
    }
    return true;
}

/* Every second plane of the range. */
IW_INLINE void search_planes(search *s, uint32_t begin, uint32_t end) {
    for (uint32_t z = begin; z < end && !s->failed; z += 2) s->failed = !search_plane(s, z);
}
IW_VECTOR_WORK(searches, search_planes);

bool iw_front_find(iw_signs *signs, const iw_signs *wanted, int place, iw_vectors vectors,
                   iw_front_lists *lists) {
    search s;
    s.signs = signs;
    s.wanted = wanted;
    s.lists = lists;
    s.failed = false;
    for (int colour = 0; colour < IW_COLOURS; colour++) lists->near[colour].count = 0;
    lists->exceptions.count = 0;
    list_neighbours(&s, place);
    list_members(&s, iw_class_order(place));
    searches[vectors](&s, iw_class_order(place) >> 2, (uint32_t)signs->cells[2] + 1);
    return !s.failed;
}

void iw_front_lists_free(iw_front_lists *lists) {
    for (int colour = 0; colour < IW_COLOURS; colour++) iw_free(lists->near[colour].samples);
    iw_free(lists->exceptions.samples);
    *lists = (iw_front_lists){0};
}
