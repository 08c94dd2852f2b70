#include "contour/tabulate.h"

#include "core/alloc.h"

static double volume_of(const iw_part *whole, double domain_volume) {
    if (!iw_part_has_volume(whole)) return NAN;
    if (iw_part_is_closed(whole)) return whole->flux + whole->corners * domain_volume;
    return whole->flux < 0 ? whole->flux + domain_volume : whole->flux;
}

/* Each component has the Euler characteristic 2 - 2 genus - rims. */
static iw_morphology topology_of(const iw_census *census, uint64_t components, int64_t euler, int64_t rims) {
    if (census->rims < 0) return (iw_morphology){.genus = -1, .rims = -1};
    return (iw_morphology){.genus = (2 * (int64_t)components - euler - rims) / 2, .rims = rims};
}

static void set_statistics(const iw_census *census, size_t row, iw_measures *measures, size_t entry) {
    const size_t count = census->attribute_count;
    for (size_t a = 0; a < count; a++)
        measures->statistics[entry * count + a] = iw_spread_statistics(&census->spreads[row * count + a]);
}

/* `rows` gets the row of each part. */
static void fill_rows(const iw_census *census, const iw_periods *periods, iw_tabulation *table,
                      uint32_t *rows) {
    const double domain_volume = iw_domain_volume(periods->geometry);
    for (size_t i = 0, count = 0; i < census->count; i++) {
        rows[i] = census->nodes[i].parent == i ? (uint32_t)count : rows[census->nodes[i].parent];
        if (census->nodes[i].parent != i) continue;
        const iw_part *whole = &census->parts[i];
        iw_component *row = &table->components[count++];
        iw_morphology *morphology = &table->measures.morphologies[count];
        *row =
            (iw_component){whole->area, volume_of(whole, domain_volume), .closed = iw_part_is_closed(whole)};
        *morphology = topology_of(census, 1, whole->euler, whole->rims);
        iw_moments_centroid(&census->moments[i], row->closed, periods,
                            whole->crossed & ~(unsigned)whole->wraps, row->centroid, &morphology->bounds);
        set_statistics(census, i + 1, &table->measures, count);
    }
}

static bool itemise(const iw_census *census, const iw_periods *periods, iw_tabulation *table) {
    uint32_t *rows = NULL;
    table->membership = (iw_membership){census->brick_count, census->bricks, NULL};
    if (census->count >= UINT32_MAX || !IW_NEW(table->components, census->components) ||
        !IW_NEW(table->membership.rows, census->count) || !IW_NEW(rows, census->count))
        return false;
    fill_rows(census, periods, table, rows);
    for (size_t b = 0, first = 0; b < census->brick_count; first = census->bricks[b++].end)
        for (size_t i = first; i < census->bricks[b].end; i++)
            table->membership.rows[first + census->parts[i].place] = rows[i];
    iw_free(rows);
    return true;
}

bool iw_tabulate(const iw_census *census, const iw_geometry *geometry, iw_tabulation *table) {
    const size_t count = 1 + (census->itemised ? (size_t)census->components : 0);
    *table = (iw_tabulation){.measures = {count, census->attribute_count, NULL, NULL}};
    iw_measures *measures = &table->measures;
    if (!IW_NEW(measures->morphologies, count) ||
        !IW_NEW(measures->statistics, count * census->attribute_count))
        return false;
    const iw_periods periods = iw_periods_of(geometry);
    iw_morphology *whole = measures->morphologies;
    *whole = topology_of(census, census->components, census->euler, census->rims);
    for (int c = 0; c < 3; c++) {
        whole->bounds.low[c] = census->bounds.low[c] + periods.first[c];
        whole->bounds.high[c] = census->bounds.high[c] + periods.first[c];
    }
    set_statistics(census, 0, measures, 0);
    return !census->itemised || itemise(census, &periods, table);
}

void iw_tabulation_free(iw_tabulation *table) {
    IW_FREE(table->components, table->measures.morphologies, table->measures.statistics,
            table->membership.rows);
    *table = (iw_tabulation){0};
}
