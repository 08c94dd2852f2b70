#include "pipeline/attribute/nodes.h"

#include "core/alloc.h"

/* A tier's swatches lie half its stride apart, but no nearer than 4 of a brick's cells, or 2 on a refined
 * mesh. */
static float swatch_spacing(const iw_tier *tier, const iw_brick *brick) {
    return iw_maxf((float)((1 << (tier->halvings - 1)) >> brick->halvings), brick->grid.refinement ? 2 : 4);
}

bool iw_pick_swatches(iw_brush *brush, const iw_brick *brick, const iw_mesh *mesh, uint32_t **vertices,
                      uint32_t *count) {
    const iw_tiers *tiers = &iw_surface_header(brush->canvas->bare)->tiers;
    *count = 0;
    if (tiers->overview_count == 0) return true;
    if (!iw_sample_points(brick->cells, swatch_spacing(tiers->overviews, brick), mesh, vertices, count))
        return false;
    for (uint32_t k = 0; k < *count; k++)
        iw_bytes_append(&brush->parts[IW_PAINTED_CHUNKS], &mesh->points[(*vertices)[k]], sizeof(iw_vec));
    return true;
}

void iw_fill_swatches(iw_brush *brush, const uint32_t *vertices, uint32_t count, const double *values) {
    for (uint32_t k = 0; k < count; k++)
        iw_bytes_append(&brush->parts[IW_PAINTED_CHUNKS], &values[vertices[k]], sizeof *values);
}

/* The swatches of one node. */
typedef struct {
    const iw_canvas *canvas;
    const iw_tier *tier;
    iw_node node;
    iw_reader spooled;
    iw_bytes points, values[IW_MOST_ATTRIBUTES];
    uint64_t vertices; /* of its bricks */
} palette;

static void take_swatches(palette *self, const iw_brick *brick, const iw_mesh *all, const uint32_t *kept,
                          uint32_t count) {
    const double *values = (const double *)(const void *)(all->points + all->vertex_count);
    for (uint32_t k = 0; k < count; k++) {
        iw_vec point = all->points[kept[k]];
        if (!iw_move_to_box(brick, &self->node.box, &point) && brick->grid.refinement) continue;
        iw_bytes_append(&self->points, &point, sizeof point);
        for (size_t a = 0; a < self->canvas->attribute_count; a++)
            iw_bytes_append(&self->values[a], &values[a * all->vertex_count + kept[k]], sizeof *values);
    }
}

static iw_status add_brick(palette *self, int64_t index, iw_error *err) {
    const iw_directory *directory = iw_surface_directory(self->canvas->bare);
    const size_t entry = iw_directory_find(directory, index);
    if (entry == directory->count) return IW_OK;
    const iw_painted_entry *painted = &self->canvas->entries[entry];
    const iw_brick brick = iw_grid_brick(&iw_surface_header(self->canvas->bare)->grid, index);
    const size_t size = painted->sizes[IW_PAINTED_CHUNKS];
    if (size == 0) return IW_OK;
    uint64_t offset = painted->offset;
    for (int k = 0; k < IW_PAINTED_CHUNKS; k++) offset += painted->sizes[k];
    self->vertices += painted->vertices;
    iw_mesh all = {.vertex_count =
                       (uint32_t)(size / (sizeof(iw_vec) + self->canvas->attribute_count * sizeof(double))),
                   .points = iw_alloc(size, 1)};
    uint32_t *kept = NULL, count = 0;
    iw_status status = all.points ? self->spooled.read(self->spooled.context, offset, all.points, size, err)
                                  : iw_fail_memory(err);
    if (status == IW_OK &&
        !iw_sample_points(brick.cells, swatch_spacing(self->tier, &brick), &all, &kept, &count))
        status = iw_fail_memory(err);
    if (status == IW_OK) take_swatches(self, &brick, &all, kept, count);
    IW_FREE(all.points, kept);
    return status;
}

