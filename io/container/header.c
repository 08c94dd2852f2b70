#include "io/container/header.h"

#include "core/alloc.h"
#include "io/container/geometry.h"
#include "io/container/refinement.h"
#include "io/container/sections.h"

#include <math.h>

enum {
    TAG_DIRECTORY = 1,
    TAG_TOTALS = 2,
    TAG_GEOMETRY = 3,
    TAG_ORIGIN = 4,
    TAG_BRICK_CELLS = 5,
    TAG_STEP = 6,
    TAG_SKETCHED_ATTRIBUTES = 7,
    TAG_COMPONENTS = 8,
    TAG_TIERS = 9,
    TAG_SAMPLES = 10,
    TAG_ATTRIBUTES = 11,
    TAG_REFINEMENT = 13,
    TAG_MEASURES = 16,
    TAG_ROW_MEASURES = 18,
    TAG_AXES = 22,
    TAG_LAST = TAG_AXES
};
enum { WHOLE_SHARE = 1000 };                         /* shares are stored in thousandths */
enum { COMPONENT_BYTES = 21, ATTRIBUTE_BYTES = 10 }; /* at the least */

enum { OF_MESH = 32, CHOSEN = 64 }; /* added to the coding's number */

/* Centroids are stored from the first sample, so that a far origin costs them no digits. */
static void first_sample(const iw_header *header, double world[3]) {
    iw_geometry_place(&header->geometry, (const double[3]){0}, world);
}

static void write_geometry(const iw_header *header, iw_bytes *out) {
    iw_geometry_write(&header->geometry, out);
    if (out->size == 1) out->size = 0; /* the identity */
}

static void write_refinement(const iw_header *header, iw_bytes *out) {
    iw_refinement_write(&header->geometry, out);
}

static void write_brick_cells(const iw_header *header, iw_bytes *out) {
    if (header->grid.brick_cells != IW_BRICK_CELLS) iw_put_varint(out, (uint64_t)header->grid.brick_cells);
}

static void write_step(const iw_header *header, iw_bytes *out) {
    if (header->step != 0 || header->has_time) iw_put_signed(out, header->step);
    if (header->has_time) iw_put_number(out, header->time);
    if (header->has_time) iw_put_clock(out, &header->clock);
}

static void read_step(iw_cursor *in, iw_header *header) {
    header->step = iw_get_signed(in);
    header->has_time = in->rest.size > 0;
    if (header->has_time) header->time = iw_get_number(in);
    header->clock = iw_get_clock(in->rest);
}

static void write_totals(const iw_header *header, iw_bytes *out) {
    const iw_totals *totals = &header->totals;
    unsigned patch_bits = 0;
    while ((uint64_t)1 << patch_bits < totals->largest_patch) patch_bits++;
    iw_put_measure(out, totals->area);
    iw_put_measure(out, totals->volume);
    iw_put_varint(out, totals->components);
    iw_put_varint(out, totals->vertices);
    iw_put_signed(out, (int64_t)totals->triangles - 2 * (int64_t)totals->vertices);
    iw_put_varint(out, totals->base_vertices);
    iw_bytes_put(out, (uint8_t)(patch_bits << 3 | (unsigned)totals->levels));
    iw_put_bound(out, totals->rms);
    iw_put_bound(out, totals->max_error);
    iw_put_varint(out, (uint64_t)(totals->cell_share * WHOLE_SHARE + 0.5));
}

static void read_totals(iw_cursor *in, iw_totals *totals) {
    totals->area = iw_get_measure(in);
    totals->volume = iw_get_measure(in);
    totals->components = iw_get_varint(in);
    totals->vertices = iw_get_varint(in);
    totals->triangles = 2 * totals->vertices + (uint64_t)iw_get_signed(in);
    totals->base_vertices = iw_get_varint(in);
    const iw_span packed = iw_get_span(in, 1);
    if (packed.size) {
        totals->largest_patch = (uint64_t)1 << (packed.data[0] >> 3);
        totals->levels = packed.data[0] & IW_MAX_LEVELS;
    }
    totals->rms = iw_get_bound(in);
    totals->max_error = iw_get_bound(in);
    totals->cell_share = (double)iw_get_at_most(in, WHOLE_SHARE) / WHOLE_SHARE;
}

