/* A packed grid's head as bytes. */
#include "io/container/packed.h"

#include "core/alloc.h"
#include "io/container/geometry.h"
#include "io/container/sections.h"

#include <math.h>
#include <string.h>

enum {
    TAG_DIRECTORY = 1,
    TAG_NAMES = 2,
    TAG_GEOMETRY = 3,
    TAG_STEPS = 4,
    TAG_RULES = 5,
    TAG_TIMES = 6,
    TAG_ERRORS = 8,
    TAG_UNWRITTEN = 10
};

static const char KINDS[] = "uif";

/* Ticks follow in full, since iw_geometry_write rounds them. */
static void write_geometry(const iw_geometry *geometry, iw_bytes *out) {
    iw_geometry even = *geometry;
    memset(even.ticks, 0, sizeof even.ticks);
    iw_geometry_write(&even, out);
    for (int axis = 0; axis < 3; axis++) {
        iw_put_varint(out, geometry->ticks[axis] != NULL);
        for (int64_t i = 0; geometry->ticks[axis] && i < geometry->samples[axis]; i++)
            iw_put_number(out, geometry->ticks[axis][i]);
    }
}

static void write_rules(const iw_value_rules *rules, iw_bytes *out) {
    if (iw_rules_are_plain(rules)) return;
    const double numbers[] = {rules->scale, rules->offset, rules->valid[0], rules->valid[1]};
    for (int k = 0; k < 4; k++) iw_put_number(out, numbers[k]);
    iw_put_varint(out, rules->fill_count);
    for (size_t k = 0; k < rules->fill_count; k++) {
        iw_put_number(out, rules->fills[k]);
        iw_put_varint(out, rules->fill_bits[k]);
    }
}

static void write_sections(const iw_packed *packed, iw_bytes *out) {
    const iw_array_info *info = &packed->info;
    iw_bytes section = {0};
    write_geometry(&info->geometry, &section);
    iw_put_section(out, TAG_GEOMETRY, &section);
    write_rules(&info->rules, &section);
    iw_put_section(out, TAG_RULES, &section);
    iw_put_text(&section, info->name);
    iw_put_text(&section, info->value_unit);
    iw_put_text(&section, info->length_unit);
    iw_put_section(out, TAG_NAMES, &section);
    for (int64_t t = 0; info->steps && t < info->samples[3]; t++) iw_put_signed(&section, info->steps[t]);
    iw_put_section(out, TAG_STEPS, &section);
    for (int64_t t = 0; info->times && t < info->samples[3]; t++) iw_put_number(&section, info->times[t]);
    if (info->times) iw_put_clock(&section, &info->clock);
    iw_put_section(out, TAG_TIMES, &section);
    for (int k = 0; k < 2 && packed->bound > 0; k++)
        iw_put_number(&section, k ? packed->error : packed->bound);
    iw_put_section(out, TAG_ERRORS, &section);
    if (info->filled) iw_put_varint(&section, 1);
    iw_put_section(out, TAG_UNWRITTEN, &section);
    for (int64_t i = 0, count = iw_packed_count(packed); i < count; i++)
        iw_put_varint(&section, packed->ends[i] - (i ? packed->ends[i - 1] : 0) - IW_CHECKSUM_BYTES);
    iw_put_section(out, TAG_DIRECTORY, &section);
    iw_bytes_free(&section);
}

/* The part of a head before its sections, as it stands there. */
typedef struct {
    uint64_t wavelet, type, rank, samples[IW_ARRAY_AXES], block[IW_ARRAY_AXES];
} shape;

static bool is_known(const shape *given) {
    const uint64_t kind = given->type >> 4, size = given->type & 15;
    return given->wavelet < IW_GRID_WAVELETS && given->rank <= IW_ARRAY_AXES && kind < strlen(KINDS) &&
           size >= (KINDS[kind] == 'f' ? 2u : 1u) && (size & (size - 1)) == 0;
}

