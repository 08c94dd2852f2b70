#include "volume/layouts/cf/vertical.h"

#include "core/alloc.h"
#include "core/elementary.h"

#include <math.h>
#include <string.h>

/* As WRF has it. */
static const double GRAVITY = 9.81;

static double exponential(double x) {
    return isnan(x) ? x : iw_exponential(fmax(fmin(x, 700), -700));
}

static double hyperbolic_sine(double x) {
    return (exponential(x) - exponential(-x)) / 2;
}

static double hyperbolic_tangent(double x) {
    return 1 - 2 / (exponential(2 * x) + 1);
}

/* Models leave the sea's surface out over land. */
static double elevation(double eta) {
    return isnan(eta) ? 0 : eta;
}

static double ocean_s(double s, double eta, double depth, double a, double b, double depth_c) {
    const double stretched =
        a == 0 ? s
               : (1 - b) * hyperbolic_sine(a * s) / hyperbolic_sine(a) +
                     b * (hyperbolic_tangent(a * (s + 0.5)) / (2 * hyperbolic_tangent(a / 2)) - 0.5);
    return eta * (1 + s) + depth_c * s + (depth - depth_c) * stretched;
}

static double ocean_s_g1(double s, double stretched, double eta, double depth, double depth_c) {
    const double at_rest = depth_c * s + (depth - depth_c) * stretched;
    return at_rest + eta * (1 + at_rest / depth);
}

static double ocean_s_g2(double s, double stretched, double eta, double depth, double depth_c) {
    return eta + (eta + depth) * (depth_c * s + depth * stretched) / (depth_c + depth);
}

// clang-format off
#define T(k) terms[k][i]
#define FORMULAS(ROW) \
    ROW(atmosphere_ln_pressure_coordinate, "p0 lev", "p0", T(0) * exponential(-T(1))) \
    ROW(atmosphere_sigma_coordinate, "sigma ps ptop", "ps ptop", T(2) + T(0) * (T(1) - T(2))) \
    ROW(atmosphere_hybrid_sigma_pressure_coordinate, "ap a p0 b ps", "ap p0 ps", T(0) + T(1) * T(2) + T(3) * T(4)) \
    ROW(atmosphere_hybrid_height_coordinate, "a b orog", "a orog", T(0) + T(1) * T(2)) \
    ROW(atmosphere_sleve_coordinate, "a ztop b1 zsurf1 b2 zsurf2", "ztop zsurf1 zsurf2", \
        T(0) * T(1) + T(2) * T(3) + T(4) * T(5)) \
    ROW(ocean_sigma_coordinate, "sigma eta depth", "eta depth", elevation(T(1)) + T(0) * (T(2) + elevation(T(1)))) \
    ROW(ocean_s_coordinate, "s eta depth a b depth_c", "eta depth depth_c", \
        ocean_s(T(0), elevation(T(1)), T(2), T(3), T(4), T(5))) \
    ROW(ocean_s_coordinate_g1, "s C eta depth depth_c", "eta depth depth_c", \
        ocean_s_g1(T(0), T(1), elevation(T(2)), T(3), T(4))) \
    ROW(ocean_s_coordinate_g2, "s C eta depth depth_c", "eta depth depth_c", \
        ocean_s_g2(T(0), T(1), elevation(T(2)), T(3), T(4))) \
    ROW(wrf, "PH PHB", "", (T(0) + T(1)) / GRAVITY)
// clang-format on

#define DEFINE(name, names, measured, value)                                      \
    static void name(const double *const terms[], size_t count, double *result) { \
        for (size_t i = 0; i < count; i++) result[i] = (value);                   \
    }
FORMULAS(DEFINE)

const iw_vertical_formula *iw_vertical_formula_named(const char *standard_name) {
#define ENTER(name, names, measured, value) {#name, names, measured, name},
    static const iw_vertical_formula table[] = {FORMULAS(ENTER)};
    if (strcmp(standard_name, "hybrid_sigma_pressure") == 0) /* as CDO writes it */
        standard_name = "atmosphere_hybrid_sigma_pressure_coordinate";
    for (size_t i = 0; i < sizeof table / sizeof *table; i++)
        if (strcmp(table[i].standard_name, standard_name) == 0) return table + i;
    return NULL;
}

typedef struct {
    iw_box_source source;
    const iw_vertical_formula *formula;
    iw_box_source *terms[IW_MOST_VERTICAL_TERMS];
} vertical;

/* Reads only as much as the term has, with a stride of 0 along y or z if it does not change there. */
static iw_status read_term(iw_box_source *term, const iw_request *request, iw_request *own, iw_error *err) {
    iw_box box = request->box;
    bool whole = term != NULL;
    for (int axis = 1; axis < 3; axis++) {
        if (term && term->samples[axis] > 1) continue;
        box.low[axis] = 0;
        box.high[axis] = 1;
        whole = false;
    }
    *own = iw_request_packed(&box, true, iw_alloc_pages(iw_box_count(&box) * sizeof(double)));
    if (!own->values) return iw_fail_memory(err);
    if (whole) own->sweep = request->sweep;
    if (!term) iw_request_fill(own, &box, 0);
    const iw_status status = term ? term->read(term, own, err) : IW_OK;
    if (iw_box_size(&box, 1) == 1) own->row = 0;
    if (iw_box_size(&box, 2) == 1) own->plane = 0;
    return status;
}

static iw_status read_vertical(iw_box_source *source, const iw_request *request, iw_error *err) {
    const vertical *self = (const vertical *)source;
    const iw_box *box = &request->box;
    iw_request terms[IW_MOST_VERTICAL_TERMS] = {0};
    iw_status status = IW_OK;
    for (int t = 0; t < IW_MOST_VERTICAL_TERMS && status == IW_OK; t++)
        status = read_term(self->terms[t], request, &terms[t], err);
    for (int64_t z = box->low[2]; z < box->high[2] && status == IW_OK; z++)
        for (int64_t y = box->low[1]; y < box->high[1]; y++) {
            const double *rows[IW_MOST_VERTICAL_TERMS];
            for (int t = 0; t < IW_MOST_VERTICAL_TERMS; t++)
                rows[t] = iw_request_at(&terms[t], box->low[0], y, z);
            self->formula->evaluate(rows, iw_box_size(box, 0), iw_request_at(request, box->low[0], y, z));
        }
    for (int t = 0; t < IW_MOST_VERTICAL_TERMS; t++) iw_free(terms[t].values);
    return status;
}

iw_box_source *iw_box_source_vertical(iw_arena *arena, const iw_vertical_formula *formula,
                                      iw_box_source *const terms[IW_MOST_VERTICAL_TERMS],
                                      const int64_t samples[3]) {
    vertical *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (vertical){iw_box_source_of(read_vertical, samples, true, 0), formula, {NULL}};
    for (int t = 0; t < IW_MOST_VERTICAL_TERMS; t++) {
        if (!terms[t]) continue;
        const int64_t own[3] = {samples[0], terms[t]->samples[1], terms[t]->samples[2]};
        self->terms[t] = iw_box_source_spread(arena, &(iw_given_coordinate){.source = terms[t]},
                                              (const double[3]){0}, own);
        if (!self->terms[t]) return NULL;
        size_t held = sizeof(double);
        for (int axis = 0; axis < 3; axis++) held *= (size_t)iw_min(own[axis], IW_BRICK_CELLS + 5);
        self->source.read_bytes += self->terms[t]->read_bytes + held;
    }
    return &self->source;
}
