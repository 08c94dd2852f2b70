#include "io/container/labelling.h"

#include "core/alloc.h"
#include "core/kd_tree.h"
#include "io/container/measures.h"

#include <string.h>

/* A distance along a lattice's edge counts so much beside one across it. The vertices of cells lie on the
 * edge itself, and those of wavelets only near it. */
static const float ALONG_FOR_CELLS = 1.0f / 32, ALONG_FOR_WAVELETS = 0.25f;

/* How far a vertex of a refined mesh's overview looks for its label, in its own cells. */
static const float FARTHEST_CELLS = 4;

iw_status iw_require_membership(const iw_header *header, iw_error *err) {
    if (header->totals.components == 0 || (header->components && header->row_measures.size > 0)) return IW_OK;
    return iw_fail(err, IW_ERR_INPUT,
                   "%s; compress with --components, or with `components = yes` in [output]",
                   header->components ? "its table of components is from isowave 0.1.0, and has no labels"
                                      : "it has no table of components");
}

/* With room for `more` bytes at its end, which are zero. */
static void *longer_copy(const void *data, size_t size, size_t more) {
    void *copy = iw_alloc_zero(size + more, 1);
    if (copy && size) memcpy(copy, data, size);
    return copy;
}

static bool is_taken(const iw_header *header, const char *name) {
    for (size_t a = 0; a < header->attribute_count; a++)
        if (strcmp(header->attributes[a].name + (*header->attributes[a].name == '/'), name) == 0) return true;
    return false;
}

static iw_scale scale_of(const double *values, size_t count, bool categorical) {
    iw_scale scale = {.low = NAN, .high = NAN, .least = NAN, .quantum = 1};
    for (size_t i = 0; i < count; i++) {
        scale.low = fmin(scale.low, values[i]);
        scale.high = fmax(scale.high, values[i]);
        if (values[i] != 0) scale.least = fmin(scale.least, fabs(values[i]));
    }
    if (isnan(scale.least)) scale.least = 0;
    scale.error = categorical || !isgreater(scale.high, 0) ? 0 : 1e-5 * scale.high;
    return scale;
}

iw_status iw_label_add(iw_header *header, const char *name, const char *unit, bool categorical,
                       const double *values, iw_error *err) {
    iw_labelling *labels = &header->labels;
    const size_t rows = (size_t)header->totals.components, count = header->attribute_count;
    iw_status status = iw_require_membership(header, err);
    if (status == IW_OK && count == IW_MOST_ATTRIBUTES)
        status = iw_fail(err, IW_ERR_USAGE, "it has too many attributes to take labels as well");
    if (status == IW_OK && !labels->membership.rows)
        status = iw_membership_read(header, &labels->membership, err);
    if (status != IW_OK) return status;
    const size_t spare = (IW_MOST_ATTRIBUTES - count) * sizeof(iw_attribute);
    iw_attribute *roomy =
        labels->count ? NULL : longer_copy(header->attributes, count * sizeof *roomy, spare);
    double *all = longer_copy(labels->values, labels->count * rows * sizeof *all, rows * sizeof *all);
    const iw_attribute label = {longer_copy(name, strlen(name), IW_MOST_ATTRIBUTES + 1),
                                longer_copy(unit, strlen(unit), 1), scale_of(values, rows, categorical),
                                .categorical = categorical};
    if ((!roomy && !labels->count) || !all || !label.name || !label.unit) {
        IW_FREE(roomy, all, label.name, label.unit);
        return iw_fail_memory(err);
    }
    while (is_taken(header, label.name)) label.name[strlen(label.name)] = '_';
    if (rows) memcpy(all + labels->count * rows, values, rows * sizeof *all);
    IW_FREE(roomy ? header->attributes : NULL, labels->values);
    if (roomy) header->attributes = roomy;
    header->attributes[header->attribute_count++] = label;
    labels->values = all;
    labels->count++;
    return IW_OK;
}

