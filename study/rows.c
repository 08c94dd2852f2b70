#include "study/rows.h"

#include "core/alloc.h"
#include "core/placer.h"
#include "io/container/measures.h"

#include <stdio.h>
#include <string.h>

static const char *const AXES[] = {"x", "y", "z"};

static const char *plain_name(const iw_attribute *attribute) {
    return attribute->name + (*attribute->name == '/');
}

bool iw_inquiry_list_attributes(iw_inquiry *inquiry) {
    size_t capacity = 0;
    for (const iw_card *card = inquiry->cards; card < inquiry->cards + inquiry->count; card++)
        for (size_t a = 0; a < iw_header_stored_attributes(&card->listing->header); a++) {
            const char *name = plain_name(&card->listing->header.attributes[a]);
            size_t n = 0;
            while (n < inquiry->name_count && strcmp(inquiry->names[n], name) != 0) n++;
            if (n < inquiry->name_count) continue;
            if (!iw_grow((void *)&inquiry->names, &capacity, n + 1, sizeof name)) return false;
            inquiry->names[inquiry->name_count++] = name;
        }
    return true;
}

int iw_stored_attribute(const iw_header *header, const char *name) {
    for (size_t a = 0; a < iw_header_stored_attributes(header); a++)
        if (strcmp(plain_name(&header->attributes[a]), name) == 0) return (int)a;
    return -1;
}

void iw_put_step(iw_table *table, const iw_header *header) {
    iw_table_put_integer(table, "step", header->step);
    iw_table_put_real(table, "", "time", header->has_time ? header->time : NAN, IW_EXACT);
    iw_table_put_real(table, "", "isovalue", header->of_mesh ? NAN : header->isovalue, IW_EXACT);
}

void iw_put_source(iw_table *table, const iw_header *header) {
    iw_table_put_text(table, "dataset", iw_header_text(header, IW_TEXT_DATASET));
    iw_table_put_text(table, "source", iw_header_text(header, IW_TEXT_SOURCE));
}

/* One surface while its rows are written. */
typedef struct {
    const iw_inquiry *inquiry;
    const iw_header *header;
    iw_table *table;
    iw_measures measures;
    int *positions; /* of each of the inquiry's attributes among its own */
    double first[3], cell;
    iw_world_box decoded; /* of a small surface that stores none; else NaN */
    iw_bytes text;
} writer;

static iw_status open_writer(const iw_card *card, bool itemised, writer *self, iw_error *err) {
    self->header = &card->listing->header;
    self->decoded = (iw_world_box){{NAN, NAN, NAN}, {NAN, NAN, NAN}};
    self->cell = iw_geometry_finest_spacing(&self->header->geometry);
    iw_geometry_place(&self->header->geometry, (const double[3]){0}, self->first);
    if (!IW_NEW(self->positions, self->inquiry->name_count)) return iw_fail_memory(err);
    for (size_t n = 0; n < self->inquiry->name_count; n++)
        self->positions[n] = iw_stored_attribute(self->header, self->inquiry->names[n]);
    const iw_status status = iw_measures_read(self->header, itemised, &self->measures, err);
    if (status != IW_OK && card->path) iw_error_prefix(err, "%s", card->path);
    return status;
}

static iw_status close_writer(writer *self, iw_status status, iw_error *err) {
    self->table->failed |= self->text.failed;
    IW_FREE(self->positions, self->measures.morphologies, self->measures.statistics, self->text.data);
    return status == IW_OK ? iw_table_finish(self->table, err) : status;
}

/* A side that rounding has taken off the whole surface's, as on a wall, is put back there. */
static void put_side(const writer *self, const char *prefix, int axis, double side, double whole) {
    const double grain = self->cell / 1000;
    if (fabs(side - whole) <= self->cell / 128) side = whole;
    iw_table_put_real(self->table, prefix, AXES[axis], side, iw_digits_for(side, grain, 4));
}

