#include "coding/walk/walk.h"

#include "coding/walk/frame.h"
#include "contour/cases.h"
#include "core/alloc.h"

#include <string.h>

/* The bits of a sample's byte. The last four say which polygons of its cell have been reached. */
enum { BELOW = 1, ABOVE = 2, SIGN = 3, VALID = 4, INVALID = 8, FIRST_POLYGON = 16, ALL_POLYGONS = 240 };

enum {
    MARGIN = 3,         /* the window's reach */
    NEAR = 32,          /* samples within a distance of 2, which get a byte for each sign */
    WINDOW = 96,        /* the others share one */
    GAP_DIGITS = 5,     /* for the length of a 32-bit number */
    GRAIN_PERIOD = 512, /* polygons between updates */
    GRAIN_PRIOR = 1000  /* keeps it even while few polygons are known */
};

typedef struct {
    iw_walk *walk;
    iw_coder *coder;
    size_t capacity;
    bool gaps; /* whether the surface ends at missing samples anywhere */
    ptrdiff_t corners[8];
    int32_t window[IW_FRAMES][WINDOW];
    uint32_t grain[IW_FRAMES][2];
    int32_t recent_misses;
    int64_t misses;
    iw_bit_model more, gap_digits[1 << GAP_DIGITS], valid[3], side;
    iw_net net;
    iw_head frame_heads[IW_FRAMES]; /* added to the head in each frame, since fields have a grain */
} walker;

static ptrdiff_t place_of(const iw_walk *walk, iw_edge name) {
    ptrdiff_t place = 0;
    for (int axis = 0; axis < 3; axis++)
        place += (ptrdiff_t)(iw_edge_sample(name, axis) + MARGIN) * walk->strides[axis];
    return place;
}

static size_t sample_count(const iw_walk *walk) {
    return (size_t)walk->strides[2] * (size_t)(walk->cells[2] + 1 + 2 * MARGIN);
}

/* The samples within sqrt 8 and the four at 3 across the frame's first direction, the near ones first. */
static void lay_out_window(walker *w) {
    int near = 0, far = NEAR;
    for (int k = 0; k < 7 * 7 * 7; k++) {
        const int8_t offset[3] = {(int8_t)(k % 7 - 3), (int8_t)(k / 7 % 7 - 3), (int8_t)(k / 49 - 3)};
        const int distance2 = offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
        if (distance2 == 0 || (distance2 > 8 && (distance2 > 9 || offset[0] != 0))) continue;
        const int slot = distance2 <= 4 ? near++ : far++;
        for (unsigned frame = 0; frame < IW_FRAMES; frame++) {
            int32_t turned[3];
            iw_frame_to_grid(frame, offset, turned);
            w->window[frame][slot] =
                (int32_t)(turned[0] + turned[1] * w->walk->strides[1] + turned[2] * w->walk->strides[2]);
        }
    }
}

/* Signs are told as like or unlike `usual`, which is that of the sample behind this one. */
static void describe_window(const walker *w, const uint8_t *at, unsigned frame, unsigned usual, bool seed,
                            iw_net_input *input) {
    const int32_t *offsets = w->window[frame];
    const uint8_t like = (uint8_t)usual, unlike = (uint8_t)(usual ^ SIGN);
    uint8_t window[WINDOW], bytes[4 * IW_SIGN_ROW_GRAIN];
#pragma GCC unroll 16
    for (int k = 0; k < WINDOW; k++) window[k] = at[offsets[k]];
    for (int k = 0; k < NEAR; k++) {
        bytes[4 * IW_SIGN_ROW_NEAR_LIKE + k] = window[k] & like ? 127 : 64;
        bytes[4 * IW_SIGN_ROW_NEAR_UNLIKE + k] = window[k] & unlike ? 127 : 64;
    }
    for (int k = NEAR; k < WINDOW; k++)
        bytes[4 * IW_SIGN_ROW_FAR + k - NEAR] =
            (uint8_t)((window[k] & like ? 96 : 64) - (window[k] & unlike ? 32 : 0));
    uint32_t *quads = input->quads;
    memcpy(quads, bytes, sizeof bytes);
    for (int k = 0; __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ && k < IW_SIGN_ROW_GRAIN; k++)
        quads[k] = __builtin_bswap32(quads[k]);
    quads[IW_SIGN_ROW_GRAIN] = w->grain[frame][0];
    quads[IW_SIGN_ROW_GRAIN + 1] = w->grain[frame][1];
    quads[IW_SIGN_ROW_STATE] =
        iw_net_quad(usual == ABOVE ? 32 : -32, seed ? 63 : 0, (w->recent_misses >> 14) - 32);
    input->count = IW_SIGN_ROWS;
}

