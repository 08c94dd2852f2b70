#include "coding/lattice/decode.h"

#include "coding/lattice/crossings.h"
#include "coding/lattice/refine.h"
#include "coding/nudges.h"
#include "core/alloc.h"

typedef struct {
    const iw_brick *brick;
    iw_lattice_model model;
    iw_refiner *refiner;
    iw_shape shape;
} decoder;

static iw_status read_crossings(iw_crossings *c, iw_coder *coder, iw_vec *points, iw_error *err) {
    iw_code_traits(coder, c->count, IW_TRAIT_SCATTER, c->traits);
    iw_crossings_begin(c, coder, (iw_cell_quantiser){0});
    for (uint32_t part = 0; part < iw_crossings_parts(c) && !iw_coder_overran(coder); part++)
        iw_crossings_code_part(c, coder, part, 0, NULL);
    if (!iw_coder_overran(coder)) iw_crossings_polish(c, NULL, c->count);
    if (iw_coder_overran(coder) ||
        !iw_code_corrections(coder, (iw_corrections){0}, c->count, c->seams, c->values) ||
        iw_coder_overran(coder))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: the crossings of a cell-coded brick are malformed");
    for (uint32_t v = 0; v < c->count; v++) points[v] = iw_crossing_point(c, v, c->values[v]);
    iw_code_nudges(&(iw_nudge_coder){0}, coder, NULL, c->edges, c->count, points);
    return iw_coder_overran(coder)
               ? iw_fail(err, IW_ERR_CORRUPT, "damaged: the nudges of a cell-coded brick are cut short")
               : IW_OK;
}

static iw_status read_points(const decoder *d, iw_coder *coder, iw_vec *points, iw_error *err) {
    iw_crossings crossings;
    int32_t traits[IW_TRAITS] = {0};
    const unsigned seam_faces = iw_code_seam_faces(coder, d->brick, 0);
    iw_code_traits(coder, d->shape.crossing_count, IW_TRAIT_SKEW, traits);
    const iw_status status = iw_crossings_start(&crossings, &d->model, d->brick, seam_faces,
                                                d->refiner->lattices, &d->refiner->texture, &d->shape, traits)
                                 ? read_crossings(&crossings, coder, points, err)
                                 : iw_fail_memory(err);
    iw_crossings_free(&crossings);
    return status;
}

/* A guess that reads only the signs in one face of the brick, and so is the same on both sides. It counts how
 * far the inside reaches in the rows beside the edge. */
static int32_t guess_in_face(const iw_signs *signs, iw_edge edge, unsigned faces) {
    static const int32_t weights[2] = {7 * IW_FIXED_ONE / 64, 2 * IW_FIXED_ONE / 64};
    int32_t value = IW_FIXED_ONE / 2;
    if (faces & (faces - 1)) return value;
    const int axis = iw_edge_axis(edge), across = 3 - axis - __builtin_ctz(faces) / 2;
    for (int32_t apart = -2; apart <= 2; apart++)
        for (int32_t along = -1; apart && along <= 2; along++) {
            int32_t at[3];
            for (int k = 0; k < 3; k++)
                at[k] = (int32_t)iw_edge_sample(edge, k) + (k == axis ? along : k == across ? apart : 0);
            value += weights[apart % 2 == 0] * iw_signs_get(signs, at[0], at[1], at[2]);
        }
    return iw_clamp32(value, IW_FIXED_ONE / 8, 7 * IW_FIXED_ONE / 8);
}

/* The name of the brick's own edge that starts where an edge of the lattice does. */
static iw_edge finest_name(const decoder *d, iw_edge edge) {
    uint32_t at[3];
    for (int axis = 0; axis < 3; axis++)
        at[axis] = (uint32_t)iw_finer_sample((int32_t)iw_edge_sample(edge, axis), d->refiner->halvings,
                                             d->brick->cells[axis]);
    return iw_edge_at(at[0], at[1], at[2], 0, 0) | (edge & 7);
}

