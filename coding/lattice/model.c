#include "coding/lattice/model.h"

static const iw_lattice_design designs[2] = {{.shapes = {{128, {96, 32, 32}, 0, 1},
                                                         {128, {96, 64, 32}, 0, 1},
                                                         {128, {96, 32, 32}, 0, 1},
                                                         {192, {96, 64, 32}, 0, IW_GUESS_HEADS},
                                                         {288, {64, 32}, 64, IW_MOST_HEADS},
                                                         {288, {64, 32}, 64, 0}},
                                              .near_slots = 58,
                                              .neighbours = 24},
                                             {.shapes = {{64, {32, 32}, 0, 1},
                                                         {64, {32, 32}, 0, 1},
                                                         {64, {32, 32}, 0, 1},
                                                         {128, {64, 32}, 0, IW_GUESS_HEADS},
                                                         {160, {32}, 32, IW_MOST_HEADS}},
                                              .near_slots = 26,
                                              .neighbours = 12}};

static _Alignas(64) const uint8_t trained[] =
#include "lattice_weights.inc"
    ;

const iw_lattice_design *iw_lattice_design_of(bool small) {
    return &designs[small];
}

size_t iw_lattice_design_bytes(const iw_lattice_design *design) {
    size_t bytes = 0;
    for (int role = 0; role < IW_ROLES; role++) bytes += iw_net_shape_bytes(&design->shapes[role]);
    return bytes;
}

iw_lattice_model iw_lattice_model_from(const iw_lattice_design *design, const uint8_t *weights) {
    iw_lattice_model model = {.design = design, .vectors = iw_cpu_vectors()};
    for (int role = 0; role < IW_ROLES; role++) {
        model.nets[role] = (iw_batch_net){design->shapes[role], weights};
        weights += iw_net_shape_bytes(&design->shapes[role]);
    }
    return model;
}

iw_lattice_model iw_lattice_model_trained(bool small) {
    return iw_lattice_model_from(&designs[small],
                                 trained + (small ? iw_lattice_design_bytes(&designs[0]) : 0));
}
