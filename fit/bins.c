#include "fit/bins.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/parallel.h"
#include "core/sort.h"

enum { GRAIN = 16384, MOST_SLAB = 32000, SIZE_SAMPLES = 1024 };

/* Larger bins hold more pairs, and smaller ones hold each triangle more often. Found by trial. */
static const float triangles_across = 3.5f;

bool iw_index_list_add(iw_index_list *list, uint32_t item) {
    if (!IW_RESERVE(list->items, list->capacity, list->count + 1)) return false;
    list->items[list->count++] = item;
    return true;
}

static inline iw_vec diagonals_of(iw_vec p) {
    return p[0] * (iw_vec){1, 1, 1, -1} + p[1] * (iw_vec){1, 1, -1, 1} + p[2] * (iw_vec){1, -1, 1, 1};
}

static inline iw_slabs slabs_of(iw_vec axes, iw_vec diagonals) {
    typedef int32_t words __attribute__((vector_size(16)));
    const iw_vec most = (iw_vec){0} + MOST_SLAB;
    const words a = __builtin_convertvector(iw_vec_max(iw_vec_min(axes, most), -most), words),
                d = __builtin_convertvector(iw_vec_max(iw_vec_min(diagonals, most), -most), words);
    typedef int32_t wide __attribute__((vector_size(32)));
    return __builtin_convertvector((wide){a[0], a[1], a[2], a[3], d[0], d[1], d[2], d[3]}, iw_slabs);
}

/* Half a slab each way covers the rounding of floats. */
static inline iw_hull hull_of(const iw_bins *bins, const iw_vec *points, size_t count, float margin) {
    iw_vec low = (points[0] - bins->centre) * bins->scale, high = low;
    iw_vec low_across = diagonals_of(low), high_across = low_across;
    for (size_t k = 1; k < count; k++) {
        const iw_vec p = (points[k] - bins->centre) * bins->scale, across = diagonals_of(p);
        low = iw_vec_min(low, p);
        high = iw_vec_max(high, p);
        low_across = iw_vec_min(low_across, across);
        high_across = iw_vec_max(high_across, across);
    }
    const float more = margin * bins->scale + 0.5f, more_across = 1.7321f * more;
    return (iw_hull){slabs_of(low - more, low_across - more_across),
                     slabs_of(high + more, high_across + more_across)};
}

iw_hull iw_hull_of(const iw_bins *bins, const iw_vec *points, size_t count, float margin) {
    return hull_of(bins, points, count, margin);
}

static inline float stray_of(const iw_bins *bins, const iw_vec corners[3]) {
    return bins->placed ? iw_minf(iw_farthest_stray(&bins->placed->placer, corners, true), IW_MOST_STRAY) : 0;
}

iw_hull iw_triangle_hull(const iw_bins *bins, const iw_vec corners[3]) {
    return hull_of(bins, corners, 3, stray_of(bins, corners));
}

static void wrap_triangles(void *context, uint32_t begin, uint32_t end) {
    const iw_bins *bins = context;
    const iw_vec *points = bins->mesh.points;
    for (uint32_t t = begin; t < end; t++) {
        const uint32_t *v = bins->mesh.corners + 3 * (size_t)t;
        const iw_vec corners[3] = {points[v[0]], points[v[1]], points[v[2]]};
        bins->hulls[t] = hull_of(bins, corners, 3, stray_of(bins, corners));
    }
}

static iw_hull frame(iw_bins *bins) {
    iw_vec ends[2] = {bins->mesh.points[0], bins->mesh.points[0]};
    for (uint32_t v = 1; v < bins->mesh.vertex_count; v++) {
        ends[0] = iw_vec_min(ends[0], bins->mesh.points[v]);
        ends[1] = iw_vec_max(ends[1], bins->mesh.points[v]);
    }
    const iw_vec size = ends[1] - ends[0];
    bins->centre = (ends[0] + ends[1]) / 2;
    bins->scale = MOST_SLAB / (size[0] + size[1] + size[2] + 4);
    return hull_of(bins, ends, 2, 0);
}

/* There are no more bins than triangles. */
static void choose_side(iw_bins *bins, iw_hull all) {
    const uint32_t count = bins->mesh.triangle_count;
    float sum = 0, samples = 0;
    for (uint32_t t = 0; t < count; t += count / SIZE_SAMPLES + 1) {
        for (int axis = 0; axis < 3; axis++)
            sum += (float)(bins->hulls[t].high[axis] - bins->hulls[t].low[axis]);
        samples += 3;
    }
    bins->first = all.low;
    bins->side = (int32_t)(triangles_across * sum / samples);
    int64_t total = 0;
    do {
        bins->side += bins->side / 8 + 1;
        total = 1;
        for (int axis = 0; axis < 3; axis++)
            total *= bins->sizes[axis] = (all.high[axis] - all.low[axis]) / bins->side + 1;
    } while (total > count);
}

typedef int32_t bin_place __attribute__((vector_size(16)));

static inline bin_place bin_of(const iw_bins *bins, iw_slabs at, int32_t shift) {
    /* The way from the first slab may exceed 16 bits. */
    const iw_vec way =
        iw_vec_of(at[0], at[1], at[2]) - iw_vec_of(bins->first[0], bins->first[1], bins->first[2]);
    const iw_vec place = (way + (float)shift) * (1 / (float)bins->side),
                 last = iw_vec_of((float)bins->sizes[0], (float)bins->sizes[1], (float)bins->sizes[2]) - 1;
    return __builtin_convertvector(iw_vec_max(iw_vec_min(place, last), (iw_vec){0}), bin_place);
}

