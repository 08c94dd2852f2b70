#include "coding/wavelet/encoder/outlines.h"

#include "core/alloc.h"

#include <string.h>

/* A vertex on the contour's boundary. */
typedef struct {
    uint32_t next, previous; /* `next` is IW_NONE for an inner vertex */
    uint8_t group;           /* of the segment that leaves it */
    bool traced, corner;     /* only a mesh has such corners */
} link;

typedef struct {
    iw_wavelet_encoder *encoder;
    link *links;
    struct trace_list {
        size_t capacity;
        iw_trace *traces;
    } lists[IW_CURVE_GROUPS];
} tracer;

static void link_boundary(const iw_wavelet_encoder *encoder, link *links) {
    const iw_contour *contour = encoder->contour;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        links[v] = (link){IW_NONE, IW_NONE, 0, false, false};
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        for (uint32_t c = 0; part->kind != IW_PART_ISLAND && c < 3 * part->contour.triangle_count; c++) {
            if (part->locator.twins[c] != IW_NONE) continue;
            const uint32_t from = part->origins[part->contour.corners[c]],
                           to = part->origins[part->contour.corners[iw_next_corner(c)]];
            const unsigned faces = encoder->whole ? 0
                                                  : iw_edge_faces(&contour->brick, contour->edges[from]) &
                                                        iw_edge_faces(&contour->brick, contour->edges[to]);
            links[from].next = to;
            links[from].group = (uint8_t)(IW_SEAM_GROUPS + (faces ? __builtin_ctz(faces) : IW_NO_FACE));
            links[from].corner = encoder->whole && part->marks[c] & IW_MARK_CORNER;
            links[to].previous = from;
        }
    for (uint32_t k = 0; k < contour->seam_count; k++)
        links[contour->seams[k].from].group = contour->seams[k].face;
}

static uint32_t vertex_after(const link *links, uint32_t v, bool reversed) {
    return reversed ? links[v].previous : links[v].next;
}
static int group_from(const link *links, uint32_t v, bool reversed) {
    return links[reversed ? links[v].previous : v].group;
}

/* Follows a curve from `start`, in the direction in which it is coded. */
static bool add_curve(tracer *t, uint32_t start, int group, bool closed) {
    const bool reversed = iw_group_is_reversed(group);
    const iw_contour *contour = t->encoder->contour;
    iw_curve_list *list = &t->encoder->sources.groups[group];
    uint32_t count = 1;
    for (uint32_t v = start;
         count == 1 || (v != start && !t->links[v].corner && group_from(t->links, v, reversed) == group);
         v = vertex_after(t->links, v, reversed))
        count++;
    if (!IW_RESERVE(list->curves, list->capacity, list->count + 1) ||
        !iw_grow(&t->lists[group].traces, &t->lists[group].capacity, list->count + 1, sizeof(iw_trace)))
        return false;
    iw_trace *trace = &t->lists[group].traces[list->count];
    iw_curve *curve = &list->curves[list->count++];
    *trace = (iw_trace){.count = count};
    *curve = (iw_curve){.face = (uint8_t)iw_group_face(group), .closed = closed, .count = count};
    if (!IW_NEW(curve->points, count) || !IW_NEW(trace->vertices, count)) return false;
    for (uint32_t k = 0, v = start; k < count; k++, v = vertex_after(t->links, v, reversed)) {
        curve->points[k] = (iw_curve_point){.at = iw_fix_from_vec(contour->mesh.points[v])};
        curve->ends[k > 0] = contour->edges ? contour->edges[v] : v;
        trace->vertices[reversed ? count - 1 - k : k] = v;
        t->links[v].traced = true;
    }
    return true;
}

/* Vertices are sorted by their edges, so the bricks on both sides of a face list its curves alike. */
static bool trace_curves(tracer *t) {
    const uint32_t count = t->encoder->contour->mesh.vertex_count;
    const link *links = t->links;
    for (uint32_t v = 0; v < count; v++) {
        if (links[v].next == IW_NONE || group_from(links, v, false) == group_from(links, v, true)) continue;
        for (int reversed = 0; reversed < 2; reversed++) {
            const int group = group_from(links, v, reversed);
            if (iw_group_is_reversed(group) == reversed && !add_curve(t, v, group, false)) return false;
        }
    }
    for (uint32_t v = 0; v < count; v++)
        if (links[v].next != IW_NONE && !links[v].traced && !add_curve(t, v, links[v].group, true))
            return false;
    return true;
}

/* A mesh's curves come loop by loop, each from one corner to the next. */
static bool trace_rims(tracer *t) {
    const iw_curve_list *list = &t->encoder->sources.groups[IW_RIM_GROUP];
    const link *links = t->links;
    for (int cornered = 1; cornered >= 0; cornered--)
        for (uint32_t first = 0; first < t->encoder->contour->mesh.vertex_count; first++) {
            if (links[first].next == IW_NONE || links[first].traced || links[first].corner != cornered)
                continue;
            uint32_t v = first;
            do {
                if (!add_curve(t, v, IW_RIM_GROUP, false)) return false;
                iw_curve *curve = &list->curves[list->count - 1];
                curve->closed = curve->ends[1] == v;
                v = curve->ends[1];
            } while (v != first);
        }
    return true;
}

/* Hands the traces to the encoder, in the order of the boundary's curves. */
static bool gather_traces(tracer *t) {
    iw_wavelet_encoder *encoder = t->encoder;
    size_t count = 0;
    for (int group = 0; group < IW_CURVE_GROUPS; group++) count += encoder->sources.groups[group].count;
    const bool ok = IW_NEW(encoder->traces, count);
    for (int group = 0; group < IW_CURVE_GROUPS; group++) {
        for (size_t k = 0; k < encoder->sources.groups[group].count; k++) {
            if (ok) encoder->traces[encoder->trace_count++] = t->lists[group].traces[k];
            if (!ok) iw_free(t->lists[group].traces[k].vertices);
        }
        iw_free(t->lists[group].traces);
    }
    return ok;
}

