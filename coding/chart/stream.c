/* A chart's stream, for writing and reading. */
#include "coding/chart/chart.h"

#include "core/alloc.h"
#include "core/fixed.h"

#include <math.h>

enum { LENGTH_MODELS = 9, LENGTH_ONE = 16 };

/* Of one coordinate. */
typedef struct {
    iw_bit_model any, corrected[2][4], other_exponent, longer[LENGTH_MODELS];
    int exponent; /* the last that was coded */
    int length;   /* a running mean of the numbers' binary digits, in LENGTH_ONE-ths */
} model;

static model model_start(void) {
    model made = {.any = IW_BIT_MODEL_EVEN, .other_exponent = IW_BIT_MODEL_EVEN};
    for (int n = 0; n < 8; n++) made.corrected[n / 4][n % 4] = IW_BIT_MODEL_EVEN;
    for (int n = 0; n < LENGTH_MODELS; n++) made.longer[n] = IW_BIT_MODEL_EVEN;
    return made;
}

static int code_exponent(iw_coder *coder, model *odds, int expected, int exponent) {
    if (iw_code_adaptive(coder, &odds->other_exponent, exponent != expected)) {
        const int64_t change = 1 + (int64_t)iw_code_gamma(coder, (uint32_t)iw_abs(exponent - expected) - 1);
        const bool lower = iw_code_plain(coder, 1, exponent < expected);
        expected = (int)iw_max(iw_min(expected + (lower ? -change : change), IW_CHART_EXPONENTS),
                               -IW_CHART_EXPONENTS);
    }
    return odds->exponent = expected;
}

/* The count of its digits in unary, then the digits and the sign. Its size is at least `least`, 0 or 1. */
static int64_t code_number(iw_coder *coder, model *odds, int least, int64_t value) {
    const uint64_t size = (uint64_t)iw_abs(value);
    int length = least;
    for (; length <= IW_CHART_DIGITS; length++) {
        const int64_t which = length - odds->length / LENGTH_ONE + LENGTH_MODELS / 2;
        if (!iw_code_adaptive(coder, &odds->longer[iw_max(iw_min(which, LENGTH_MODELS - 1), 0)],
                              size >> length != 0))
            break;
    }
    odds->length = (3 * odds->length + LENGTH_ONE * length + 2) / 4;
    if (length == 0) return 0;
    const int64_t coded = (int64_t)((uint64_t)1 << (length - 1) | iw_code_low_bits(coder, length - 1, size));
    return iw_code_plain(coder, 1, value < 0) ? -coded : coded;
}

static int64_t steps_in(double length, int exponent) {
    const double steps = floor(length * iw_power_of_two(-exponent) + 0.5);
    return fabs(steps) < iw_power_of_two(IW_CHART_DIGITS) ? (int64_t)steps : 0;
}

static double correction_of(const iw_chart_node *node, int k) {
    return (double)node->steps[k] * iw_power_of_two(node->exponents[k]);
}

int64_t iw_chart_expected_steps(const iw_chart_node *guide, int k, int exponent) {
    return guide ? steps_in(correction_of(guide, k), exponent) : 0;
}

/* A corner is a whole number of steps, whichever brick it is in. Earlier corners only shorten that number. */
static void code_corner(iw_chart *chart, iw_coder *coder, model *odds, iw_chart_node *node, int k) {
    uint8_t at[3] = {node->at[0], node->at[1], node->at[2]};
    const int axis = at[2] ? 2 : at[1] ? 1 : 0;
    double expected = 0;
    if (at[axis]) {
        uint8_t along[3] = {0};
        along[axis] = at[axis];
        at[axis] = 0;
        expected = iw_chart_node_at(chart, at)->place[k];
        if (at[0] || at[1]) expected += iw_chart_node_at(chart, along)->place[k] - chart->nodes->place[k];
    }
    const int exponent = code_exponent(coder, odds, odds->exponent, node->exponents[k]);
    const int64_t steps = steps_in(expected, exponent);
    node->exponents[k] = (int16_t)exponent;
    node->steps[k] = steps + code_number(coder, odds, 0, node->steps[k] - steps);
    node->place[k] = correction_of(node, k);
}

static void code_node(iw_chart *chart, iw_coder *coder, model *odds, const iw_chart_pass *pass,
                      iw_chart_node *node, int k) {
    const iw_chart_node *guide = NULL, *like = NULL;
    int corrected = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const iw_chart_node *before = iw_chart_before(chart, pass, node, axis);
        if (!before || before->steps[k] == 0) continue;
        corrected++;
        if (axis == pass->guides[k]) guide = before;
        like = guide ? guide : before;
    }
    if (!iw_code_adaptive(coder, &odds->corrected[guide != NULL][corrected], node->steps[k] != 0)) return;
    const int exponent =
        code_exponent(coder, odds, like ? like->exponents[k] : odds->exponent, node->exponents[k]);
    const int64_t steps = iw_chart_expected_steps(guide, k, exponent);
    node->exponents[k] = (int16_t)exponent;
    node->steps[k] = steps + code_number(coder, odds, steps == 0, node->steps[k] - steps);
    node->place[k] += correction_of(node, k);
}

