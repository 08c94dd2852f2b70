#include "io/container/refinement.h"

#include "core/alloc.h"
#include "core/refinement.h"

enum { BOX_BYTES = 7 /* at the least */, LEAST_CELLS = 4, BEYOND_WALLS = 3 };

void iw_refinement_write(const iw_geometry *geometry, iw_bytes *out) {
    const iw_refinement *mesh = geometry->refinement;
    if (!mesh) return;
    iw_put_varint(out, mesh->axis_walls << 8 | (unsigned)mesh->halvings << 3 | mesh->centred);
    iw_put_varint(out, mesh->count);
    for (const iw_level_box *box = mesh->boxes; box < mesh->boxes + mesh->count; box++) {
        iw_put_varint(out, (uint64_t)box->halvings);
        for (int axis = 0; axis < 3; axis++) {
            iw_put_signed(out, box->low[axis] - (box > mesh->boxes ? box[-1].low[axis] : 0));
            iw_put_varint(out, (uint64_t)(box->cells[axis] - LEAST_CELLS));
        }
    }
}

static void read_box(iw_cursor *in, const iw_geometry *geometry, const iw_refinement *mesh,
                     iw_level_box *box) {
    box->halvings = (int32_t)iw_get_at_most(in, (uint64_t)mesh->halvings);
    for (int axis = 0; axis < 3; axis++) {
        const int64_t count = (iw_geometry_extent(geometry, axis) - 1) >> box->halvings,
                      step = iw_get_signed(in);
        in->failed |= step < -INT64_C(0x100000000) || step > INT64_C(0x100000000);
        box->low[axis] = in->failed ? 0 : step + (box > mesh->boxes ? box[-1].low[axis] : 0);
        box->cells[axis] = LEAST_CELLS + (int32_t)iw_get_at_most(in, IW_BRICK_CELLS - LEAST_CELLS);
        in->failed |=
            box->low[axis] < -BEYOND_WALLS || box->low[axis] + box->cells[axis] > count + BEYOND_WALLS;
    }
}

void iw_refinement_read(iw_cursor *in, iw_geometry *geometry) {
    const uint64_t flags = iw_get_at_most(in, 15 << 8 | 255);
    const int halvings = (int)(flags >> 3 & 31);
    const size_t count = (size_t)iw_get_at_most(in, in->rest.size / BOX_BYTES);
    for (int axis = 0; axis < 3; axis++)
        in->failed |= (iw_geometry_extent(geometry, axis) - 1) % ((int64_t)1 << halvings) != 0;
    in->failed |= count == 0 || halvings > IW_MOST_REFINEMENTS || geometry->curved != NULL;
    if (in->failed) return;
    iw_refinement *mesh = geometry->refinement = iw_alloc_zero(1, iw_refinement_bytes(count));
    in->failed = in->out_of_memory = !mesh;
    if (!mesh) return;
    *mesh = (iw_refinement){halvings, flags & 7, geometry->capped, geometry->periodic, (unsigned)flags >> 8,
                            count};
    for (size_t b = 0; b < count && !in->failed; b++) read_box(in, geometry, mesh, &mesh->boxes[b]);
}
