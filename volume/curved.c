#include "volume/curved.h"

#include "core/random.h"
#include "volume/handle.h"
#include "volume/source/points.h"

#include <string.h>

/* The share of the volume that rounding may turn inside out, where cells are flat. */
static const double FOLDED_SHARE = 1e-6;

/* Gives what lies beyond the walls of an axis the places on them. */
static void copy_walls(const iw_request *request, const iw_box *inside, int axis) {
    for (int64_t i = request->box.low[axis]; i < request->box.high[axis]; i++) {
        int64_t back[3] = {0};
        back[axis] = i - iw_max(iw_min(i, inside->high[axis] - 1), inside->low[axis]);
        if (back[axis] == 0) continue;
        iw_box layer = request->box;
        layer.low[axis] = i;
        layer.high[axis] = i + 1;
        for (int64_t z = layer.low[2]; z < layer.high[2]; z++)
            for (int64_t y = layer.low[1]; y < layer.high[1]; y++)
                memcpy(iw_request_at(request, layer.low[0], y, z),
                       iw_request_at(request, layer.low[0] - back[0], y - back[1], z - back[2]),
                       iw_box_size(&layer, 0) * sizeof(double));
    }
}

static iw_status read_points(iw_field *field, const iw_grid_points *points, iw_sweep sweep, iw_error *err) {
    const iw_geometry *geometry = &field->info.geometry;
    iw_box box, inside;
    for (int axis = 0; axis < 3; axis++) {
        sweep.shift[axis] = -(int64_t)(geometry->capped >> axis & 1);
        inside.low[axis] = box.low[axis] = points->origin[axis] + sweep.shift[axis];
        inside.high[axis] = box.high[axis] = box.low[axis] + points->size[axis];
        if (geometry->periodic >> axis & 1) continue;
        inside.low[axis] = iw_max(box.low[axis], 0);
        inside.high[axis] = iw_min(box.high[axis], iw_geometry_extent(geometry, axis));
    }
    for (int k = 0; k < 3; k++) {
        iw_box_source *source = iw_lattice_coordinate(field->points, k);
        iw_request request = iw_request_packed(&box, true, points->at[k]);
        request.sweep = sweep;
        const iw_request part = iw_request_part(&request, &inside);
        const iw_status status = source->read(source, &part, err);
        if (status != IW_OK) {
            iw_error_prefix(err, "%s: the coordinates of %s", field->in.path, field->info.dataset);
            return status;
        }
        for (int axis = 0; axis < 3; axis++) copy_walls(&request, &inside, axis);
    }
    return IW_OK;
}

iw_status iw_field_read_points(iw_field *field, const iw_grid_points *points, iw_error *err) {
    return read_points(field, points, (iw_sweep){0}, err);
}

static iw_status read_for_geometry(void *field, const iw_grid_points *points, iw_error *err) {
    return iw_field_read_points(field, points, err);
}

bool iw_field_needs_survey(const iw_field *field, const iw_grid *grid) {
    const iw_curvilinear *curved = field->info.geometry.curved;
    return field->points && (!curved || curved->grid.brick_cells != grid->brick_cells);
}

static void survey_cells(const iw_grid_points *points, const iw_brick *brick, iw_brick_survey *survey) {
    for (int32_t z = 0; z < brick->cells[2]; z++)
        for (int32_t y = 0; y < brick->cells[1]; y++) {
            double volumes[IW_BRICK_CELLS], sums[2] = {0};
            iw_cell_volumes(points, iw_point_number(points, (int32_t[3]){1, y + 1, z + 1}), brick->cells[0],
                            volumes, survey->extremes);
            for (int32_t x = 0; x < brick->cells[0]; x++) {
                sums[0] += volumes[x] > 0 ? volumes[x] : 0;
                sums[1] -= volumes[x] < 0 ? volumes[x] : 0;
            }
            for (int hand = 0; hand < 2; hand++) {
                int64_t x = 0;
                if (survey->volumes[hand] == 0 && sums[hand] > 0) {
                    while (hand ? volumes[x] >= 0 : volumes[x] <= 0) x++;
                    memcpy(survey->examples[hand],
                           (int64_t[3]){brick->origin[0] + x, brick->origin[1] + y, brick->origin[2] + z},
                           sizeof *survey->examples);
                }
                survey->volumes[hand] += sums[hand];
            }
        }
}

/* Comparisons pass over NaN. */
static void widen(const double *values, size_t count, double *least, double *most) {
    double low = *least, high = *most;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (size_t i = 0; i < count; i++) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
    }
    *least = low + 0.0;
    *most = high + 0.0;
}

/* A sum over the samples, so that it does not depend on the bricks. */
static uint64_t hash_of_row(const iw_grid_points *points, size_t first, size_t count, uint64_t number) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t mixed = number + i;
        for (int k = 0; k < 3; k++) {
            const double value = isnan(points->at[k][first + i]) ? INFINITY : points->at[k][first + i];
            uint64_t bits = 0;
            memcpy(&bits, &value, sizeof bits);
            mixed = (mixed << 21 | mixed >> 43) * 0x9e3779b97f4a7c15u + bits;
        }
        sum += iw_hash(mixed);
    }
    return sum;
}

