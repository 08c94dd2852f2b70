#include "pipeline/attribute/canvas.h"

#include "pipeline/entries.h"

static iw_status decode_level(const void *context, int level, iw_patch *patch, iw_error *err) {
    const iw_brush *brush = context;
    return iw_surface_decode(brush->bare, brush->entry, level, patch, err);
}

iw_shape iw_brush_shape(const iw_brush *brush) {
    const iw_surface *bare = brush->bare;
    const iw_tier *tier =
        iw_tier_of(&iw_surface_header(bare)->tiers, iw_surface_directory(bare)->entries[brush->entry].brick);
    return (iw_shape){{decode_level, brush}, tier->first_level, tier->last_level};
}

iw_painted_entry iw_brush_finish(iw_brush *brush, iw_bytes *out) {
    iw_painted_entry painted = {0};
    iw_colouring_finish(&brush->colouring, &brush->parts[IW_SLOT_COLOURS - IW_SLOT_RESIDUALS], brush->parts);
    for (int k = 0; k < IW_PAINTED_PARTS; k++) {
        painted.sizes[k] = (uint32_t)brush->parts[k].size;
        iw_bytes_append(out, brush->parts[k].data, brush->parts[k].size);
        out->failed |= brush->parts[k].failed;
    }
    return painted;
}

void iw_brush_free(iw_brush *brush) {
    iw_colouring_free(&brush->colouring);
    for (int k = 0; k < IW_PAINTED_PARTS; k++) iw_bytes_free(&brush->parts[k]);
}

iw_status iw_canvas_add(iw_canvas *canvas, size_t entry, iw_painted_entry painted, iw_span parts,
                        iw_error *err) {
    painted.offset = canvas->spooled;
    canvas->entries[entry] = painted;
    canvas->spooled += parts.size;
    return iw_spool_append(&canvas->spool, parts, err);
}

/* Puts an entry's attribute chunks after its others, as iw_record_write takes them. */
static iw_status join_chunks(const iw_canvas *canvas, const iw_reader *spooled, size_t e, iw_entries *all,
                             iw_error *err) {
    iw_entry entry = iw_surface_directory(canvas->bare)->entries[e];
    const iw_painted_entry *painted = &canvas->entries[e];
    uint64_t size = 0;
    for (int k = 0; k < IW_PAINTED_CHUNKS; k++)
        size += entry.sizes[IW_SLOT_RESIDUALS + k] = painted->sizes[k];
    iw_bytes chunks = {0};
    const iw_writer copier = iw_memory_writer(&chunks);
    iw_status status = IW_OK;
    for (int slot = 0; slot < IW_SLOT_RESIDUALS && status == IW_OK; slot++)
        status = iw_surface_copy_chunk(canvas->bare, e, slot, &chunks, err);
    if (status == IW_OK) status = iw_stream_copy(spooled, painted->offset, size, &copier, NULL, err);
    if (status == IW_OK) status = iw_entries_add(all, &entry, iw_bytes_span(&chunks), err);
    iw_bytes_free(&chunks);
    return status;
}

iw_status iw_canvas_write(iw_canvas *canvas, const iw_header *header, const iw_writer *out, iw_error *err) {
    iw_entries all = {.chunks.beside = canvas->spool.beside};
    iw_reader spooled, chunks;
    iw_status status = iw_spool_reader(&canvas->spool, &spooled, err);
    for (size_t e = 0; e < iw_surface_directory(canvas->bare)->count && status == IW_OK; e++)
        status = join_chunks(canvas, &spooled, e, &all, err);
    if (status == IW_OK) status = iw_spool_reader(&all.chunks, &chunks, err);
    if (status == IW_OK) status = iw_record_write(header, &all.directory, &chunks, 0, out, err);
    iw_entries_free(&all);
    return status;
}
