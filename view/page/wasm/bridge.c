/* The decoder, for view/page/src/decoder.js. Results go to the script by name, so that it needs to know the
 * layout of no struct. Whatever is read comes from the bytes that the script has set out for the call. */
#include "api/decoder/decoder.h"
#include "core/alloc.h"
#include "io/container/detail.h"
#include "io/container/labelling.h"
#include "io/text/values.h"

#include <stdlib.h>
#include <string.h>

/* The script's. An array has items of 8 bytes, and lasts only for the call. */
int script_read(double offset, void *data, size_t size);
void script_begin(const char *kind);
void script_number(const char *name, double value);
void script_text(const char *name, const char *text);
void script_array(const char *name, const void *items, size_t count);
void script_fail(const char *message);

enum { MOST_SEARCHED = 16 << 20 };

static iw_status read_at(const void *context, uint64_t offset, void *data, size_t size, iw_error *err) {
    (void)context;
    return script_read((double)offset, data, size) ? IW_OK : iw_fail(err, IW_ERR_INPUT, "cannot be read");
}

static int succeeded(iw_status status, const iw_error *err) {
    if (status != IW_OK) script_fail(err->message);
    return status == IW_OK;
}

static void expect_room(bool room) {
    if (!room) script_fail("out of memory");
}

/* All the bytes that are set out. The caller frees them; null when out of memory. */
static void *take_input(size_t size) {
    void *bytes = iw_alloc(size, 1);
    if (bytes) (void)script_read(0, bytes, size);
    return bytes;
}

static void tell_surface(const iw_surface_info *info, const iw_listing *listing) {
    script_begin("surface");
    script_text("source", info->source);
    script_text("field", info->dataset);
    script_text("coding", info->basis);
    script_text("lengthUnit", info->length_unit);
    for (int axis = 0; axis < 3; axis++) {
        script_text((const char *[]){"xName", "yName", "zName"}[axis], info->axis_names[axis]);
        script_text((const char *[]){"xUnit", "yUnit", "zUnit"}[axis], info->axis_units[axis]);
    }
    script_text("valueUnit", info->value_unit);
    script_number("step", (double)info->step);
    script_number("time", info->time);
    script_number("isovalue", info->isovalue);
    script_array("bounds", info->bounds, 6);
    script_number("cellSize", info->cell_size);
    script_number("rms", info->rms);
    script_number("maxError", info->max_error);
    script_number("levels", (double)info->levels);
    script_number("offset", (double)info->offset);
    script_number("size", (double)info->bytes);
    script_number("headSize", (double)(listing->body_offset - listing->offset));
    script_number("baseSize", (double)iw_listing_level_bytes(listing, &listing->header.tiers.bricks, 0));
    script_number("pieces", (double)listing->bricks);
    script_text("date",
                listing->header.has_time ? iw_date_text_of(&listing->header.clock, info->time).text : "");
    script_number("hasComponents", iw_require_membership(&listing->header, NULL) == IW_OK);
}

static void tell_attribute(const iw_attribute_info *info) {
    script_begin("attribute");
    script_text("name", info->name);
    script_text("unit", info->unit);
    script_number("low", info->low);
    script_number("high", info->high);
    script_number("categorical", (double)info->categorical);
}

/* A damaged file fails, and still tells the surfaces whose heads are whole. */
void bridge_list(double size) {
    iw_decoder_source source = {{read_at, NULL, (uint64_t)size}, .salvaging = false};
    iw_decoder *decoder = NULL;
    iw_error err;
    const iw_status status = iw_decoder_open(source, 0, &decoder, &err);
    source.salvaging = true;
    /* Another kind of file may be a whole volume, which is not worth searching. */
    if (!succeeded(status, &err) && iw_is_damage(status) &&
        (size <= MOST_SEARCHED || iw_record_recognise(IW_RECORD_SURFACE, &source.reader)))
        (void)iw_decoder_open(source, 0, &decoder, &err);
    for (int64_t surface = 0; surface < iw_decoder_surface_count(decoder); surface++) {
        const iw_surface_info *info = iw_decoder_surface(decoder, surface);
        tell_surface(info, &decoder->archive.surfaces[surface]);
        for (int64_t a = 0; a < info->attribute_count; a++)
            tell_attribute(iw_decoder_attribute(decoder, surface, a));
    }
    iw_decoder_close(decoder);
}

