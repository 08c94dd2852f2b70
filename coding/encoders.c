#include "coding/coding.h"

#define ROW(constant, name, number) &iw_##name##_encoder,

const iw_coding_encoder *iw_encoder_of(iw_coding coding) {
    static const iw_coding_encoder *const ROWS[IW_FIELD_CODINGS] = {IW_FIELD_CODING_ROWS(ROW)};
    return ROWS[coding];
}
