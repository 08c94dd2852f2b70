#include "coding/subdivision/encoder/draft.h"

#include "coding/subdivision/faces.h"
#include "core/alloc.h"
#include "core/elementary.h"
#include "core/random.h"
#include "transform/families/recognise.h"

#include <string.h>

iw_status iw_draft_start(iw_draft *draft, iw_basis basis, const iw_polygons *base, int levels,
                         iw_error *err) {
    iw_links links;
    *draft = (iw_draft){0};
    draft->after = iw_coder_writer(&draft->faces);
    iw_status status = iw_links_create(&links, base)
                           ? iw_code_faces(&draft->after, &links, UINT32_MAX, &draft->base, err)
                           : iw_fail_memory(err);
    iw_links_free(&links);
    if (status == IW_OK)
        status = iw_cascade_create(&draft->cascade, basis, &draft->base.polygons, levels, UINT32_MAX, err);
    if (status != IW_OK) return status;
    const uint32_t count = iw_cascade_finest(&draft->cascade)->vertex_count;
    return !draft->faces.failed && IW_NEW_ZERO(draft->points, count) ? IW_OK : iw_fail_memory(err);
}

/* With random signs, functions that overlap add their squares. Each axis probes one kind of detail. */
static void measure_norms(iw_draft *draft, int level, iw_xyz *points) {
    const iw_cascade *cascade = &draft->cascade;
    const iw_refinement *refinement = level ? &cascade->refinements[level - 1] : NULL;
    const uint32_t count = iw_cascade_level(cascade, level)->vertex_count;
    double probes[IW_DETAIL_KINDS] = {0}, squares[IW_DETAIL_KINDS] = {0};
    memset(points, 0, count * sizeof *points);
    for (uint32_t p = refinement ? refinement->coarse_count : 0; p < count; p++) {
        const int kind = refinement ? refinement->kinds[p] - 1 : 0;
        points[p].at[kind] = iw_hash(p + 1) & 1 ? 1 : -1;
        probes[kind]++;
    }
    if (refinement) iw_refinement_synthesise(refinement, points);
    iw_cascade_subdivide(cascade, level, points);
    for (uint32_t p = 0; p < iw_cascade_finest(cascade)->vertex_count; p++)
        for (int kind = 0; kind < IW_DETAIL_KINDS; kind++)
            squares[kind] += points[p].at[kind] * points[p].at[kind];
    for (int kind = 0; kind < IW_DETAIL_KINDS; kind++)
        draft->norms[level][kind] = squares[kind] > 0 ? sqrt(squares[kind] / probes[kind]) : 1;
}

bool iw_draft_analyse(iw_draft *draft) {
    const uint32_t count = iw_cascade_finest(&draft->cascade)->vertex_count;
    iw_xyz *scratch = NULL;
    if (!IW_NEW(draft->coefficients, count) || !IW_NEW(scratch, count)) return false;
    memcpy(draft->coefficients, draft->points, count * sizeof *scratch);
    iw_cascade_analyse(&draft->cascade, draft->coefficients);
    for (int level = 0; level <= draft->cascade.levels; level++) measure_norms(draft, level, scratch);
    memcpy(scratch, draft->coefficients, count * sizeof *scratch);
    iw_cascade_subdivide(&draft->cascade, 0, scratch);
    draft->stray = iw_xyz_rms(count, scratch, draft->points);
    iw_free(scratch);
    return true;
}

static bool take_subject(iw_draft *draft, const iw_subject *subject, const uint32_t *heirs) {
    const iw_polygons *finest = iw_cascade_finest(&draft->cascade), *own = &subject->links->polygons;
    for (uint32_t c = 0; c < iw_polygons_corner_count(&draft->base.polygons); c++)
        draft->base.heirs[c] = heirs[draft->base.heirs[c]];
    uint32_t *pairs = NULL;
    const bool ok = iw_pair_with_cascade(&draft->cascade, draft->base.heirs, subject->links, &pairs) &&
                    pairs && IW_NEW(draft->turns, finest->face_count);
    if (ok) iw_take_points(finest, pairs, own, subject->points, draft->points);
    for (uint32_t face = 0; ok && face < finest->face_count; face++) {
        const uint32_t corner = pairs[finest->starts[face]],
                       end = own->starts[subject->links->faces[corner] + 1];
        draft->turns[face] = (uint16_t)((end - corner) % iw_links_sides(subject->links, corner));
    }
    iw_free(pairs);
    return ok;
}

