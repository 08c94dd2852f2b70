#include "study/histogram.h"

#include "core/alloc.h"
#include "core/placer.h"
#include "core/xyz.h"

#include <stdio.h>
#include <string.h>

/* The values that are to be binned. `least` is the least above zero. */
typedef struct {
    double low, high, least;
} span;

static void include(span *all, double value) {
    if (!isfinite(value)) return;
    all->low = fmin(all->low, value);
    all->high = fmax(all->high, value);
    if (value > 0) all->least = fmin(all->least, value);
}

/* By its name, or by the last part of its path. */
static const char *attribute_named(const iw_inquiry *inquiry, const char *name) {
    const char *found = NULL;
    name += *name == '/';
    for (size_t n = 0; n < inquiry->name_count; n++) {
        const char *own = inquiry->names[n], *slash = strrchr(own, '/');
        if (strcmp(own, name) == 0) return own;
        if (!found && slash && strcmp(slash + 1, name) == 0) found = own;
    }
    return found;
}

static iw_status refuse_name(const iw_inquiry *inquiry, const char *name, iw_error *err) {
    char names[1024] = "";
    size_t length = 0;
    for (size_t n = 0; n < inquiry->name_count && length < sizeof names; n++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s, ", inquiry->names[n]);
    return iw_fail(err, IW_ERR_USAGE,
                   "there is no '%s' to make a histogram of; there are %sand the numbers in a table of "
                   "components, such as diameter",
                   name, length ? names : "no attributes, ");
}

static iw_status list_parts(const iw_inquiry *inquiry, iw_histogram *histogram, const iw_card *card,
                            const double **values, iw_error *err) {
    iw_table_empty(&histogram->parts);
    const iw_status status = iw_component_rows(inquiry, card, &histogram->parts, err);
    if (status != IW_OK) return status;
    const iw_table_column *column = iw_table_named(&histogram->parts, histogram->name);
    *values = column ? column->reals : NULL;
    return *values ? IW_OK : refuse_name(inquiry, histogram->name, err);
}

/* The columns do not depend on the rows, so a surface without any tells whether a name is one. */
static iw_status check_column(const iw_inquiry *inquiry, iw_histogram *histogram, iw_error *err) {
    const iw_listing empty = {.header.geometry = inquiry->cards->listing->header.geometry};
    const double *values = NULL;
    return list_parts(inquiry, histogram, &(iw_card){.listing = &empty, .found = inquiry->cards->found},
                      &values, err);
}

static bool has_attribute(const iw_histogram *histogram, const iw_header *header) {
    return histogram->of_attribute && iw_stored_attribute(header, histogram->name) >= 0;
}

static iw_status find_span(const iw_inquiry *inquiry, iw_histogram *histogram, span *all, iw_error *err) {
    iw_status status = IW_OK;
    for (const iw_card *card = inquiry->cards; card < inquiry->cards + inquiry->count && status == IW_OK;
         card++) {
        const iw_header *header = &card->listing->header;
        const double *values = NULL;
        if (!histogram->of_attribute) status = list_parts(inquiry, histogram, card, &values, err);
        for (size_t i = 0; values && i < histogram->parts.rows; i++) include(all, values[i]);
        if (!has_attribute(histogram, header)) continue;
        const iw_scale *scale = &header->attributes[iw_stored_attribute(header, histogram->name)].scale;
        include(all, scale->low);
        include(all, scale->high);
        if (scale->least > 0 && scale->least < scale->high) include(all, scale->least);
    }
    return status;
}

static iw_status set_edges(iw_histogram *histogram, double low, double high, iw_error *err) {
    if (!(low < high && isfinite(low) && isfinite(high)) || (histogram->log && low <= 0))
        return iw_fail(err, IW_ERR_USAGE, "a histogram of %s cannot run from %g to %g%s; give its range",
                       histogram->name, low, high, histogram->log ? " in logarithmic bins" : "");
    for (size_t k = 0; k < histogram->bins; k++) {
        const double share = (double)k / (double)histogram->bins;
        const double edge =
            histogram->log ? low * pow(high / low, share) : low + (high / 2 - low / 2) * share * 2;
        histogram->edges[k] = fmin(edge, high);
    }
    histogram->edges[histogram->bins] = high;
    return IW_OK;
}

iw_status iw_histogram_plan(const iw_inquiry *inquiry, const double *range, iw_histogram *histogram,
                            iw_error *err) {
    if (histogram->bins < 1 || histogram->bins > IW_MOST_HISTOGRAM_BINS)
        return iw_fail(err, IW_ERR_USAGE, "a histogram has from 1 to %d bins", IW_MOST_HISTOGRAM_BINS);
    if (!IW_NEW(histogram->edges, histogram->bins + 1) || !IW_NEW_ZERO(histogram->sums, histogram->bins))
        return iw_fail_memory(err);
    const char *attribute = attribute_named(inquiry, histogram->name);
    histogram->of_attribute = attribute != NULL;
    if (attribute || strcmp(histogram->name, "size") == 0)
        histogram->name = attribute ? attribute : "diameter";
    iw_status status = attribute ? IW_OK : check_column(inquiry, histogram, err);
    if (status == IW_OK && !attribute) status = iw_require_tables(inquiry->cards, inquiry->count, err);
    span all = {INFINITY, -INFINITY, INFINITY};
    if (status == IW_OK && !range) status = find_span(inquiry, histogram, &all, err);
    if (status != IW_OK) return status;
    if (range) return set_edges(histogram, range[0], range[1], err);
    if (all.low > all.high) include(&all, 1);
    if (histogram->log && all.low == 0 && all.least < all.high) all.low = all.least;
    const double margin = all.low < all.high ? 0 : all.low == 0 ? 0.5 : fabs(all.low) / 2;
    return set_edges(histogram, all.low - margin, all.high + margin, err);
}

void iw_histogram_free(iw_histogram *histogram) {
    iw_table_release(&histogram->parts);
    IW_FREE(histogram->edges, histogram->sums);
    *histogram = (iw_histogram){0};
}

/* The nearest, for a value outside. */
static size_t bin_of(const iw_histogram *histogram, double value) {
    size_t low = 0;
    for (size_t high = histogram->bins - 1; low < high;) {
        const size_t middle = (low + high + 1) / 2;
        if (histogram->edges[middle] <= value)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static bool is_within(const iw_histogram *histogram, double value) {
    return value >= histogram->edges[0] && value <= histogram->edges[histogram->bins];
}

/* The share of a triangle on which the value is less than `edge`, given the rising values at its corners. */
static double share_below(const double v[3], double edge) {
    if (edge <= v[0] || edge >= v[2]) return edge > v[0];
    if (edge <= v[1]) return (edge - v[0]) / (v[1] - v[0]) * ((edge - v[0]) / (v[2] - v[0]));
    return 1 - (v[2] - edge) / (v[2] - v[1]) * ((v[2] - edge) / (v[2] - v[0]));
}

static void add_triangle(iw_histogram *histogram, double area, double a, double b, double c) {
    if (!isfinite(a) || !isfinite(b) || !isfinite(c)) return;
    const double v[3] = {fmin(fmin(a, b), c), fmax(fmin(a, b), fmin(fmax(a, b), c)), fmax(fmax(a, b), c)};
    size_t bin = bin_of(histogram, v[0]);
    if (v[0] == v[2] && is_within(histogram, v[0])) histogram->sums[bin].area += area;
    for (const double *edges = histogram->edges; v[0] < v[2] && bin < histogram->bins && edges[bin] < v[2];
         bin++)
        histogram->sums[bin].area += area * (share_below(v, edges[bin + 1]) - share_below(v, edges[bin]));
}

/* Caps lie in the padding, and have no share in the surface's area. */
static bool is_cap(const iw_geometry *geometry, const iw_brick *brick, const iw_vec *points,
                   const uint32_t *v) {
    const iw_vec centre = (points[v[0]] + points[v[1]] + points[v[2]]) / 3;
    bool cap = false;
    for (int axis = 0; axis < 3; axis++) {
        const double index = (double)brick->origin[axis] + iw_brick_scale(brick) * centre[axis];
        cap |= geometry->capped >> axis & 1 && (index < 1 || index > (double)geometry->samples[axis] - 2);
    }
    return cap;
}

static bool add_patch(void *context, const iw_header *header, const iw_brick *brick, const iw_patch *patch) {
    iw_histogram *histogram = context;
    if (!patch->values) return true;
    const iw_mesh *mesh = &patch->mesh;
    const iw_placer placer = iw_placer_of(&header->geometry, brick);
    const double *values =
        patch->values + (size_t)iw_stored_attribute(header, histogram->name) * mesh->vertex_count;
    iw_world_point *world = iw_place_all(&placer, patch);
    if (!world) return false;
    for (const uint32_t *v = mesh->corners; v < mesh->corners + 3 * (size_t)mesh->triangle_count; v += 3) {
        if (header->geometry.capped && is_cap(&header->geometry, brick, mesh->points, v)) continue;
        const iw_xyz normal =
            iw_xyz_cross(iw_xyz_between(world[v[0]], world[v[1]]), iw_xyz_between(world[v[0]], world[v[2]]));
        add_triangle(histogram, iw_xyz_length(normal) / 2, values[v[0]], values[v[1]], values[v[2]]);
    }
    iw_free(world);
    return true;
}

static iw_status add_components(const iw_inquiry *inquiry, iw_histogram *histogram, const iw_card *card,
                                iw_error *err) {
    const double *values = NULL;
    const iw_status status = list_parts(inquiry, histogram, card, &values, err);
    for (size_t i = 0; values && i < histogram->parts.rows; i++) {
        if (!is_within(histogram, values[i])) continue;
        const iw_component *component = &card->listing->header.components[i];
        struct iw_histogram_bin *sum = &histogram->sums[bin_of(histogram, values[i])];
        sum->area += component->area;
        sum->volume += component->closed ? fabs(component->volume) : 0;
        sum->count++;
        sum->cavities += component->volume < 0;
    }
    return status;
}

static double weight_of(const iw_histogram *histogram, size_t bin) {
    return histogram->of_attribute ? histogram->sums[bin].area : (double)histogram->sums[bin].count;
}

iw_status iw_histogram_rows(const iw_inquiry *inquiry, iw_histogram *histogram, const iw_card *card,
                            iw_table *table, iw_error *err) {
    iw_status status = histogram->of_attribute ? IW_OK : add_components(inquiry, histogram, card, err);
    if (has_attribute(histogram, &card->listing->header))
        status = inquiry->decoder.decode(inquiry->decoder.context, card,
                                         (iw_patch_taker){add_patch, histogram}, err);
    if (status != IW_OK) return status;
    double total = 0;
    for (size_t bin = 0; bin < histogram->bins; bin++) total += weight_of(histogram, bin);
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        const struct iw_histogram_bin *sum = &histogram->sums[bin];
        const double *edge = &histogram->edges[bin], width = edge[1] - edge[0];
        iw_put_step(table, &card->listing->header);
        iw_table_put_real(table, "", "low", edge[0], iw_digits_for(edge[0], width / 1e4, IW_MEASURE_DIGITS));
        iw_table_put_real(table, "", "high", edge[1], iw_digits_for(edge[1], width / 1e4, IW_MEASURE_DIGITS));
        iw_table_put_real(table, "", "area", sum->area, IW_MEASURE_DIGITS);
        if (!histogram->of_attribute) {
            iw_table_put_real(table, "", "volume", sum->volume, IW_MEASURE_DIGITS);
            iw_table_put_count(table, "count", sum->count);
            iw_table_put_count(table, "cavities", sum->cavities);
        }
        iw_table_put_real(table, "", "pdf", weight_of(histogram, bin) / total / width, IW_MEASURE_DIGITS);
        iw_put_source(table, &card->listing->header);
        iw_table_end_row(table);
    }
    memset(histogram->sums, 0, histogram->bins * sizeof *histogram->sums);
    return iw_table_finish(table, err);
}
