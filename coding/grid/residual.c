#include "coding/grid/residual.h"

enum { PRIOR_WEIGHT = 10 };

void iw_residual_model_start(iw_residual_model *model) {
    float octave_size = 1.0f / (1 << -IW_RESIDUAL_LEAST_OCTAVE);
    for (int octave = 0; octave < IW_RESIDUAL_OCTAVES; octave++) {
        for (int part = 0; part < IW_RESIDUAL_PARTS; part++) {
            /* Ranks start out as geometric, with the mean that their size gives. */
            const float size = octave_size * (1 + ((float)part + 0.5f) / IW_RESIDUAL_PARTS);
            const float mean = 1.6f * size, odds = mean / (1 + mean);
            for (int kind = 0; kind < IW_RESIDUAL_KINDS; kind++)
                for (int k = 0; k < IW_RESIDUAL_MODELS; k++)
                    model->more[kind][octave * IW_RESIDUAL_PARTS + part][k] = (iw_bit_model){
                        (uint16_t)(65536 * (k % 2 && odds < 0.55f ? 0.55f : odds)), PRIOR_WEIGHT};
        }
        if (octave + 1 < IW_RESIDUAL_UNSHIFTED) octave_size *= 2;
    }
}

uint64_t iw_code_escape(iw_coder *coder, uint64_t value) {
    int digits = 0;
    while (digits < 62 && iw_code_bit(coder, 40000, (value + 1) >> (digits + 1) != 0)) digits++;
    return ((uint64_t)1 << digits | iw_code_low_bits(coder, digits, value + 1)) - 1;
}