static iw_status add_refined_bricks(palette *self, iw_error *err) {
    const iw_grid *grid = &self->node.box.grid;
    iw_status status = IW_OK;
    for (int64_t index = 0; index < iw_grid_brick_count(grid) && status == IW_OK; index++) {
        const iw_brick brick = iw_grid_brick(grid, index);
        if (iw_bricks_overlap(&brick, &self->node.box)) status = add_brick(self, index, err);
    }
    return status;
}

static iw_status add_bricks(palette *self, iw_error *err) {
    const iw_grid *grid = &self->node.box.grid;
    int64_t first[3], last[3];
    for (int axis = 0; axis < 3; axis++) {
        const iw_lattice_plane *planes = self->node.planes[axis] + 1,
                               *end = planes + self->node.lattice.cells[axis];
        first[axis] = planes->brick;
        last[axis] = end->brick - (end->offset == 0);
    }
    iw_status status = IW_OK;
    for (int64_t z = first[2]; z <= last[2]; z++)
        for (int64_t y = first[1]; y <= last[1]; y++)
            for (int64_t x = first[0]; x <= last[0] && status == IW_OK; x++)
                status = add_brick(
                    self, (z * iw_grid_bricks_along(grid, 1) + y) * iw_grid_bricks_along(grid, 0) + x, err);
    return status;
}

static iw_status code_node(iw_canvas *canvas, size_t entry, const palette *swatches, iw_error *err) {
    const iw_mesh mesh = {.vertex_count = (uint32_t)(swatches->points.size / sizeof(iw_vec)),
                          .points = (void *)swatches->points.data};
    iw_brush brush = {canvas, canvas->bare, .entry = entry};
    const iw_shape shape = iw_brush_shape(&brush);
    iw_status status =
        iw_begin_node_colours(&swatches->node.box, &shape, &mesh, swatches->vertices, &brush.colouring, err);
    for (size_t a = 0; a < canvas->attribute_count && status == IW_OK; a++)
        if (!iw_colouring_code(&brush.colouring, &canvas->scales[a], (void *)swatches->values[a].data))
            status = iw_fail_memory(err);
    iw_bytes parts = {0};
    if (status == IW_OK) {
        const iw_painted_entry painted = iw_brush_finish(&brush, &parts);
        status = parts.failed ? iw_fail_memory(err)
                              : iw_canvas_add(canvas, entry, painted, iw_bytes_span(&parts), err);
    }
    iw_bytes_free(&parts);
    iw_brush_free(&brush);
    return status;
}

static iw_status paint_node(iw_canvas *canvas, size_t entry, iw_error *err) {
    const iw_header *header = iw_surface_header(canvas->bare);
    const int64_t number = iw_surface_directory(canvas->bare)->entries[entry].brick;
    const iw_tier *tier = iw_tier_of(&header->tiers, number);
    palette swatches = {canvas, tier,
                        .node = iw_node_of(&header->grid, tier->halvings, number - tier->first)};
    iw_status status = iw_spool_reader(&canvas->spool, &swatches.spooled, err);
    if (status == IW_OK) status = (header->grid.refinement ? add_refined_bricks : add_bricks)(&swatches, err);
    bool failed = swatches.points.failed;
    for (size_t a = 0; a < canvas->attribute_count; a++) failed |= swatches.values[a].failed;
    if (status == IW_OK && failed) status = iw_fail_memory(err);
    if (status == IW_OK && swatches.points.size > 0) status = code_node(canvas, entry, &swatches, err);
    iw_bytes_free(&swatches.points);
    for (size_t a = 0; a < canvas->attribute_count; a++) iw_bytes_free(&swatches.values[a]);
    return status;
}

iw_status iw_paint_nodes(iw_canvas *canvas, iw_error *err) {
    const iw_directory *directory = iw_surface_directory(canvas->bare);
    iw_status status = IW_OK;
    for (size_t entry = iw_directory_seek(directory, iw_surface_header(canvas->bare)->tiers.bricks.end);
         entry < directory->count && status == IW_OK; entry++)
        status = paint_node(canvas, entry, err);
    return status;
}