static void put_morphology(const writer *self, size_t entry) {
    const int64_t handles = self->header->totals.components > 0 ? -1 : 0;
    const iw_morphology unknown = {{{NAN, NAN, NAN}, {NAN, NAN, NAN}}, handles, handles};
    const bool known = entry < self->measures.count;
    const iw_morphology *whole = known ? self->measures.morphologies : &unknown,
                        *own = known ? whole + entry : whole;
    const iw_world_box *box = entry == 0 && isnan(*own->bounds.low) ? &self->decoded : &own->bounds;
    iw_table_put_count(self->table, "genus", own->genus);
    iw_table_put_count(self->table, "rims", own->rims);
    for (int c = 0; c < 3; c++) put_side(self, "low_", c, box->low[c], whole->bounds.low[c]);
    for (int c = 0; c < 3; c++) put_side(self, "high_", c, box->high[c], whole->bounds.high[c]);
}

/* A file of version 0.1.0 has only the whole range, on the decoded surface. */
static iw_statistics statistics_of(const writer *self, size_t entry, int a) {
    if (a >= 0 && entry < self->measures.count)
        return self->measures.statistics[entry * self->measures.attribute_count + (size_t)a];
    if (a < 0 || entry > 0) return IW_NO_STATISTICS;
    const iw_scale *scale = &self->header->attributes[a].scale;
    return (iw_statistics){NAN, NAN, scale->low, scale->high};
}

static void put_statistics(const writer *self, size_t entry) {
    for (size_t n = 0; n < self->inquiry->name_count; n++) {
        const char *name = self->inquiry->names[n];
        const iw_statistics own = statistics_of(self, entry, self->positions[n]),
                            whole = statistics_of(self, 0, self->positions[n]);
        const double grain = whole.high > whole.low ? 1e-5 * (whole.high - whole.low) : INFINITY;
        iw_table_put_real(self->table, "mean_", name, own.mean,
                          iw_digits_for(own.mean, grain, IW_MEASURE_DIGITS));
        iw_table_put_real(self->table, "std_", name, own.deviation,
                          entry ? IW_MEASURE_DIGITS - 1 : IW_MEASURE_DIGITS);
        iw_table_put_real(self->table, "min_", name, own.low,
                          iw_digits_for(own.low, grain, IW_MEASURE_DIGITS));
        iw_table_put_real(self->table, "max_", name, own.high,
                          iw_digits_for(own.high, grain, IW_MEASURE_DIGITS));
    }
}

static double diameter_of(const iw_component *component) {
    return component->closed ? iw_component_size(component) : NAN;
}

static double sauter_diameter(const iw_header *header) {
    double squares = 0, cubes = 0;
    for (size_t i = 0; header->components && i < header->totals.components; i++) {
        const double diameter = diameter_of(&header->components[i]);
        if (!(diameter > 0)) continue;
        squares += diameter * diameter;
        cubes += diameter * diameter * diameter;
    }
    return squares > 0 ? cubes / squares : NAN;
}

static void put_surface(const writer *self, const iw_listing *listing) {
    iw_table *table = self->table;
    const iw_totals *totals = &self->header->totals;
    iw_put_step(table, self->header);
    iw_table_put_real(table, "", "area", totals->area, IW_MEASURE_DIGITS);
    iw_table_put_real(table, "", "volume", totals->volume, IW_MEASURE_DIGITS);
    iw_table_put_count(table, "components", (int64_t)totals->components);
    iw_table_put_count(table, "vertices", (int64_t)totals->vertices);
    iw_table_put_count(table, "triangles", (int64_t)totals->triangles);
    iw_table_put_count(table, "bytes", (int64_t)(listing->end - listing->offset));
    iw_put_source(table, self->header);
    iw_table_put_real(table, "", "sauter_diameter", sauter_diameter(self->header), IW_MEASURE_DIGITS);
    put_morphology(self, 0);
    put_statistics(self, 0);
    iw_table_end_row(table);
}

static bool enclose_patch(void *box, const iw_header *header, const iw_brick *brick, const iw_patch *patch) {
    const iw_placer placer = iw_placer_of(&header->geometry, brick);
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) {
        double world[3];
        iw_place_vertex(&placer, patch, v, world);
        iw_world_box_add(box, world, world);
    }
    return true;
}