iw_status iw_draft_recognise(iw_draft *draft, const iw_subject *subject, iw_basis basis, int most_levels,
                             iw_error *err) {
    iw_ancestor base;
    int levels = 0;
    *draft = (iw_draft){0};
    const bool ok = iw_recognise(basis, subject->links, subject->points, most_levels, &base, &levels);
    iw_status status = ok ? IW_OK : iw_fail_memory(err);
    if (status == IW_OK && levels > 0) status = iw_draft_start(draft, basis, &base.polygons, levels, err);
    if (status == IW_OK && levels > 0 &&
        !(take_subject(draft, subject, base.heirs) && iw_draft_analyse(draft)))
        status = iw_fail_memory(err);
    iw_ancestor_free(&base);
    return status;
}

void iw_draft_free(iw_draft *draft) {
    iw_bytes_free(&draft->faces);
    iw_cascade_free(&draft->cascade);
    iw_ancestor_free(&draft->base);
    IW_FREE(draft->points, draft->turns, draft->coefficients);
    *draft = (iw_draft){0};
}

iw_layer_source iw_draft_source(const iw_draft *draft, double quantum, double base_share, double rounding) {
    iw_layer_source source = {
        .coefficients = draft->coefficients, .rounding = rounding, .turns = draft->turns};
    for (int level = 0; level <= draft->cascade.levels; level++)
        for (int kind = 0; kind < IW_DETAIL_KINDS; kind++) {
            const double own =
                quantum * (level ? 1 : base_share) / draft->norms[level][kind] * (1 << IW_LAYER_BITS);
            source.quantum_logs[level][kind] =
                (int)fmin(16 * iw_log10(fmax(own, 1)) / iw_log10(2) + 0.5, IW_QUANTUM_LOGS - 1);
        }
    return source;
}

bool iw_draft_write(const iw_draft *draft, iw_scheme scheme, const iw_layer_source *source,
                    iw_subdivided *trial, iw_patch *decoded) {
    const iw_cascade *cascade = &draft->cascade;
    scheme.levels = cascade->levels;
    iw_layers layers = {.scheme = scheme, .cascade = cascade, .source = source};
    *decoded = (iw_patch){0};
    *trial = (iw_subdivided){.basis = cascade->basis,
                             .form = scheme.form,
                             .levels = scheme.levels,
                             .remeshed = !draft->turns,
                             .base_vertices = cascade->base.vertex_count,
                             .triangles = iw_fan_count(iw_cascade_finest(cascade)),
                             .stray = draft->stray};
    bool ok = true;
    for (int level = 0; ok && level <= scheme.levels; level++) {
        iw_bytes *chunk = &trial->coded.layers[level];
        iw_coder coder = level ? iw_coder_writer(chunk) : draft->after;
        coder.out = chunk;
        if (level == 0 && draft->faces.size) iw_bytes_append(chunk, draft->faces.data, draft->faces.size);
        if (level == 0) (void)iw_code_scheme(&coder, cascade->basis, &scheme);
        ok = iw_code_layer(&layers, level, &coder);
        iw_coder_finish(&coder);
        ok &= !chunk->failed;
        trial->size += chunk->size;
    }
    ok = ok && iw_layers_patch(&layers, decoded);
    iw_layers_free(&layers);
    return ok;
}

void iw_keep_smaller(iw_subdivided *best, iw_subdivided *trial) {
    const bool smaller = trial->size > 0 && (best->size == 0 || trial->size < best->size);
    iw_coded_brick_free(smaller ? &best->coded : &trial->coded);
    if (smaller) *best = *trial;
    *trial = (iw_subdivided){0};
}