/* False if it is beyond the limits. */
static bool take_shape(const shape *given, iw_packed *packed) {
    int64_t samples[IW_ARRAY_AXES];
    uint64_t room = (uint64_t)1 << 57, block_room = IW_PACKED_MOST_BLOCK;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const uint64_t count = given->samples[axis], block = given->block[axis];
        if (given->rank == 0 || block == 0 || block > count || count > room || block > block_room ||
            (block < count && block % (1 << IW_GRID_MOST_LEVELS) != 0))
            return false;
        room /= count;
        block_room /= block;
        samples[axis] = (int64_t)count;
        packed->block[axis] = (int64_t)block;
    }
    const iw_number_type type = {KINDS[given->type >> 4], given->type & 15};
    packed->wavelet = (int)given->wavelet;
    packed->info = iw_array_info_plain((int)given->rank, samples, type);
    packed->info.name = packed->info.value_unit = packed->info.length_unit = NULL;
    return true;
}

static double *read_numbers(iw_cursor *in, int64_t count) {
    double *numbers = iw_get_room(in, (uint64_t)count, 1, sizeof *numbers);
    for (int64_t i = 0; numbers && i < count; i++) numbers[i] = iw_get_number(in);
    return numbers;
}

static iw_status read_geometry(iw_cursor *in, iw_geometry *geometry, iw_error *err) {
    const iw_geometry plain = *geometry;
    const iw_status status = iw_geometry_read(&in->rest, plain.samples, geometry, err);
    if (status != IW_ERR_MEMORY && geometry->coordinates == IW_CURVILINEAR)
        return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows its kind of grid");
    in->failed |= geometry->capped != 0;
    for (int axis = 0; axis < 3 && status == IW_OK; axis++) {
        in->failed |= geometry->ticks[axis] != NULL;
        if (in->failed || !iw_get_at_most(in, 1)) continue;
        const double *ticks = geometry->ticks[axis] = read_numbers(in, plain.samples[axis]);
        for (int64_t i = 1; ticks && i < plain.samples[axis]; i++)
            in->failed |= !isfinite(ticks[i] - ticks[i - 1]) || ticks[i] == ticks[i - 1] ||
                          (ticks[i] > ticks[i - 1]) != (ticks[1] > ticks[0]);
    }
    return status;
}

static void read_rules(iw_cursor *in, iw_value_rules *rules) {
    double *const numbers[] = {&rules->scale, &rules->offset, &rules->valid[0], &rules->valid[1]};
    for (int k = 0; k < 4; k++) *numbers[k] = iw_get_number(in);
    rules->fill_count = (size_t)iw_get_at_most(in, IW_ARRAY_MOST_FILLS);
    for (size_t k = 0; k < rules->fill_count; k++) {
        rules->fills[k] = iw_get_number(in);
        rules->fill_bits[k] = iw_get_varint(in);
    }
}

static void read_directory(iw_cursor *in, iw_packed *packed) {
    const int64_t count = iw_packed_count(packed);
    /* No writer makes a stream much longer than its numbers. */
    const uint64_t most = 16 * (uint64_t)iw_array_count(packed->block) + 1024;
    packed->ends = iw_get_room(in, (uint64_t)count, 1, sizeof *packed->ends);
    for (int64_t i = 0; packed->ends && i < count; i++)
        packed->ends[i] = (i ? packed->ends[i - 1] : 0) + iw_get_at_most(in, most) + IW_CHECKSUM_BYTES;
}

static iw_status read_sections(iw_cursor *at, iw_packed *packed, iw_error *err) {
    iw_array_info *info = &packed->info;
    iw_status status =
        at[TAG_GEOMETRY].rest.size ? read_geometry(&at[TAG_GEOMETRY], &info->geometry, err) : IW_OK;
    if (at[TAG_RULES].rest.size) read_rules(&at[TAG_RULES], &info->rules);
    info->name = iw_get_text(&at[TAG_NAMES]);
    info->value_unit = iw_get_text(&at[TAG_NAMES]);
    info->length_unit = iw_get_text(&at[TAG_NAMES]);
    if (at[TAG_STEPS].rest.size)
        info->steps = iw_get_room(&at[TAG_STEPS], (uint64_t)info->samples[3], 1, sizeof *info->steps);
    for (int64_t t = 0; info->steps && t < info->samples[3]; t++)
        info->steps[t] = iw_get_signed(&at[TAG_STEPS]);
    if (at[TAG_TIMES].rest.size) info->times = read_numbers(&at[TAG_TIMES], info->samples[3]);
    info->clock = iw_get_clock(at[TAG_TIMES].rest);
    if (at[TAG_ERRORS].rest.size) {
        packed->bound = iw_get_number(&at[TAG_ERRORS]);
        packed->error = iw_get_number(&at[TAG_ERRORS]);
    }
    info->filled = at[TAG_UNWRITTEN].rest.size && iw_get_varint(&at[TAG_UNWRITTEN]) == 1;
    read_directory(&at[TAG_DIRECTORY], packed);
    for (int tag = 0; tag <= TAG_UNWRITTEN && status == IW_OK; tag++) status = iw_head_outcome(&at[tag], err);
    return status;
}

