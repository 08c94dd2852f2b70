#include "coding/wavelet/model.h"

const iw_model_weights iw_trained_weights[IW_MODEL_NETS] = {
#include "coding/wavelet/weights.inc"
};
