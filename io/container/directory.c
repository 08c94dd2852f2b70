#include "io/container/directory.h"

#include "core/alloc.h"

enum { RUN_BYTES = 2048 }; /* small chunks share a checksum up to this size */
enum { LAYER_COUNT_MASK = 15, HAS_SEAMS = 16, GAP_SHIFT = 5, LARGEST_CHUNK = 1 << 30 };

void iw_gather_chunks(const iw_coded_brick *coded, uint32_t sizes[IW_SLOTS], iw_bytes *out) {
    for (int slot = 0; slot < IW_SLOT_BASE + IW_MAX_LAYERS; slot++) {
        const iw_bytes *chunk = slot == IW_SLOT_SEAMS ? &coded->seams : &coded->layers[slot - IW_SLOT_BASE];
        sizes[slot] = (uint32_t)chunk->size;
        if (chunk->size) iw_bytes_append(out, chunk->data, chunk->size);
        out->failed |= chunk->failed;
    }
}

/* How many of the layers from slot `first` on are listed. */
static int listed_layers(const iw_entry *entry, int first) {
    int layers = IW_MAX_LAYERS;
    while (layers > 0 && entry->sizes[first + layers - 1] == 0) layers--;
    return layers;
}

static void write_attribute_sizes(const iw_entry *entry, iw_bytes *out) {
    const int layers = listed_layers(entry, IW_SLOT_COLOURS);
    iw_put_varint(out, (uint64_t)layers);
    for (int slot = IW_SLOT_RESIDUALS; slot < IW_SLOT_COLOURS + layers; slot++)
        iw_put_varint(out, entry->sizes[slot]);
}

static void read_attribute_sizes(iw_cursor *in, bool sketched, iw_entry *entry) {
    const int layers = sketched ? 0 : (int)iw_get_at_most(in, IW_MAX_LAYERS);
    for (int slot = sketched ? IW_SLOT_SKETCHES : IW_SLOT_RESIDUALS; slot < IW_SLOT_COLOURS + layers; slot++)
        entry->sizes[slot] = (uint32_t)iw_get_at_most(in, LARGEST_CHUNK);
}

void iw_directory_write(const iw_directory *directory, int64_t first, bool attributes, iw_bytes *out) {
    int64_t next = first;
    for (size_t i = 0; i < directory->count; i++) {
        const iw_entry *entry = &directory->entries[i];
        const bool seams = entry->sizes[IW_SLOT_SEAMS] > 0;
        const unsigned layers = (unsigned)listed_layers(entry, IW_SLOT_BASE);
        iw_put_varint(out, (uint64_t)(entry->brick - next) << GAP_SHIFT | (seams ? HAS_SEAMS : 0) | layers);
        for (unsigned slot = seams ? IW_SLOT_SEAMS : IW_SLOT_BASE; slot < IW_SLOT_BASE + layers; slot++)
            iw_put_varint(out, entry->sizes[slot]);
        if (attributes) write_attribute_sizes(entry, out);
        next = entry->brick + 1;
    }
}

void iw_directory_read(iw_cursor *in, int64_t first, int64_t end, iw_attribute_chunks attributes,
                       iw_directory *directory) {
    size_t capacity = 0;
    for (int64_t next = first; in->rest.size > 0 && !in->failed;) {
        const uint64_t code = iw_get_varint(in), layers = code & LAYER_COUNT_MASK;
        iw_entry entry = {.brick = next + (int64_t)(code >> GAP_SHIFT)};
        in->failed |= layers > IW_MAX_LAYERS || entry.brick >= end || directory->count == IW_MOST_ENTRIES;
        if (in->failed) return;
        for (unsigned slot = code & HAS_SEAMS ? IW_SLOT_SEAMS : IW_SLOT_BASE; slot < IW_SLOT_BASE + layers;
             slot++)
            entry.sizes[slot] = (uint32_t)iw_get_at_most(in, LARGEST_CHUNK);
        if (attributes != IW_NO_ATTRIBUTES)
            read_attribute_sizes(in, attributes == IW_SKETCHED_ATTRIBUTES, &entry);
        if (IW_RESERVE(directory->entries, capacity, directory->count + 1))
            directory->entries[directory->count++] = entry;
        else
            in->failed = in->out_of_memory = true;
        next = entry.brick + 1;
    }
}

iw_directory iw_directory_part(const iw_directory *directory, size_t first, size_t count) {
    const size_t left = directory->count - first;
    return (iw_directory){count < left ? count : left, left ? directory->entries + first : NULL};
}

size_t iw_directory_seek(const iw_directory *directory, int64_t brick) {
    size_t low = 0, high = directory->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (directory->entries[middle].brick < brick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

size_t iw_directory_find(const iw_directory *directory, int64_t brick) {
    const size_t at = iw_directory_seek(directory, brick);
    return at < directory->count && directory->entries[at].brick == brick ? at : directory->count;
}

int iw_slot_at(int position) {
    static const int FIRST[] = {IW_SLOT_SEAMS, IW_SLOT_COLOURS, IW_SLOT_BASE, IW_SLOT_SKETCHES};
    if (position < 4) return FIRST[position];
    if (position == IW_SLOTS - 1) return IW_SLOT_RESIDUALS;
    return (position % 2 ? IW_SLOT_BASE : IW_SLOT_COLOURS) + position / 2 - 1;
}

static bool is_of_the_base(int slot) {
    return slot <= IW_SLOT_BASE || slot == IW_SLOT_COLOURS;
}

bool iw_directory_next(const iw_directory *directory, iw_chunk_walk *walk) {
    const bool first = walk->size == 0, was_base = is_of_the_base(walk->slot);
    const int earlier_slot = walk->slot;
    walk->offset += walk->size;
    for (walk->size = 0; walk->size == 0 && walk->visited < IW_SLOTS * directory->count; walk->visited++) {
        walk->slot = iw_slot_at((int)(walk->visited / directory->count));
        walk->entry = walk->visited % directory->count;
        walk->size = directory->entries[walk->entry].sizes[walk->slot];
    }
    /* The bases end a run, so that a prefix that holds them can be checked. */
    walk->opens_run = first || walk->size == 0 || (was_base && !is_of_the_base(walk->slot)) ||
                      (walk->apart && walk->slot != earlier_slot) ||
                      walk->offset - walk->run_offset + walk->size > RUN_BYTES;
    if (walk->opens_run) {
        walk->offset += first ? 0 : IW_CHECKSUM_BYTES;
        walk->run_offset = walk->offset;
    }
    return walk->size > 0;
}

uint64_t iw_directory_bytes(const iw_directory *directory, bool apart, uint64_t bytes[IW_SLOTS]) {
    for (int slot = 0; slot < IW_SLOTS; slot++) bytes[slot] = 0;
    iw_chunk_walk walk = {.apart = apart};
    while (iw_directory_next(directory, &walk))
        bytes[walk.slot] += walk.size + (walk.opens_run ? IW_CHECKSUM_BYTES : 0);
    return walk.offset;
}
