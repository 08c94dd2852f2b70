/* Bertram, Duchaineau, Hamann and Joy, "Bicubic Subdivision-Surface Wavelets for Large-Scale Isosurface
 * Representation and Visualization", IEEE Visualization 2000. Vertices are lifted before their edges are
 * smoothed, so that the neighbours of corners need no rule of their own. */
#include "transform/surface/basis.h"

static const iw_basis_rules bilinear = {
    .step_count = 4,
    .update_count = 2,
    .steps = {{IW_LIFT_FREE_EDGES, .self = 256, .faces = -128},
              {IW_LIFT_VERTICES, .self = 256, .faces = -64, .edges = -256, .crease_self = 256, .sharp = -128},
              {IW_LIFT_EDGES, .self = 256, .vertices = 256},
              {IW_LIFT_FACES, .self = 256, .vertices = -256, .edges = 512}},
    .limit = {-9, -39},
    .last = {-9, -39},
};

static const iw_basis_rules bicubic = {
    .step_count = 6,
    .update_count = 2,
    .steps = {{IW_LIFT_FREE_EDGES, .self = 256, .faces = -192},
              {IW_LIFT_VERTICES, .self = 256, .faces = -144, .edges = -384, .crease_self = 256,
               .sharp = -192},
              {IW_LIFT_EDGES, .self = 256, .vertices = 256},
              {IW_LIFT_FACES, .self = 256, .vertices = -256, .edges = 512},
              {IW_LIFT_VERTICES, .self = 64, .faces = 64, .edges = 128, .crease_self = 128, .sharp = 128},
              {IW_LIFT_FREE_EDGES, .self = 128, .faces = 128}},
    .limit = {-17, -54},
    .last = {-16, -44},
    .overshoot = 43,
};

const iw_basis_rules *iw_basis_rules_of(iw_basis basis) {
    return basis == IW_BASIS_BICUBIC ? &bicubic : &bilinear;
}
