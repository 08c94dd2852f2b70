#include "coding/subdivision/layers.h"

#include "coding/chunks.h"
#include "core/alloc.h"

#include <string.h>

enum { MOST_GRID = 1 << 24, TANGENT_LOGS = 64 };

bool iw_code_scheme(iw_coder *coder, iw_basis basis, iw_scheme *scheme) {
    scheme->levels = (int)iw_code_uniform(coder, IW_MAX_LAYERS, (uint32_t)scheme->levels);
    scheme->form = (iw_form)iw_code_uniform(coder, IW_FORMS, scheme->form);
    scheme->grid = iw_code_gamma(coder, scheme->grid);
    scheme->turned = iw_code_bit(coder, 32768, scheme->turned);
    scheme->tangent_log = (int)iw_code_uniform(coder, TANGENT_LOGS, (uint32_t)scheme->tangent_log);
    return scheme->grid <= MOST_GRID &&
           (scheme->form == IW_FORM_REAL || (scheme->grid > 0 && iw_form_exists(basis, scheme->form, true)));
}

static int code_quantum_log(iw_layers *layers, iw_coder *coder, int level, int kind) {
    return (int)iw_code_uniform(coder, IW_QUANTUM_LOGS,
                                layers->source ? (uint32_t)layers->source->quantum_logs[level][kind] : 0);
}

static int64_t count_quanta(double cells, int64_t quantum, double rounding) {
    const int64_t size =
        (int64_t)fmin(fabs(cells) * (1 << IW_LAYER_BITS) / (double)quantum + rounding, IW_VECTOR_LIMIT);
    return cells < 0 ? -size : size;
}

static int64_t times_quantum(int64_t count, int64_t quantum) {
    return iw_clamp(count * quantum, -IW_LIFTER_FIXED_LIMIT, IW_LIFTER_FIXED_LIMIT);
}

/* Completes a parallelogram from the corners before this one, or from the face behind the first edge. */
static iw_fix predict_point(const iw_links *base, const iw_fix *points, uint32_t corner) {
    const uint32_t first = base->polygons.starts[base->faces[corner]], behind = base->twins[first],
                   *v = base->polygons.corners;
    if (corner < first + 2 || behind > first) return corner ? points[v[corner - 1]] : (iw_fix){0};
    const iw_fix last = points[v[corner - 1]], back = points[v[iw_links_previous(base, behind)]];
    if (iw_links_sides(base, corner) == 3) {
        const iw_fix ends = iw_fix_add(points[v[first]], last);
        return iw_fix_shift(iw_fix_sub(iw_fix_times(ends, 7), iw_fix_times(back, 6)), 3);
    }
    if (corner == first + 2)
        return iw_fix_add(last, iw_fix_shift(iw_fix_times(iw_fix_sub(last, back), 3), 2));
    return iw_links_sides(base, corner) == 4
               ? iw_fix_add(last, iw_fix_sub(points[v[first]], points[v[first + 1]]))
               : last;
}

static bool code_base(iw_layers *layers, iw_coder *coder) {
    const iw_polygons *base = &layers->cascade->base;
    const iw_layer_source *source = layers->source;
    const bool real = layers->scheme.form == IW_FORM_REAL;
    const int64_t quantum = real ? iw_exp16(code_quantum_log(layers, coder, 0, 0)) : 1;
    iw_links links;
    const bool ok = iw_links_create(&links, base) &&
                    IW_NEW_ZERO(layers->points, iw_cascade_finest(layers->cascade)->vertex_count);
    for (uint32_t c = 0, v = 0; ok && v < base->vertex_count; c++) {
        if (base->corners[c] != v) continue;
        const iw_fix guess = iw_fix_within(predict_point(&links, layers->points, c), IW_LIFTER_INTEGER_LIMIT);
        iw_fix wanted = source && !real ? source->wholes[v] : (iw_fix){0};
        for (int axis = 0; source && real && axis < 3; axis++)
            wanted.at[axis] = count_quanta(source->coefficients[v].at[axis], quantum, 0.5);
        const iw_fix miss =
            iw_code_vector(coder, &layers->model, 0, (iw_fix){0}, 0, iw_fix_sub(wanted, guess));
        layers->points[v++] = iw_fix_within(iw_fix_add(guess, miss), IW_LIFTER_INTEGER_LIMIT);
    }
    for (uint32_t v = 0; ok && v < base->vertex_count; v++)
        for (int axis = 0; axis < 3; axis++)
            layers->points[v].at[axis] = times_quantum(layers->points[v].at[axis], quantum);
    iw_links_free(&links);
    return ok;
}

