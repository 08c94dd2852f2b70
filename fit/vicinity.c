#include "fit/vicinity.h"

#include "core/alloc.h"
#include "fit/self_intersections.h"

/* Found by trial. The length leads the search out of deep intersections. */
static const float bits_a_cell = 60, longest = 4, faulty_bits = 8 * IW_FAULT_BITS;

static inline bool holds(const iw_vicinity *v, uint32_t copy) {
    return iw_corner_at(&v->copies[copy].triangle, v->vertex) >= 0;
}

static inline bool involves(const iw_vicinity *v, const iw_fault *fault) {
    return holds(v, fault->pair[0]) || holds(v, fault->pair[1]);
}

static inline bool are_aside(const iw_copy *one, const iw_copy *other) {
    return (int)iw_facet_is_aside(&one->facet, &other->facet) | iw_facet_is_aside(&other->facet, &one->facet);
}

/* Floats decide unless they are unsure. The exact search between the rounds finds what they miss. */
static float pair_cost(const iw_vicinity *v, uint32_t s, uint32_t t) {
    const iw_copy *one = &v->copies[s], *other = &v->copies[t];
    if (s == t) return iw_is_faulty(v->bins, &one->triangle) ? faulty_bits : 0;
    bool unsure = false;
    float length = are_aside(one, other) ? -1 : iw_facets_overlap(&one->facet, &other->facet, &unsure);
    if (unsure) length = iw_triangles_intersect(&one->triangle, &other->triangle) ? iw_maxf(length, 0) : -1;
    if (!(length >= 0) && v->bins->placed)
        length = iw_placed_intersection(v->bins->placed, &one->triangle, &other->triangle);
    return length >= 0 ? IW_FAULT_BITS + bits_a_cell * iw_minf(length, longest) : 0;
}

static void add_fault(iw_vicinity *v, iw_fault fault) {
    v->failed |= !IW_RESERVE(v->faults, v->fault_capacity, v->fault_count + 1);
    if (!v->failed) v->faults[v->fault_count++] = fault;
}

bool iw_vicinity_create(iw_vicinity *v, const iw_bins *bins, const iw_hull *hull, const uint32_t *pairs,
                        size_t pair_count) {
    *v = (iw_vicinity){.bins = bins};
    if (!iw_bins_near(bins, hull, &v->close) || !IW_NEW(v->copies, v->close.count) ||
        !IW_NEW(v->met, v->close.count + 1) || !IW_NEW(v->star.items, v->close.count) ||
        !iw_key_set_reserve(&v->numbers, v->close.count))
        return false;
    for (size_t k = 0; k < v->close.count; k++) {
        const uint32_t t = v->close.items[k];
        const iw_triangle triangle = iw_mesh_triangle(&bins->mesh, t);
        v->copies[iw_key_set_add(&v->numbers, t)] =
            (iw_copy){triangle, iw_facet_of(&triangle), bins->hulls[t]};
    }
    for (size_t k = 0; k < pair_count; k++) {
        const uint32_t s = iw_key_set_find(&v->numbers, pairs[2 * k]),
                       t = iw_key_set_find(&v->numbers, pairs[2 * k + 1]);
        add_fault(v, (iw_fault){{s, t}, iw_maxf(pair_cost(v, s, t), IW_FAULT_BITS)});
    }
    return !v->failed;
}

void iw_vicinity_free(iw_vicinity *v) {
    iw_key_set_free(&v->numbers);
    IW_FREE(v->copies, v->faults, v->star.items, v->close.items, v->met);
}

void iw_vicinity_select(iw_vicinity *v, uint32_t vertex) {
    v->vertex = vertex;
    v->star.count = 0;
    for (uint32_t s = v->bins->star_starts[vertex]; s < v->bins->star_starts[vertex + 1]; s++)
        v->star.items[v->star.count++] = iw_key_set_find(&v->numbers, v->bins->stars[s] / 3);
}

