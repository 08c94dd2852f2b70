#include "coding/chart/encoder/correct.h"

#include "coding/distortion.h"

/* Where cells collapse, as on a pole, precision stops at this share of the longest edge. */
static const double THINNEST = 0x1p-24;

/* The share of the tolerance for each rank. A coarse node's error spreads to all that it predicts, where it
 * would have to be corrected again. */
static const double RANK_SHARES[IW_END_RANK + 1] = {1, 0.8, 0.6, 0.5, 0.4, 0.4, 0.4, 0.4};

static bool has_length(iw_xyz edge) {
    return iw_xyz_dot(edge, edge) > 0;
}

/* The rows of the inverse Jacobian are the faces' normals over the volume. */
static void narrow_cell(const iw_xyz edges[3], double cell[3]) {
    const iw_xyz faces[3] = {iw_xyz_cross(edges[1], edges[2]), iw_xyz_cross(edges[2], edges[0]),
                             iw_xyz_cross(edges[0], edges[1])};
    const double volume = fabs(iw_xyz_dot(edges[0], faces[0]));
    for (int k = 0; k < 3; k++) {
        double face = 0;
        for (int axis = 0; axis < 3; axis++)
            if (fabs(faces[axis].at[k]) > face) face = fabs(faces[axis].at[k]);
        const double own = volume > 0 ? volume / face : 0;
        if (own < cell[k]) cell[k] = own;
    }
}

iw_true_node iw_true_node_at(const iw_grid_points *points, size_t number) {
    const size_t strides[3] = {1, (size_t)points->size[0], (size_t)points->size[0] * (size_t)points->size[1]};
    const iw_xyz here = iw_point_at(points, number);
    iw_true_node node = {{here.at[0], here.at[1], here.at[2]}, {INFINITY, INFINITY, INFINITY}};
    iw_xyz edges[2][3];
    double longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        const iw_xyz ahead = iw_xyz_between(here.at, iw_point_at(points, number + strides[axis]).at),
                     behind = iw_xyz_between(iw_point_at(points, number - strides[axis]).at, here.at);
        edges[0][axis] = has_length(ahead) ? ahead : behind;
        edges[1][axis] = has_length(behind) ? behind : ahead;
        for (int side = 0; side < 2; side++)
            if (iw_xyz_dot(edges[side][axis], edges[side][axis]) > longest)
                longest = iw_xyz_dot(edges[side][axis], edges[side][axis]);
    }
    for (int side = 0; side < 2; side++) narrow_cell(edges[side], node.cell);
    const double least = THINNEST * sqrt(longest);
    for (int k = 0; k < 3; k++)
        if (node.cell[k] < least) node.cell[k] = least;
    return node;
}

/* A coordinate that the input lacks keeps its prediction. */
static void correct_coordinate(iw_chart_node *node, int k, double place, double tolerance, bool corner) {
    const double gap = place - node->place[k];
    if (!isfinite(gap) || (fabs(gap) <= tolerance && !corner)) return;
    const double step = fmax(fmax(2 * tolerance, fabs(gap) * iw_power_of_two(3 - IW_CHART_DIGITS)),
                             iw_power_of_two(-IW_CHART_EXPONENTS));
    node->exponents[k] = (int16_t)iw_min(ilogb(step), IW_CHART_EXPONENTS);
    node->steps[k] = (int64_t)floor(gap * iw_power_of_two(-node->exponents[k]) + 0.5);
}

static int digits_of(int64_t value) {
    return value ? 64 - __builtin_clzll((uint64_t)iw_abs(value)) : 0;
}

static int best_guide(const iw_chart *chart, const iw_chart_pass *pass, int k) {
    int64_t digits[4] = {0};
    for (const iw_chart_node *node = chart->nodes + pass->first; node < chart->nodes + pass->end; node++)
        for (int axis = 0; axis < 4 && node->steps[k] != 0; axis++) {
            const int64_t expected =
                iw_chart_expected_steps(iw_chart_before(chart, pass, node, axis), k, node->exponents[k]);
            digits[axis] += digits_of(node->steps[k] - expected) + (expected != 0);
        }
    int best = 3;
    for (int axis = 0; axis < 3; axis++)
        if (digits[axis] < digits[best]) best = axis;
    return best;
}

static iw_status correct_pass(void *truth, iw_chart *chart, iw_chart_pass *pass, iw_error *err) {
    const iw_chart_truth *self = truth;
    const double tolerance = self->tolerance * RANK_SHARES[pass->rank];
    for (iw_chart_node *node = chart->nodes + pass->first; node < chart->nodes + pass->end; node++) {
        int32_t sample[3];
        for (int axis = 0; axis < 3; axis++)
            sample[axis] = chart->lattice.planes[axis][node->at[axis]].sample;
        iw_true_node known;
        const iw_status status = self->find(self->context, sample, &known, err);
        if (status != IW_OK) return status;
        for (int k = 0; k < 3; k++)
            correct_coordinate(node, k, known.place[k], tolerance * known.cell[k], pass->rank == IW_END_RANK);
    }
    for (int k = 0; k < 3 && pass->rank < IW_END_RANK; k++) pass->guides[k] = best_guide(chart, pass, k);
    return IW_OK;
}

static iw_status find_in_brick(void *points, const int32_t sample[3], iw_true_node *node, iw_error *err) {
    (void)err;
    const int32_t index[3] = {sample[0] + 1, sample[1] + 1, sample[2] + 1};
    *node = iw_true_node_at(points, iw_point_number(points, index));
    return IW_OK;
}

iw_chart_truth iw_brick_truth(const iw_grid_points *points, const iw_goal *goal) {
    return (iw_chart_truth){find_in_brick, (void *)points, goal->stray / IW_CHART_REACH};
}

iw_status iw_chart_write(iw_chart *chart, const iw_mesh *mesh, iw_chart_truth *truth, iw_bytes *out,
                         iw_error *err) {
    iw_chart_free(chart);
    if (!iw_chart_plan(chart, mesh)) return iw_fail_memory(err);
    iw_coder coder = iw_coder_writer(out);
    const iw_status status = iw_chart_code(chart, &coder, correct_pass, truth, err);
    iw_coder_finish(&coder);
    return status == IW_OK && out->failed ? iw_fail_memory(err) : status;
}
