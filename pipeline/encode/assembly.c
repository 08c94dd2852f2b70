#include "pipeline/encode/assembly.h"

#include "core/alloc.h"
#include "io/codec/record.h"

#include <string.h>

static void add_report(iw_brick_report *sum, const iw_brick_report *report) {
    for (int side = 0; side < 2; side++) {
        sum->area[side] += report->area[side];
        sum->squared_distance[side] += report->squared_distance[side];
    }
    sum->cell_coded_area += report->cell_coded_area;
    sum->base_vertices += report->base_vertices;
    if (report->max_error > sum->max_error) sum->max_error = report->max_error;
    if (report->levels > sum->levels) sum->levels = report->levels;
    if (report->decoded_triangles > sum->decoded_triangles)
        sum->decoded_triangles = report->decoded_triangles;
}

iw_status iw_assembly_add(iw_assembly *assembly, const iw_brick *brick, const iw_brick_surface *surface,
                          iw_error *err) {
    const iw_status status = iw_census_add(&assembly->census, brick, &surface->parts, err);
    if (status != IW_OK || surface->triangles == 0) return status;
    iw_directory *directory = &assembly->directory;
    if (!IW_RESERVE(directory->entries, assembly->capacity, directory->count + 1)) return iw_fail_memory(err);
    iw_entry *entry = &directory->entries[directory->count++];
    entry->brick = brick->index;
    memcpy(entry->sizes, surface->sizes, sizeof entry->sizes);
    assembly->triangles += surface->triangles;
    add_report(&assembly->sum, &surface->report);
    return iw_spool_append(&assembly->chunks, surface->chunks, err);
}

static double ratio(double part, double whole) {
    return whole > 0 ? part / whole : 0;
}

static double rms_of(const iw_brick_report *sum) {
    return sqrt(
        (ratio(sum->squared_distance[0], sum->area[0]) + ratio(sum->squared_distance[1], sum->area[1])) / 2);
}

iw_status iw_assembly_write(iw_assembly *assembly, int corner_shift, iw_header *header, const iw_writer *out,
                            iw_error *err) {
    const iw_brick_report *sum = &assembly->sum;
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
                    .rms = iw_round_bound(rms_of(sum)),
                    .max_error = iw_round_bound(sum->max_error),
                    .cell_share = fmin(ratio(sum->cell_coded_area, sum->area[1]), 1)};
    if (census->itemised) {
        iw_census_gather(census);
        header->components = iw_census_table(census, &header->geometry);
        if (!header->components) return iw_fail_memory(err);
    }
    iw_reader chunks;
    const iw_status status = iw_spool_reader(&assembly->chunks, &chunks, err);
    return status == IW_OK ? iw_record_write(header, &assembly->directory, &chunks, 0, out, err) : status;
}

void iw_assembly_free(iw_assembly *assembly) {
    iw_spool_free(&assembly->chunks);
    iw_census_free(&assembly->census);
    iw_free(assembly->directory.entries);
    *assembly = (iw_assembly){0};
}
