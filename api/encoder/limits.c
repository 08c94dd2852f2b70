#include "api/encoder/limits.h"

#include "core/alloc.h"
#include "volume/blocks/extremes.h"
#include "volume/handle.h"
#include "volume/refined/levels.h"

static iw_status widen_to_all(iw_team *team, iw_status status, double range[2], iw_error *err) {
    range[0] = -range[0];
    if (team) status = iw_team_combine(team, status, IW_GREATEST_DOUBLE, range, 2, err);
    range[0] = -range[0];
    return status;
}

static void widen_to_block(const iw_amr_levels *mesh, int level, const iw_strided *block,
                           const int64_t first[3], double range[2]) {
    enum { RUN = 512 };
    double values[RUN];
    for (int64_t z = 0; z < block->box.high[2]; z++)
        for (int64_t y = 0; y < block->box.high[1]; y++)
            for (int64_t x = 0; x < block->box.high[0]; x += RUN) {
                const iw_box run = {{x, y, z}, {iw_min(x + RUN, block->box.high[0]), y + 1, z + 1}};
                iw_request request = iw_request_packed(&run, true, values);
                iw_strided_copy(block, &request);
                for (int axis = 0; axis < 3; axis++)
                    request.box.low[axis] += first[axis], request.box.high[axis] += first[axis];
                iw_amr_hide_covered(mesh, level, &request);
                for (size_t i = 0; i < iw_box_size(&run, 0); i++) iw_range_widen(range, values[i]);
            }
}

iw_status iw_find_level_ranges(iw_inventory *inventory, iw_team *team, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t a = 0; a < IW_MOST_ARRAYS; a++)
        for (int level = 0; inventory->meshes[a] && level < inventory->level_count && status == IW_OK;
             level++) {
            const iw_patchwork *blocks = &inventory->levels[a][level];
            iw_amr_level *own = &inventory->meshes[a]->at[level];
            own->has_range = true;
            own->range[0] = INFINITY;
            own->range[1] = -INFINITY;
            for (size_t b = 0; b < blocks->count; b++)
                if (blocks->blocks[b].holder == blocks->rank)
                    widen_to_block(inventory->meshes[a], level, &blocks->own[blocks->blocks[b].number],
                                   blocks->blocks[b].box.low, own->range);
            status = widen_to_all(team, status, own->range, err);
        }
    return status;
}

static iw_status find_leaf_range(const iw_inventory *inventory, iw_field *field, iw_team *team,
                                 iw_error *err) {
    iw_refined *leaves = field->refined;
    const int64_t *samples = field->info.geometry.samples;
    const iw_grid grid = {{samples[0], samples[1], samples[2]}, IW_BRICK_CELLS, leaves->mesh};
    iw_status status = IW_OK;
    for (int64_t index = 0; index < iw_grid_brick_count(&grid) && status == IW_OK; index++) {
        const iw_brick brick = iw_grid_brick(&grid, index);
        if (iw_inventory_holder(inventory, &brick) != team->ranks.rank) continue;
        double *values = NULL;
        size_t count = 0;
        status = iw_refined_leaves(leaves, index, false, &values, &count, err);
        for (size_t i = 0; i < count; i++) iw_range_widen(leaves->range, values[i]);
        iw_free(values);
    }
    leaves->searched = leaves->mesh->count;
    return widen_to_all(team, status, leaves->range, err);
}

iw_status iw_find_leaf_ranges(const iw_inventory *inventory, const iw_source *source, iw_team *team,
                              iw_error *err) {
    iw_status status = IW_OK;
    for (size_t n = 0; team && n <= source->attribute_count && status == IW_OK; n++) {
        iw_field *field = iw_source_field(source, n);
        if (field->refined && field->refined->wraps != 7)
            status = find_leaf_range(inventory, field, team, err);
    }
    return status;
}
