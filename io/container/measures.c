#include "io/container/measures.h"

#include "core/alloc.h"
#include "core/placer.h"
#include "io/container/sections.h"

/* Boxes are stored to 2^-7 of the finest cell or better, but to no less than 2^-40 of the domain. */
enum { CELL_BITS = 7, DOMAIN_BITS = 40, MOST_EXPONENT = 1100 };
enum { LEAST_ROW_BYTES = 7, WHOLE_DEVIATION = 65535 };

static const int64_t MOST_BRICKS = (int64_t)1 << 61;
static const double FOUR_PI = 12.566370614359172;

static int unit_exponent(const iw_header *header, const iw_world_box *domain) {
    double least = iw_geometry_finest_spacing(&header->geometry);
    for (int c = 0; c < 3; c++)
        least = fmax(least, ldexp(domain->high[c] - domain->low[c], CELL_BITS - DOMAIN_BITS));
    return isnormal(least) ? ilogb(least) - CELL_BITS : 0;
}

static void put_length(iw_bytes *out, double length, double unit) {
    const double units = floor(length / unit + 0.5);
    iw_put_signed(out, fabs(units) < 0x1p60 ? (int64_t)units : 0);
}

/* The box that is expected of a component: that of a ball with its area. */
static iw_world_box ball_of(const iw_component *component) {
    const double radius = sqrt(component->area / FOUR_PI);
    iw_world_box ball;
    for (int c = 0; c < 3; c++) {
        ball.low[c] = component->centroid[c] - radius;
        ball.high[c] = component->centroid[c] + radius;
    }
    return ball;
}

static void put_topology(iw_bytes *out, const iw_morphology *own) {
    iw_put_varint(out, 2 * (uint64_t)(own->genus + 1) + (own->rims > 0));
    if (own->rims > 0) iw_put_varint(out, (uint64_t)own->rims);
}

static void put_box(iw_bytes *out, const iw_morphology *own, iw_world_box expected, double unit) {
    for (int c = 0; c < 3; c++) {
        put_length(out, own->bounds.low[c] - expected.low[c], unit);
        put_length(out, expected.high[c] - own->bounds.high[c], unit);
    }
}

static iw_morphology get_topology(iw_cursor *in) {
    const uint64_t packed = iw_get_varint(in);
    iw_morphology own = {{{NAN, NAN, NAN}, {NAN, NAN, NAN}}, (int64_t)(packed / 2) - 1, 0};
    if (packed % 2) own.rims = (int64_t)iw_get_at_most(in, INT64_MAX);
    if (own.genus < 0) own.rims = -1;
    return own;
}

static iw_world_box get_box(iw_cursor *in, iw_world_box box, double unit) {
    for (int c = 0; c < 3; c++) {
        box.low[c] += (double)iw_get_signed(in) * unit;
        box.high[c] = fmax(box.high[c] - (double)iw_get_signed(in) * unit, box.low[c]);
    }
    return box;
}

/* Values are stored from the point of the whole range that is nearest to zero, so that a temperature near 300
 * spends no digits on that. */
static double base_of(const iw_statistics *whole) {
    return whole->low > 0 ? whole->low : whole->high < 0 ? whole->high : 0;
}

static double within(const iw_statistics *range, double value) {
    return value < range->low ? range->low : value > range->high ? range->high : value;
}

static void put_whole_statistics(iw_bytes *out, const iw_statistics *whole) {
    iw_put_measure(out, whole->mean - base_of(whole));
    if (isnan(whole->mean)) return;
    iw_put_measure(out, whole->deviation);
    iw_put_number(out, whole->low);
    iw_put_number(out, whole->high);
}

static iw_statistics get_whole_statistics(iw_cursor *in) {
    iw_statistics whole = IW_NO_STATISTICS;
    const double mean = iw_get_measure(in);
    if (isnan(mean)) return whole;
    whole.deviation = iw_get_measure(in);
    whole.low = iw_get_number(in);
    whole.high = iw_get_number(in);
    whole.mean = within(&whole, base_of(&whole) + mean);
    return whole;
}

