#include "io/container/tiers.h"

#include "core/alloc.h"

enum { COUNTED = 1, PAGES_SHIFT = 1 };
enum { LEAST_PAGE_ENTRIES = 64, PAGE_BYTES_IN_HEAD = 4 /* at the least */, LARGEST_PAGE = 1 << 30 };
static const uint64_t LARGEST_BODY = (uint64_t)1 << 62;

const iw_tier *iw_tier_of(const iw_tiers *tiers, int64_t number) {
    int tier = tiers->overview_count;
    while (tier > 0 && number < iw_tier_at(tiers, tier)->first) tier--;
    return iw_tier_at(tiers, tier);
}

iw_directory iw_tier_entries(const iw_tiers *tiers, int tier, const iw_directory *directory) {
    const size_t first = tier > 0 ? iw_directory_seek(directory, iw_tier_at(tiers, tier)->first) : 0;
    const size_t end = tier < tiers->overview_count
                           ? iw_directory_seek(directory, iw_tier_at(tiers, tier + 1)->first)
                           : directory->count;
    return iw_directory_part(directory, first, end - first);
}

/* Near the square root, so that neither the head nor a page grows as fast as the directory. */
size_t iw_page_entries(const iw_tiers *tiers, size_t count) {
    size_t entries = LEAST_PAGE_ENTRIES;
    if (!tiers->described || count <= entries) return 0;
    while (entries < count / entries) entries *= 2;
    return entries;
}

static void write_page(const iw_directory *entries, bool attributes, int64_t *next, iw_bytes *out) {
    iw_bytes page = {0};
    iw_directory_write(entries, entries->entries->brick, attributes, &page);
    iw_put_varint(out, (uint64_t)(entries->entries->brick - *next));
    iw_put_varint(out, entries->count);
    iw_put_varint(out, page.size);
    *next = entries->entries->brick + (int64_t)entries->count;
    out->failed |= page.failed;
    iw_bytes_free(&page);
    uint64_t bytes[IW_SLOTS], filled = 0;
    (void)iw_directory_bytes(entries, true, bytes);
    for (int slot = 0; slot < IW_SLOTS; slot++) filled |= (uint64_t)(bytes[slot] > 0) << slot;
    iw_put_varint(out, filled);
    for (int slot = 0; slot < IW_SLOTS; slot++)
        if (bytes[slot] > 0) iw_put_varint(out, bytes[slot]);
}

static void write_tier(const iw_tier *tier, const iw_directory *entries, size_t each, bool attributes,
                       iw_bytes *out) {
    const size_t pages = each ? (entries->count - 1) / each + 1 : 0;
    if (tier->halvings > 0) {
        iw_put_varint(out, (uint64_t)tier->halvings);
        iw_put_varint(out, iw_coding_number(tier->coding));
        iw_put_varint(out, (uint64_t)tier->first_level * IW_MAX_LAYERS + (uint64_t)tier->last_level);
    }
    iw_put_varint(out, pages << PAGES_SHIFT | (tier->counted ? COUNTED : 0u));
    for (int level = tier->first_level; tier->counted && level <= tier->last_level; level++)
        iw_put_varint(out, tier->triangles[level]);
    int64_t next = tier->first;
    for (size_t page = 0; page < pages; page++) {
        const iw_directory part = iw_directory_part(entries, page * each, each);
        write_page(&part, attributes, &next, out);
    }
}

void iw_tiers_write(const iw_tiers *tiers, const iw_directory *directory, bool attributes, iw_bytes *section,
                    iw_bytes *listed) {
    if (tiers->described) iw_put_varint(section, (uint64_t)tiers->overview_count);
    int64_t next = 0;
    for (int tier = 0; tier <= tiers->overview_count; tier++) {
        const iw_directory entries = iw_tier_entries(tiers, tier, directory);
        const size_t each = iw_page_entries(tiers, entries.count);
        if (tiers->described) write_tier(iw_tier_at(tiers, tier), &entries, each, attributes, section);
        if (each > 0 || entries.count == 0) continue;
        iw_directory_write(&entries, next, attributes, listed);
        next = entries.entries[entries.count - 1].brick + 1;
    }
}

static void read_pages(iw_cursor *in, uint64_t count, iw_tier *tier) {
    if (count == 0) return;
    tier->pages = iw_get_room(in, count, PAGE_BYTES_IN_HEAD, sizeof *tier->pages);
    tier->page_count = tier->pages ? (size_t)count : 0;
    int64_t next = tier->first;
    for (size_t p = 0; p < tier->page_count && !in->failed; p++) {
        iw_directory_page *page = &tier->pages[p];
        page->first = next + (int64_t)iw_get_at_most(in, (uint64_t)(tier->end - next));
        page->count = (size_t)iw_get_at_most(in, IW_MOST_ENTRIES - tier->entry_count);
        page->size = (uint32_t)iw_get_at_most(in, LARGEST_PAGE);
        next = page->first + (int64_t)page->count;
        tier->entry_count += page->count;
        in->failed |= page->count == 0 || page->count > page->size || next > tier->end;
        const uint64_t filled = iw_get_at_most(in, ((uint64_t)1 << IW_SLOTS) - 1);
        for (int slot = 0; slot < IW_SLOTS; slot++)
            if (filled >> slot & 1) page->slot_bytes[slot] = iw_get_at_most(in, LARGEST_BODY);
    }
}

