/* A varint of flags says which of these follow, in this order:
 *
 *     bit 6     a varint of the periodic axes plus 8 times the capped ones
 *     bits 0-1  the basis: 0 the identity; 1 one number for its diagonal; 2 three; 3 nine, row by row
 *     bit 2     the origin: three numbers
 *     bits 3-5  ticks on x, y, z
 *     bits 7-8  the coordinates, as iw_coordinates
 *     bits 9 up are for later versions
 *
 * What charts.h says of a curvilinear grid comes last.
 *
 * Ticks are the first as a number, then the spacings. Each is the upper 32 bits of a double, written as its
 * signed difference from the one before (from zero for the first), which suits any scale of stretching. */
#include "io/container/geometry.h"

#include "core/refinement.h"
#include "io/container/charts.h"

#include <math.h>
#include <string.h>

enum { IDENTITY, ONE_SPACING, THREE_SPACINGS, MATRIX, BASIS_MASK = 3 };
enum { HAS_ORIGIN = 4, TICKS_SHIFT = 3, HAS_ENDS = 64, COORDINATES_SHIFT = 7 };

static unsigned basis_kind(const double basis[3][3]) {
    for (int i = 0; i < 9; i++)
        if (i % 4 != 0 && basis[i / 3][i % 3] != 0) return MATRIX;
    if (basis[0][0] != basis[1][1] || basis[0][0] != basis[2][2]) return THREE_SPACINGS;
    return basis[0][0] == 1 ? IDENTITY : ONE_SPACING;
}

static bool is_stored(unsigned kind, int entry) {
    return kind == MATRIX || (kind == THREE_SPACINGS && entry % 4 == 0) ||
           (kind == ONE_SPACING && entry == 0);
}

/* Spacings are cut towards zero and measured from where the reader stands, so errors do not add up. */
static void write_ticks(const double *ticks, int64_t count, iw_bytes *bytes) {
    iw_put_number(bytes, ticks[0]);
    double reached = ticks[0];
    int64_t previous = 0;
    for (int64_t i = 1; i < count; i++) {
        const uint64_t code = iw_bits_of(ticks[i] - reached) >> 32;
        iw_put_signed(bytes, (int64_t)code - previous);
        previous = (int64_t)code;
        reached += iw_double_of(code << 32);
    }
}

void iw_geometry_write(const iw_geometry *geometry, iw_bytes *bytes) {
    const unsigned kind = basis_kind(geometry->basis), ends = geometry->periodic | geometry->capped << 3;
    unsigned flags = kind | (ends ? HAS_ENDS : 0u) | (unsigned)geometry->coordinates << COORDINATES_SHIFT;
    for (int axis = 0; axis < 3; axis++) {
        if (geometry->origin[axis] != 0) flags |= HAS_ORIGIN;
        if (geometry->ticks[axis]) flags |= 1u << (TICKS_SHIFT + axis);
    }
    iw_put_varint(bytes, flags);
    if (ends) iw_put_varint(bytes, ends);
    for (int i = 0; i < 9; i++)
        if (is_stored(kind, i)) iw_put_number(bytes, geometry->basis[i / 3][i % 3]);
    for (int k = 0; k < 3 && flags & HAS_ORIGIN; k++) iw_put_number(bytes, geometry->origin[k]);
    for (int axis = 0; axis < 3; axis++)
        if (geometry->ticks[axis])
            write_ticks(geometry->ticks[axis], iw_geometry_extent(geometry, axis), bytes);
    iw_curvilinear_write(geometry, bytes);
}

static double read_finite(iw_cursor *in) {
    const double value = iw_get_number(in);
    if (!isfinite(value)) in->failed = true;
    return value;
}

static double *read_ticks(iw_cursor *in, int64_t count) {
    double *ticks = iw_get_room(in, (uint64_t)count, 1, sizeof *ticks);
    if (!ticks) return NULL;
    ticks[0] = read_finite(in);
    uint64_t code = 0;
    for (int64_t i = 1; i < count && !in->failed; i++) {
        code += (uint64_t)iw_get_signed(in);
        ticks[i] = ticks[i - 1] + iw_double_of(code << 32);
        const bool onwards = ticks[1] > ticks[0] ? ticks[i] > ticks[i - 1] : ticks[i] < ticks[i - 1];
        if (code >> 32 || !isfinite(ticks[i]) || !onwards) in->failed = true;
    }
    return ticks;
}