/* Codes the values from `first` on, face by face, each in the context of those that its face has so far. */
static bool code_field(iw_layers *layers, iw_coder *coder, const iw_polygons *mesh, uint32_t first,
                       const uint8_t *kinds, iw_fix *values) {
    bool any = false, *done = NULL;
    for (uint32_t p = first; layers->source && p < mesh->vertex_count; p++) any |= !iw_fix_is_zero(values[p]);
    if (!iw_code_bit(coder, 32768, any)) return true;
    if (!IW_NEW_ZERO(done, mesh->vertex_count)) return false;
    memset(layers->model.seen, 0, sizeof layers->model.seen);
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        iw_fix nearby = {0};
        uint32_t count = 0;
        for (int fresh = 0; fresh < 2; fresh++)
            for (uint32_t c = mesh->starts[face]; c < mesh->starts[face + 1]; c++) {
                const uint32_t p = mesh->corners[c];
                if (p < first || done[p] == fresh) continue;
                if (fresh)
                    values[p] =
                        iw_code_vector(coder, &layers->model, kinds ? kinds[p] : 0, nearby, count, values[p]);
                for (int axis = 0; axis < 3; axis++) nearby.at[axis] += iw_abs(values[p].at[axis]);
                done[p] = true;
                count++;
            }
    }
    iw_free(done);
    return true;
}

/* Of the mesh that the coarse points give by themselves. The caller frees them; null when out of memory. */
static iw_fix *find_normals(const iw_refinement *r, const iw_fix *coarse) {
    const iw_polygons *fine = &r->fine;
    iw_fix *points = NULL, *normals = NULL;
    if (IW_NEW_ZERO(points, fine->vertex_count) && IW_NEW_ZERO(normals, fine->vertex_count)) {
        memcpy(points, coarse, r->coarse_count * sizeof *points);
        iw_refinement_run(r, &(iw_lifter){IW_FORWARDS, .lazy = true, .wholes = points});
        for (uint32_t face = 0; face < fine->face_count; face++) {
            const uint32_t *v = fine->corners + fine->starts[face],
                           size = fine->starts[face + 1] - fine->starts[face];
            const iw_fix normal =
                iw_fix_wide_cross(iw_fix_unit(iw_fix_sub(points[v[size / 2]], points[v[0]])),
                                  iw_fix_unit(iw_fix_sub(points[v[3 * size / 4]], points[v[size / 4]])));
            for (uint32_t k = 0; k < size; k++) normals[v[k]] = iw_fix_add(normals[v[k]], normal);
        }
    }
    iw_free(points);
    return normals;
}

/* A normal and two tangents, with their quanta. */
typedef struct {
    iw_fix axes[3];
    int64_t quanta[3];
} frame;

static frame frame_of(iw_fix normal, int quantum_log, int tangent_log) {
    const iw_fix up = iw_fix_unit(normal), along = iw_fix_across(up, (iw_fix){{IW_FIXED_ONE, 0, 0}});
    const int64_t coarser = iw_exp16(quantum_log + tangent_log);
    return (frame){{up, along, iw_fix_cross(up, along)}, {iw_exp16(quantum_log), coarser, coarser}};
}

static iw_fix quantise(frame f, iw_xyz detail, double rounding) {
    iw_fix counts;
    for (int k = 0; k < 3; k++)
        counts.at[k] =
            count_quanta(iw_xyz_dot(detail, iw_xyz_of(f.axes[k], 1.0 / IW_FIXED_ONE)), f.quanta[k], rounding);
    return counts;
}

static iw_fix restore(frame f, iw_fix counts) {
    iw_fix sum = {0};
    for (int k = 0; k < 3; k++)
        sum = iw_fix_add(sum, iw_fix_scale(f.axes[k], times_quantum(counts.at[k], f.quanta[k])));
    return iw_fix_within(sum, IW_LIFTER_FIXED_LIMIT);
}

static bool code_real_details(iw_layers *layers, iw_coder *coder, int level) {
    const iw_refinement *r = &layers->cascade->refinements[level - 1];
    const iw_layer_source *source = layers->source;
    int logs[IW_DETAIL_KINDS + 1] = {0};
    for (int kind = 0; kind < IW_DETAIL_KINDS; kind++)
        logs[kind + 1] = code_quantum_log(layers, coder, level, kind);
    iw_fix *normals = find_normals(r, layers->points), *points = layers->points;
    if (!normals) return false;
    for (uint32_t p = r->coarse_count; source && p < r->fine.vertex_count; p++)
        points[p] = quantise(frame_of(normals[p], logs[r->kinds[p]], layers->scheme.tangent_log),
                             source->coefficients[p], source->rounding);
    const bool ok = code_field(layers, coder, &r->fine, r->coarse_count, r->kinds, points);
    for (uint32_t p = r->coarse_count; p < r->fine.vertex_count; p++)
        if (!iw_fix_is_zero(points[p]))
            points[p] =
                restore(frame_of(normals[p], logs[r->kinds[p]], layers->scheme.tangent_log), points[p]);
    iw_free(normals);
    return ok;
}