static bool guess_points(const decoder *d, iw_vec *points) {
    const int halvings = d->refiner->halvings;
    const iw_signs *signs = &d->refiner->lattices[halvings];
    iw_guesses guesses;
    const bool done = iw_guesses_make(&guesses, &d->model, signs, &d->refiner->texture, &d->shape,
                                      (const int32_t[IW_TRAITS]){0}, false);
    for (uint32_t v = 0; done && v < d->shape.crossing_count; v++) {
        const iw_edge edge = d->shape.edges[v], name = finest_name(d, edge);
        /* Walls count too, since they may be periodic. */
        const unsigned faces = iw_edge_faces(d->brick, name);
        const int32_t value = faces ? guess_in_face(signs, edge, faces) : guesses.each[v].place;
        const int axis = iw_edge_axis(edge);
        const int32_t length =
            iw_finer_sample((int32_t)iw_edge_sample(edge, axis) + 1, halvings, d->brick->cells[axis]) -
            (int32_t)iw_edge_sample(name, axis);
        points[v] = iw_point_on_edge(name, iw_guess_along(guesses.each[v], value) * length);
    }
    iw_guesses_free(&guesses);
    return done;
}

typedef struct {
    iw_mesh mesh;
    iw_edge *names;    /* of its vertices, in the brick */
    bool marks_inside; /* they are to have IW_LOW_END_INSIDE */
} named_mesh;

static void free_named(named_mesh *named) {
    iw_mesh_free(&named->mesh);
    iw_free(named->names);
}

/* Reads the flags of the finest lattice so far, and the crossings unless their coder is null. */
static iw_status read_mesh(decoder *d, iw_coder *flags, iw_coder *crossings, named_mesh *out, iw_error *err) {
    iw_vec *points = NULL;
    if (!iw_shape_find(&d->shape, &d->refiner->lattices[d->refiner->halvings], d->model.vectors) ||
        !iw_shape_code_flags(&d->shape, flags))
        return iw_fail_memory(err);
    if (iw_coder_overran(flags))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: the polygons of a cell-coded brick are cut short");
    if (d->shape.crossing_count == 0) return IW_OK;
    if (!IW_NEW(points, d->shape.crossing_count)) return iw_fail_memory(err);
    const iw_status status = crossings                 ? read_points(d, crossings, points, err)
                             : guess_points(d, points) ? IW_OK
                                                       : iw_fail_memory(err);
    if (status != IW_OK) {
        iw_free(points);
        return status;
    }
    if (!iw_shape_mesh(&d->shape, points, &out->mesh, &out->names)) return iw_fail_memory(err);
    for (uint32_t v = 0; d->refiner->halvings > 0 && v < out->mesh.vertex_count; v++)
        out->names[v] = finest_name(d, out->names[v]);
    for (iw_edge *name = out->names; out->marks_inside && name < out->names + out->mesh.vertex_count; name++)
        if (iw_signs_get(d->refiner->lattices, (int32_t)iw_edge_sample(*name, 0),
                         (int32_t)iw_edge_sample(*name, 1), (int32_t)iw_edge_sample(*name, 2)) > 0)
            *name |= IW_LOW_END_INSIDE;
    return IW_OK;
}

/* Reads the layers up to `level`, from a coder for each. The caller frees `out`, also after a failure. */
static iw_status read_layers(const iw_brick *brick, iw_coder *const coders[], int level, named_mesh *out,
                             iw_error *err) {
    decoder d = {brick, iw_lattice_model_trained(iw_code_bit(coders[0], 16384, false)), .shape = {0}};
    const int last_signs = level < IW_ALL_SIGNS_LAYER ? level : IW_ALL_SIGNS_LAYER;
    d.refiner = iw_refiner_create(&d.model, brick->cells);
    iw_status status = d.refiner ? IW_OK : iw_fail_memory(err);
    for (int layer = 0; layer <= last_signs && status == IW_OK; layer++)
        status = iw_refine(d.refiner, NULL, IW_ALL_SIGNS_LAYER - layer, coders[layer], err);
    if (status == IW_OK)
        status =
            read_mesh(&d, coders[last_signs], level == IW_CROSSINGS_LAYER ? coders[level] : NULL, out, err);
    iw_shape_free(&d.shape);
    iw_refiner_free(d.refiner);
    return status;
}