/* No deviation exceeds half the range. */
static void put_statistics(iw_bytes *out, const iw_statistics *own, const iw_statistics *whole) {
    const double base = base_of(whole), share = own->deviation / (own->high / 2 - own->low / 2);
    iw_put_measure(out, own->mean - base);
    if (isnan(own->mean)) return;
    iw_put_measure(out, own->low - base);
    iw_put_measure(out, own->high - base);
    const unsigned deviation = share > 0 ? (unsigned)(fmin(share, 1) * WHOLE_DEVIATION + 0.5) : 0;
    iw_bytes_append(out, (const uint8_t[2]){(uint8_t)deviation, (uint8_t)(deviation >> 8)}, 2);
}

static iw_statistics get_statistics(iw_cursor *in, const iw_statistics *whole) {
    const double base = base_of(whole);
    iw_statistics own = IW_NO_STATISTICS;
    own.mean = within(whole, base + iw_get_measure(in));
    if (isnan(own.mean)) return own;
    own.low = within(whole, base + iw_get_measure(in));
    own.high = within(whole, base + iw_get_measure(in));
    const iw_span share = iw_get_span(in, 2);
    if (share.size)
        own.deviation =
            (own.high / 2 - own.low / 2) * (share.data[0] + 256 * share.data[1]) / WHOLE_DEVIATION;
    return own;
}

/* Rows mostly rise by one, so each brick's are stored as runs. */
static void put_membership(iw_bytes *out, const iw_membership *membership) {
    const uint32_t *rows = membership->rows;
    int64_t next_brick = 0, next_row = 0;
    size_t first = 0;
    for (size_t b = 0; b < membership->brick_count; b++) {
        const iw_brick_share share = membership->bricks[b];
        iw_put_varint(out, (uint64_t)(share.brick - next_brick));
        next_brick = share.brick + 1;
        for (size_t end = first + 1; first < share.end; first = end++) {
            while (end < share.end && rows[end] == rows[end - 1] + 1) end++;
            iw_put_signed(out, rows[first] - next_row);
            iw_put_varint(out, 2 * (uint64_t)(end - first - 1) + (end == share.end));
            next_row = (int64_t)rows[end - 1] + 1;
        }
    }
}

bool iw_measures_write(const iw_measures *measures, const iw_membership *membership, iw_header *header) {
    if (header->totals.components == 0) return true;
    iw_world_box domain;
    iw_domain_bounds(&header->geometry, domain.low, domain.high);
    const int exponent = unit_exponent(header, &domain);
    const double unit = ldexp(1, exponent);
    const size_t attributes = measures->attribute_count;
    iw_bytes *whole = &header->measures, *rows = &header->row_measures, members = {0};
    put_topology(whole, measures->morphologies);
    if (measures->count == 1 && attributes == 0 && header->totals.triangles <= IW_MOST_BOXLESS_TRIANGLES)
        return !whole->failed;
    iw_put_signed(whole, exponent);
    put_box(whole, measures->morphologies, domain, unit);
    for (size_t a = 0; a < attributes; a++) put_whole_statistics(whole, &measures->statistics[a]);
    if (measures->count == 1) return !whole->failed;
    put_membership(&members, membership);
    iw_put_varint(rows, members.size);
    iw_bytes_append(rows, members.data, members.size);
    rows->failed |= members.failed;
    iw_bytes_free(&members);
    for (size_t e = 1; e < measures->count; e++) {
        put_topology(rows, &measures->morphologies[e]);
        put_box(rows, &measures->morphologies[e], ball_of(&header->components[e - 1]), unit);
        for (size_t a = 0; a < attributes; a++)
            put_statistics(rows, &measures->statistics[e * attributes + a], &measures->statistics[a]);
    }
    return !whole->failed && !rows->failed;
}

