#include "io/container/replacing.h"

#include "core/alloc.h"
#include "core/order.h"
#include "core/placer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In cells. A level's outermost samples lie half a cell from the walls that a refined mesh reaches, and
 * neighbouring blocks differ by at least a whole one. */
static const double slack_of_walls = 0.6;

typedef struct {
    const iw_header *header;
    size_t number, chain;
    double bounds[6], slack[3];
} subject;

static subject subject_of(const iw_header *header) {
    const iw_geometry *geometry = &header->geometry;
    subject found = {.header = header};
    iw_domain_bounds(geometry, found.bounds, found.bounds + 3);
    bool plain = geometry->coordinates == IW_CARTESIAN;
    for (int axis = 0; axis < 3; axis++)
        plain &= !geometry->ticks[axis] && !iw_axis_is_skewed(geometry->basis[axis], axis);
    for (int axis = 0; axis < 3 && plain; axis++)
        found.slack[axis] = slack_of_walls * fabs(geometry->basis[axis][axis]);
    return found;
}

/* By all but their domains. */
static int compare_headers(const iw_header *a, const iw_header *b) {
    int order = IW_COMPARE(a->step, b->step);
    if (!order) order = IW_COMPARE(a->has_time, b->has_time);
    if (!order) order = IW_COMPARE(a->time, b->time);
    if (!order) order = strcmp(iw_header_text(a, IW_TEXT_DATASET), iw_header_text(b, IW_TEXT_DATASET));
    if (!order) order = strcmp(iw_header_text(a, IW_TEXT_SOURCE), iw_header_text(b, IW_TEXT_SOURCE));
    if (!order) order = IW_COMPARE(a->has_percentile, b->has_percentile);
    if (order) return order;
    return a->has_percentile ? IW_COMPARE(a->percentile, b->percentile)
                             : IW_COMPARE(a->isovalue, b->isovalue);
}

static bool share_domain(const subject *a, const subject *b) {
    for (int k = 0; k < 6; k++)
        if (fabs(a->bounds[k] - b->bounds[k]) > fmax(a->slack[k % 3], b->slack[k % 3])) return false;
    return true;
}

bool iw_same_subject(const iw_header *a, const iw_header *b) {
    if (compare_headers(a, b) != 0) return false;
    const subject one = subject_of(a), other = subject_of(b);
    return share_domain(&one, &other);
}

static int by_subject(const void *a, const void *b) {
    const subject *one = a, *other = b;
    const int order = compare_headers(one->header, other->header);
    return order ? order : IW_COMPARE(one->bounds[0], other->bounds[0]);
}

/* They differ only in their domains, and are sorted along x, so each looks no farther than its own slack. */
static void mark_replaced(const subject *all, size_t count, bool *replaced) {
    for (size_t i = 0; i < count; i++) {
        const subject *own = all + i;
        size_t j = i;
        while (j > 0 && own->bounds[0] - all[j - 1].bounds[0] <= own->slack[0]) j--;
        for (; j < count && all[j].bounds[0] - own->bounds[0] <= own->slack[0]; j++)
            if (all[j].chain != own->chain && share_domain(own, all + j))
                replaced[all[j].chain < own->chain ? all[j].number : own->number] = true;
    }
}

bool iw_drop_replaced(iw_listing *surfaces, size_t *count) {
    if (*count < 2) return true;
    subject *all = NULL;
    bool *replaced = NULL;
    const bool room = IW_NEW(all, *count) && IW_NEW_ZERO(replaced, *count);
    for (size_t i = 0; i < *count && room; i++) {
        all[i] = subject_of(&surfaces[i].header);
        all[i].number = i;
        all[i].chain = surfaces[i].chain;
    }
    if (room) qsort(all, *count, sizeof *all, by_subject);
    for (size_t first = 0, end = 1; first < *count && room; first = end++) {
        while (end < *count && compare_headers(all[first].header, all[end].header) == 0) end++;
        mark_replaced(all + first, end - first, replaced);
    }
    size_t kept = 0;
    for (size_t i = 0; i < *count; i++)
        if (room && replaced[i])
            iw_header_free(&surfaces[i].header);
        else
            surfaces[kept++] = surfaces[i];
    *count = kept;
    IW_FREE(all, replaced);
    return room;
}