static void read_sign(walker *w, ptrdiff_t place, unsigned frame, unsigned usual, bool seed,
                      iw_net_input *input) {
    uint8_t *at = w->walk->samples + place;
    describe_window(w, at, frame, usual, seed, input);

    w->net.run(&w->net, input);
    const uint32_t one = iw_logit_probability(iw_net_value(&w->net, IW_HEAD_UNLIKE) +
                                              w->net.head(&w->net, &w->frame_heads[frame]));
    const bool unlike = iw_net_read(&w->net, IW_HEAD_UNLIKE, one, w->coder);
    *at |= (uint8_t)(unlike ? usual ^ SIGN : usual);
    const int32_t miss = (int32_t)(unlike ? 65536 - one : one);
    if (miss > IW_NET_LEAST_MISS) w->net.learn(&w->net, &w->frame_heads[frame], unlike ? miss : -miss);
    w->misses += miss;
    w->recent_misses += (miss * 64 - w->recent_misses) >> 8;
}

/* Reads the unknown corners of a cell that was entered along `axis`, and returns its case. */
static unsigned read_corners(walker *w, ptrdiff_t place, int axis, bool seed, iw_net_input *input) {
    const uint8_t *cell = w->walk->samples + place;
    unsigned unknown = 0, signs = 0;
    for (unsigned c = 0; c < 8; c++) unknown |= (unsigned)!(cell[w->corners[c]] & SIGN) << c;
    for (; unknown; unknown &= unknown - 1) {
        const unsigned c = (unsigned)__builtin_ctz(unknown), behind = c ^ 1u << axis;
        const unsigned usual = cell[w->corners[behind]] & ABOVE ? ABOVE : BELOW;
        const unsigned u = 1u << (axis + 1) % 3, v = 1u << (axis + 2) % 3;
        const int on_u = 4 * !(cell[w->corners[behind ^ u]] & usual) + !!(cell[w->corners[c ^ u]] & SIGN);
        const int on_v = 4 * !(cell[w->corners[behind ^ v]] & usual) + !!(cell[w->corners[c ^ v]] & SIGN);
        read_sign(w, place + w->corners[c], iw_frame(axis, on_v > on_u, c), usual, seed, input);
    }
    for (unsigned c = 0; c < 8; c++) signs |= (unsigned)(cell[w->corners[c]] >> 1 & 1) << c;
    return signs;
}

static unsigned polygon_with(unsigned signs, unsigned edge) {
    const uint16_t *polygons = iw_cases[signs].polygons;
    return (polygons[1] >> edge & 1u) + 2 * (polygons[2] >> edge & 1u) + 3 * (polygons[3] >> edge & 1u);
}

static bool reach(walker *w, iw_edge cell, ptrdiff_t place, unsigned signs, unsigned index) {
    iw_walk *walk = w->walk;
    if (walk->samples[place] & FIRST_POLYGON << index) return true;
    walk->samples[place] |=
        (uint8_t)((iw_cases[signs].polygons[1] ? FIRST_POLYGON << index : ALL_POLYGONS) | VALID);
    if (!IW_RESERVE(walk->polygons, w->capacity, walk->polygon_count + 1)) return false;
    walk->polygons[walk->polygon_count++] = (iw_polygon){cell, (uint8_t)signs, (uint8_t)index, 0};
    return true;
}

/* Whether the surface goes on into the cell at `place`. A missing sample takes eight cells with it, so the
 * cells round this one are the context. */
static bool read_validity(walker *w, ptrdiff_t place) {
    uint8_t *cell = w->walk->samples + place;
    if (!w->gaps || *cell & (VALID | INVALID)) return !(*cell & INVALID);
    int invalid = 0;
    for (int axis = 0; axis < 3; axis++)
        invalid += !!(cell[w->walk->strides[axis]] & INVALID) + !!(cell[-w->walk->strides[axis]] & INVALID);
    const bool valid = iw_code_adaptive(w->coder, &w->valid[invalid < 2 ? invalid : 2], false);
    *cell |= valid ? VALID : INVALID;
    return valid;
}

/* A vertex can have side 1 only on the low side of its cell, and where the surface ends at both faces. */
static uint16_t read_sides(walker *w, unsigned edges) {
    unsigned sides = 0;
    for (edges &= 0x555; edges; edges &= edges - 1)
        sides |= (unsigned)iw_code_adaptive(w->coder, &w->side, false) << __builtin_ctz(edges);
    return (uint16_t)sides;
}

