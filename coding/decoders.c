#include "coding/coding.h"

#define ROW(constant, name, number) {#name, number, &iw_##name##_decoder},
static const struct {
    const char *name;
    unsigned number;
    const iw_coding_decoder *decoder;
} ROWS[IW_CODINGS] = {IW_CODING_ROWS(ROW)};

iw_coding iw_coding_successor(iw_coding coding) {
    return ROWS[coding].decoder->retired ? ROWS[coding].decoder->successor : coding;
}

const char *iw_coding_name(iw_coding coding) {
    return ROWS[iw_coding_successor(coding)].name;
}

unsigned iw_coding_number(iw_coding coding) {
    return ROWS[coding].number;
}

iw_coding iw_coding_numbered(uint64_t number) {
    iw_coding coding = 0;
    while (coding < IW_CODINGS && ROWS[coding].number != number) coding++;
    return coding;
}

const iw_coding_decoder *iw_decoder_of(iw_coding coding) {
    return ROWS[coding].decoder;
}