static void survey_samples(const iw_grid_points *points, const iw_brick *brick, iw_brick_survey *survey) {
    int32_t low[3], high[3], own[3];
    for (int axis = 0; axis < 3; axis++) {
        const bool last = brick->neighbours[2 * axis + 1] < 0;
        low[axis] = brick->neighbours[2 * axis] < 0;
        high[axis] = points->size[axis] - last;
        own[axis] = brick->cells[axis] + last;
    }
    const int64_t *samples = brick->grid.samples;
    for (int32_t z = low[2]; z < high[2]; z++)
        for (int32_t y = low[1]; y < high[1]; y++) {
            const size_t row = iw_point_number(points, (int32_t[3]){0, y, z});
            for (int k = 0; k < 3; k++)
                widen(points->at[k] + row + low[0], (size_t)(high[0] - low[0]), &survey->low[k],
                      &survey->high[k]);
            const int64_t number =
                ((points->origin[2] + z) * samples[1] + points->origin[1] + y) * samples[0] +
                brick->origin[0];
            if (y > 0 && y <= own[1] && z > 0 && z <= own[2])
                survey->hash += hash_of_row(points, row + 1, (size_t)own[0], (uint64_t)number);
        }
}

iw_status iw_survey_brick(iw_field *field, const iw_brick *brick, iw_brick_survey *survey, iw_error *err) {
    *survey = (iw_brick_survey){.low = {INFINITY, INFINITY, INFINITY},
                                .high = {-INFINITY, -INFINITY, -INFINITY},
                                .extremes = {INFINITY, 0}};
    iw_grid_points points;
    if (!iw_brick_points_create(&points, brick)) return iw_fail_memory(err);
    const iw_status status =
        read_points(field, &points, (iw_sweep){.grid = brick->grid, .brick = brick->index, .margin = 1}, err);
    if (status == IW_OK) survey_cells(&points, brick, survey);
    if (status == IW_OK) survey_samples(&points, brick, survey);
    iw_grid_points_free(&points);
    return status;
}

static void add_survey(iw_brick_survey *sum, const iw_brick_survey *part) {
    sum->hash += part->hash;
    for (int k = 0; k < 3; k++) {
        sum->low[k] = fmin(sum->low[k], part->low[k]);
        sum->high[k] = fmax(sum->high[k], part->high[k]);
    }
    sum->extremes[0] = fmin(sum->extremes[0], part->extremes[0]);
    sum->extremes[1] = fmax(sum->extremes[1], part->extremes[1]);
    for (int hand = 0; hand < 2; hand++) {
        if (sum->volumes[hand] == 0) memcpy(sum->examples[hand], part->examples[hand], sizeof *sum->examples);
        sum->volumes[hand] += part->volumes[hand];
    }
}

static iw_status judge(const iw_field *field, const iw_brick_survey *all, iw_error *err) {
    const char *advice = "correct them, or place the grid by index with --spacing 1,1,1";
    const double volume = all->volumes[0] + all->volumes[1];
    double size = all->extremes[1];
    for (int k = 0; k < 3; k++) size += all->high[k] - all->low[k];
    if (!(volume > 0) || !isfinite(volume + size))
        return iw_fail(err, IW_ERR_INPUT, "%s: %s: its cells have no finite volume, by %s; %s",
                       field->in.path, field->info.dataset, field->info.reason, advice);
    const int fewer = all->volumes[1] < all->volumes[0];
    if (all->volumes[fewer] <= FOLDED_SHARE * volume) return IW_OK;
    long long cell[3];
    for (int axis = 0; axis < 3; axis++)
        cell[axis] = all->examples[fewer][axis] - (field->info.geometry.capped >> axis & 1);
    return iw_fail(
        err, IW_ERR_INPUT,
        "%s: %s: its grid folds over itself, by %s: the cell i, j, k = %lld, %lld, %lld is inside out; %s",
        field->in.path, field->info.dataset, field->info.reason, cell[0], cell[1], cell[2], advice);
}

static uint16_t box_step(const iw_curvilinear *curved, int k, double place, bool up) {
    const double steps = (place - curved->low[k]) / (curved->high[k] - curved->low[k]) * IW_BOX_STEPS;
    return (uint16_t)fmax(fmin(up ? floor(steps) + 1 : ceil(steps) - 1, IW_BOX_STEPS), 0);
}

