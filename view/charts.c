#include "view/charts.h"

#include "core/alloc.h"

#include <stdio.h>
#include <string.h>

enum { TOTALS = 3, MOST_CHARTS = 6, MOST_OUTLINES = 5 };

typedef struct {
    char text[256];
} caption;

static const iw_header *header_of(const iw_card *card) {
    return &card->listing->header;
}

static caption with_unit(const char *name, const char *unit, const char *power) {
    caption made;
    (void)snprintf(made.text, sizeof made.text, *unit ? "%.150s (%.60s%s)" : "%.150s", name, unit, power);
    return made;
}

static const char *unit_of_attribute(const iw_inquiry *inquiry, const char *name) {
    for (const iw_card *card = inquiry->cards; card < inquiry->cards + inquiry->count; card++) {
        const int a = iw_stored_attribute(header_of(card), name);
        if (a >= 0) return header_of(card)->attributes[a].unit;
    }
    return "";
}

/* Of a column of the tables, with its unit. */
static caption caption_of(const iw_inquiry *inquiry, const char *column) {
    const char *length = iw_header_text(header_of(inquiry->cards), IW_TEXT_LENGTH_UNIT),
               *rest = strchr(column, '_');
    if (strcmp(column, "area") == 0) return with_unit(column, length, "²");
    if (strcmp(column, "volume") == 0) return with_unit(column, length, "³");
    if (strcmp(column, "diameter") == 0) return with_unit(column, length, "");
    return with_unit(column, rest ? unit_of_attribute(inquiry, rest + 1) : "", "");
}

static caption series_name(const iw_header *header) {
    const char *field = iw_header_text(header, IW_TEXT_DATASET);
    caption made;
    if (header->of_mesh) return with_unit(iw_header_text(header, IW_TEXT_SOURCE), "", "");
    (void)snprintf(made.text, sizeof made.text, header->has_percentile ? "%.100s = p%.6g" : "%.100s = %.6g",
                   field + (*field == '/'), header->has_percentile ? header->percentile : header->isovalue);
    return made;
}

static const char *axis_name(iw_time_axis axis) {
    return axis == IW_BY_TIMES ? "time" : axis == IW_BY_STEP_NUMBERS ? "step" : "position";
}

/* Lists the first card of each series, and returns how many there are. */
static size_t list_series(const iw_inquiry *inquiry, size_t *leaders, size_t *series_of) {
    size_t count = 0;
    for (size_t c = 0; c < inquiry->count; c++) {
        size_t s = 0;
        while (s < count &&
               !iw_same_lineage(header_of(&inquiry->cards[leaders[s]]), header_of(&inquiry->cards[c])))
            s++;
        if (s == count) leaders[count++] = c;
        series_of[c] = s;
    }
    return count;
}

/* The blocks of a domain add up; with `areas`, to a mean by those. Fills `x` and `y` with the series' steps.
 */
static iw_curve trace(const iw_inquiry *inquiry, const size_t *series_of, size_t series, const double *values,
                      const double *areas, double *x, double *y) {
    size_t count = 0;
    double area = 0;
    for (size_t c = 0; c < inquiry->count; c++) {
        if (series_of[c] != series) continue;
        if (count == 0 || x[count - 1] != inquiry->cards[c].step_time) {
            x[count] = inquiry->cards[c].step_time;
            y[count++] = areas ? NAN : 0;
            area = 0;
        }
        double *sum = &y[count - 1];
        if (!areas) *sum += values[c];
        if (!areas || isnan(values[c])) continue;
        *sum = area > 0 ? (*sum * area + values[c] * areas[c]) / (area + areas[c]) : values[c];
        area += areas[c];
    }
    return (iw_curve){.count = count, .x = x, .y = y};
}

static size_t choose_columns(const iw_table *table, const iw_table_column *columns[MOST_CHARTS]) {
    static const char *const ALWAYS[TOTALS] = {"area", "volume", "components"};
    size_t count = 0;
    for (; count < TOTALS; count++) columns[count] = iw_table_named(table, ALWAYS[count]);
    for (size_t c = 0; c < table->count && count < MOST_CHARTS; c++)
        if (strncmp(table->columns[c].shown.name, "mean_", strlen("mean_")) == 0)
            columns[count++] = &table->columns[c].shown;
    return count;
}

