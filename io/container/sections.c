#include "io/container/sections.h"

void iw_put_section(iw_bytes *out, unsigned tag, iw_bytes *section) {
    out->failed |= section->failed;
    if (section->size == 0) return;
    iw_put_varint(out, tag);
    iw_put_varint(out, section->size);
    iw_bytes_append(out, section->data, section->size);
    section->size = 0;
}

iw_status iw_find_sections(iw_cursor *in, unsigned last_odd, unsigned last, iw_cursor *found, iw_error *err) {
    while (in->rest.size > 0 && !in->failed) {
        const uint64_t tag = iw_get_varint(in);
        const iw_span payload = iw_get_span(in, iw_get_varint(in));
        if (!in->failed && tag % 2 == 1 && tag > last_odd)
            return iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows section %llu",
                           (unsigned long long)tag);
        if (tag <= last) found[tag].rest = payload;
    }
    return iw_head_outcome(in, err);
}

void iw_put_clock(iw_bytes *out, const iw_clock *clock) {
    if (clock->unit == 0) return;
    iw_put_number(out, clock->unit);
    iw_put_varint(out, clock->calendar);
    iw_put_number(out, clock->epoch);
}

iw_clock iw_get_clock(iw_span rest) {
    iw_cursor in = {.rest = rest};
    const double unit = iw_get_number(&in), calendar = (double)iw_get_varint(&in), epoch = iw_get_number(&in);
    return in.failed ? (iw_clock){0} : iw_clock_of_numbers(unit, calendar, epoch);
}

iw_status iw_head_outcome(const iw_cursor *in, iw_error *err) {
    if (in->out_of_memory) return iw_fail_memory(err);
    return in->failed ? iw_fail(err, IW_ERR_CORRUPT, "damaged: a header is malformed") : IW_OK;
}

iw_status iw_head_verdict(iw_status status, iw_error *err) {
    if (status == IW_OK) return IW_OK;
    if (status == IW_ERR_MEMORY) return iw_fail_memory(err);
    return iw_fail(err, IW_ERR_INPUT,
                   "the format cannot hold it: its size or its geometry is beyond the limits");
}
