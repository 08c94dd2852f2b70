#include "io/container/ledger.h"

#include "io/container/wire.h"

#include <string.h>

enum { FORMAT = 2, END_BYTES = 8 };

static void put_number(uint8_t *to, uint64_t number, int bytes) {
    for (int k = 0; k < bytes; k++) to[k] = (uint8_t)(number >> 8 * k);
}

static void put_checksum(uint8_t *start, size_t size, int bytes) {
    put_number(start + size, iw_crc32(0, (iw_span){start, size}), bytes);
}

void iw_series_ledger_put(uint64_t end, uint8_t bytes[IW_LEDGER_BYTES]) {
    static const uint8_t FRAME[] = {'I',    'S', 'W',
                                    FORMAT, 0,   0}; /* no record follows, and the head is empty */
    memcpy(bytes, FRAME, sizeof FRAME);
    put_checksum(bytes, sizeof FRAME, 1);
    put_checksum(bytes, sizeof FRAME + 1, 4);
    for (int mark = 0; mark < 2; mark++) {
        put_number(bytes + iw_mark_offset(mark), end, END_BYTES);
        put_checksum(bytes + iw_mark_offset(mark), END_BYTES, 4);
    }
}

iw_status iw_series_ledger_read(const iw_reader *file, iw_series_ledger *ledger, iw_error *err) {
    *ledger = (iw_series_ledger){0};
    if (file->size < IW_LEDGER_FRAME_BYTES) return IW_OK;
    uint8_t bytes[IW_LEDGER_BYTES], model[IW_LEDGER_BYTES];
    const size_t size = file->size < sizeof bytes ? (size_t)file->size : sizeof bytes;
    const iw_status status = file->read(file->context, 0, bytes, size, err);
    iw_series_ledger_put(0, model);
    if (status != IW_OK || memcmp(bytes, model, IW_LEDGER_FRAME_BYTES) != 0) return status;
    ledger->is_series = true;
    if (size < sizeof bytes)
        return iw_fail(err, IW_ERR_TRUNCATED, "truncated: the file ends within a header");
    for (int mark = 0; mark < 2; mark++) {
        const uint8_t *start = bytes + iw_mark_offset(mark);
        iw_cursor in = {.rest = {start, IW_MARK_BYTES}};
        const uint64_t low = iw_get_u32(&in), end = low | (uint64_t)iw_get_u32(&in) << 32;
        if (iw_checksums_agree(iw_get_u32(&in), iw_crc32(0, (iw_span){start, END_BYTES})) &&
            end > ledger->end)
            *ledger = (iw_series_ledger){true, end, 1 - mark};
    }
    return ledger->end > IW_LEDGER_BYTES
               ? IW_OK
               : iw_fail(err, IW_ERR_CORRUPT, "damaged: the start of the series fails its checksums");
}
