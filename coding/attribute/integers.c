#include "coding/attribute/integers.h"

#include "core/fixed.h"

void iw_size_models_start(iw_size_model *models, size_t count) {
    for (iw_size_model *model = models; model < models + count; model++) {
        for (int k = 0; k < IW_MODELLED_LENGTHS; k++) model->longer[k] = IW_BIT_MODEL_EVEN;
        for (int k = 0; k < 4; k++) model->second[k] = IW_BIT_MODEL_EVEN;
    }
}

uint64_t iw_code_bits(iw_coder *coder, int count, uint64_t bits) {
    uint64_t coded = 0;
    while (count-- > 0) coded = coded << 1 | iw_code_bit(coder, 32768, bits >> count & 1);
    return coded;
}

int64_t iw_code_size(iw_coder *coder, iw_size_model *model, int64_t size) {
    int length = 0;
    while (
        length < IW_INTEGER_BITS &&
        iw_code_adaptive(coder, &model->longer[iw_min(length, IW_MODELLED_LENGTHS - 1)], size >> length != 0))
        length++;
    if (length < 2) return length;
    const int low_bits = length - 2;
    const int64_t top =
        2 + iw_code_adaptive(coder, &model->second[iw_min(low_bits, 3)], size >> low_bits & 1);
    return top << low_bits | (int64_t)iw_code_bits(coder, low_bits, (uint64_t)size);
}
