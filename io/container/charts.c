#include "io/container/charts.h"

#include "core/alloc.h"

enum { STRAIGHT = 32, STRETCHED = 64 }; /* beside the axis, and four times the lag */

/* Each code is expected to change as the one before did. */
static void write_stacking(const iw_curvilinear *curved, iw_bytes *out) {
    const iw_stacking *stacking = &curved->stacking;
    iw_put_varint(out, (uint64_t)(stacking->axis + 4 * stacking->lag + STRAIGHT * stacking->straight +
                                  STRETCHED * stacking->stretched));
    for (int64_t i = 0, code = 0, change = 0;
         stacking->stretched && i < curved->grid.samples[stacking->axis] - 1; i++) {
        const int64_t own = curved->spacings[stacking->axis][i];
        iw_put_signed(out, own - code - change);
        change = i ? own - code : 0;
        code = own;
    }
}

static void read_stacking(iw_cursor *in, iw_curvilinear *curved) {
    const int flags = (int)iw_get_at_most(in, 2 * STRETCHED - 1);
    in->failed |= flags % 4 == 3;
    if (in->failed) return;
    curved->stacking = (iw_stacking){flags % 4, flags / 4 % 8, flags & STRAIGHT, flags & STRETCHED};
    if (!curved->stacking.stretched) return;
    const uint64_t count = (uint64_t)curved->grid.samples[flags % 4] - 1;
    uint32_t *codes = curved->spacings[flags % 4] = iw_get_room(in, count, 1, sizeof *codes);
    for (uint64_t i = 0, code = 0, change = 0; codes && i < count; i++) {
        change += (uint64_t)iw_get_signed(in);
        code += change;
        if (i == 0) change = 0;
        in->failed |=
            code < iw_bits_of(0x1p-400) >> IW_SPACING_SHIFT || code > iw_bits_of(0x1p400) >> IW_SPACING_SHIFT;
        codes[i] = (uint32_t)code;
    }
}

void iw_curvilinear_write(const iw_geometry *geometry, iw_bytes *out) {
    const iw_curvilinear *curved = geometry->curved;
    if (!curved) return;
    iw_put_varint(out, (uint64_t)(2 * (curved->grid.brick_cells - 1) + curved->mirrors));
    iw_put_u32(out, (uint32_t)curved->fingerprint);
    iw_put_u32(out, (uint32_t)(curved->fingerprint >> 32));
    iw_put_number(out, curved->finest);
    iw_put_number(out, curved->widest);
    for (int k = 0; k < 3; k++) {
        iw_put_number(out, curved->first[k]);
        iw_put_number(out, curved->low[k]);
        iw_put_number(out, curved->high[k]);
    }
    for (int n = 0; n < 9; n++)
        if (geometry->periodic >> n / 3 & 1) iw_put_number(out, curved->periods[n / 3][n % 3]);
    const size_t count = iw_box_total(&curved->grid);
    for (size_t n = 0; n < 3 * count && count > 1; n++)
        iw_put_u32(out, curved->boxes[n / 3][n % 3] | (uint32_t)curved->boxes[n / 3][3 + n % 3] << 16);
    write_stacking(curved, out);
}

static double get_finite(iw_cursor *in) {
    const double value = iw_get_number(in);
    in->failed |= !isfinite(value);
    return value;
}

void iw_curvilinear_read(iw_cursor *in, iw_geometry *geometry) {
    const int32_t flags = (int32_t)iw_get_at_most(in, 2 * IW_BRICK_CELLS - 1);
    const int64_t *samples = geometry->samples;
    const iw_grid grid = {{samples[0], samples[1], samples[2]}, .brick_cells = flags / 2 + 1};
    const size_t count = iw_box_total(&grid);
    if (!IW_NEW_ZERO(geometry->curved, 1) || !IW_NEW_ZERO(geometry->curved->boxes, count)) {
        in->failed = in->out_of_memory = true;
        return;
    }
    iw_curvilinear *curved = geometry->curved;
    curved->grid = grid;
    curved->mirrors = flags & 1;
    curved->fingerprint = iw_get_u32(in);
    curved->fingerprint |= (uint64_t)iw_get_u32(in) << 32;
    curved->finest = get_finite(in);
    curved->widest = get_finite(in);
    in->failed |= !(curved->finest > 0 && curved->widest > 0);
    for (int k = 0; k < 3; k++) {
        curved->first[k] = get_finite(in);
        curved->low[k] = get_finite(in);
        curved->high[k] = get_finite(in);
        in->failed |= curved->low[k] > curved->high[k];
    }
    for (int n = 0; n < 9; n++)
        if (geometry->periodic >> n / 3 & 1) curved->periods[n / 3][n % 3] = get_finite(in);
    for (size_t n = 0; n < 3 * count; n++) {
        const uint32_t ends = count > 1 ? iw_get_u32(in) : (uint32_t)IW_BOX_STEPS << 16;
        curved->boxes[n / 3][n % 3] = (uint16_t)ends;
        curved->boxes[n / 3][3 + n % 3] = (uint16_t)(ends >> 16);
    }
    read_stacking(in, curved);
}

void iw_charts_attach(const iw_bytes charts[IW_FINEST_CHART + 1], iw_coded_brick *coded) {
    for (int level = 0; level <= IW_FINEST_CHART && coded->layers[level].size > 0; level++) {
        iw_bytes *layer = &coded->layers[level], both = {.failed = layer->failed};
        iw_put_varint(&both, charts[level].size);
        if (charts[level].size) iw_bytes_append(&both, charts[level].data, charts[level].size);
        iw_bytes_append(&both, layer->data, layer->size);
        iw_bytes_free(layer);
        *layer = both;
    }
}

bool iw_charts_detach(iw_brick_chunks *chunks, iw_span *finest, int *level) {
    for (int layer = 0; layer <= IW_FINEST_CHART && chunks->layers[layer].size > 0; layer++) {
        iw_cursor in = {.rest = chunks->layers[layer]};
        *finest = iw_get_span(&in, iw_get_varint(&in));
        *level = layer;
        chunks->layers[layer] = in.rest;
        if (in.failed || in.rest.size == 0) return false;
    }
    return true;
}