void iw_vicinity_put(iw_vicinity *v, iw_vec at) {
    for (size_t s = 0; s < v->star.count; s++) {
        iw_copy *copy = &v->copies[v->star.items[s]];
        copy->triangle.at[iw_corner_at(&copy->triangle, v->vertex)] = at;
        copy->facet = iw_facet_of(&copy->triangle);
    }
}

float iw_listed_cost(const iw_vicinity *v) {
    float sum = 0;
    for (size_t f = 0; f < v->fault_count; f++) sum += involves(v, &v->faults[f]) ? v->faults[f].cost : 0;
    return sum;
}

float iw_remaining_cost(const iw_vicinity *v, float limit) {
    float sum = 0;
    for (size_t f = 0; f < v->fault_count && sum <= limit; f++)
        if (involves(v, &v->faults[f])) sum += pair_cost(v, v->faults[f].pair[0], v->faults[f].pair[1]);
    return sum;
}

void iw_vicinity_wrap(iw_vicinity *v) {
    for (size_t s = 0; s < v->star.count; s++)
        v->copies[v->star.items[s]].hull = iw_triangle_hull(v->bins, iw_star_triangle(v, s)->at);
}

void iw_vicinity_expect(iw_vicinity *v, const iw_vec *places, size_t count) {
    iw_hull around = iw_hull_of(v->bins, places, count, 0);
    for (size_t s = 0; s < v->star.count; s++)
        around = iw_hull_union(around, v->copies[v->star.items[s]].hull);
    size_t overlapping = 0;
    for (uint32_t t = 0; t < v->numbers.count; t++) {
        v->met[overlapping] = t;
        overlapping += iw_hulls_overlap(&around, &v->copies[t].hull);
    }
    v->close.count = 0;
    for (size_t k = 0; k < overlapping; k++)
        if (!holds(v, v->met[k])) v->close.items[v->close.count++] = v->met[k];
}

/* Lists in `met` what a triangle of the star may meet: the earlier ones there, the close ones, and itself. */
static size_t list_met(iw_vicinity *v, size_t index) {
    const iw_copy *own = &v->copies[v->star.items[index]];
    const iw_hull hull = iw_triangle_hull(v->bins, own->triangle.at);
    uint32_t *const met = v->met;
    size_t count = 0, left = 0;
    for (; count < index; count++) met[count] = v->star.items[count];
    for (const uint32_t *t = v->close.items; t < v->close.items + v->close.count; t++) {
        met[count] = *t;
        count += iw_hulls_overlap(&hull, &v->copies[*t].hull);
    }
    for (size_t k = 0; k < count; k++) {
        met[left] = met[k];
        left += v->bins->placed || !are_aside(own, &v->copies[met[k]]);
    }
    met[left] = v->star.items[index];
    return left + 1;
}

float iw_star_cost(iw_vicinity *v, float limit) {
    float sum = 0;
    for (size_t s = 0; s < v->star.count && sum <= limit; s++)
        for (size_t k = 0, count = list_met(v, s); k < count; k++)
            sum += pair_cost(v, v->star.items[s], v->met[k]);
    return sum;
}

void iw_vicinity_settle(iw_vicinity *v, iw_vec at) {
    size_t kept = 0;
    for (size_t f = 0; f < v->fault_count; f++)
        if (!involves(v, &v->faults[f])) v->faults[kept++] = v->faults[f];
    v->fault_count = kept;
    iw_vicinity_put(v, at);
    iw_vicinity_wrap(v);
    iw_vicinity_expect(v, &at, 1);
    for (size_t s = 0; s < v->star.count; s++)
        for (size_t k = 0, count = list_met(v, s); k < count; k++) {
            const iw_fault fault = {{v->star.items[s], v->met[k]}, pair_cost(v, v->star.items[s], v->met[k])};
            if (fault.cost > 0) add_fault(v, fault);
        }
}