iw_status iw_geometry_read(iw_span *bytes, const int64_t samples[3], iw_geometry *geometry, iw_error *err) {
    *geometry = iw_geometry_identity(samples);
    iw_cursor in = {.rest = *bytes};
    const uint64_t flags = iw_get_varint(&in), ends = flags & HAS_ENDS ? iw_get_varint(&in) : 0;
    if (flags >> COORDINATES_SHIFT > IW_CURVILINEAR || ends >> 6)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows its kind of grid");
    geometry->coordinates = (iw_coordinates)(flags >> COORDINATES_SHIFT);
    const unsigned kind = flags & BASIS_MASK;
    geometry->periodic = ends & 7;
    geometry->capped = (unsigned)ends >> 3;
    for (int i = 0; i < 9; i++)
        if (is_stored(kind, i)) geometry->basis[i / 3][i % 3] = read_finite(&in);
    if (kind == ONE_SPACING) geometry->basis[1][1] = geometry->basis[2][2] = geometry->basis[0][0];
    for (int k = 0; k < 3 && flags & HAS_ORIGIN; k++) geometry->origin[k] = read_finite(&in);
    for (int axis = 0; axis < 3; axis++) {
        if (iw_geometry_extent(geometry, axis) < 2) in.failed = true;
        if (!in.failed && flags >> (TICKS_SHIFT + axis) & 1)
            geometry->ticks[axis] = read_ticks(&in, iw_geometry_extent(geometry, axis));
    }
    if (geometry->coordinates == IW_CURVILINEAR && !in.failed) iw_curvilinear_read(&in, geometry);
    if (in.out_of_memory) return iw_fail_memory(err);
    if (in.failed) return iw_fail(err, IW_ERR_CORRUPT, "damaged: the grid's geometry is malformed");
    *bytes = in.rest;
    return IW_OK;
}

/* A stored spacing keeps 20 bits, and storing what was read can lose the last again. */
static bool same_ticks(const double *a, const double *b, int64_t count) {
    if (!a || !b) return a == b;
    for (int64_t i = 1; i < count; i++)
        if (fabs(a[i] - b[i]) > 0x1p-17 * fabs(a[i] - a[i - 1]) + 0x1p-50 * fabs(a[i])) return false;
    return a[0] == b[0];
}

static void write_without_ticks(iw_geometry geometry, iw_bytes *bytes) {
    for (int axis = 0; axis < 3; axis++) geometry.ticks[axis] = NULL;
    geometry.curved = NULL;
    iw_geometry_write(&geometry, bytes);
}

iw_status iw_check_geometry(const iw_geometry *recorded, const iw_geometry *field, iw_error *err) {
    const int64_t *needs = recorded->samples, *has = field->samples;
    if (memcmp(has, needs, sizeof field->samples) != 0)
        return iw_fail(err, IW_ERR_INPUT,
                       "it was made on a grid of %lld x %lld x %lld, but the field has %lld x %lld x %lld",
                       (long long)needs[0], (long long)needs[1], (long long)needs[2], (long long)has[0],
                       (long long)has[1], (long long)has[2]);
    if (!iw_same_refinement(recorded->refinement, field->refinement))
        return iw_fail(err, IW_ERR_INPUT, "it was made on a mesh that is refined otherwise than the field's");
    iw_bytes a = {0}, b = {0};
    write_without_ticks(*recorded, &a);
    write_without_ticks(*field, &b);
    iw_status status = a.failed || b.failed ? iw_fail_memory(err) : IW_OK;
    bool same = status == IW_OK && a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
    for (int axis = 0; axis < 3 && same; axis++)
        same = same_ticks(recorded->ticks[axis], field->ticks[axis], iw_geometry_extent(field, axis));
    if (recorded->curved && field->curved)
        same &= recorded->curved->fingerprint == field->curved->fingerprint;
    if (status == IW_OK && !same)
        status =
            iw_fail(err, IW_ERR_INPUT, "its grid lies elsewhere than the field's; `isowave info` shows each");
    iw_bytes_free(&a);
    iw_bytes_free(&b);
    return status;
}