/* The heads of some surfaces, each opened by itself. */
typedef struct {
    char *bytes;
    int count;
    iw_decoder **decoders;
    const char **names;
} heads;

/* In the input, each is the size of its head in digits, a space, its file's name, a zero, and the head. The
 * caller closes them, also after a failure. */
static iw_status open_heads(size_t total, int count, int flags, heads *all, iw_error *err) {
    *all = (heads){take_input(total), count, iw_alloc_zero(count, sizeof(iw_decoder *))};
    if (!all->bytes || !all->decoders || !IW_NEW(all->names, count)) return iw_fail_memory(err);
    const char *bytes = all->bytes;
    iw_status status = IW_OK;
    for (int k = 0; k < count && status == IW_OK; k++) {
        char *name = NULL;
        const size_t size = strtoul(bytes, &name, 10);
        all->names[k] = name + 1;
        bytes = strchr(name, 0) + 1 + size;
        status = iw_decoder_open_memory(bytes - size, size, IW_OPEN_PARTIAL | flags, &all->decoders[k], err);
    }
    return status;
}

static void close_heads(heads *all) {
    for (int k = 0; all->decoders && k < all->count; k++) iw_decoder_close(all->decoders[k]);
    IW_FREE(all->bytes, all->decoders, all->names);
}

static void tell_entry(const iw_timeline_entry *entry) {
    script_begin("entry");
    script_number("file", (double)entry->file);
    script_number("series", (double)entry->series);
    script_number("step", (double)entry->step);
    script_number("time", entry->time);
}

void bridge_timeline(size_t size, int count) {
    heads all;
    iw_timeline *timeline = NULL;
    iw_error err;
    iw_status status = open_heads(size, count, 0, &all, &err);
    if (status == IW_OK) status = iw_timeline_open(all.decoders, all.names, count, &timeline, &err);
    (void)succeeded(status, &err);
    for (int64_t place = 0; place < iw_timeline_count(timeline); place++)
        tell_entry(iw_timeline_at(timeline, place));
    iw_timeline_close(timeline);
    close_heads(&all);
}

static void tell_labels(const iw_decoder *decoder) {
    const iw_header *header = &decoder->archive.surfaces->header;
    const size_t rows = (size_t)header->totals.components;
    script_begin("labels");
    if (header->labels.count > IW_COMPONENT_LABELS)
        script_array("tracks", header->labels.values + IW_COMPONENT_LABELS * rows, rows);
    for (size_t a = iw_header_stored_attributes(header); a < header->attribute_count; a++)
        tell_attribute(iw_decoder_attribute(decoder, 0, (int64_t)a));
}

/* Tells what labels each of the heads gains. */
void bridge_labels(size_t size, int count, bool tracked) {
    heads all;
    iw_study *study = NULL;
    iw_error err;
    iw_status status = open_heads(size, count, IW_OPEN_LABELS, &all, &err);
    if (status == IW_OK && tracked)
        status = iw_study_open(all.decoders, all.names, count, IW_STUDY_TRACKS, &study, &err);
    for (int k = 0; succeeded(status, &err) && k < count; k++) tell_labels(all.decoders[k]);
    iw_study_close(study);
    close_heads(&all);
}

/* One record, with what has been read of its directory. */
typedef struct {
    iw_decoder *decoder;
    iw_limits limits;
    iw_tree tree; /* down to the limits' level, unless it has no surface yet */
    iw_selection tiers[IW_MOST_HALVINGS + 1];
} opened;

void bridge_close(opened *surface) {
    if (!surface) return;
    for (int tier = 0; tier <= IW_MOST_HALVINGS; tier++) iw_selection_free(&surface->tiers[tier]);
    iw_tree_free(&surface->tree);
    iw_decoder_close(surface->decoder);
    iw_free(surface);
}