static void write_origin(const iw_header *header, iw_bytes *out) {
    iw_put_varint(out, header->version);
    iw_put_u32(out, (uint32_t)header->fingerprint.hash);
    int count = IW_TEXTS;
    while (count > 0 && !*iw_header_text(header, (iw_text_kind)(count - 1))) count--;
    for (int text = 0; text < count; text++) iw_put_text(out, header->texts[text]);
}

static void read_origin(iw_cursor *in, iw_header *header) {
    header->version = (uint32_t)iw_get_at_most(in, UINT32_MAX);
    header->fingerprint = (iw_fingerprint){.hash = iw_get_u32(in), .brief = true};
    for (int text = 0; text < IW_TEXTS && in->rest.size > 0; text++) header->texts[text] = iw_get_text(in);
}

static void write_axes(const iw_header *header, iw_bytes *out) {
    const char *texts[6];
    int count = 0;
    for (int t = 0; t < 6; t++) {
        texts[t] = (t < 3 ? header->axis_names : header->axis_units)[t % 3];
        if (texts[t] && *texts[t]) count = t + 1;
    }
    for (int t = 0; t < count; t++) iw_put_text(out, texts[t]);
}

static void read_axes(iw_cursor *in, iw_header *header) {
    for (int t = 0; t < 6 && in->rest.size > 0; t++)
        (t < 3 ? header->axis_names : header->axis_units)[t % 3] = iw_get_text(in);
}

static void write_components(const iw_header *header, iw_bytes *out) {
    if (!header->components) return;
    double origin[3];
    first_sample(header, origin);
    for (uint64_t i = 0; i < header->totals.components; i++) {
        const iw_component *component = &header->components[i];
        iw_put_varint(out, component->closed);
        iw_put_measure(out, component->area);
        iw_put_measure(out, component->volume);
        for (int axis = 0; axis < 3; axis++) iw_put_measure(out, component->centroid[axis] - origin[axis]);
    }
}

static void read_components(iw_cursor *in, iw_header *header) {
    double origin[3];
    first_sample(header, origin);
    header->components = iw_get_room(in, header->totals.components, COMPONENT_BYTES, sizeof(iw_component));
    for (uint64_t i = 0; header->components && i < header->totals.components; i++) {
        iw_component *component = &header->components[i];
        component->closed = iw_get_varint(in) & 1;
        component->area = iw_get_measure(in);
        component->volume = iw_get_measure(in);
        for (int axis = 0; axis < 3; axis++) component->centroid[axis] = origin[axis] + iw_get_measure(in);
    }
}

static void write_measures(const iw_header *header, iw_bytes *out) {
    iw_bytes_append(out, header->measures.data, header->measures.size);
}

static void write_row_measures(const iw_header *header, iw_bytes *out) {
    iw_bytes_append(out, header->row_measures.data, header->row_measures.size);
}

static void keep_section(iw_cursor *in, iw_bytes *kept) {
    iw_bytes_append(kept, in->rest.data, in->rest.size);
    in->out_of_memory = kept->failed;
}

static void write_attributes(const iw_header *header, iw_bytes *out) {
    if (header->attribute_count > 0) iw_put_varint(out, header->attribute_count);
    for (size_t a = 0; a < header->attribute_count; a++) {
        const iw_attribute *one = &header->attributes[a];
        const iw_scale *scale = &one->scale;
        const double numbers[] = {scale->low, scale->high, scale->error, scale->quantum};
        iw_put_text(out, one->name);
        iw_put_text(out, one->unit);
        for (int k = 0; k < 4; k++) iw_put_number(out, numbers[k]);
        iw_put_u32(out, (uint32_t)one->fingerprint.hash);
        iw_put_number(out, scale->relative);
        if (scale->relative == 0) continue;
        iw_put_number(out, scale->least);
        iw_put_signed(out, scale->knee);
    }
}

