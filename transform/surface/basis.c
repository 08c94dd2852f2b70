/* Bertram, Duchaineau, Hamann and Joy, "Bicubic Subdivision-Surface Wavelets for Large-Scale Isosurface
 * Representation and Visualization", IEEE Visualization 2000. Vertices are lifted before their edges are
 * smoothed, so that the neighbours of corners need no rule of their own. */
#include "transform/surface/basis.h"

static const iw_basis_rules bilinear = {
    .denominator = 1 << IW_LIFT_WEIGHT_BITS,
    .lift_count = 4,
    .update_count = 2,
    .lifts = {{IW_LIFT_FREE_EDGES, .self = 256, .faces = -128},
              {IW_LIFT_VERTICES, .self = 256, .faces = -64, .edges = -256, .crease_self = 256, .sharp = -128},
              {IW_LIFT_EDGES, .self = 256, .vertices = 256},
              {IW_LIFT_FACES, .self = 256, .vertices = -256, .edges = 512}},
    .limit = {-9, -39},
    .last = {-9, -39},
};

static const iw_basis_rules bicubic = {
    .denominator = 1 << IW_LIFT_WEIGHT_BITS,
    .lift_count = 6,
    .update_count = 2,
    .lifts = {{IW_LIFT_FREE_EDGES, .self = 256, .faces = -192},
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

/* The same authors, IEEE TVCG 2004. Their four lifts are rescaled so that each leaves a point or a vector.
 * That changes no result on a closed mesh, and lets creases and corners skip lifting steps as they do above.
 */
static const iw_basis_rules biquintic = {
    .denominator = 144,
    .lift_count = 8,
    .update_count = 2,
    .lifts = {{IW_LIFT_FREE_EDGES, .self = 144, .faces = -180},
              {IW_LIFT_VERTICES, .self = 144, .faces = -225, .edges = -360, .crease_self = 144,
               .sharp = -180},
              {IW_LIFT_EDGES, .self = 216, .vertices = 144},
              {IW_LIFT_FACES, .self = 324, .vertices = -144, .edges = 288},
              {IW_LIFT_VERTICES, .self = 9, .faces = 81, .edges = 54, .crease_self = 36, .sharp = 108},
              {IW_LIFT_FREE_EDGES, .self = 36, .faces = 108},
              {IW_LIFT_FACES, .self = 64, .vertices = 16, .edges = 64},
              {IW_LIFT_EDGES, .self = 96, .vertices = 48}},
};

const iw_basis_rules *iw_basis_rules_of(iw_basis basis) {
    return basis == IW_BASIS_BILINEAR ? &bilinear : basis == IW_BASIS_BIQUINTIC ? &biquintic : &bicubic;
}

const char *iw_basis_name(iw_basis basis) {
    static const char *const NAMES[IW_BASIS_COUNT] = {"bilinear", "bicubic",   "biquintic",
                                                      "doo",      "doo-sabin", "polar"};
    return NAMES[basis];
}