opened *bridge_open(double size, bool salvaging, bool labelled) {
    opened *surface = NULL;
    iw_error err;
    const iw_decoder_source source = {.reader = {read_at, NULL, (uint64_t)size}};
    const iw_status status = IW_NEW_ZERO(surface, 1)
                                 ? iw_decoder_open(source, IW_OPEN_PARTIAL | (labelled ? IW_OPEN_LABELS : 0),
                                                   &surface->decoder, &err)
                                 : iw_fail_memory(&err);
    if (succeeded(status, &err)) {
        surface->limits.salvaging = salvaging;
        return surface;
    }
    bridge_close(surface);
    return NULL;
}

/* Call it right after a surface is opened with labels. The input is the `tracks` that bridge_labels told. */
void bridge_track(opened *surface, size_t size) {
    double *tracks = take_input(size);
    iw_header *header = &surface->decoder->archive.surfaces->header;
    iw_error err;
    (void)succeeded(tracks ? iw_label_add(header, "track", "", true, tracks, &err) : iw_fail_memory(&err),
                    &err);
    iw_free(tracks);
}

/* Makes its tree ready for bridge_choose, and tells how many bricks a damaged directory has lost. */
void bridge_grow(opened *surface, int level) {
    const iw_archive *archive = &surface->decoder->archive;
    iw_status status = IW_OK;
    iw_error err;
    if (!surface->tree.surface || level != surface->limits.level) {
        iw_selection finest;
        iw_tree_free(&surface->tree);
        surface->limits.level = level;
        status = iw_select(&archive->file, archive->surfaces, &surface->limits, NULL, &finest, &err);
        if (status == IW_OK)
            status = iw_tree_make(&archive->file, archive->surfaces, &surface->limits, finest.form,
                                  &surface->tree, &err);
        iw_selection_free(&finest);
    }
    if (!succeeded(status, &err)) {
        iw_tree_free(&surface->tree);
        return;
    }
    script_begin("tree");
    script_number("lost", (double)iw_surface_lost_entries(surface->tree.surface));
}

/* The numbers of decoder.js's `choose`. The copies, the planes and the surfaces' addresses follow them. */
typedef struct {
    double rows[3][4], depths[4], width, height, triangles, cutaway, coloured, copy_count, plane_count,
        surface_count;
    iw_sight_copy copies[];
} question;

/* A row for each pick, in the order of decoder.js's `picksOf`. */
static bool tell_detail(const iw_tree *const *trees, const iw_detail *detail) {
    double(*rows)[15] = NULL;
    if (!IW_NEW(rows, detail->count)) return false;
    for (size_t k = 0; k < detail->count; k++) {
        const iw_piece_pick *pick = &detail->picks[k];
        const iw_tree_piece *piece = pick->piece;
        const iw_tier *tier = iw_tier_at(&iw_surface_header(trees[pick->tree]->surface)->tiers, piece->tier);
        const double facts[] = {(double)pick->tree, piece->share > 0 ? (double)piece->number : -1,
                                piece->tier,        pick->level,
                                tier->first_level,  pick->parent == IW_NONE ? -1 : (double)pick->parent,
                                pick->split,        pick->triangles,
                                pick->seen.offset};
        memcpy(rows[k], facts, sizeof facts);
        memcpy(rows[k] + 9, piece->bounds, sizeof piece->bounds);
    }
    script_begin("detail");
    script_array("picks", rows, detail->count * 15);
    script_number("triangles", detail->triangles);
    script_number("complete", detail->complete);
    iw_free(rows);
    return true;
}