static void code_coordinate(iw_chart *chart, iw_coder *coder, model *odds, iw_chart_pass *pass, int k) {
    iw_chart_node *first = chart->nodes + pass->first, *end = chart->nodes + pass->end;
    if (pass->rank == IW_END_RANK) {
        for (iw_chart_node *node = first; node < end; node++) code_corner(chart, coder, odds, node, k);
        return;
    }
    bool any = false;
    for (const iw_chart_node *node = first; iw_coder_writes(coder) && node < end && !any; node++)
        any = node->steps[k] != 0;
    if (!iw_code_adaptive(coder, &odds->any, any)) return;
    pass->guides[k] = (int)iw_code_plain(coder, 2, (uint32_t)pass->guides[k]);
    for (iw_chart_node *node = first; node < end; node++) code_node(chart, coder, odds, pass, node, k);
}

/* Predicts the nodes from `first` on, as far as they are of one pass. */
static iw_chart_pass predict_pass(iw_chart *chart, uint32_t first) {
    iw_chart_pass pass = {.first = first, .end = first};
    for (; pass.end < chart->count; pass.end++) {
        iw_chart_node *node = &chart->nodes[pass.end];
        const int axis = iw_chart_axis_of(&chart->lattice, node->at);
        const iw_chart_plane *plane = &chart->lattice.planes[axis][node->at[axis]];
        if (pass.end > first && (axis != pass.axis || plane->rank != pass.rank)) break;
        pass.axis = axis;
        pass.rank = plane->rank;
        uint8_t at[3] = {node->at[0], node->at[1], node->at[2]};
        const double *base = NULL;
        for (int p = 0; p < plane->parent_count; p++) {
            at[axis] = plane->parents[p];
            const double *parent = iw_chart_node_at(chart, at)->place;
            if (!base) base = parent;
            for (int k = 0; k < 3; k++)
                node->place[k] = p ? node->place[k] + plane->weights[p] * (parent[k] - base[k]) : base[k];
        }
    }
    const int own = iw_chart_pass_of(&chart->lattice, pass.axis, pass.rank);
    for (int axis = 0; axis < 3; axis++)
        while (own > 0 && iw_chart_pass_of(&chart->lattice, axis, pass.shifts[axis]) >= own)
            pass.shifts[axis]++;
    return pass;
}

iw_status iw_chart_code(iw_chart *chart, iw_coder *coder, iw_chart_corrector *correct, void *context,
                        iw_error *err) {
    model odds[3] = {model_start(), model_start(), model_start()};
    for (iw_chart_pass pass = {0}; pass.end < chart->count && !iw_coder_overran(coder);) {
        pass = predict_pass(chart, pass.end);
        const iw_status status = correct ? correct(context, chart, &pass, err) : IW_OK;
        if (status != IW_OK) return status;
        for (int k = 0; k < 3; k++) code_coordinate(chart, coder, &odds[k], &pass, k);
    }
    return IW_OK;
}

static iw_status place_patch(iw_chart *chart, iw_span stream, iw_patch *patch, iw_error *err) {
    if (!iw_chart_plan(chart, &patch->mesh) || !IW_NEW(patch->places, patch->mesh.vertex_count))
        return iw_fail_memory(err);
    iw_coder coder = iw_coder_reader(stream);
    (void)iw_chart_code(chart, &coder, NULL, NULL, err);
    bool sound = !iw_coder_overran(&coder);
    for (uint32_t v = 0; v < patch->mesh.vertex_count && sound; v++) {
        double *place = patch->places[v];
        iw_chart_place(chart, patch->mesh.points[v], place);
        sound = isfinite(place[0] + place[1] + place[2]);
    }
    return sound ? IW_OK : iw_fail(err, IW_ERR_CORRUPT, "damaged: the coordinates of a brick are malformed");
}

iw_status iw_chart_decode(iw_span stream, const iw_chart_site *site, int level, iw_patch *patch,
                          iw_error *err) {
    iw_chart *chart = NULL;
    if (patch->mesh.vertex_count == 0) return IW_OK;
    if (!IW_NEW_ZERO(chart, 1)) return iw_fail_memory(err);
    iw_chart_lattice_make(&chart->lattice, site, level);
    const iw_status status = place_patch(chart, stream, patch, err);
    iw_chart_free(chart);
    iw_free(chart);
    return status;
}