iw_status iw_label_components(iw_header *header, iw_error *err) {
    const size_t rows = (size_t)header->totals.components;
    double *values = NULL;
    iw_status status = iw_require_membership(header, err);
    if (status != IW_OK) return status;
    if (!IW_NEW(values, rows)) return iw_fail_memory(err);
    for (size_t i = 0; i < rows; i++) values[i] = (double)i;
    status = iw_label_add(header, "component", "", true, values, err);
    for (size_t i = 0; i < rows; i++) values[i] = iw_component_size(&header->components[i]);
    if (status == IW_OK)
        status =
            iw_label_add(header, "size", iw_header_text(header, IW_TEXT_LENGTH_UNIT), false, values, err);
    iw_free(values);
    return status;
}

void iw_labels_keep(iw_header *header, size_t count) {
    for (; header->labels.count > count; header->labels.count--) {
        const iw_attribute *last = &header->attributes[--header->attribute_count];
        IW_FREE(last->name, last->unit);
    }
}

/* The first of the bricks with a surface that is not before `brick`. */
static size_t share_from(const iw_membership *membership, int64_t brick) {
    size_t low = 0;
    for (size_t high = membership->brick_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (membership->bricks[middle].brick < brick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static iw_status own_rows(const iw_membership *membership, int64_t brick, const iw_mesh *mesh, uint32_t *rows,
                          iw_error *err) {
    const size_t b = share_from(membership, brick), first = b ? membership->bricks[b - 1].end : 0;
    const uint32_t parts = iw_mesh_components(mesh, rows);
    if (b == membership->brick_count || membership->bricks[b].brick != brick ||
        membership->bricks[b].end - first != parts)
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: brick %lld has other parts than its labels are for",
                       (long long)brick);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) rows[v] = membership->rows[first + rows[v]];
    return IW_OK;
}

/* A patch of a coarse lattice, whose vertices look for their rows in one brick after another. */
typedef struct {
    const iw_header *header;
    const iw_brick *box;
    float stride;
    const iw_mesh *mesh;
    uint32_t *rows;
    float *distances; /* squared, to the vertex whose row each has */
} coarse_patch;

static void search_brick(const coarse_patch *self, const iw_brick *brick, const iw_kd_tree *tree) {
    const float along = iw_decoder_of(self->header->coding)->lattices ? ALONG_FOR_CELLS : ALONG_FOR_WAVELETS;
    for (uint32_t v = 0; v < self->mesh->vertex_count; v++) {
        iw_vec at = self->mesh->points[v], weights = iw_vec_of(1, 1, 1);
        int edges = 0;
        for (int axis = 0; axis < 3; axis++) {
            at[axis] += (float)(self->box->origin[axis] - brick->origin[axis]);
            const float last = (float)brick->cells[axis],
                        plane = floorf(at[axis] / self->stride) * self->stride;
            const bool within = at[axis] >= 0 && at[axis] <= last;
            if (within && (at[axis] == plane || at[axis] == last)) continue;
            if (within && self->stride <= last) at[axis] = (plane + fminf(plane + self->stride, last)) / 2;
            weights[axis] = along;
            edges++;
        }
        if (edges > 1) continue;
        iw_neighbours nearest;
        iw_neighbours_start(&nearest, 1, self->distances[v]);
        iw_kd_search(tree, at, weights, &nearest);
        if (nearest.count == 0) continue;
        self->rows[v] = nearest.found->item;
        self->distances[v] = nearest.found->distance;
    }
}

/* The vertices of a refined mesh's overview lie on no edge of the finer levels, so each takes the nearest. */
static void search_refined_brick(const coarse_patch *self, const iw_brick *brick, const iw_kd_tree *tree) {
    const float ratio = (float)(iw_brick_scale(brick) / iw_brick_scale(self->box));
    for (uint32_t v = 0; v < self->mesh->vertex_count; v++) {
        iw_vec at = self->mesh->points[v];
        (void)iw_move_to_box(self->box, brick, &at);
        iw_neighbours nearest;
        iw_neighbours_start(&nearest, 1,
                            fminf(self->distances[v], FARTHEST_CELLS * FARTHEST_CELLS) / (ratio * ratio));
        iw_kd_search(tree, at, iw_vec_of(1, 1, 1), &nearest);
        if (nearest.count == 0) continue;
        self->rows[v] = nearest.found->item;
        self->distances[v] = nearest.found->distance * ratio * ratio;
    }
}

static iw_status take_rows_of(const coarse_patch *self, const iw_brick *brick, const iw_mesh *fine,
                              iw_error *err) {
    uint32_t *rows = NULL;
    iw_kd_point *points = NULL;
    const iw_status status = IW_NEW(rows, fine->vertex_count) && IW_NEW(points, fine->vertex_count)
                                 ? own_rows(&self->header->labels.membership, brick->index, fine, rows, err)
                                 : iw_fail_memory(err);
    if (status == IW_OK) {
        for (uint32_t v = 0; v < fine->vertex_count; v++)
            points[v] = (iw_kd_point){fine->points[v], rows[v], 0};
        const iw_kd_tree tree = iw_kd_tree_of(points, fine->vertex_count);
        (brick->grid.refinement ? search_refined_brick : search_brick)(self, brick, &tree);
    }
    IW_FREE(rows, points);
    return status;
}

static bool starts_within(const iw_brick *brick, const iw_brick *box) {
    bool within = true;
    for (int axis = 0; axis < 3; axis++)
        within &= brick->origin[axis] >= box->origin[axis] &&
                  brick->origin[axis] < box->origin[axis] + box->cells[axis];
    return within;
}

static iw_status coarse_rows(coarse_patch self, const iw_fine_bricks *fine, iw_error *err) {
    const iw_membership *membership = &self.header->labels.membership;
    const int64_t bricks = iw_grid_brick_count(&self.header->grid);
    if (!IW_NEW(self.distances, self.mesh->vertex_count)) return iw_fail_memory(err);
    for (uint32_t v = 0; v < self.mesh->vertex_count; v++) {
        self.rows[v] = IW_NONE;
        self.distances[v] = INFINITY;
    }
    iw_status status = IW_OK;
    for (size_t b = 0; b < membership->brick_count && membership->bricks[b].brick < bricks && status == IW_OK;
         b++) {
        const iw_brick brick = iw_grid_brick(&self.header->grid, membership->bricks[b].brick);
        iw_patch patch = {0};
        if ((brick.grid.refinement ? iw_bricks_overlap : starts_within)(&brick, self.box))
            status = fine->decode(fine->context, brick.index, &patch, err);
        if (status == IW_OK && patch.mesh.vertex_count)
            status = take_rows_of(&self, &brick, &patch.mesh, err);
        iw_patch_free(&patch);
    }
    iw_free(self.distances);
    return status;
}

iw_status iw_label_patch(const iw_header *header, const iw_brick *box, int32_t stride,
                         const iw_fine_bricks *fine, iw_patch *patch, iw_error *err) {
    const size_t count = patch->mesh.vertex_count, stored = iw_header_stored_attributes(header);
    if (count == 0) return IW_OK;
    uint32_t *rows = NULL;
    double *values = NULL;
    iw_status status =
        IW_NEW(rows, count) && IW_NEW(values, header->attribute_count * count) ? IW_OK : iw_fail_memory(err);
    if (status == IW_OK)
        status = stride == 1
                     ? own_rows(&header->labels.membership, box->index, &patch->mesh, rows, err)
                     : coarse_rows((coarse_patch){header, box, (float)stride, &patch->mesh, rows, NULL}, fine,
                                   err);
    for (size_t k = 0; k < stored * count && status == IW_OK; k++)
        values[k] = patch->values ? patch->values[k] : NAN;
    for (size_t l = 0; l < header->labels.count && status == IW_OK; l++) {
        const double *label = header->labels.values + l * header->totals.components;
        for (size_t v = 0; v < count; v++)
            values[(stored + l) * count + v] = rows[v] == IW_NONE ? NAN : label[rows[v]];
    }
    IW_FREE(rows, status == IW_OK ? patch->values : values);
    if (status == IW_OK) patch->values = values;
    return status;
}
