/* Context modelling by small neural networks in integers. A network looks at what the decoder already knows
 * and gives the odds of each binary decision. All start from trained weights; their last layer then adapts.
 */
#ifndef IW_CODING_WAVELET_MODEL_H
#define IW_CODING_WAVELET_MODEL_H

#include "coding/coder.h"
#include "core/fixed.h"

typedef enum {
    IW_MODEL_CURVE,
    IW_MODEL_ANCHOR,
    IW_MODEL_FACE,
    IW_MODEL_VERTEX, /* one for each axis of a new vertex's frame */
    IW_MODEL_OFFSET = IW_MODEL_VERTEX + 3,
    IW_MODEL_EDGE_DETAIL,
    IW_MODEL_FACE_DETAIL,
    IW_MODEL_NETS
} iw_model_net;

enum {
    IW_MODEL_INPUTS = 32,
    IW_MODEL_HIDDEN = 32,
    IW_MODEL_OUTPUTS = 16,
    IW_MODEL_ONE = 64,         /* inputs and hidden values */
    IW_MODEL_MOST = 1023,      /* their largest size */
    IW_MODEL_HIDDEN_ONE = 512, /* first-layer weights */
    IW_MODEL_OUTPUT_ONE = 4096,
    IW_MODEL_SIGNED_OUTPUTS = 13 /* iw_model_signed uses the outputs below this */
};

/* Input 0 and hidden value 0 are always one. */
typedef struct {
    int16_t hidden[IW_MODEL_INPUTS / 2][IW_MODEL_HIDDEN]
                  [2]; /* inputs come in pairs, as processors multiply them */
    int16_t outputs[IW_MODEL_OUTPUTS][IW_MODEL_HIDDEN];
} iw_model_weights;

extern const iw_model_weights iw_trained_weights[IW_MODEL_NETS];

/* A network's inputs, whose scale the functions below set. Each caller names them, in a union of this with a
 * struct whose order the format fixes. They start as IW_NO_FEATURES, so those not set are zero. */
typedef struct {
    int16_t values[IW_MODEL_INPUTS];
} iw_features;

#define IW_NO_FEATURES ((iw_features){{IW_MODEL_ONE}})

static inline int16_t iw_feature(int64_t value) {
    return (int16_t)iw_clamp(value, -IW_MODEL_MOST / 2, IW_MODEL_MOST / 2);
}

static inline int16_t iw_feature_flag(bool flag) {
    return iw_feature(flag ? IW_MODEL_ONE : 0);
}

/* A fixed-point number. */
static inline int16_t iw_feature_fixed(int64_t value) {
    return iw_feature(iw_round_shift(value * IW_MODEL_ONE, IW_FIXED_BITS));
}

enum { IW_CELL_LOG = 16 * IW_FIXED_BITS }; /* iw_log16 of one cell */

/* A difference of iw_log16 values; an octave counts as one. */
static inline int16_t iw_feature_log(int log) {
    return iw_feature((int64_t)log * (IW_MODEL_ONE / 16));
}

/* A value in 1/16 quanta whose large sizes matter less: log2(1 + size), with its sign. */
static inline int16_t iw_feature_compressed(int64_t sixteenths) {
    /* The leading bits of a float are a piecewise linear logarithm, and small whole numbers convert exactly.
     */
    const union {
        float size;
        int32_t bits;
    } held = {(float)(int32_t)iw_min(iw_abs(sixteenths) + 16, 4000)};
    const int32_t log = (held.bits >> 17) - ((127 + 4) << 6), sign = (int32_t)(sixteenths >> 63);
    return (int16_t)((log ^ sign) - sign);
}

/* Sees every decision that is written, for training. */
typedef struct {
    void (*see)(void *context, iw_model_net net, const iw_features *features, int output, bool bit);
    void *context;
} iw_model_observer;

/* Like the coder, a model both writes and reads. A mute one codes nothing, and returns what it is given. */
typedef struct {
    iw_coder coder;
    bool mute, wide; /* `wide` uses AVX2 or NEON, for the same bits */
    bool misfit;     /* writing: a value was outside its range, so a reader would get another */
    const iw_model_observer *observer;
    iw_model_net net;
    iw_features features;
    int16_t hidden[IW_MODEL_HIDDEN];
    uint32_t started; /* bit n: outputs[n] holds network n's weights */
    int16_t outputs[IW_MODEL_NETS][IW_MODEL_OUTPUTS][IW_MODEL_HIDDEN];
} iw_model;

/* With a null `out` the model is mute. */
void iw_model_start_writing(iw_model *model, iw_bytes *out, const iw_model_observer *observer);
void iw_model_start_reading(iw_model *model, iw_span in);

static inline bool iw_model_reads(const iw_model *model) {
    return !model->mute && !iw_coder_writes(&model->coder);
}
static inline bool iw_model_overran(const iw_model *model) {
    return iw_model_reads(model) && iw_coder_overran(&model->coder);
}

/* Sets the context of the decisions that follow. */
void iw_model_look(iw_model *model, iw_model_net net, const iw_features *features);

bool iw_model_bit(iw_model *model, int output, bool bit);

/* Codes a whole number whose size is below 2^24. */
int32_t iw_model_signed(iw_model *model, int32_t value);

/* As the coder's calls without a model. */
static inline bool iw_model_fixed_bit(iw_model *model, uint32_t one, bool bit) {
    return model->mute ? bit : iw_code_bit(&model->coder, one, bit);
}
static inline bool iw_model_adaptive(iw_model *model, iw_bit_model *odds, bool bit) {
    return model->mute ? bit : iw_code_adaptive(&model->coder, odds, bit);
}
static inline uint32_t iw_model_uniform(iw_model *model, uint32_t count, uint32_t value) {
    model->misfit |= value >= count && iw_coder_writes(&model->coder);
    return model->mute ? value : iw_code_uniform(&model->coder, count, value);
}
static inline uint32_t iw_model_gamma(iw_model *model, uint32_t value) {
    return model->mute ? value : iw_code_gamma(&model->coder, value);
}

/* A whole number of about `typical` in size, without a model. Sizes stay below 2^24. */
int32_t iw_model_plain_signed(iw_model *model, uint32_t typical, int32_t value);

#endif
