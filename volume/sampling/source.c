#include "volume/sampling/source.h"

#include "core/alloc.h"
#include "core/xyz.h"
#include "io/file/path.h"
#include "volume/curved.h"

#include <string.h>

/* In cells: the most that staggering moves a field, and what counts as rounding. */
static const double MOST_SHIFT = 1.001, SLACK = 1e-3;

static bool is_unplaced(const iw_geometry *geometry) {
    bool plain = geometry->coordinates == IW_CARTESIAN;
    for (int a = 0; a < 3; a++) {
        plain &= !geometry->ticks[a] && geometry->origin[a] == 0;
        for (int c = 0; c < 3; c++) plain &= geometry->basis[a][c] == (a == c);
    }
    return plain;
}

/* How far, in the cells of `to`, the point at `index` of `from` lies from that of `to`. */
static void offset_at(const iw_geometry *from, const iw_geometry *to, const double index[3],
                      double offset[3]) {
    iw_xyz here, there, edges[3];
    iw_geometry_locate(to, index, here.at);
    iw_geometry_locate(from, index, there.at);
    for (int axis = 0; axis < 3; axis++) {
        const double inwards = index[axis] > (to->capped >> axis & 1) ? -1 : 1;
        double next[3] = {index[0], index[1], index[2]};
        next[axis] += inwards;
        iw_geometry_locate(to, next, next);
        for (int c = 0; c < 3; c++) edges[axis].at[c] = inwards * (next[c] - here.at[c]);
    }
    const iw_xyz gap = iw_xyz_between(here.at, there.at);
    const double volume = iw_xyz_dot(edges[0], iw_xyz_cross(edges[1], edges[2]));
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = iw_xyz_dot(gap, iw_xyz_cross(edges[(axis + 1) % 3], edges[(axis + 2) % 3])) / volume;
}

