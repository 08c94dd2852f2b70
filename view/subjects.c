#include "view/subjects.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/import/import.h"
#include "io/import/mend.h"
#include "io/mesh/text.h"

/* So many meshes stay in memory. Those of a longer series are read again for each frame. */
enum { MOST_KEPT = 4 };

struct iw_loose_mesh {
    iw_listing listing; /* first, so that a card leads here */
    iw_attribute attribute;
    iw_patch patch; /* empty unless it is kept */
};

static bool names_mesh(const char *path) {
    const iw_mesh_format *format = iw_export_format(path);
    return format || iw_import_format_of(path) != IW_IMPORT_FORMATS;
}

bool iw_is_loose_mesh(const iw_card *card) {
    return names_mesh(card->path);
}

/* The attribute may be spelt as the user has it, or as decode and contour do in either format. */
static iw_status import(const char *path, const char *color, iw_polymesh *mesh, iw_error *err) {
    const iw_mesh_format *format = iw_export_format(path);
    if (format && format != &IW_VTP && iw_import_format_of(path) == IW_IMPORT_FORMATS)
        return iw_fail(err, IW_ERR_INPUT,
                       "%s: render reads meshes from .ply, .vtp, .obj, .off and .stl files", path);
    const iw_label label = iw_label_of(color ? color : "", format ? format->labels : IW_LABEL_TEXT, NULL, 0);
    iw_bytes escaped = {0};
    iw_text_append_xml(&escaped, label.text);
    iw_bytes_put(&escaped, 0);
    const iw_status status =
        escaped.failed
            ? iw_fail_memory(err)
            : iw_import_with_values(path, (const char *[]){color, (char *)escaped.data, NULL}, mesh, err);
    iw_bytes_free(&escaped);
    return status;
}

/* Takes over the mesh's points and values. Polygons become fans. */
static bool make_patch(iw_polymesh *mesh, iw_patch *patch) {
    const iw_polygons *faces = &mesh->polygons;
    *patch = (iw_patch){
        .mesh = {.vertex_count = faces->vertex_count}, .places = mesh->points, .values = mesh->values};
    mesh->points = NULL;
    mesh->values = NULL;
    if (!IW_NEW_ZERO(patch->mesh.points, faces->vertex_count) ||
        !IW_NEW(patch->mesh.corners, 3 * (size_t)iw_polygons_corner_count(faces)))
        return false;
    for (uint32_t f = 0; f < faces->face_count; f++)
        for (uint32_t c = faces->starts[f] + 2; c < faces->starts[f + 1]; c++)
            memcpy(patch->mesh.corners + 3 * (size_t)patch->mesh.triangle_count++,
                   (const uint32_t[]){faces->corners[faces->starts[f]], faces->corners[c - 1],
                                      faces->corners[c]},
                   3 * sizeof(uint32_t));
    return true;
}

static void describe(const iw_polymesh *mesh, const char *color, iw_loose_mesh *self) {
    iw_header *header = &self->listing.header;
    double low[3] = {0}, high[3] = {0};
    if (mesh->polygons.vertex_count > 0) (void)iw_polymesh_bounds(mesh, low, high);
    header->grid = (iw_grid){.samples = {2, 2, 2}, .brick_cells = 1};
    header->geometry = iw_geometry_identity(header->grid.samples);
    for (int axis = 0; axis < 3; axis++) {
        header->geometry.origin[axis] = low[axis];
        header->geometry.basis[axis][axis] = high[axis] - low[axis];
    }
    header->totals.largest_patch = iw_polygons_corner_count(&mesh->polygons) / 3;
    self->listing.bricks = mesh->polygons.face_count > 0;
    self->attribute = (iw_attribute){.name = (char *)color, .unit = "", .scale = {.low = NAN, .high = NAN}};
    for (uint32_t v = 0; mesh->values && v < mesh->polygons.vertex_count; v++) {
        if (!isfinite(mesh->values[v])) continue;
        self->attribute.scale.low = fmin(self->attribute.scale.low, mesh->values[v]);
        self->attribute.scale.high = fmax(self->attribute.scale.high, mesh->values[v]);
    }
    header->attributes = &self->attribute;
    header->attribute_count = mesh->values || (color && mesh->polygons.vertex_count == 0);
}

static iw_status read_mesh(const char *path, const char *color, iw_loose_mesh *self, iw_error *err) {
    iw_polymesh mesh = {0};
    iw_status status = import(path, color, &mesh, err);
    if (status != IW_OK) return status;
    const bool empty = mesh.polygons.vertex_count == 0,
               by_place = color && *color >= 'x' && *color <= 'z' && !color[1];
    if (!empty && mesh.polygons.face_count == 0)
        status = iw_fail(err, IW_ERR_INPUT,
                         "%s: it has points but no faces to draw; isowave compress wraps points in a surface",
                         path);
    else if (!empty && color && !by_place && !mesh.values)
        status = iw_fail(err, IW_ERR_USAGE, "%s: no attribute is called '%s'; the mesh has %s", path, color,
                         *mesh.left_out ? mesh.left_out
                                        : "none; contour --attribute writes them to .ply and .vtp");
    /* STL shares no vertices, and a polygon may be concave. */
    const bool plain = iw_import_format_of(path) != IW_IMPORT_STL &&
                       iw_polygons_corner_count(&mesh.polygons) == 3 * mesh.polygons.face_count;
    if (status == IW_OK && !empty && !plain && !mesh.values) {
        status = iw_mend(&mesh, &(iw_mended){0}, err);
        if (status == IW_OK && !iw_polymesh_triangulate(&mesh)) status = iw_fail_memory(err);
        if (status != IW_OK) iw_error_prefix(err, "%s", path);
    }
    if (status == IW_OK) describe(&mesh, color, self);
    if (status == IW_OK && !make_patch(&mesh, &self->patch)) status = iw_fail_memory(err);
    iw_polymesh_free(&mesh);
    return status;
}