static void read_relative_bound(iw_cursor *in, iw_scale *scale) {
    scale->relative = iw_get_number(in);
    if (scale->relative == 0) return;
    scale->least = iw_get_number(in);
    const int64_t knee = iw_get_signed(in);
    in->failed |= !(scale->relative > 0 && scale->quantum < 2) || knee < -IW_MOST_KNEE || knee > IW_MOST_KNEE;
    scale->knee = in->failed ? 0 : (int)knee;
}

static void read_attributes(iw_cursor *in, iw_header *header) {
    const size_t count = (size_t)iw_get_at_most(in, IW_MOST_ATTRIBUTES);
    header->attributes = iw_get_room(in, count, ATTRIBUTE_BYTES, sizeof(iw_attribute));
    header->attribute_count = header->attributes ? count : 0;
    for (size_t a = 0; a < header->attribute_count; a++) {
        iw_attribute *one = &header->attributes[a];
        iw_scale *scale = &one->scale;
        double *numbers[] = {&scale->low, &scale->high, &scale->error, &scale->quantum};
        one->name = iw_get_text(in);
        one->unit = iw_get_text(in);
        for (int k = 0; k < 4; k++) *numbers[k] = iw_get_number(in);
        one->fingerprint = (iw_fingerprint){.hash = iw_get_u32(in), .brief = true};
        in->failed |= !(scale->quantum > 0 && isfinite(scale->quantum));
        if (!header->sketched) read_relative_bound(in, scale);
    }
}

static void write_samples(const iw_header *header, iw_bytes *out) {
    if (header->fingerprint.brief) return;
    for (size_t n = 0; n <= header->attribute_count; n++) {
        iw_put_u32(out, (uint32_t)(iw_header_fingerprint(header, n)->hash >> 32));
        iw_put_varint(out, iw_header_fingerprint(header, n)->missing);
    }
    if (header->has_percentile) iw_put_number(out, header->percentile);
}

static void read_samples(iw_cursor *in, iw_header *header) {
    for (size_t n = 0; n <= header->attribute_count; n++) {
        iw_fingerprint *fingerprint = n ? &header->attributes[n - 1].fingerprint : &header->fingerprint;
        fingerprint->hash |= (uint64_t)iw_get_u32(in) << 32;
        fingerprint->missing = iw_get_varint(in);
        fingerprint->brief = false;
    }
    header->has_percentile = in->rest.size > 0;
    if (header->has_percentile) header->percentile = iw_get_number(in);
}

void iw_header_write(const iw_header *header, const iw_directory *directory, iw_bytes *out) {
    static const struct {
        unsigned tag;
        void (*write)(const iw_header *, iw_bytes *);
    } SECTIONS[] = {{TAG_BRICK_CELLS, write_brick_cells},
                    {TAG_GEOMETRY, write_geometry},
                    {TAG_REFINEMENT, write_refinement},
                    {TAG_STEP, write_step},
                    {TAG_ORIGIN, write_origin},
                    {TAG_AXES, write_axes},
                    {TAG_TOTALS, write_totals},
                    {TAG_ATTRIBUTES, write_attributes},
                    {TAG_COMPONENTS, write_components},
                    {TAG_MEASURES, write_measures},
                    {TAG_ROW_MEASURES, write_row_measures},
                    {TAG_SAMPLES, write_samples}};
    iw_put_varint(out, iw_coding_number(header->coding) | (header->chosen ? CHOSEN : 0u) |
                           (header->of_mesh ? OF_MESH : 0u));
    if (iw_decoder_of(header->coding)->any_basis) iw_put_varint(out, header->basis);
    for (int axis = 0; axis < 3; axis++) iw_put_varint(out, (uint64_t)header->grid.samples[axis] - 2);
    iw_put_number(out, header->isovalue);
    iw_bytes section = {0};
    for (size_t i = 0; i < sizeof SECTIONS / sizeof *SECTIONS; i++) {
        SECTIONS[i].write(header, &section);
        iw_put_section(out, SECTIONS[i].tag, &section);
    }
    iw_bytes listed = {0};
    iw_tiers_write(&header->tiers, directory, header->attribute_count > 0, &section, &listed);
    iw_put_section(out, TAG_TIERS, &section);
    iw_put_section(out, TAG_DIRECTORY, &listed);
    iw_bytes_free(&listed);
    iw_bytes_free(&section);
}

