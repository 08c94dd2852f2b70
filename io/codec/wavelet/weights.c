#include "io/codec/wavelet/model.h"

const iw_net_weights iw_trained_weights[IW_NET_COUNT] = {
#include "io/codec/wavelet/weights.inc"
};
