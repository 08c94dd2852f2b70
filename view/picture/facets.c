#include "view/picture/facets.h"

#include "core/alloc.h"
#include "core/sort.h"

static const float CREASE_COSINE = 0.75f;
enum { LARGEST_CREASED_FAN = 256 }; /* the work grows with its square */

/* Of the facets whose corners the fan indexes; with `like`, only of those that bend little from it. */
static iw_vec mean_normal(const iw_facet *facets, const iw_keyed *fan, size_t count, const iw_vec *like) {
    iw_vec sum = {0};
    for (size_t i = 0; i < count; i++) {
        const iw_vec normal = facets[fan[i].index / 3].normal;
        if (!like || iw_dot(iw_unit(normal), *like) >= CREASE_COSINE) sum += normal;
    }
    return iw_unit(sum);
}

static void smooth_fan(iw_facet *facets, const iw_keyed *fan, size_t count) {
    const iw_vec common = mean_normal(facets, fan, count, NULL);
    for (size_t i = 0; i < count; i++) {
        iw_facet *facet = &facets[fan[i].index / 3];
        iw_facet_corner *corner = &facet->corners[fan[i].index % 3];
        const iw_vec own = iw_unit(facet->normal);
        corner->normal = corner->kind == IW_CORNER_SMOOTH ? common
                         : count > LARGEST_CREASED_FAN    ? own
                                                          : mean_normal(facets, fan, count, &own);
        corner->kind = IW_CORNER_DONE;
    }
}

bool iw_facets_smooth(iw_facets *facets) {
    iw_keyed *uses = NULL;
    size_t count = 0;
    if (!IW_NEW(uses, 2 * (3 * facets->count))) return false; /* and as many again to sort in */
    for (size_t c = 0; c < 3 * facets->count; c++) {
        const iw_facet_corner *corner = &facets->items[c / 3].corners[c % 3];
        if (corner->kind != IW_CORNER_DONE) uses[count++] = (iw_keyed){corner->vertex, (uint32_t)c};
    }
    iw_sort_keyed(uses, uses + count, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && uses[end].key == uses[first].key) end++;
        smooth_fan(facets->items, uses + first, end - first);
    }
    iw_free(uses);
    return true;
}