iw_status iw_measures_read(const iw_header *header, bool itemised, iw_measures *measures, iw_error *err) {
    const size_t attributes = iw_header_stored_attributes(header);
    *measures = (iw_measures){.attribute_count = attributes};
    if (header->measures.size == 0) return IW_OK;
    iw_cursor in = {.rest = iw_bytes_span(&header->measures)};
    const bool rows = itemised && header->components && header->row_measures.size > 0;
    const size_t count = 1 + (rows ? (size_t)header->totals.components : 0);
    if (count - 1 > header->row_measures.size / (LEAST_ROW_BYTES + 4 * attributes))
        return iw_head_outcome(&(iw_cursor){.failed = true}, err);
    if (!IW_NEW(measures->morphologies, count) || !IW_NEW(measures->statistics, count * attributes))
        return iw_fail_memory(err);
    measures->count = count;
    measures->morphologies[0] = get_topology(&in);
    if (in.rest.size == 0 && count == 1 && attributes == 0) return iw_head_outcome(&in, err);
    const int64_t exponent = iw_get_signed(&in);
    in.failed |= exponent < -MOST_EXPONENT || exponent > MOST_EXPONENT;
    const double unit = in.failed ? 1 : ldexp(1, (int)exponent);
    iw_world_box domain;
    iw_domain_bounds(&header->geometry, domain.low, domain.high);
    measures->morphologies[0].bounds = get_box(&in, domain, unit);
    for (size_t a = 0; a < attributes; a++) measures->statistics[a] = get_whole_statistics(&in);
    in.rest = iw_bytes_span(&header->row_measures);
    if (rows) (void)iw_get_span(&in, iw_get_varint(&in));
    for (size_t e = 1; e < count; e++) {
        measures->morphologies[e] = get_topology(&in);
        measures->morphologies[e].bounds = get_box(&in, ball_of(&header->components[e - 1]), unit);
        for (size_t a = 0; a < attributes; a++)
            measures->statistics[e * attributes + a] = get_statistics(&in, &measures->statistics[a]);
    }
    return iw_head_outcome(&in, err);
}

typedef struct {
    iw_cursor in;
    iw_membership *membership;
    size_t count, capacity, most; /* of the rows */
    int64_t next_row, components;
} row_reader;

static void get_rows(row_reader *self) {
    iw_cursor *in = &self->in;
    for (uint64_t packed = 0; packed % 2 == 0 && !in->failed;) {
        const uint64_t first = (uint64_t)self->next_row + (uint64_t)iw_get_signed(in);
        packed = iw_get_varint(in);
        const uint64_t length = packed / 2 + 1;
        in->failed |= first >= (uint64_t)self->components || length > (uint64_t)self->components - first ||
                      length > self->most - self->count;
        if (!in->failed && !IW_RESERVE(self->membership->rows, self->capacity, self->count + (size_t)length))
            in->failed = in->out_of_memory = true;
        for (uint64_t row = first; row < first + length && !in->failed; row++)
            self->membership->rows[self->count++] = (uint32_t)row;
        self->next_row = (int64_t)(first + length);
    }
}

iw_status iw_membership_read(const iw_header *header, iw_membership *membership, iw_error *err) {
    *membership = (iw_membership){0};
    if (!header->components || header->row_measures.size == 0) return IW_OK;
    iw_cursor section = {.rest = iw_bytes_span(&header->row_measures)};
    const iw_span members = iw_get_span(&section, iw_get_varint(&section));
    /* A part has a triangle. */
    const uint64_t most = header->totals.triangles < UINT32_MAX ? header->totals.triangles : UINT32_MAX;
    row_reader self = {{members, .failed = section.failed},
                       membership,
                       .most = (size_t)most,
                       .components = (int64_t)header->totals.components};
    size_t capacity = 0;
    for (int64_t brick = 0; self.in.rest.size > 0 && !self.in.failed; brick++) {
        brick += (int64_t)iw_get_at_most(&self.in, (uint64_t)MOST_BRICKS);
        self.in.failed |= brick >= MOST_BRICKS;
        get_rows(&self);
        if (!IW_RESERVE(membership->bricks, capacity, membership->brick_count + 1))
            return iw_fail_memory(err);
        membership->bricks[membership->brick_count++] = (iw_brick_share){brick, self.count};
    }
    return iw_head_outcome(&self.in, err);
}
