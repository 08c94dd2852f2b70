/* A chart holds the places of just those nodes of a curved grid that one patch needs: the ends of the edges
 * that its vertices lie on, and the coarser nodes that these are interpolated from. A node in a face is
 * interpolated within that face, so both bricks give it the same place. docs/format/charts.md has the stream.
 */
#ifndef IW_CODING_CHART_CHART_H
#define IW_CODING_CHART_CHART_H

#include "coding/chart/lattice.h"
#include "coding/coder.h"
#include "core/patch.h"
#include "core/status.h"

#include <string.h>

enum { IW_CHART_EXPONENTS = 900, IW_CHART_DIGITS = 54 }; /* the most, either way */

/* For an exponent that a double has. */
static inline double iw_power_of_two(int exponent) {
    const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power = 0;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* Each coordinate is corrected by steps x 2^exponent. */
typedef struct {
    double place[3];
    int64_t steps[3];
    int16_t exponents[3];
    uint8_t at[3];
} iw_chart_node;

typedef struct {
    iw_chart_lattice lattice;
    uint32_t *numbers; /* for each node of the lattice: 0, or 1 + its place in `nodes` */
    uint32_t count;
    iw_chart_node *nodes; /* in the order of coding */
} iw_chart;

/* Nodes of one rank that are interpolated along one axis. The corners come first, with IW_END_RANK. */
typedef struct {
    uint32_t first, end;
    int rank, axis;
    int shifts[3]; /* its nodes lie 2^shift planes apart on each axis */
    int guides[3]; /* for each coordinate: the axis on which the node before predicts its correction, or 3 */
} iw_chart_pass;

/* The most memory that decoding the chart of so many triangles takes. */
size_t iw_chart_bytes(const iw_grid *grid, size_t triangles);

/* Finds the nodes for a mesh, in a chart that is zeroed but for its lattice. False when out of memory. */
bool iw_chart_plan(iw_chart *chart, const iw_mesh *mesh);
void iw_chart_free(iw_chart *chart);

/* Null if the chart lacks it. */
const iw_chart_node *iw_chart_node_at(const iw_chart *chart, const uint8_t at[3]);

/* The axis along which a node is interpolated: that of its plane with the last pass. */
int iw_chart_axis_of(const iw_chart_lattice *lattice, const uint8_t at[3]);

/* The node of the same pass that comes before along an axis; null if the chart lacks it, or for axis 3. */
const iw_chart_node *iw_chart_before(const iw_chart *chart, const iw_chart_pass *pass,
                                     const iw_chart_node *node, int axis);

/* The steps of 2^exponent that repeat a guide's correction of coordinate k; 0 without a guide. */
int64_t iw_chart_expected_steps(const iw_chart_node *guide, int k, int exponent);

/* The encoder's part. The pass's nodes hold their predictions. It sets their corrections, and the guides. */
typedef iw_status iw_chart_corrector(void *context, iw_chart *chart, iw_chart_pass *pass, iw_error *err);

/* Writes or reads the nodes' places. A reader has no corrector. */
iw_status iw_chart_code(iw_chart *chart, iw_coder *coder, iw_chart_corrector *correct, void *context,
                        iw_error *err);

/* The place of a vertex of the mesh that the chart was planned for. */
void iw_chart_place(const iw_chart *chart, iw_vec vertex, double place[3]);

/* Gives a patch of that level its places. */
iw_status iw_chart_decode(iw_span stream, const iw_chart_site *site, int level, iw_patch *patch,
                          iw_error *err);

#endif