/* False unless one small shift takes every sample of `from` to its place in `to`. */
static bool find_shift(const iw_geometry *from, const iw_geometry *to, double shift[3]) {
    if (is_unplaced(to)) return true;
    const double first[3] = {to->capped & 1, to->capped >> 1 & 1, to->capped >> 2 & 1};
    offset_at(from, to, first, shift);
    bool alike = from->coordinates == to->coordinates;
    for (int axis = 0; axis < 3; axis++) {
        for (int64_t i = 1; i < iw_geometry_extent(to, axis) && alike; i++) {
            double index[3] = {first[0], first[1], first[2]}, offset[3];
            index[axis] += (double)i;
            offset_at(from, to, index, offset);
            for (int c = 0; c < 3; c++) alike &= fabs(offset[c] - shift[c]) <= SLACK;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        alike &= fabs(shift[axis]) <= MOST_SHIFT;
        if (fabs(shift[axis]) <= SLACK) shift[axis] = 0;
    }
    return alike;
}

bool iw_source_carries(const iw_source *source, const char *name) {
    for (size_t a = 0; a < source->attribute_count; a++)
        if (strcmp(source->attributes[a].name, name) == 0) return true;
    return false;
}

/* Compares the cells at the corners, the middles of the edges and faces, and the centre. */
static iw_status compare_points(iw_field *field, iw_field *attribute, bool *same, iw_error *err) {
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    iw_status status = IW_OK;
    for (int n = 0; n < 27 && *same && status == IW_OK; n++) {
        double places[2][3][8];
        iw_grid_points cell = {.size = {2, 2, 2}};
        for (int axis = 0, third = n; axis < 3; axis++, third /= 3)
            cell.origin[axis] =
                (geometry->capped >> axis & 1) + third % 3 * (iw_geometry_extent(geometry, axis) - 2) / 2;
        for (int side = 0; side < 2 && status == IW_OK; side++) {
            for (int k = 0; k < 3; k++) cell.at[k] = places[side][k];
            status = iw_field_read_points(side ? attribute : field, &cell, err);
        }
        for (int k = 0; k < 3 && status == IW_OK; k++) {
            const double *own = places[0][k];
            const double span = fabs(own[1] - own[0]) + fabs(own[2] - own[0]) + fabs(own[4] - own[0]);
            *same &= !(fabs(places[1][k][0] - own[0]) > SLACK * span + 0x1p-22 * fabs(own[0]));
        }
    }
    return status;
}

static iw_status check_grid(const iw_source *source, iw_carried *carried, const char *name, iw_error *err) {
    const iw_geometry *needs = &iw_field_describe(source->field)->geometry,
                      *has = &iw_field_describe(carried->field)->geometry;
    if (needs->refinement && has->refinement == needs->refinement) return IW_OK;
    if (needs->refinement)
        return iw_fail(
            err, IW_ERR_INPUT,
            "the attribute %s is not on the AMR levels of the contoured field; --amr-level resamples both",
            name);
    if (memcmp(has->samples, needs->samples, sizeof has->samples) != 0)
        return iw_fail(
            err, IW_ERR_INPUT,
            "the attribute %s has %lld x %lld x %lld samples, but the contoured field has %lld x %lld x %lld",
            name, (long long)iw_geometry_extent(has, 0), (long long)iw_geometry_extent(has, 1),
            (long long)iw_geometry_extent(has, 2), (long long)iw_geometry_extent(needs, 0),
            (long long)iw_geometry_extent(needs, 1), (long long)iw_geometry_extent(needs, 2));
    const bool curved = needs->coordinates == IW_CURVILINEAR && has->coordinates == IW_CURVILINEAR;
    bool same = curved || find_shift(needs, has, carried->shift);
    const iw_status status = curved ? compare_points(source->field, carried->field, &same, err) : IW_OK;
    if (same || status != IW_OK) return status;
    return iw_fail(err, IW_ERR_INPUT, "the attribute %s lies on another grid than the contoured field", name);
}

iw_status iw_source_carry(iw_source *source, iw_field *field, const char *name, iw_error *err) {
    iw_carried carried = {.field = field};
    iw_status status = IW_OK;
    if (source->attribute_count == IW_MOST_ATTRIBUTES)
        status = iw_fail(err, IW_ERR_USAGE, "a surface carries at most %d attributes", IW_MOST_ATTRIBUTES);
    else if (iw_source_carries(source, name))
        status = iw_fail(err, IW_ERR_USAGE, "the attribute %s is given twice", name);
    else
        status = check_grid(source, &carried, name, err);
    if (status == IW_OK) carried.name = iw_print("%s", name);
    if (status == IW_OK && !carried.name) status = iw_fail_memory(err);
    if (status == IW_OK)
        source->attributes[source->attribute_count++] = carried;
    else
        iw_field_close(&field);
    return status;
}

void iw_source_use_level(const iw_source *source, int halvings) {
    for (size_t n = 0; n <= source->attribute_count; n++)
        iw_field_use_level(iw_source_field(source, n), halvings);
}

void iw_source_follow(const iw_source *source, const iw_header *header) {
    int found = IW_LEAVES;
    for (int h = 0; !header->geometry.refinement && iw_field_level_grid(source->field, h); h++)
        if (memcmp(iw_field_level_grid(source->field, h)->samples, header->geometry.samples,
                   sizeof header->geometry.samples) == 0)
            found = h;
    for (size_t a = 0; a < source->attribute_count && found != IW_LEAVES; a++)
        if (!iw_field_level_grid(source->attributes[a].field, found)) found = IW_LEAVES;
    iw_source_use_level(source, found);
}

void iw_source_close(iw_source *source) {
    iw_field_close(&source->field);
    for (; source->attribute_count > 0; source->attribute_count--) {
        iw_field_close(&source->attributes[source->attribute_count - 1].field);
        iw_free(source->attributes[source->attribute_count - 1].name);
    }
}