void iw_walk_grain(const iw_walk *walk, unsigned frame, uint32_t quads[2]) {
    const int64_t total = walk->normals[0][0] + walk->normals[1][1] + walk->normals[2][2] + 3 * GRAIN_PRIOR;
    int32_t squares[3], products[3];
    for (unsigned k = 0; k < 3; k++) {
        const unsigned a = iw_frame_axis(frame, k), b = iw_frame_axis(frame, (k + 1) % 3);
        squares[k] = (int32_t)((walk->normals[a][a] + GRAIN_PRIOR) * 128 / total) - 43;
        products[k] = (int32_t)(walk->normals[a][b] * 256 / total) * ((frame >> a ^ frame >> b) & 1 ? -1 : 1);
    }
    quads[0] = iw_net_quad(squares[0], squares[1], squares[2]);
    quads[1] = iw_net_quad(products[0], products[1], products[2]);
}

static void note_normal(walker *w, size_t polygon) {
    static const uint8_t upper_corners[3] = {0xaa, 0xcc, 0xf0};
    iw_walk *walk = w->walk;
    if (polygon % GRAIN_PERIOD == 0)
        for (unsigned frame = 0; frame < IW_FRAMES; frame++) iw_walk_grain(walk, frame, w->grain[frame]);
    if (polygon % 4) return;
    const unsigned signs = walk->polygons[polygon].signs;
    int normal[3];
    for (int a = 0; a < 3; a++)
        normal[a] = 2 * __builtin_popcount(signs & upper_corners[a]) - __builtin_popcount(signs);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) walk->normals[a][b] += normal[a] * normal[b];
}

/* Reaches the polygons that continue this one. */
static bool spread(walker *w, size_t from, iw_net_input *input) {
    iw_walk *walk = w->walk;
    const iw_polygon polygon = walk->polygons[from];
    const unsigned edges = iw_cases[polygon.signs].polygons[polygon.index];
    const ptrdiff_t place = place_of(walk, polygon.cell);
    note_normal(w, from);
    unsigned loose = edges, faces = 0;
    for (unsigned face = 0; face < 6; face++) {
        const int axis = (int)face / 2;
        const bool inside =
            iw_edge_sample(polygon.cell, axis) != (face & 1 ? (uint32_t)walk->cells[axis] - 1 : 0);
        const bool done =
            walk->samples[face & 1 ? place + walk->strides[axis] : place - walk->strides[axis]] >=
            ALL_POLYGONS;
        faces |= (unsigned)(inside & !done & ((edges & iw_cell_face_edges(face)) != 0)) << face;
        loose &= ~(done * iw_cell_face_edges(face));
    }
    for (; faces; faces &= faces - 1) {
        const unsigned face = (unsigned)__builtin_ctz(faces), axis = face / 2;
        const int direction = (int)(face & 1) * 2 - 1;
        const ptrdiff_t next = place + direction * walk->strides[axis];
        if (!read_validity(w, next)) continue;
        loose &= ~iw_cell_face_edges(face);
        const unsigned signs = read_corners(w, next, (int)axis, false, input);
        const iw_edge cell = polygon.cell + (iw_edge)(direction * (8 << 8 * axis));
        for (unsigned shared = edges & iw_cell_face_edges(face); shared; shared &= shared - 1) {
            const unsigned edge = (unsigned)__builtin_ctz(shared),
                           opposite = edge ^ ((edge / 4 + 1) % 3 == axis ? 1 : 2);
            if (!reach(w, cell, next, signs, polygon_with(signs, opposite))) return false;
        }
    }
    if (w->gaps) walk->polygons[from].sides = read_sides(w, loose);
    return true;
}

/* The number of cells from one component's first to the next one's. */
static uint32_t read_gap(walker *w) {
    unsigned node = 1;
    for (int digit = 0; digit < GAP_DIGITS; digit++)
        node = 2 * node + iw_code_adaptive(w->coder, &w->gap_digits[node], false);
    const uint32_t first = (1u << (node - (1 << GAP_DIGITS))) - 1;
    return first + iw_code_uniform(w->coder, first + 1, 0);
}

static iw_status damaged(iw_error *err) {
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: the signs of a cell-coded brick are malformed");
}

