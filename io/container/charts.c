#include "io/container/charts.h"

#include "core/alloc.h"

void iw_curvilinear_write(const iw_geometry *geometry, iw_bytes *out) {
    const iw_curvilinear *curved = geometry->curved;
    if (!curved) return;
    iw_put_varint(out, curved->mirrors);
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
}

static double get_finite(iw_cursor *in) {
    const double value = iw_get_number(in);
    in->failed |= !isfinite(value);
    return value;
}

void iw_curvilinear_read(iw_cursor *in, const iw_grid *grid, iw_geometry *geometry) {
    const size_t count = iw_box_total(grid);
    if (!IW_NEW_ZERO(geometry->curved, 1) || !IW_NEW_ZERO(geometry->curved->boxes, count)) {
        in->failed = in->out_of_memory = true;
        return;
    }
    iw_curvilinear *curved = geometry->curved;
    curved->grid = *grid;
    curved->mirrors = iw_get_varint(in) & 1;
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
