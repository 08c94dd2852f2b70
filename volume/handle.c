/* What all fields share. Nothing here calls HDF5, so that a library for arrays in memory does not need it. */
#include "volume/handle.h"

#include "core/alloc.h"
#include "volume/source/boundaries.h"
#include "volume/source/points.h"

#include <string.h>

#define DEFAULT_CACHE_BYTES ((size_t)1 << 30)

/* A brick's places, and beside them its table of volumes or its chart. */
enum { CURVED_BYTES_A_SAMPLE = 48 };

iw_field *iw_field_new(void) {
    iw_field *field = NULL;
    if (!IW_NEW_ZERO(field, 1)) return NULL;
    pthread_mutex_init(&field->lock, NULL);
    field->in.h5.id = IW_H5_CLOSED;
    field->in.notice = "";
    field->info.placed = "";
    field->free_arena = iw_arena_free;
    return field;
}

bool iw_field_take_source(iw_field *field, iw_box_source *stored, const iw_lattice *lattice) {
    iw_field_info *info = &field->info;
    if (!iw_lattice_extend(&field->in, lattice, &info->geometry)) return false;
    info->inside_below = field->in.options->inside == IW_INSIDE_BELOW;
    field->stored = stored;
    field->source = iw_box_source_extended(&field->in.arena, stored, lattice->wraps, info->geometry.capped,
                                           info->inside_below);
    if (!field->source) return false;
    field->block_samples = 1;
    for (int axis = 0; axis < 3; axis++)
        field->block_samples *= (size_t)iw_min(field->source->samples[axis], IW_BRICK_CELLS + 3);
    info->wide = field->source->wide;
    info->read_bytes = field->source->read_bytes;
    if (!lattice->points) return true;
    field->points = iw_lattice_points_new(&field->in.arena, lattice);
    for (int k = 0; k < 3 && field->points; k++) {
        const size_t bytes = CURVED_BYTES_A_SAMPLE * field->block_samples +
                             iw_lattice_coordinate(field->points, k)->read_bytes;
        if (bytes > info->read_bytes) info->read_bytes = bytes;
    }
    return field->points != NULL;
}

void iw_field_trim(iw_field *field) {
    if (field->twin) iw_field_trim(field->twin);
    while (field->spare) {
        void *block = field->spare;
        memcpy(&field->spare, block, sizeof field->spare);
        iw_free(block);
    }
}

void iw_field_close(iw_field **field) {
    if (!*field) return;
    iw_field_close(&(*field)->twin);
    (*field)->free_arena(&(*field)->in.arena);
    iw_field_trim(*field);
    pthread_mutex_destroy(&(*field)->lock);
    iw_free(*field);
    *field = NULL;
}

const iw_field_info *iw_field_describe(const iw_field *field) {
    return &field->info;
}

void iw_field_limit_cache(iw_field *field, size_t bytes) {
    field->in.budget.bytes = bytes ? bytes : DEFAULT_CACHE_BYTES;
}
