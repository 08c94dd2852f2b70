#include "coding/wavelet/encoder/stages.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/trace.h"

#include <string.h>

/* The boundary of all parts but the islands. */
static bool list_edges(const iw_wavelet_encoder *encoder, iw_boundary_edge **edges, uint32_t *count) {
    size_t capacity = 0;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        for (uint32_t c = 0; part->kind != IW_PART_ISLAND && c < 3 * part->original.triangle_count; c++) {
            if (part->locator.twins[c] != IW_NONE) continue;
            if (!IW_RESERVE(*edges, capacity, (size_t)*count + 1)) return false;
            const uint32_t *corners = part->original.corners;
            (*edges)[(*count)++] =
                (iw_boundary_edge){part->origins[corners[c]], part->origins[corners[iw_next_corner(c)]],
                                   part->marks && part->marks[c] & IW_MARK_CORNER};
        }
    return true;
}

/* Lists a line as a trace, and as a source for the curve coder in the direction in which it is coded. */
static bool add_source(iw_wavelet_encoder *encoder, iw_polyline line) {
    iw_curve_list *list = &encoder->sources.groups[line.group];
    encoder->traces[encoder->trace_count++] = (iw_trace){.count = line.count, .vertices = line.vertices};
    if (!IW_RESERVE(list->curves, list->capacity, list->count + 1)) return false;
    iw_curve *curve = &list->curves[list->count++];
    *curve = (iw_curve){.face = (uint8_t)iw_group_face(line.group),
                        .closed = line.vertices[0] == line.vertices[line.count - 1],
                        .count = line.count};
    if (!IW_NEW(curve->points, line.count)) return false;
    for (uint32_t k = 0; k < line.count; k++) {
        const uint32_t v = line.vertices[iw_group_is_reversed(line.group) ? line.count - 1 - k : k];
        curve->points[k] = (iw_curve_point){.at = iw_fix_from_vec(encoder->input.mesh->points[v])};
        curve->ends[k > 0] = encoder->input.contour ? encoder->input.contour->edges[v] : v;
    }
    return true;
}

static bool trace_sources(iw_wavelet_encoder *encoder) {
    iw_boundary_edge *edges = NULL;
    iw_polyline *lines = NULL;
    uint32_t edge_count = 0, count = IW_NONE;
    if (list_edges(encoder, &edges, &edge_count) && IW_NEW(lines, edge_count) &&
        IW_NEW(encoder->trace_vertices, 2 * (size_t)edge_count))
        count = iw_trace_boundary(encoder->input.contour, encoder->input.mesh->vertex_count, edges,
                                  edge_count, lines, encoder->trace_vertices);
    bool ok = count != IW_NONE && IW_NEW(encoder->traces, count);
    for (uint32_t k = 0; ok && k < count; k++) ok = add_source(encoder, lines[k]);
    iw_free(edges);
    iw_free(lines);
    return ok;
}

static iw_status fit_group(void *context, size_t group, size_t end, iw_error *err) {
    (void)end;
    (void)err;
    iw_wavelet_encoder *encoder = context;
    iw_curve_list *sources = &encoder->sources.groups[group];
    const iw_status status = group < IW_RIM_GROUP ? iw_refine_face_curves(encoder, sources) : IW_OK;
    if (status != IW_OK) return status;
    iw_model mute;
    iw_model_start_writing(&mute, NULL, NULL);
    return iw_code_curves(&mute, encoder->input.brick, (int)group, encoder->curve_quality, sources,
                          &encoder->boundary.groups[group]);
}

static iw_status fit_curves(iw_wavelet_encoder *encoder) {
    if (encoder->input.contour) return iw_parallel_try(IW_CURVE_GROUPS, 1, fit_group, encoder, NULL);
    iw_model mute;
    iw_model_start_writing(&mute, NULL, NULL);
    return iw_code_rims(&mute, encoder->curve_quality, &encoder->sources, &encoder->boundary);
}

iw_status iw_fit_outlines(iw_wavelet_encoder *encoder) {
    iw_status status = trace_sources(encoder) ? iw_close_axes(encoder) : IW_ERR_MEMORY;
    if (status == IW_OK) status = fit_curves(encoder);
    if (status == IW_OK) status = iw_boundary_join(encoder->input.brick, &encoder->boundary);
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

static uint32_t *zip(const iw_wavelet_encoder *encoder, const iw_trace *trace, const iw_collared *collared,
                     uint32_t *corners) {
    const iw_border *border = border_of(collared, &encoder->boundary.outlines[trace->home.outline]);
    const uint32_t *names = encoder->local_names, shift = collared->outline_point_count;
    for (uint32_t i = 0, j = 0; i + 1 < trace->count; corners += 3) {
        corners[0] = shift + names[trace->vertices[i]];
        corners[1] = border->first + (trace->home.offset + j) % border->count;
        corners[2] = iw_strip_follows_curve(trace->curve, j, trace->count, i)
                         ? border->first + (trace->home.offset + ++j) % border->count
                         : shift + names[trace->vertices[++i]];
    }
    return corners;
}

bool iw_collar_part(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_collared *collared) {
    const iw_mesh *contour = &part->original;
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