static iw_status read_head(iw_span head, iw_packed *packed, iw_error *err) {
    iw_cursor in = {.rest = head}, sections[TAG_UNWRITTEN + 1] = {0};
    shape given = {.samples = {1, 1, 1, 1}, .block = {1, 1, 1, 1}};
    given.wavelet = iw_get_varint(&in);
    given.type = iw_get_varint(&in);
    given.rank = iw_get_varint(&in);
    if (in.failed) return iw_head_outcome(&in, err);
    if (!is_known(&given))
        return iw_fail(err, IW_ERR_VERSION,
                       "needs a newer isowave, which knows its wavelet, its type of number and its axes");
    for (uint64_t axis = 0; axis < given.rank; axis++) {
        given.samples[axis] = iw_get_varint(&in);
        given.block[axis] = iw_get_varint(&in);
    }
    const iw_status status = iw_find_sections(&in, TAG_RULES, TAG_UNWRITTEN, sections, err);
    if (status != IW_OK) return status;
    if (!take_shape(&given, packed))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: its shape is beyond the format's limits");
    return read_sections(sections, packed, err);
}

iw_status iw_packed_write_head(const iw_packed *packed, const iw_writer *out, iw_error *err) {
    const iw_array_info *info = &packed->info;
    iw_bytes head = {0};
    iw_put_varint(&head, (uint64_t)packed->wavelet);
    iw_put_varint(&head, (uint64_t)(strchr(KINDS, info->type.kind) - KINDS) << 4 | info->type.size);
    iw_put_varint(&head, (uint64_t)info->rank);
    for (int axis = 0; axis < info->rank; axis++) {
        iw_put_varint(&head, (uint64_t)info->samples[axis]);
        iw_put_varint(&head, (uint64_t)packed->block[axis]);
    }
    write_sections(packed, &head);
    iw_packed read_back = {0};
    iw_status status =
        iw_head_verdict(head.failed ? IW_ERR_MEMORY : read_head(iw_bytes_span(&head), &read_back, NULL), err);
    iw_packed_close(&read_back);
    if (status == IW_OK) status = iw_record_begin(IW_RECORD_GRID, iw_bytes_span(&head), 0, out, err);
    iw_bytes_free(&head);
    return status;
}

iw_status iw_packed_open(iw_reader file, bool any_length, iw_packed *packed, iw_error *err) {
    *packed = (iw_packed){.file = file};
    iw_record record;
    iw_status status = iw_record_read(IW_RECORD_GRID, &file, 0, &record, err);
    if (status == IW_OK && record.following)
        status = iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows files of several grids");
    if (status == IW_OK) status = read_head(iw_bytes_span(&record.head), packed, err);
    iw_bytes_free(&record.head);
    if (status != IW_OK) return status;
    packed->body = record.body_offset;
    if (any_length) return IW_OK;
    const uint64_t end = packed->body + packed->ends[iw_packed_count(packed) - 1];
    if (end > file.size)
        return iw_fail(err, IW_ERR_TRUNCATED, "truncated: it has %llu of its %llu bytes",
                       (unsigned long long)file.size, (unsigned long long)end);
    return end < file.size ? iw_fail(err, IW_ERR_CORRUPT, "damaged: bytes follow its last block") : IW_OK;
}

void iw_packed_close(iw_packed *packed) {
    iw_array_info *info = &packed->info;
    IW_FREE(packed->ends, info->steps, info->times, (char *)info->name, (char *)info->value_unit,
            (char *)info->length_unit);
    iw_geometry_free(&info->geometry);
    *packed = (iw_packed){0};
}
