/* The streams of a brick's attributes, for writing and for reading.
 *
 * A *layer* colours a level of the shape: it has rough values at *sites*, which are some of that level's
 * vertices. Any mesh is painted from the sites so far. The *residuals* give every vertex of the finest mesh
 * within the bound, in rounds from sparse to dense. A site has the value of the finest mesh's nearest vertex,
 * and is a hint for it, so few of the layers' bits are spent twice. */
#ifndef IW_CODING_ATTRIBUTE_COLOURING_H
#define IW_CODING_ATTRIBUTE_COLOURING_H

#include "coding/attribute/round.h"
#include "coding/chunks.h"
#include "core/patch.h"

enum { IW_THINNINGS = 3, IW_SPACINGS = 96, IW_LAYER_STEPS = 80 };

/* What a writer decides for a round. */
typedef struct {
    int (*choose_step)(const iw_round_job *job);
    iw_kernel_code (*choose_kernel)(const iw_round_job *job, iw_datum fallback);
} iw_chooser;

typedef struct {
    iw_lane *lane; /* null if the level has no layer */
    iw_round_plan plan;
    uint32_t site_end; /* the sites of this layer and those before */
} iw_colour_layer;

/* Start it zeroed but for the first two, and free it also after a failure. Each function that returns a bool
 * fails only when out of memory. */
typedef struct {
    const int32_t *cells;      /* the brick's */
    const iw_chooser *chooser; /* null when reading */

    iw_colour_layer layers[IW_MAX_LAYERS];
    iw_vec *points; /* the sites, and after them the vertices that are painted */
    uint32_t site_count;
    uint32_t *nearest; /* for each site, a vertex */

    const iw_mesh *mesh;
    iw_lane *lanes; /* of the residuals; null without them */
    uint32_t lane_count;
    iw_round_plan rounds[IW_MAX_LAYERS + IW_THINNINGS + 1];
    int round_count;
    iw_vec *normals;
    bool *joints;
    bool malformed;
} iw_colouring;

/* In cells, for a code below IW_SPACINGS. */
float iw_spacing_of(const int32_t cells[3], int code);

/* Adds the layer of a level, in rising order, whose vertices are `guide`. A reader gives the `chunk`, and a
 * writer the code of the `spacing`. */
bool iw_colouring_add_layer(iw_colouring *self, int level, const iw_mesh *guide, iw_span chunk, int spacing);

/* After the layers comes one of these three, with a mesh that it borrows and that has vertices. To write
 * layers alone, from values at the mesh's vertices: */
bool iw_colouring_match(iw_colouring *self, const iw_mesh *mesh, int spacing);

/* To write or read all: */
bool iw_colouring_add_residuals(iw_colouring *self, const iw_patch *finest, iw_span chunk, int spacing);

/* To read layers alone, and paint the mesh: */
bool iw_colouring_add_canvas(iw_colouring *self, const iw_mesh *mesh);

/* Writes the next attribute from `values`, one for each vertex, or reads it into them. */
bool iw_colouring_code(iw_colouring *self, const iw_scale *scale, double *values);

/* Whether a reader has met a damaged stream. */
bool iw_colouring_is_damaged(const iw_colouring *self);

/* Ends a writer's streams, and appends each to its chunk. */
void iw_colouring_finish(iw_colouring *self, iw_bytes layers[IW_MAX_LAYERS], iw_bytes *residuals);

void iw_colouring_free(iw_colouring *self);

#endif