/* Runs the statement after it for each `bin` from `low` to `high`, with its `flags`. */
#define FOR_BINS(bins, low, high)                                                                   \
    for (int32_t z = (low)[2]; z <= (high)[2]; z++)                                                 \
        for (int32_t y = (low)[1]; y <= (high)[1]; y++)                                             \
            for (int32_t row = (z * (bins)->sizes[1] + y) * (bins)->sizes[0], bin = row + (low)[0], \
                         flags = 1 | (y == (low)[1]) << 1 | (z == (low)[2]) << 2;                   \
                 bin <= row + (high)[0]; bin++, flags &= 6)

/* The two halves of the triangles are dealt at once, each with its own end in every bin. */
typedef struct {
    iw_bins *bins;
    uint32_t *ends[2];
} dealing;

/* Without entries, counts them. */
static void deal(void *context, uint32_t first, uint32_t end) {
    const dealing *d = context;
    const iw_bins *bins = d->bins;
    uint32_t *const ends = d->ends[end == bins->mesh.triangle_count], *const entries = bins->entries;
    for (uint32_t t = first; t < end; t++) {
        const bin_place low = bin_of(bins, bins->hulls[t].low, 0),
                        high = bin_of(bins, bins->hulls[t].high, 0);
        FOR_BINS(bins, low, high) {
            if (entries) entries[ends[bin]] = t << IW_BIN_FLAG_BITS | (uint32_t)flags;
            ends[bin]++;
        }
    }
}

static bool fill_bins(iw_bins *bins) {
    const uint32_t count = bins->mesh.triangle_count, half = count < GRAIN ? count : count / 2 + 1,
                   bin_count = iw_bin_count(bins);
    dealing d = {.bins = bins};
    if (!IW_NEW_ZERO(bins->starts, (size_t)bin_count + 1) || !IW_NEW_ZERO(d.ends[0], bin_count)) return false;
    d.ends[1] = bins->starts + 1;
    iw_parallel_for(count, half, deal, &d);
    uint64_t total = 0;
    for (uint32_t bin = 0; bin < bin_count; bin++)
        for (int k = 0; k < 2; k++) {
            total += d.ends[k][bin];
            d.ends[k][bin] = (uint32_t)(total - d.ends[k][bin]);
        }
    const bool ok = total <= UINT32_MAX && IW_NEW(bins->entries, (size_t)total);
    if (ok) iw_parallel_for(count, half, deal, &d);
    iw_free(d.ends[0]);
    return ok;
}

static bool list_stars(iw_bins *bins) {
    const iw_mesh mesh = bins->mesh;
    if (!IW_NEW_ZERO(bins->star_starts, (size_t)mesh.vertex_count + 2) ||
        !IW_NEW(bins->stars, 3 * (size_t)mesh.triangle_count))
        return false;
    uint32_t *const ends = bins->star_starts + 1, *const stars = bins->stars;
    IW_RADIX_PASS(c, 3 * mesh.triangle_count, c, mesh.corners[c], mesh.vertex_count, ends, stars);
    return true;
}

static iw_status sort_either(void *context, size_t which, size_t end, iw_error *err) {
    (void)end;
    (void)err;
    return (which ? list_stars : fill_bins)(context) ? IW_OK : IW_ERR_MEMORY;
}

bool iw_bins_create(iw_bins *bins, const iw_mesh *mesh, iw_placed_mesh *placed) {
    *bins = (iw_bins){.mesh = *mesh, .placed = placed};
    if (!IW_NEW(bins->hulls, mesh->triangle_count)) return false;
    const iw_hull all = frame(bins);
    iw_parallel_for(mesh->triangle_count, GRAIN, wrap_triangles, bins);
    choose_side(bins, all);
    return iw_parallel_try(2, 1, sort_either, bins, NULL) == IW_OK;
}

void iw_bins_free(iw_bins *bins) {
    IW_FREE(bins->hulls, bins->starts, bins->entries, bins->star_starts, bins->stars);
    *bins = (iw_bins){0};
}

void iw_bins_move(iw_bins *bins, uint32_t vertex, float distance) {
    float stray = 0;
    for (uint32_t s = bins->star_starts[vertex]; s < bins->star_starts[vertex + 1]; s++) {
        wrap_triangles(bins, bins->stars[s] / 3, bins->stars[s] / 3 + 1);
        stray = iw_maxf(stray, stray_of(bins, iw_mesh_triangle(&bins->mesh, bins->stars[s] / 3).at));
    }
    if (bins->placed) iw_placed_mesh_move(bins->placed, vertex);
    bins->drift =
        (int32_t)iw_max(bins->drift, (int32_t)iw_minf((distance + stray) * bins->scale, MOST_SLAB) + 3);
}

bool iw_bins_near(const iw_bins *bins, const iw_hull *hull, iw_index_list *near) {
    const bin_place low = bin_of(bins, hull->low, -bins->drift), high = bin_of(bins, hull->high, bins->drift);
    size_t count = near->count = 0;
    FOR_BINS(bins, low, high) {
        const uint32_t *entry = bins->entries + bins->starts[bin],
                       *end = bins->entries + bins->starts[bin + 1];
        if (!IW_RESERVE(near->items, near->capacity, count + (size_t)(end - entry))) return false;
        for (; entry < end; entry++) {
            const uint32_t t = near->items[count] = *entry >> IW_BIN_FLAG_BITS;
            count += (size_t)((((*entry | (uint32_t)flags) & IW_BIN_FLAGS) == IW_BIN_FLAGS) &
                              iw_hulls_overlap(hull, &bins->hulls[t]));
        }
    }
    near->count = count;
    return true;
}