static iw_status walk_component(walker *w, uint64_t number, iw_net_input *input, iw_error *err) {
    iw_walk *walk = w->walk;
    const uint64_t row = number / (uint64_t)walk->cells[0], z = row / (uint64_t)walk->cells[1];
    if (z >= (uint64_t)walk->cells[2]) return damaged(err);
    const iw_edge cell = iw_edge_at((uint32_t)(number % (uint64_t)walk->cells[0]),
                                    (uint32_t)(row % (uint64_t)walk->cells[1]), (uint32_t)z, 0, 0);
    const ptrdiff_t place = place_of(walk, cell);
    const unsigned signs = read_corners(w, place, 2, true, input);
    unsigned choices[4], count = 0;
    for (unsigned p = 0; p < 4 && iw_cases[signs].polygons[p]; p++)
        if (!(walk->samples[place] & FIRST_POLYGON << p)) choices[count++] = p;
    if (count == 0 || walk->samples[place] & INVALID) return damaged(err);
    size_t from = walk->polygon_count;
    if (!reach(w, cell, place, signs, choices[iw_code_uniform(w->coder, count, 0)]))
        return iw_fail_memory(err);
    for (; from < walk->polygon_count && !iw_coder_overran(w->coder); from++)
        if (!spread(w, from, input)) return iw_fail_memory(err);
    return iw_coder_overran(w->coder) ? damaged(err) : IW_OK;
}

static iw_status walk_components(walker *w, iw_error *err) {
    iw_walk *walk = w->walk;
    iw_net_input input;
    for (int row = 0; row < IW_SIGN_ROWS; row++) input.rows[row] = (uint16_t)row;
    w->gaps = iw_code_bit(w->coder, 4096, false);
    uint64_t number = 0;
    do {
        number += read_gap(w);
        const iw_status status = walk_component(w, number, &input, err);
        if (status != IW_OK) return status;
    } while (iw_code_adaptive(w->coder, &w->more, false));
    walk->roughness = (int32_t)(w->misses / ((int64_t)walk->polygon_count * 256)) - 48;
    return IW_OK;
}

static walker *start_walk(iw_walk *walk, const iw_brick *brick, iw_coder *coder) {
    *walk = (iw_walk){.cells = {brick->cells[0], brick->cells[1], brick->cells[2]}, .strides = {1}};
    for (int axis = 1; axis < 3; axis++)
        walk->strides[axis] = walk->strides[axis - 1] * (brick->cells[axis - 1] + 1 + 2 * MARGIN);
    walker *w = NULL;
    if (!IW_NEW_ZERO(walk->samples, sample_count(walk)) || !IW_NEW_ZERO(w, 1)) return NULL;
    w->walk = walk;
    w->coder = coder;
    w->recent_misses = 32 << 14;
    for (int c = 0; c < 8; c++)
        w->corners[c] = (c & 1) + (c >> 1 & 1) * walk->strides[1] + (c >> 2) * walk->strides[2];
    w->more = w->side = w->valid[0] = w->valid[1] = w->valid[2] = IW_BIT_MODEL_EVEN;
    for (int node = 0; node < 1 << GAP_DIGITS; node++) w->gap_digits[node] = (iw_bit_model){32768, 1};
    lay_out_window(w);
    for (unsigned frame = 0; frame < IW_FRAMES; frame++) iw_walk_grain(walk, frame, w->grain[frame]);
    iw_walk_net_start(IW_NET_SIGN, &w->net);
    return w;
}

iw_status iw_walk_read(iw_walk *walk, const iw_brick *brick, iw_coder *coder, iw_error *err) {
    walker *w = start_walk(walk, brick, coder);
    const iw_status status = w ? walk_components(w, err) : iw_fail_memory(err);
    iw_free(w);
    return status;
}

/* How much more lies below the isovalue on one side of an edge, at `side`, than on the other. */
static inline int lean(const uint8_t *low, ptrdiff_t along, ptrdiff_t side, ptrdiff_t across) {
    int sum = 0;
    for (int k = -1; k <= 1; k++)
        for (int end = 0; end < 2; end++) {
            const uint8_t *middle = low + k * across + end * along;
            const int ahead = middle[side], behind = middle[-side];
            sum += (k ? 1 : 2) * ((ahead & BELOW) - (ahead >> 1 & 1) - (behind & BELOW) + (behind >> 1 & 1));
        }
    return sum;
}

uint8_t iw_walk_frame(const iw_walk *walk, iw_edge edge) {
    const int axis = iw_edge_axis(edge), u = (axis + 1) % 3, v = (axis + 2) % 3;
    const uint8_t *low = walk->samples + place_of(walk, edge);
    const int on_u = lean(low, walk->strides[axis], walk->strides[u], walk->strides[v]);
    const int on_v = lean(low, walk->strides[axis], walk->strides[v], walk->strides[u]);
    const unsigned backwards =
        (unsigned)(*low & BELOW) << axis | (unsigned)(on_u < 0) << u | (unsigned)(on_v < 0) << v;
    return iw_frame(axis, on_v * on_v > on_u * on_u, backwards);
}

void iw_walk_free(iw_walk *walk) {
    iw_free(walk->samples);
    iw_free(walk->polygons);
    *walk = (iw_walk){0};
}