iw_status iw_lattice_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err) {
    iw_coder readers[IW_CROSSINGS_LAYER + 1], *coders[IW_CROSSINGS_LAYER + 1];
    int count = 0;
    for (; count <= IW_CROSSINGS_LAYER && count <= request->level && request->chunks.layers[count].size > 0;
         count++) {
        readers[count] = iw_coder_reader(request->chunks.layers[count]);
        coders[count] = &readers[count];
    }
    named_mesh named = {0};
    iw_status status = count > 0 ? read_layers(request->brick, coders, count - 1, &named, err) : IW_OK;
    *patch = (iw_patch){.mesh = named.mesh};
    if (status == IW_OK && named.names && !iw_patch_add_joints(patch, request->brick, named.names))
        status = iw_fail_memory(err);
    if (status != IW_OK) iw_patch_free(patch);
    iw_free(named.names);
    return status;
}

iw_status iw_lattice_decode_whole(const iw_brick *brick, iw_span chunk, iw_mesh *mesh, iw_edge **names,
                                  iw_error *err) {
    iw_coder coder = iw_coder_reader(chunk);
    named_mesh named = {.marks_inside = true};
    const iw_status status = read_layers(brick, (iw_coder *const[]){&coder, &coder, &coder, &coder, &coder},
                                         IW_CROSSINGS_LAYER, &named, err);
    *mesh = named.mesh;
    *names = named.names;
    return status;
}

/* Merges the vertices by name. Each name is then replaced by its vertex's new number. */
static bool merge_groups(named_mesh groups[IW_ISLAND_GROUPS], iw_mesh *mesh) {
    const iw_mesh *drops = &groups[0].mesh, *bubbles = &groups[1].mesh;
    if (!iw_mesh_create(mesh, drops->vertex_count + bubbles->vertex_count,
                        drops->triangle_count + bubbles->triangle_count))
        return false;
    for (uint32_t v = 0, next[IW_ISLAND_GROUPS] = {0}; v < mesh->vertex_count; v++) {
        const bool bubble =
            next[0] == drops->vertex_count ||
            (next[1] < bubbles->vertex_count && groups[1].names[next[1]] < groups[0].names[next[0]]);
        mesh->points[v] = groups[bubble].mesh.points[next[bubble]];
        groups[bubble].names[next[bubble]++] = v;
    }
    uint32_t *corners = mesh->corners;
    for (const named_mesh *group = groups; group < groups + IW_ISLAND_GROUPS; group++)
        for (size_t c = 0; c < 3 * (size_t)group->mesh.triangle_count; c++)
            *corners++ = group->names[group->mesh.corners[c]];
    return true;
}

iw_status iw_islands_decode(const iw_brick *brick, iw_coder *coder, iw_mesh *mesh, iw_error *err) {
    named_mesh groups[IW_ISLAND_GROUPS] = {0};
    iw_coder *const coders[] = {coder, coder, coder, coder, coder};
    iw_status status = IW_OK;
    *mesh = (iw_mesh){0};
    for (int group = 0; group < IW_ISLAND_GROUPS && status == IW_OK; group++)
        if (iw_code_bit(coder, 32768, false))
            status = read_layers(brick, coders, IW_CROSSINGS_LAYER, &groups[group], err);
    if (status == IW_OK && (groups[0].names || groups[1].names) && !merge_groups(groups, mesh))
        status = iw_fail_memory(err);
    for (int group = 0; group < IW_ISLAND_GROUPS; group++) free_named(&groups[group]);
    return status;
}
