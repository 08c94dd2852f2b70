/* The state of one brick on its way through the wavelet encoder's stages. */
#ifndef IW_CODING_WAVELET_ENCODER_STATE_H
#define IW_CODING_WAVELET_ENCODER_STATE_H

#include "coding/goal.h"
#include "coding/wavelet/confine.h"
#include "coding/wavelet/pieces.h"
#include "coding/wavelet/rims.h"
#include "fit/measure.h"
#include "fit/regions.h"
#include "fit/solve.h"
#include "fit/stray.h"

enum {
    IW_MOST_ATTEMPTS = 3, /* new bases for a part that fails a bound, before it becomes exact */
    IW_SMALL_PART = 500   /* vertices; below this a part is not worth starting its brick again */
};

/* Within so many times the RMS, the nearest point that a walk finds is taken without a search. */
enum { IW_MATCH_TRUST = 8, IW_MEASURE_TRUST = 2 };

typedef enum {
    IW_PART_WAVELET, /* a piece with levels */
    IW_PART_EXACT,   /* a piece without: its base is the decoded mesh */
    IW_PART_ISLAND   /* coded by its cells */
} iw_part_kind;

/* The input's vertices along a curve, in the brick's direction, both ends included. */
typedef struct {
    uint32_t count;
    const uint32_t *vertices;
    const iw_curve *curve; /* as decoded */
    iw_curve_home home;
    uint32_t next; /* the part's next trace, or IW_NONE */
} iw_trace;

/* A piece's mesh as a decoder returns it. */
typedef struct {
    iw_mesh mesh;
    iw_vec *origins,
        *proven;        /* its points without their nudges, and where the largest error was last proven */
    iw_locator locator; /* this and the pairing are made once a point has moved */
    iw_pairing pairing;
    iw_certificate certificate;
    int swellings; /* how often its volume was mended */
} iw_decoded_part;

/* A connected component of the input. */
typedef struct {
    iw_part_kind kind;
    iw_mesh original;
    uint32_t *origins; /* each vertex's number in the input */
    uint8_t *marks;    /* by corner, for a mesh; else null */
    iw_locator locator;
    uint32_t first_trace; /* IW_NONE for a closed one */

    int attempts;        /* how often its base was made anew because a bound failed */
    int refinements;     /* how many of those made it finer everywhere */
    float *cost_factors; /* by vertex: factors on the collapse cost where that happened; or null */
    float longest_edge;  /* above 0, the decoded edges should be no longer */
    int strictness;      /* how often the errors of an exact piece are halved, to keep its shape */
    int level_count;
    iw_base_source source;
    iw_piece piece;
    iw_solver solver;
    iw_distances distances;
    double strayed[2]; /* what placing adds to their squares, once `has_strayed` */
    bool has_strayed;
    uint32_t decoded_vertices, decoded_triangles;
    bool certified;
    bool rather_island;      /* as iw_try_as_island found */
    iw_decoded_part decoded; /* only in a field */
} iw_wavelet_part;

/* Of the meshes as they will be placed. */
static inline iw_distances iw_part_distances(const iw_wavelet_part *part) {
    iw_distances distances = part->distances;
    for (int side = 0; side < 2; side++) distances.squared_distance[side] += part->strayed[side];
    return distances;
}

/* How hard the stages try. */
typedef struct {
    uint32_t mesh_stride, contour_stride; /* as for iw_match_create */
    int base_rounds, detail_rounds;       /* of matching and solving */
    int iterations;                       /* of conjugate gradients in each */
    int passes;                           /* over the whole coefficients in a round of improving them */
    int improving_rounds, extra_rounds;   /* such rounds in any case, and at most to land on the RMS */
    bool weighs_outliers;                 /* look out for the largest error while solving */
    int most_levels;
    float least_share;      /* below this share of the mean square, a coarser quantum is tried */
    float slack;            /* the share of it that may be left unused in the end */
    float roughness_factor; /* a factor on the roughness at which a part gets only one level */
    float coarseness;       /* a factor on the error of the base; at 0 no part gets levels */
    bool flat_faces;        /* expect them, and so search for the smallest exact pieces */
    bool levels_only;       /* end with IW_ERR_CANCELLED once every part is to be exact */
} iw_wavelet_plan;

/* The surface to be coded: a brick's contour, or a whole mesh as a single brick. All is borrowed. */
typedef struct {
    const iw_mesh *mesh;
    const iw_brick *brick;
    const iw_contour *contour; /* that holds those two, with the grid edges for seams and islands; or null */
    iw_mesh_traits traits;     /* zero for a contour */
    const uint8_t *marks;      /* by corner: IW_MARK_...; null for a contour */
} iw_wavelet_input;

typedef struct {
    iw_wavelet_input input;
    iw_basis basis;
    iw_goal goal;
    iw_wavelet_plan plan;
    float rms;        /* that the stages aim at: the goal's, or one that suits its largest error */
    float density;    /* of the samples that measure it */
    iw_placer placer; /* if the goal has a geometry */
    iw_clearance clearance;

    iw_curve_quality curve_quality;
    iw_boundary sources, boundary;
    uint32_t trace_count;
    iw_trace *traces;
    uint32_t *trace_vertices;

    uint32_t part_count;
    iw_wavelet_part *parts;
    uint32_t *part_of, *local_names; /* by vertex of the input: its part, and its number there */
    iw_regions regions;              /* of a contour */

    iw_coder base_coder; /* the base layer starts with the islands, which are written early */
    iw_distances islands;
    iw_mesh island_mesh;    /* as decoded */
    iw_vec *island_origins; /* its points without their nudges */

    iw_quantiser quantiser;
    float lambda;  /* the Lagrange multiplier: what a bit is worth in the integral of the squared distance */
    float epsilon; /* as for iw_solve_coefficients */
    double clock, seconds[IW_STAGE_COUNT];
} iw_wavelet_encoder;

/* Where certification refuses, and what it proves. */
static inline iw_tolerance iw_certified_tolerance(const iw_wavelet_encoder *encoder) {
    /* The rest of the bound is left for rounding in floats, and to the grains of confine.h. */
    const float proven = (float)(encoder->goal.max_error * 0.999 - 0x3p-14);
    return (iw_tolerance){.refuse = proven * 15 / 16, .prove = proven};
}

/* Of the islands and the parts together, as last measured. */
double iw_brick_mean_square(const iw_wavelet_encoder *encoder);

/* Whether any part is to be coded with levels. */
bool iw_has_wavelets(const iw_wavelet_encoder *encoder);

/* Adds the time since the last call to a stage. */
void iw_account(iw_wavelet_encoder *encoder, iw_stage stage);

typedef iw_status iw_part_work(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);

/* Runs `work` on every part of a kind, as tasks. Returns the first failure, in the parts' order. */
iw_status iw_for_parts(const iw_wavelet_encoder *encoder, iw_part_kind kind, iw_part_work *work);

/* Splits the input into parts, all of the wavelet kind. */
iw_status iw_split_input(iw_wavelet_encoder *encoder);

/* Frees all that was made from a part's base. */
void iw_part_reset(iw_wavelet_part *part);

/* Frees the outlines, and all that the parts have built on them. */
void iw_drop_outlines(iw_wavelet_encoder *encoder);

void iw_encoder_free(iw_wavelet_encoder *encoder);

#endif