/* `sizes` are the samples less 2. The limits let the keys of edges and of seams fit; those of a refined mesh
 * need none. */
static bool read_grid(const uint64_t sizes[3], iw_cursor *brick_cells, bool refined, iw_grid *grid) {
    uint64_t room = (uint64_t)1 << 57;
    for (int axis = 0; axis < 3; axis++) {
        if (sizes[axis] > INT32_MAX - 2) return false;
        grid->samples[axis] = (int64_t)sizes[axis] + 2;
        room /= sizes[axis] + 2;
    }
    grid->brick_cells =
        brick_cells->rest.size ? (int32_t)iw_get_at_most(brick_cells, IW_BRICK_CELLS) : IW_BRICK_CELLS;
    return grid->brick_cells > 0 && (refined || (room > 0 && iw_grid_brick_count(grid) <= (int64_t)1 << 37));
}

/* Such a surface is wholly in the first brick, and has no attributes. */
static bool is_mesh(const iw_header *header) {
    return header->of_mesh || iw_decoder_of(header->coding)->any_basis;
}

static iw_status refuse_coding(uint64_t number, iw_error *err) {
    return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows coding %llu",
                   (unsigned long long)number);
}

static iw_status read_directory(iw_cursor *at, iw_header *header, iw_directory *directory, iw_error *err) {
    iw_tiers *tiers = &header->tiers;
    tiers->bricks = (iw_tier){.coding = header->coding, .last_level = header->totals.levels};
    const uint64_t unknown = iw_tiers_read(&at[TAG_TIERS], &header->grid, tiers);
    if (unknown) return refuse_coding(unknown, err);
    at[TAG_TIERS].failed |= tiers->described && is_mesh(header);
    if (at[TAG_TIERS].failed || at[TAG_ATTRIBUTES].failed) return IW_OK;
    iw_directory_read(&at[TAG_DIRECTORY], 0,
                      is_mesh(header) ? 1 : iw_tier_at(tiers, tiers->overview_count)->end,
                      iw_header_attribute_chunks(header), directory);
    at[TAG_TIERS].failed = !iw_tiers_lay_out(tiers, directory);
    return IW_OK;
}

static iw_status read_refinement(iw_cursor *in, iw_header *header, iw_error *err) {
    if (header->coding != IW_CODING_CELLS || header->of_mesh)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows coding %u on a refined mesh",
                       iw_coding_number(header->coding));
    iw_refinement_read(in, &header->geometry);
    header->grid.refinement = header->geometry.refinement;
    return iw_head_outcome(in, err);
}