/* Damage to the body costs only this box. */
static iw_status decode_box(writer *self, const iw_card *card, iw_error *err) {
    const bool stored = self->measures.count > 0 && !isnan(*self->measures.morphologies->bounds.low);
    const uint64_t triangles = self->header->totals.triangles;
    if (stored || triangles == 0 || triangles > IW_MOST_BOXLESS_TRIANGLES) return IW_OK;
    const iw_card_decoder *decoder = &self->inquiry->decoder;
    iw_world_box box = IW_EMPTY_BOX;
    iw_error cause;
    const iw_status status =
        decoder->decode(decoder->context, card, (iw_patch_taker){enclose_patch, &box}, &cause);
    if (status == IW_OK && *box.low <= *box.high) self->decoded = box;
    return status == IW_OK || iw_is_damage(status) ? IW_OK : iw_fail(err, status, "%s", cause.message);
}

iw_status iw_surface_rows(const iw_inquiry *inquiry, const iw_card *card, iw_table *table, iw_error *err) {
    writer self = {inquiry, .table = table};
    iw_status status = open_writer(card, false, &self, err);
    if (status == IW_OK) status = decode_box(&self, card, err);
    if (status == IW_OK) put_surface(&self, card->listing);
    return close_writer(&self, status, err);
}

static void put_track(writer *self, const iw_tracked *row) {
    static const char *const ORIGINS[] = {"", "birth", "merging", "break-up"}, *const FATES[] = {"", "death",
                                                                                                 "merging",
                                                                                                 "break-up"};
    self->text.size = 0;
    for (size_t p = 0; p < row->parent_count; p++) {
        char number[24];
        const int length = snprintf(number, sizeof number, p ? " %lld" : "%lld",
                                    (long long)self->inquiry->tracks->parents[row->first_parent + p]);
        iw_bytes_append(&self->text, number, (size_t)length);
    }
    iw_bytes_put(&self->text, 0);
    iw_table_put_count(self->table, "track", row->track);
    iw_table_put_text(self->table, "parents", self->text.failed ? "" : (const char *)self->text.data);
    iw_table_put_text(self->table, "origin", ORIGINS[row->origin]);
    iw_table_put_text(self->table, "fate", FATES[row->fate]);
    for (int c = 0; c < 3; c++)
        iw_table_put_real(self->table, "velocity_", AXES[c], row->velocity[c], IW_MEASURE_DIGITS);
}

static void put_component(writer *self, size_t i, const iw_component *component, const iw_tracked *tracked) {
    iw_table *table = self->table;
    iw_put_step(table, self->header);
    iw_table_put_real(table, "", "area", component->area, IW_MEASURE_DIGITS);
    iw_table_put_real(table, "", "volume", component->volume, IW_MEASURE_DIGITS);
    iw_table_put_count(table, "component", (int64_t)i);
    for (int c = 0; c < 3; c++) { /* six digits are kept of its distance from the first sample */
        const bool far = fabs(self->first[c]) > 10 * fabs(component->centroid[c] - self->first[c]);
        iw_table_put_real(table, "centroid_", AXES[c], component->centroid[c],
                          far ? IW_MOST_DIGITS : IW_MEASURE_DIGITS + 1);
    }
    iw_table_put_count(table, "closed", component->closed);
    iw_put_source(table, self->header);
    iw_table_put_real(table, "", "diameter", diameter_of(component), IW_MEASURE_DIGITS);
    put_morphology(self, 1 + i);
    put_statistics(self, 1 + i);
    if (tracked) put_track(self, tracked);
    iw_table_end_row(table);
}

iw_status iw_component_rows(const iw_inquiry *inquiry, const iw_card *card, iw_table *table, iw_error *err) {
    writer self = {inquiry, .table = table};
    iw_status status = iw_require_tables(card, 1, err);
    if (status == IW_OK) status = open_writer(card, true, &self, err);
    if (status == IW_OK && table->count == 0) {
        put_component(&self, 0, &(iw_component){0}, inquiry->tracks ? &(iw_tracked){0} : NULL);
        iw_table_empty(table);
    }
    const iw_tracked *tracked = inquiry->tracks ? iw_tracked_rows(inquiry->tracks, card) : NULL;
    for (size_t i = 0; status == IW_OK && i < self.header->totals.components; i++)
        put_component(&self, i, &self.header->components[i], tracked ? &tracked[i] : NULL);
    return close_writer(&self, status, err);
}