static bool choose(question *asked) {
    const size_t count = (size_t)asked->surface_count;
    iw_sight view = {.width = asked->width,
                     .height = asked->height,
                     .copies = asked->copies,
                     .copy_count = (size_t)asked->copy_count,
                     .planes = (const double(*)[4])(asked->copies + (size_t)asked->copy_count),
                     .plane_count = (size_t)asked->plane_count,
                     .cutaway = asked->cutaway != 0,
                     .pixel_error = IW_PIXEL_ERROR,
                     .coloured = asked->coloured != 0,
                     .triangles = asked->triangles,
                     .whole_if_small = true};
    memcpy(view.rows, asked->rows, sizeof view.rows);
    memcpy(view.depths, asked->depths, sizeof view.depths);
    const double *addresses = view.planes[view.plane_count];
    const iw_tree **trees = iw_alloc(count, sizeof(iw_tree *));
    for (size_t k = 0; trees && k < count; k++) trees[k] = &((const opened *)(uintptr_t)addresses[k])->tree;
    iw_detail detail = {0};
    const bool room = trees && iw_choose_detail(trees, count, &view, &detail) && tell_detail(trees, &detail);
    IW_FREE(trees, detail.picks);
    return room;
}

void bridge_choose(size_t size) {
    question *asked = take_input(size);
    expect_room(asked && choose(asked));
    iw_free(asked);
}

static bool tell_patch(const opened *surface, const iw_brick *box, size_t entry, const iw_patch *patch) {
    iw_decoded *mesh = NULL;
    if (!iw_decoded_of(&surface->decoder->archive.surfaces->header, box, entry, patch, &mesh)) return false;
    const size_t points = (size_t)mesh->point_count;
    script_begin("piece");
    script_array("points", mesh->points, 3 * points);
    script_array("values", mesh->values, (size_t)mesh->attribute_count * points);
    script_array("ids", mesh->ids, points);
    script_array("triangles", mesh->triangles, 3 * (size_t)mesh->triangle_count);
    iw_decoded_free(mesh);
    return true;
}

static iw_status tell_piece(const opened *surface, const iw_selection *one, iw_error *err) {
    iw_patch patch;
    iw_status status = iw_selection_decode(one, 0, &patch, NULL, err);
    const iw_brick box = iw_selection_box(one, 0);
    iw_rim *rim = status == IW_OK ? iw_selection_rim(one, 0, &patch) : NULL;
    if (rim && tell_patch(surface, &box, *one->entries, &patch)) {
        script_array("rim", rim, iw_rim_bytes(rim) / 8);
        script_number("rank", iw_rim_rank(rim));
    } else if (status == IW_OK) {
        status = iw_fail_memory(err);
    }
    iw_free(rim);
    iw_patch_free(&patch);
    return status;
}

void bridge_piece(opened *surface, int tier, double number, int level) {
    const iw_archive *archive = &surface->decoder->archive;
    iw_selection *all = &surface->tiers[tier];
    iw_error err;
    if (!all->entries && !succeeded(iw_select_form(&archive->file, archive->surfaces, &surface->limits,
                                                   (iw_form){tier, 0}, all, &err),
                                    &err)) {
        iw_selection_free(all);
        return;
    }
    size_t entry = iw_directory_find(iw_surface_directory(all->surface), (int64_t)number);
    const iw_selection one = {all->surface, .count = 1, .entries = &entry,
                              .levels = &(uint8_t){(uint8_t)level}};
    (void)succeeded(entry < all->count
                        ? tell_piece(surface, &one, &err)
                        : iw_fail(&err, IW_ERR_CORRUPT, "damaged: the directory lacks a brick"),
                    &err);
}

/* The input is `count` rims, one after the other. */
void bridge_stitch(const opened *surface, size_t size, size_t count) {
    char *bytes = take_input(size);
    iw_rim **rims = iw_alloc(count, sizeof(iw_rim *));
    for (size_t k = 0, at = 0; bytes && rims && k < count; at += iw_rim_bytes(rims[k++]))
        rims[k] = (iw_rim *)(bytes + at);
    iw_patch patch = {0};
    expect_room(bytes && rims && iw_stitch(rims, count, &patch) &&
                tell_patch(surface, &(iw_brick){0}, 0, &patch));
    iw_patch_free(&patch);
    IW_FREE(bytes, rims);
}