static iw_status read_sections(iw_cursor *at, iw_header *header, iw_directory *directory, iw_error *err) {
    iw_status status = IW_OK;
    header->geometry = iw_geometry_identity(header->grid.samples);
    if (at[TAG_GEOMETRY].rest.size)
        status = iw_geometry_read(&at[TAG_GEOMETRY].rest, header->grid.samples, &header->geometry, err);
    if (status == IW_OK && at[TAG_REFINEMENT].rest.size)
        status = read_refinement(&at[TAG_REFINEMENT], header, err);
    if (status != IW_OK) return status;
    if (at[TAG_STEP].rest.size) read_step(&at[TAG_STEP], header);
    if (at[TAG_ORIGIN].rest.size) read_origin(&at[TAG_ORIGIN], header);
    read_axes(&at[TAG_AXES], header);
    if (at[TAG_TOTALS].rest.size) read_totals(&at[TAG_TOTALS], &header->totals);
    if (at[TAG_COMPONENTS].rest.size) read_components(&at[TAG_COMPONENTS], header);
    keep_section(&at[TAG_MEASURES], &header->measures);
    keep_section(&at[TAG_ROW_MEASURES], &header->row_measures);
    if (at[TAG_ATTRIBUTES].rest.size) read_attributes(&at[TAG_ATTRIBUTES], header);
    if (at[TAG_SAMPLES].rest.size) read_samples(&at[TAG_SAMPLES], header);
    status = read_directory(at, header, directory, err);
    /* A section that memory cut short makes others look malformed. */
    for (int tag = 0; tag <= TAG_LAST; tag++)
        if (at[tag].out_of_memory) return iw_fail_memory(err);
    for (int tag = 0; tag <= TAG_LAST && status == IW_OK; tag++) status = iw_head_outcome(&at[tag], err);
    return status;
}

iw_status iw_header_read(iw_span head, iw_header *header, iw_directory *directory, iw_error *err) {
    *header = (iw_header){0};
    *directory = (iw_directory){0};
    iw_cursor in = {.rest = head};
    const uint64_t tag = iw_get_varint(&in), number = tag & ~(uint64_t)(CHOSEN | OF_MESH);
    const iw_coding coding = iw_coding_numbered(number);
    if (coding == IW_CODINGS) return refuse_coding(number, err);
    const uint64_t basis = iw_decoder_of(coding)->any_basis ? iw_get_varint(&in) : 0;
    if (basis >= IW_BASIS_COUNT)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows basis %llu",
                       (unsigned long long)basis);
    header->basis = (iw_basis)basis;
    header->coding = coding;
    header->chosen = tag & CHOSEN;
    header->of_mesh = tag & OF_MESH;
    uint64_t sizes[3];
    for (int axis = 0; axis < 3; axis++) sizes[axis] = iw_get_varint(&in);
    header->isovalue = iw_get_number(&in);
    iw_cursor found[TAG_LAST + 1] = {0};
    const iw_status status = iw_find_sections(&in, TAG_REFINEMENT, TAG_LAST, found, err);
    if (status != IW_OK) return status;
    header->sketched = found[TAG_ATTRIBUTES].rest.size == 0 && found[TAG_SKETCHED_ATTRIBUTES].rest.size > 0;
    if (header->sketched) found[TAG_ATTRIBUTES] = found[TAG_SKETCHED_ATTRIBUTES];
    if (is_mesh(header) && found[TAG_ATTRIBUTES].rest.size)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows attributes on a mesh");
    if (!read_grid(sizes, &found[TAG_BRICK_CELLS], found[TAG_REFINEMENT].rest.size > 0, &header->grid))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: its grid is beyond the format's limits");
    return read_sections(found, header, directory, err);
}

void iw_header_free(iw_header *header) {
    for (size_t a = 0; a < header->attribute_count && header->attributes; a++) {
        iw_free(header->attributes[a].name);
        iw_free(header->attributes[a].unit);
    }
    iw_free(header->attributes);
    for (int axis = 0; axis < 3; axis++) IW_FREE(header->axis_names[axis], header->axis_units[axis]);
    iw_geometry_free(&header->geometry);
    for (int text = 0; text < IW_TEXTS; text++) iw_free(header->texts[text]);
    const iw_labelling *labels = &header->labels;
    IW_FREE(header->components, labels->values, labels->membership.bricks, labels->membership.rows);
    iw_bytes_free(&header->measures);
    iw_bytes_free(&header->row_measures);
    iw_tiers_free(&header->tiers);
    *header = (iw_header){0};
}