static void read_levels(iw_cursor *in, iw_tier *tier) {
    const uint64_t code = iw_get_varint(in);
    tier->counted = code & COUNTED;
    for (int level = tier->first_level; tier->counted && level <= tier->last_level; level++)
        tier->triangles[level] = iw_get_varint(in);
    read_pages(in, code >> PAGES_SHIFT, tier);
}

uint64_t iw_tiers_read(iw_cursor *in, const iw_grid *grid, iw_tiers *tiers) {
    tiers->bricks.end = iw_grid_brick_count(grid);
    tiers->described = in->rest.size > 0;
    if (!tiers->described) return 0;
    const int count = (int)iw_get_at_most(in, IW_MOST_HALVINGS);
    read_levels(in, &tiers->bricks);
    if (count > 0) tiers->overviews = iw_get_room(in, (uint64_t)count, 1, sizeof *tiers->overviews);
    while (tiers->overview_count < count && !in->failed) {
        const iw_tier *below = iw_tier_at(tiers, tiers->overview_count);
        iw_tier *tier = &tiers->overviews[tiers->overview_count++];
        tier->halvings = (int)iw_get_at_most(in, IW_MOST_HALVINGS);
        const uint64_t number = iw_get_varint(in),
                       levels = iw_get_at_most(in, IW_MAX_LAYERS * IW_MAX_LAYERS - 1);
        tier->coding = iw_coding_numbered(number);
        if (tier->coding == IW_CODINGS) return number;
        tier->first_level = (int)(levels / IW_MAX_LAYERS);
        tier->last_level = (int)(levels % IW_MAX_LAYERS);
        in->failed |= tier->halvings < IW_LEAST_HALVINGS || tier->halvings <= below->halvings ||
                      tier->first_level > tier->last_level ||
                      iw_coding_successor(tier->coding) != IW_CODING_CELLS;
        if (in->failed) break;
        tier->first = below->end;
        tier->end = tier->first + iw_node_count(grid, tier->halvings);
        read_levels(in, tier);
    }
    return 0;
}

/* A chunk can be used only with the rest of its run, which may hold later slots. */
static uint64_t lay_out_listed(iw_tier *tier, const iw_directory *entries, bool apart, uint64_t *slot_ends) {
    iw_chunk_walk walk = {.apart = apart};
    uint64_t in_run = 0;
    for (bool more = entries->count > 0; more; in_run |= (uint64_t)1 << walk.slot) {
        more = iw_directory_next(entries, &walk);
        for (int slot = 0; walk.opens_run && slot < IW_SLOTS; slot++)
            if (in_run >> slot & 1) slot_ends[slot] = tier->offset + walk.offset;
        if (walk.opens_run) in_run = 0;
    }
    tier->entry_count = entries->count;
    return tier->offset + iw_directory_bytes(entries, apart, tier->slot_bytes);
}

static uint64_t lay_out_pages(iw_tier *tier, uint64_t *slot_ends) {
    for (size_t p = 0; p < tier->page_count; p++) tier->page_bytes += tier->pages[p].size + IW_CHECKSUM_BYTES;
    uint64_t end = tier->offset + tier->page_bytes;
    for (int position = 0; position < IW_SLOTS; position++) {
        const int slot = iw_slot_at(position);
        for (size_t p = 0; p < tier->page_count && end <= LARGEST_BODY; p++) {
            tier->slot_bytes[slot] += tier->pages[p].slot_bytes[slot];
            end += tier->pages[p].slot_bytes[slot];
        }
        if (tier->slot_bytes[slot] > 0) slot_ends[slot] = end;
    }
    return end;
}

bool iw_tiers_lay_out(iw_tiers *tiers, const iw_directory *listed) {
    for (int t = tiers->overview_count; t >= 0; t--) {
        iw_tier *tier = t ? &tiers->overviews[t - 1] : &tiers->bricks;
        const iw_directory entries = iw_tier_entries(tiers, t, listed);
        uint64_t slot_ends[IW_SLOTS] = {0};
        tier->offset = tiers->body_bytes;
        tiers->body_bytes = tier->page_count ? lay_out_pages(tier, slot_ends)
                                             : lay_out_listed(tier, &entries, tiers->described, slot_ends);
        if (tiers->body_bytes > LARGEST_BODY || (tier->page_count && entries.count)) return false;
        uint64_t end = tier->offset + tier->page_bytes;
        for (int slot = IW_SLOT_SEAMS; slot < IW_SLOT_BASE + IW_MAX_LAYERS; slot++) {
            if (slot_ends[slot] > end) end = slot_ends[slot];
            if (slot >= IW_SLOT_BASE) tier->level_ends[slot - IW_SLOT_BASE] = end;
        }
    }
    return true;
}

void iw_tiers_free(iw_tiers *tiers) {
    for (int tier = 0; tier <= tiers->overview_count; tier++) iw_free(iw_tier_at(tiers, tier)->pages);
    iw_free(tiers->overviews);
    *tiers = (iw_tiers){0};
}