iw_status iw_plot_totals(const iw_inquiry *inquiry, iw_time_axis axis, const iw_table *table, iw_plot look,
                         const char *path, iw_error *err) {
    const size_t cards = inquiry->count;
    size_t *leaders = NULL, *series_of = NULL;
    iw_curve *curves = NULL;
    caption *names = NULL, labels[MOST_CHARTS];
    double *points = NULL;
    const bool room = IW_NEW(leaders, cards) && IW_NEW(series_of, cards) &&
                      IW_NEW(curves, MOST_CHARTS * cards) && IW_NEW(names, cards) &&
                      IW_NEW(points, cards * 2 * MOST_CHARTS);
    const size_t series = room ? list_series(inquiry, leaders, series_of) : 0;
    const iw_table_column *columns[MOST_CHARTS];
    iw_chart charts[MOST_CHARTS];
    look.charts = charts;
    look.chart_count = choose_columns(table, columns);
    for (size_t k = 0; k < look.chart_count && room; k++) {
        labels[k] = caption_of(inquiry, columns[k]->name);
        charts[k] = (iw_chart){{axis_name(axis), labels[k].text}, .curves = curves + k * series, series};
        double *x = points + 2 * k * cards;
        for (size_t s = 0; s < series; x += curves[k * series + s++].count) {
            names[s] = series_name(header_of(&inquiry->cards[leaders[s]]));
            curves[k * series + s] = trace(inquiry, series_of, s, columns[k]->reals,
                                           k < TOTALS ? NULL : columns[0]->reals, x, x + cards);
            curves[k * series + s].name = names[s].text;
        }
    }
    const iw_status status = room ? iw_plot_write(&look, path, err) : iw_fail_memory(err);
    IW_FREE(leaders, series_of, curves, names, points);
    return status;
}

static caption surface_name(const iw_inquiry *inquiry, iw_time_axis axis, const iw_card *card) {
    bool several = inquiry->count == 1;
    for (size_t c = 0; c < inquiry->count; c++)
        several |= !iw_same_lineage(header_of(card), header_of(&inquiry->cards[c]));
    caption made = several ? series_name(header_of(card)) : (caption){""};
    const size_t length = strlen(made.text);
    if (axis == IW_BY_TIMES || inquiry->cards[inquiry->count - 1].step > 0)
        (void)snprintf(made.text + length, sizeof made.text - length, "%s%s %.7g", length ? ", " : "",
                       axis_name(axis), card->step_time);
    return made;
}

iw_status iw_plot_histogram(const iw_inquiry *inquiry, iw_time_axis axis, const iw_histogram *histogram,
                            const iw_table *table, iw_plot look, const char *path, iw_error *err) {
    const size_t count = inquiry->count < MOST_OUTLINES ? inquiry->count : MOST_OUTLINES;
    const bool by_area = histogram->of_attribute;
    const double *heights = iw_table_named(table, by_area ? "area" : "count")->reals;
    iw_curve curves[MOST_OUTLINES];
    caption names[MOST_OUTLINES];
    for (size_t k = 0; k < count; k++) {
        const size_t c = count > 1 ? k * (inquiry->count - 1) / (count - 1) : 0;
        names[k] = surface_name(inquiry, axis, &inquiry->cards[c]);
        curves[k] =
            (iw_curve){names[k].text, true, histogram->bins, histogram->edges, heights + c * histogram->bins};
    }
    const caption x = by_area ? with_unit(histogram->name, unit_of_attribute(inquiry, histogram->name), "")
                              : caption_of(inquiry, histogram->name),
                  y = caption_of(inquiry, by_area ? "area" : "components");
    const iw_chart chart = {{x.text, y.text}, {histogram->log, histogram->log}, curves, count};
    look.charts = &chart;
    look.chart_count = 1;
    return iw_plot_write(&look, path, err);
}
