#include "pipeline/encode/assembly.h"

#include "contour/tabulate.h"
#include "io/container/measures.h"
#include "io/container/record.h"

#include <string.h>

iw_assembly iw_assembly_start(const iw_geometry *geometry, const char *beside, bool itemised) {
    return (iw_assembly){.geometry = geometry,
                         .entries.chunks.beside = beside,
                         .overviews.signs.beside = beside,
                         .census.itemised = itemised};
}

static void add_report(iw_brick_report *sum, const iw_brick_report *report) {
    iw_distances_add(&sum->distances, &report->distances);
    sum->cell_coded_area += report->cell_coded_area;
    sum->base_vertices += report->base_vertices;
    for (int level = 0; level < IW_MAX_LAYERS; level++)
        sum->level_triangles[level] +=
            report->level_triangles[level < report->levels ? level : report->levels];
    if (report->levels > sum->levels) sum->levels = report->levels;
    if (report->decoded_triangles > sum->decoded_triangles)
        sum->decoded_triangles = report->decoded_triangles;
}

iw_status iw_assembly_add(iw_assembly *assembly, const iw_brick *brick, const iw_brick_surface *surface,
                          iw_error *err) {
    if (!(brick->grid.refinement
              ? iw_level_fringes_add(&assembly->level_fringes, assembly->geometry, brick, surface->fringe)
              : iw_fringes_add(&assembly->fringes, assembly->geometry, brick, surface->fringe)))
        return iw_fail_memory(err);
    if (assembly->fringes.cross)
        return iw_fail(err, IW_ERR_INTERNAL, "wavelets cross at a seam of brick %lld",
                       (long long)brick->index);
    iw_status status = iw_census_add(&assembly->census, brick, &surface->parts, err);
    assembly->census.volume += assembly->margin * surface->parts.corner_volume;
    if (status == IW_OK && !brick->grid.refinement)
        status = iw_overviews_add(&assembly->overviews, brick, surface->coarse, surface->signs, err);
    if (status != IW_OK || surface->triangles == 0) return status;
    iw_entry entry = {.brick = brick->index};
    memcpy(entry.sizes, surface->sizes, sizeof entry.sizes);
    assembly->triangles += surface->triangles;
    assembly->by_halvings[brick->halvings] += surface->triangles;
    assembly->uncounted |= surface->report.level_triangles[surface->report.levels] == 0;
    add_report(&assembly->sum, &surface->report);
    return iw_entries_add(&assembly->entries, &entry, surface->chunks, err);
}

static bool add_measures(iw_census *census, iw_header *header) {
    iw_tabulation table;
    iw_census_gather(census, &header->geometry);
    bool room = iw_tabulate(census, &header->geometry, &table);
    header->components = table.components;
    table.components = NULL;
    room = room && iw_measures_write(&table.measures, &table.membership, header);
    iw_tabulation_free(&table);
    return room;
}

iw_status iw_assembly_write(iw_assembly *assembly, int corner_shift, iw_header *header, const iw_writer *out,
                            iw_error *err) {
    const iw_brick_report *sum = &assembly->sum;
    const double area = sum->distances.area[1];
    iw_census *census = &assembly->census;
    header->totals =
        (iw_totals){.area = census->area,
                    .volume = fmax(census->volume + corner_shift * iw_domain_volume(&header->geometry), 0),
                    .components = census->components,
                    .vertices = census->vertices,
                    .triangles = assembly->triangles,
                    .base_vertices = sum->base_vertices,
                    .largest_patch = sum->decoded_triangles,
                    .levels = sum->levels,
                    .rms = iw_round_bound(iw_distances_rms(&sum->distances)),
                    .max_error = iw_round_bound(sum->distances.largest),
                    .cell_share = area > 0 ? fmin(sum->cell_coded_area / area, 1) : 0};
    if (!add_measures(census, header)) return iw_fail_memory(err);
    header->tiers = assembly->coarser;
    header->tiers.described = assembly->coarser.overview_count > 0;
    assembly->coarser = (iw_tiers){0};
    iw_tier *bricks = &header->tiers.bricks;
    *bricks = (iw_tier){header->coding, .last_level = sum->levels, .counted = !assembly->uncounted,
                        .end = iw_grid_brick_count(&header->grid)};
    memcpy(bricks->triangles, sum->level_triangles, sizeof bricks->triangles);
    iw_entries *entries = &assembly->entries;
    iw_reader chunks;
    iw_status status = header->grid.refinement
                           ? IW_OK
                           : iw_overviews_code(&assembly->overviews, corner_shift, header, entries, err);
    if (status == IW_OK) status = iw_spool_reader(&entries->chunks, &chunks, err);
    return status == IW_OK ? iw_record_write(header, &entries->directory, &chunks, 0, out, err) : status;
}

void iw_assembly_free(iw_assembly *assembly) {
    iw_fringes_free(&assembly->fringes);
    iw_level_fringes_free(&assembly->level_fringes);
    iw_entries_free(&assembly->entries);
    iw_overviews_free(&assembly->overviews);
    iw_tiers_free(&assembly->coarser);
    iw_census_free(&assembly->census);
    *assembly = (iw_assembly){0};
}