static bool tabulate_bricks(iw_arena *arena, const iw_brick_survey *surveys, iw_curvilinear *curved) {
    const int64_t bricks = iw_grid_brick_count(&curved->grid);
    const size_t boxes = iw_box_total(&curved->grid);
    double *before = NULL;
    if (!IW_ARENA_NEW(arena, before, bricks + 1) || !IW_ARENA_NEW(arena, curved->boxes, boxes)) return false;
    for (size_t n = 0; n < 3 * boxes; n++) curved->boxes[n / 3][n % 3] = IW_BOX_STEPS;
    for (int64_t b = 0; b < bricks; b++) {
        before[b + 1] =
            before[b] + (surveys[b].volumes[curved->mirrors] - surveys[b].volumes[!curved->mirrors]);
        uint16_t *box = curved->boxes[iw_box_of_brick(&curved->grid, b)];
        for (int k = 0; k < 3; k++) {
            box[k] = (uint16_t)iw_min(box[k], box_step(curved, k, surveys[b].low[k], false));
            box[3 + k] = (uint16_t)iw_max(box[3 + k], box_step(curved, k, surveys[b].high[k], true));
        }
    }
    curved->volumes_before = before;
    return true;
}

/* If the first sample lacks a place, any other serves as well. */
static iw_status find_first(iw_field *field, iw_curvilinear *curved, iw_error *err) {
    const unsigned capped = field->info.geometry.capped;
    const iw_grid_points first = {{capped & 1, capped >> 1 & 1, capped >> 2 & 1},
                                  {1, 1, 1},
                                  {curved->first, curved->first + 1, curved->first + 2}};
    const iw_status status = iw_field_read_points(field, &first, err);
    for (int k = 0; k < 3; k++)
        if (isnan(curved->first[k])) curved->first[k] = curved->low[k];
    return status == IW_OK ? iw_lattice_periods(field->points, curved->periods, err) : status;
}

/* Leaves them null if they are even, or if a cell has no length. The padding of caps repeats its neighbour.
 */
static iw_status find_spacings(iw_field *field, int axis, uint32_t **spacings, iw_error *err) {
    enum { MOST_OCTAVES = 30 }; /* so that no cell vanishes in their sums */
    const iw_geometry *geometry = &field->info.geometry;
    const int64_t count = geometry->samples[axis] - 1, pad = geometry->capped >> axis & 1;
    int64_t origin[3] = {geometry->samples[0] / 2, geometry->samples[1] / 2, geometry->samples[2] / 2};
    int32_t size[3] = {1, 1, 1};
    origin[axis] = 0;
    size[axis] = (int32_t)count + 1;
    iw_grid_points line;
    uint32_t *codes = NULL, least = UINT32_MAX, most = 0;
    iw_status status =
        iw_grid_points_create(&line, origin, size) && IW_ARENA_NEW(&field->in.arena, codes, count)
            ? iw_field_read_points(field, &line, err)
            : iw_fail_memory(err);
    for (int64_t i = 0; i < count && status == IW_OK; i++) {
        const size_t cell = (size_t)iw_max(iw_min(i, count - 1 - pad), pad);
        const double length =
            iw_xyz_length(iw_xyz_between(iw_point_at(&line, cell).at, iw_point_at(&line, cell + 1).at));
        uint64_t bits = 0;
        if (length > 0x1p-400 && length < 0x1p400) memcpy(&bits, &length, sizeof bits);
        codes[i] = (uint32_t)((bits >> (IW_SPACING_SHIFT - 1)) + 1) / 2;
        least = codes[i] < least ? codes[i] : least;
        most = codes[i] > most ? codes[i] : most;
    }
    if (status == IW_OK && least > 0 && most - least > 2 &&
        most - least < MOST_OCTAVES << (52 - IW_SPACING_SHIFT))
        *spacings = codes;
    iw_grid_points_free(&line);
    return status;
}

iw_status iw_field_take_surveys(iw_field *field, const iw_grid *grid, const iw_brick_survey *surveys,
                                iw_error *err) {
    iw_brick_survey all = surveys[0];
    for (int64_t b = 1; b < iw_grid_brick_count(grid); b++) add_survey(&all, &surveys[b]);
    iw_status status = judge(field, &all, err);
    if (status != IW_OK) return status;
    iw_curvilinear *curved = NULL;
    if (!IW_ARENA_NEW(&field->in.arena, curved, 1)) return iw_fail_memory(err);
    *curved = (iw_curvilinear){.fingerprint = all.hash,
                               .finest = sqrt(all.extremes[0]),
                               .widest = sqrt(all.extremes[1]),
                               .mirrors = all.volumes[1] > all.volumes[0],
                               .grid = *grid,
                               .read = read_for_geometry,
                               .context = field};
    memcpy(curved->low, all.low, sizeof all.low);
    memcpy(curved->high, all.high, sizeof all.high);
    status = tabulate_bricks(&field->in.arena, surveys, curved) ? find_first(field, curved, err)
                                                                : iw_fail_memory(err);
    for (int axis = 0; axis < 3 && status == IW_OK; axis++)
        status = find_spacings(field, axis, &curved->spacings[axis], err);
    if (status == IW_OK) field->info.geometry.curved = curved;
    return status;
}