static bool code_integer_level(iw_layers *layers, iw_coder *coder, int level) {
    const iw_refinement *r = &layers->cascade->refinements[level - 1];
    const iw_layer_source *source = layers->source;
    const uint32_t first = r->coarse_count, count = r->fine.vertex_count;
    uint8_t *spares = NULL;
    if (source)
        memcpy(layers->points + first, source->wholes + first, (count - first) * sizeof *layers->points);
    const bool ok = IW_NEW_ZERO(spares, count) &&
                    (!coder || code_field(layers, coder, &r->fine, first, r->kinds, layers->points));
    for (uint32_t p = 0; ok && coder && p < count; p++)
        for (int axis = 0, bits = iw_form_spare_bits(r, layers->scheme.form, p); bits && axis < 3; axis++)
            spares[p] |= (uint8_t)(iw_code_plain(coder, bits,
                                                 source ? source->spares[level - 1][p] >> 2 * axis & 3u : 0)
                                   << 2 * axis);
    if (ok) iw_integer_synthesise(r, layers->scheme.form, layers->points, spares);
    iw_free(spares);
    return ok;
}

/* Rounds the real form's points to the grid, and adds what they then lack. */
static bool code_corrections(iw_layers *layers, iw_coder *coder) {
    const iw_polygons *mesh = iw_cascade_finest(layers->cascade);
    const int64_t quantum = (int64_t)layers->scheme.grid << (IW_LAYER_BITS - IW_FIXED_BITS);
    iw_fix *misses = NULL;
    if (!IW_NEW_ZERO(misses, mesh->vertex_count)) return false;
    for (uint32_t p = 0; p < mesh->vertex_count; p++) {
        for (int axis = 0; axis < 3; axis++)
            layers->points[p].at[axis] = iw_floor_divide(layers->points[p].at[axis] + quantum / 2, quantum);
        if (layers->source) misses[p] = iw_fix_sub(layers->source->wholes[p], layers->points[p]);
    }
    const bool ok = code_field(layers, coder, mesh, 0, NULL, misses);
    for (uint32_t p = 0; p < mesh->vertex_count; p++)
        layers->points[p] = iw_fix_add(layers->points[p], misses[p]);
    layers->unit = (double)layers->scheme.grid / IW_FIXED_ONE;
    iw_free(misses);
    return ok;
}

/* A triangle has one fan and a quad two. */
static bool code_turns(iw_layers *layers, iw_coder *coder) {
    const iw_polygons *mesh = iw_cascade_finest(layers->cascade);
    iw_bit_model turned[8];
    for (int k = 0; k < 8; k++) turned[k] = IW_BIT_MODEL_EVEN;
    if (!IW_NEW_ZERO(layers->turns, mesh->face_count)) return false;
    for (uint32_t face = 0, history = 0; face < mesh->face_count; face++) {
        const uint32_t sides = mesh->starts[face + 1] - mesh->starts[face],
                       fans = sides < 5 ? sides - 2 : sides;
        if (fans == 1) continue;
        const uint32_t turn = layers->source ? layers->source->turns[face] % fans : 0;
        history = history << 1 | iw_code_adaptive(coder, &turned[history % 8], turn > 0);
        if (history & 1) layers->turns[face] = (uint16_t)(1 + iw_code_uniform(coder, fans - 1, turn - 1));
    }
    return true;
}

static bool code_points(iw_layers *layers, int level, iw_coder *coder) {
    if (level == 0) return code_base(layers, coder);
    if (layers->scheme.form != IW_FORM_REAL) return code_integer_level(layers, coder, level);
    if (coder && !code_real_details(layers, coder, level)) return false;
    iw_refinement_run(&layers->cascade->refinements[level - 1],
                      &(iw_lifter){IW_FORWARDS, .lazy = !coder, .wholes = layers->points});
    return true;
}

bool iw_code_layer(iw_layers *layers, int level, iw_coder *coder) {
    const iw_scheme *scheme = &layers->scheme;
    const bool real = scheme->form == IW_FORM_REAL;
    const int shrunk = iw_form_shrinkage(layers->cascade->basis, scheme->form) * (scheme->levels - level);
    layers->unit =
        real ? 1.0 / (1 << IW_LAYER_BITS) : (double)((int64_t)scheme->grid << shrunk) / IW_FIXED_ONE;
    if (!code_points(layers, level, coder)) return false;
    if (level < scheme->levels || !coder) return true;
    return (!real || !scheme->grid || code_corrections(layers, coder)) &&
           (!scheme->turned || code_turns(layers, coder));
}

bool iw_layers_patch(const iw_layers *layers, iw_patch *patch) {
    if (!iw_fan_patch(iw_cascade_finest(layers->cascade), layers->turns, patch)) return false;
    for (uint32_t p = 0; p < patch->mesh.vertex_count; p++)
        patch->mesh.points[p] = iw_xyz_to_vec(iw_xyz_of(layers->points[p], layers->unit));
    return true;
}

void iw_layers_free(iw_layers *layers) {
    iw_free(layers->points);
    iw_free(layers->turns);
}
