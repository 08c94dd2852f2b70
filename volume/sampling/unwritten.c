/* A field's twin has NaN for what was never written, and that spreads through stencils and resampling to
 * just the samples that depend on it. */
#include "volume/sampling/unwritten.h"

#include "core/alloc.h"

#include <math.h>

iw_status iw_source_require_written(const iw_source *source, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t n = 0; n <= source->attribute_count && status == IW_OK; n++)
        status = iw_field_require_written(iw_source_field(source, n), err);
    return status;
}

iw_status iw_source_fills_unwritten(const iw_source *source, bool *meant, iw_error *err) {
    iw_status status = IW_OK;
    *meant = false;
    for (size_t n = 0; n <= source->attribute_count && status == IW_OK && !*meant; n++)
        status = iw_field_fills_unwritten(iw_source_field(source, n), meant, err);
    return status;
}

static iw_status refuse(const iw_field *field, iw_error *err) {
    const iw_field_info *info = iw_field_describe(field);
    return iw_fail(err, IW_ERR_INPUT,
                   "%s: the surface touches samples of %s that were never written, " IW_UNWRITTEN_ADVICE,
                   info->files[0], info->dataset);
}

static inline double value_at(const iw_block *block, size_t i) {
    return block->wide ? ((const double *)block->values)[i] : ((const float *)block->values)[i];
}

/* Whether a cell at sample `i` has a corner on its other side: all 26 samples round it share a cell with it.
 */
static bool is_beside_contour(const iw_block *block, size_t i, double isovalue) {
    const size_t row = (size_t)block->size[0], rows = (size_t)block->size[1], planes = (size_t)block->size[2];
    const size_t x = i % row, y = i / row % rows, z = i / row / rows;
    const bool above = value_at(block, i) >= isovalue;
    for (size_t c = z - (z > 0); c <= z + 1 && c < planes; c++)
        for (size_t b = y - (y > 0); b <= y + 1 && b < rows; b++)
            for (size_t a = x - (x > 0); a <= x + 1 && a < row; a++) {
                const double other = value_at(block, (c * rows + b) * row + a);
                if (isfinite(other) && (other >= isovalue) != above) return true;
            }
    return false;
}

/* Rows that lie wholly on one side, with the eight round them, need no closer look. */
static bool touches(const iw_block *block, const iw_block *twin, double isovalue) {
    enum { BELOW = 1, ABOVE = 2, LONGEST = IW_BRICK_CELLS + 3 };
    const size_t row = (size_t)block->size[0], rows = (size_t)block->size[1], planes = (size_t)block->size[2];
    uint8_t sides[LONGEST + 2][LONGEST + 2] = {0};
    for (size_t r = 0; r < rows * planes; r++) {
        unsigned found = 0;
        for (size_t i = r * row; i < (r + 1) * row; i++)
            found |= value_at(block, i) >= isovalue ? ABOVE : BELOW;
        for (size_t k = 0; k < 9; k++) sides[r / rows + k / 3][r % rows + k % 3] |= (uint8_t)found;
    }
    for (size_t r = 0; r < rows * planes; r++)
        for (size_t i = r * row; sides[r / rows + 1][r % rows + 1] == (BELOW | ABOVE) && i < (r + 1) * row;
             i++)
            if (isnan(value_at(twin, i)) && isfinite(value_at(block, i)) &&
                is_beside_contour(block, i, isovalue))
                return true;
    return false;
}

iw_status iw_check_cells_written(iw_field *field, const iw_samples *samples, const double *isovalues,
                                 size_t count, iw_error *err) {
    iw_field *twin = iw_field_twin(field);
    const iw_block *block = &samples->block;
    iw_block marked = {0};
    iw_status status = IW_OK;
    for (size_t i = 0; twin && i < count && status == IW_OK; i++) {
        if (iw_samples_crossings(samples, isovalues[i]) == 0) continue;
        if (!marked.values)
            status = block->surround ? iw_field_read_brick(twin, &samples->brick, &marked, err)
                                     : iw_field_read(twin, block->origin, block->size, &marked, err);
        if (status == IW_OK && touches(block, &marked, isovalues[i])) status = refuse(field, err);
    }
    if (twin) iw_field_release(twin, &marked);
    return status;
}

iw_status iw_check_values_written(const iw_carried *attribute, const iw_brick *brick, const iw_patch *patch,
                                  const double *values, iw_error *err) {
    const iw_mesh *mesh = &patch->mesh;
    iw_carried twin = *attribute;
    twin.field = iw_field_twin(attribute->field);
    if (!twin.field) return IW_OK;
    double *others = NULL;
    if (!IW_NEW(others, mesh->vertex_count)) return iw_fail_memory(err);
    iw_status status =
        iw_sample_attribute(&twin, &(iw_samples){.brick = *brick}, mesh, patch->edges, others, err);
    for (uint32_t v = 0; v < mesh->vertex_count && status == IW_OK; v++)
        if (values[v] != others[v] && !isnan(values[v])) status = refuse(attribute->field, err);
    iw_free(others);
    return status;
}
