#include "contour/gluing.h"

#include "core/alloc.h"

static bool new_link(iw_gluing *gluing, uint32_t *link) {
    if (gluing->free_count > 0) {
        gluing->free_count--;
        *link = gluing->first_free;
        gluing->first_free = gluing->links[*link].next;
        return true;
    }
    if (gluing->count == IW_NONE || !IW_RESERVE(gluing->links, gluing->capacity, gluing->count + 1))
        return false;
    *link = (uint32_t)gluing->count++;
    return true;
}

static void free_link(iw_gluing *gluing, uint32_t link) {
    gluing->links[link] = (iw_link){.next = gluing->first_free};
    gluing->first_free = link;
    gluing->free_count++;
}

static void chain(iw_link *links, uint32_t link, uint32_t next) {
    links[link].next = next;
    links[next].previous = link;
}

bool iw_gluing_add(iw_gluing *gluing, const iw_brick *brick, const iw_brick_parts *parts,
                   const size_t *owners, uint32_t *links) {
    iw_frontier_enter(&gluing->seams, brick);
    for (uint32_t a = 0; a < parts->arc_count; a++) {
        if (!new_link(gluing, &links[a])) return false;
        gluing->links[links[a]] = (iw_link){owners[parts->arcs[a].part], .kind = parts->arcs[a].kind};
    }
    for (uint32_t a = 0; a < parts->arc_count; a++)
        chain(gluing->links, links[a], links[parts->arcs[a].next]);
    return true;
}

/* Makes one vertex of the end of `a` and the start of `b`. Returns whether they were one already. */
static bool pinch(iw_link *links, uint32_t a, uint32_t b) {
    if (links[a].next == b) return true;
    chain(links, links[b].previous, links[a].next);
    chain(links, a, b);
    return false;
}

/* One edge goes, and a vertex at each end that is not shared yet. */
int iw_glue(iw_gluing *gluing, uint32_t a, uint32_t b) {
    int change = pinch(gluing->links, a, b) - 1;
    change += pinch(gluing->links, b, a);
    free_link(gluing, a);
    free_link(gluing, b);
    return change;
}

bool iw_gluing_take_rim(iw_gluing *gluing, uint32_t link) {
    bool rim = true;
    for (uint32_t next = 0; gluing->links[link].kind != IW_ARC_NONE; link = next) {
        rim &= gluing->links[link].kind != IW_ARC_SEAM;
        next = gluing->links[link].next;
        free_link(gluing, link);
    }
    return rim;
}

void iw_gluing_free(iw_gluing *gluing) {
    iw_frontier_free(&gluing->seams);
    iw_free(gluing->links);
    *gluing = (iw_gluing){0};
}