iw_status iw_fit_outlines(iw_wavelet_encoder *encoder) {
    tracer t = {.encoder = encoder};
    if (!IW_NEW(t.links, encoder->contour->mesh.vertex_count)) return IW_ERR_MEMORY;
    link_boundary(encoder, t.links);
    const bool traced = encoder->whole ? trace_rims(&t) : trace_curves(&t);
    iw_free(t.links);
    iw_status status = gather_traces(&t) && traced ? IW_OK : IW_ERR_MEMORY;
    iw_model mute;
    iw_model_start_writing(&mute, NULL, NULL);
    if (encoder->whole && status == IW_OK)
        status = iw_code_rims(&mute, encoder->curve_quality, &encoder->sources, &encoder->boundary);
    for (int group = 0; !encoder->whole && group < IW_CURVE_GROUPS && status == IW_OK; group++)
        status = iw_code_curves(&mute, &encoder->contour->brick, group, encoder->curve_quality,
                                &encoder->sources.groups[group], &encoder->boundary.groups[group]);
    if (status == IW_OK) status = iw_boundary_join(&encoder->contour->brick, &encoder->boundary);
    for (uint32_t group = 0, index = 0; group < IW_CURVE_GROUPS && status == IW_OK; group++)
        for (size_t k = 0; k < encoder->boundary.groups[group].count; k++, index++) {
            iw_trace *trace = &encoder->traces[index];
            iw_wavelet_part *part = &encoder->parts[encoder->part_of[trace->vertices[0]]];
            trace->curve = &encoder->boundary.groups[group].curves[k];
            trace->home = encoder->boundary.homes[index];
            trace->next = part->first_trace;
            part->first_trace = index;
        }
    return status;
}

/* A part's traces are linked from last to first, and an outline's number follows from its first curve's. */
static bool list_borders(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part,
                         iw_collared *collared, uint32_t *strip_triangles) {
    for (uint32_t k = part->first_trace; k != IW_NONE; k = encoder->traces[k].next) {
        collared->border_count += encoder->traces[k].home.offset == 0;
        *strip_triangles += encoder->traces[k].count + encoder->traces[k].curve->count - 2;
    }
    if (!IW_NEW_ZERO(collared->borders, collared->border_count)) return false;
    for (uint32_t k = part->first_trace, left = collared->border_count; k != IW_NONE;
         k = encoder->traces[k].next)
        if (encoder->traces[k].home.offset == 0)
            collared->borders[--left].outline = &encoder->boundary.outlines[encoder->traces[k].home.outline];
    for (iw_border *border = collared->borders; border < collared->borders + collared->border_count;
         border++) {
        border->first = collared->outline_point_count;
        collared->outline_point_count += border->count = border->outline->count;
    }
    return true;
}

static const iw_border *border_of(const iw_collared *collared, const iw_outline *outline) {
    const iw_border *first = collared->borders;
    for (uint32_t count = collared->border_count; count > 1; count -= count / 2)
        if (first[count / 2].outline <= outline) first += count / 2;
    return first;
}

/* Steps along whichever of the two lines is behind, so that a triangle's corners all lie near one segment. */
static uint32_t *zip(const iw_wavelet_encoder *encoder, const iw_trace *trace, const iw_collared *collared,
                     uint32_t *corners) {
    const iw_border *border = border_of(collared, &encoder->boundary.outlines[trace->home.outline]);
    const uint32_t *names = encoder->local_names, shift = collared->outline_point_count;
    for (uint32_t i = 0, j = 0; i + 1 < trace->count; corners += 3) {
        corners[0] = shift + names[trace->vertices[i]];
        corners[1] = border->first + (trace->home.offset + j) % border->count;
        const bool on_outline = j + 1 < trace->curve->count &&
                                (i + 2 == trace->count || trace->curve->points[j + 1].place <= i + 1);
        corners[2] = on_outline ? border->first + (trace->home.offset + ++j) % border->count
                                : shift + names[trace->vertices[++i]];
    }
    return corners;
}

bool iw_collar_part(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_collared *collared) {
    const iw_mesh *contour = &part->contour;
    uint32_t strip_triangles = 0;
    *collared = (iw_collared){0};
    iw_mesh *mesh = &collared->mesh;
    if (!list_borders(encoder, part, collared, &strip_triangles) ||
        !iw_mesh_create(mesh, collared->outline_point_count + contour->vertex_count,
                        contour->triangle_count + strip_triangles)) {
        iw_collared_free(collared);
        return false;
    }
    for (const iw_border *border = collared->borders; border < collared->borders + collared->border_count;
         border++)
        for (uint32_t k = 0; k < border->count; k++)
            mesh->points[border->first + k] = iw_fix_to_vec(border->outline->points[k].at);
    memcpy(mesh->points + collared->outline_point_count, contour->points,
           contour->vertex_count * sizeof *contour->points);
    uint32_t *corners = mesh->corners;
    for (size_t c = 0; c < 3 * (size_t)contour->triangle_count; c++)
        *corners++ = collared->outline_point_count + contour->corners[c];
    for (uint32_t k = part->first_trace; k != IW_NONE; k = encoder->traces[k].next)
        corners = zip(encoder, &encoder->traces[k], collared, corners);
    return true;
}

void iw_collared_free(iw_collared *collared) {
    iw_mesh_free(&collared->mesh);
    iw_free(collared->borders);
    *collared = (iw_collared){0};
}