/* Beside a field's surface a mesh is taken for its contour, and so is shaded and framed like it. */
static iw_status add_mesh(iw_subjects *subjects, const char *path, size_t place, const iw_header *like,
                          const char *color, bool kept, iw_error *err) {
    iw_loose_mesh *mesh = &subjects->meshes[subjects->mesh_count++];
    iw_header *header = &mesh->listing.header;
    *header = (iw_header){.of_mesh = like->of_mesh,
                          .step = like->step,
                          .time = like->time,
                          .has_time = like->has_time,
                          .clock = like->clock};
    memcpy(header->texts, like->texts, sizeof header->texts);
    memcpy(header->axis_names, like->axis_names, sizeof header->axis_names);
    memcpy(header->axis_units, like->axis_units, sizeof header->axis_units);
    header->texts[IW_TEXT_DATASET] = (char *)path;
    if (!header->texts[IW_TEXT_SOURCE])
        header->texts[IW_TEXT_SOURCE] = (char *)path; /* which orders frames */
    subjects->catalogue.cards[subjects->catalogue.count++] =
        (iw_card){.path = path, .listing = &mesh->listing, .found = place};
    const iw_status status = read_mesh(path, color, mesh, err);
    const int twin = color && like->attributes ? iw_attribute_find(like, color) : -1;
    if (twin >= 0) mesh->attribute.unit = like->attributes[twin].unit;
    if (!kept) iw_patch_free(&mesh->patch);
    return status;
}

static iw_status add_meshes(const char *const *paths, size_t count, size_t mesh_count, const char *color,
                            iw_subjects *subjects, iw_error *err) {
    static const iw_header ALONE = {.of_mesh = true};
    iw_catalogue *catalogue = &subjects->catalogue;
    const size_t surfaces = catalogue->count;
    size_t capacity = surfaces;
    if (surfaces > 0) (void)iw_cards_group(catalogue->cards, surfaces, false);
    if (surfaces > 0 && catalogue->cards[surfaces - 1].step > 0)
        return iw_fail(
            err, IW_ERR_USAGE,
            "a mesh goes with the surfaces of one step; choose that with --step, --index or --time");
    if (!IW_NEW_ZERO(subjects->meshes, mesh_count) ||
        !IW_RESERVE(catalogue->cards, capacity, surfaces + mesh_count))
        return iw_fail_memory(err);
    const iw_header *like = surfaces > 0 ? &catalogue->cards->listing->header : &ALONE;
    size_t most_found = 0;
    for (size_t c = 0; c < surfaces; c++)
        most_found = catalogue->cards[c].found > most_found ? catalogue->cards[c].found : most_found;
    iw_status status = IW_OK;
    for (size_t p = 0; p < count && status == IW_OK; p++) {
        const size_t place = p * (most_found + 1);
        for (size_t c = 0; c < surfaces; c++)
            catalogue->cards[c].found += catalogue->cards[c].path == paths[p] ? place : 0;
        if (names_mesh(paths[p]))
            status = add_mesh(subjects, paths[p], place, like, color, mesh_count <= MOST_KEPT, err);
    }
    if (status == IW_OK) iw_cards_sort(catalogue->cards, catalogue->count);
    return status;
}

iw_status iw_subjects_open(const char *const *paths, size_t count, const iw_settings *settings,
                           iw_subjects *subjects, iw_error *err) {
    *subjects = (iw_subjects){0};
    if (!IW_NEW(subjects->surface_paths, count)) return iw_fail_memory(err);
    size_t files = 0;
    for (size_t p = 0; p < count; p++)
        if (!names_mesh(paths[p])) subjects->surface_paths[files++] = paths[p];
    const iw_status status =
        files > 0 ? iw_catalogue_make(subjects->surface_paths, files, settings, &subjects->catalogue, err)
                  : IW_OK;
    return status == IW_OK && files < count
               ? add_meshes(paths, count, count - files, settings->exports.color, subjects, err)
               : status;
}

void iw_subjects_free(iw_subjects *subjects) {
    for (size_t m = 0; m < subjects->mesh_count; m++) iw_patch_free(&subjects->meshes[m].patch);
    iw_catalogue_free(&subjects->catalogue);
    IW_FREE(subjects->meshes, (void *)subjects->surface_paths);
    *subjects = (iw_subjects){0};
}

iw_status iw_supply_subject(const iw_card *card, const iw_settings *settings, const iw_sight *sight,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err) {
    if (!iw_is_loose_mesh(card)) return iw_decode_in_view(card, settings, sight, consumer, resources, err);
    if (iw_should_stop(&resources->monitor)) return iw_fail(err, IW_ERR_CANCELLED, "stopped on request");
    iw_loose_mesh again = {0};
    iw_portion portion = {.patch = ((const iw_loose_mesh *)card->listing)->patch, .last = true};
    iw_status status =
        portion.patch.mesh.corners ? IW_OK : read_mesh(card->path, settings->exports.color, &again, err);
    if (!portion.patch.mesh.corners) portion.patch = again.patch;
    iw_portion_phase *const phases[] = {consumer->prepare, consumer->in_order, consumer->finish};
    for (int p = 0; p < 3 && status == IW_OK; p++)
        if (phases[p]) status = phases[p](consumer->context, &portion, err);
    iw_free(portion.kept);
    iw_patch_free(&again.patch);
    return status;
}
