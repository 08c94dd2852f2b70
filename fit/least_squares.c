#include "fit/match.h"

#include "core/alloc.h"
#include "fit/conjugate.h"

#include <string.h>

enum { ITERATIONS = 6 };

static const float damping = 0.05f; /* keeps vertices that have little area from being flung about */

static void curvature(void *context, const float *change, float *response) {
    iw_match *match = context;
    const uint32_t count = match->fitted.mesh.vertex_count;
    memcpy(response, change, count * sizeof(iw_vec));
    iw_match_curvature(match, count, (iw_vec *)response);
    for (size_t k = 0; k < 4 * (size_t)count; k++) response[k] += damping * change[k];
}

bool iw_least_squares_fit(iw_mesh *mesh, uint32_t first_free, const iw_locator *original, float trusted,
                          int rounds) {
    const uint32_t count = mesh->vertex_count;
    iw_match match;
    iw_vec *preconditioner = NULL, *gradient = NULL;
    bool ok = iw_match_create(&match, mesh, original, 0, 1) && IW_NEW_ZERO(preconditioner, count) &&
              IW_NEW(gradient, count);
    for (int round = 0; ok && round < rounds; round++) {
        iw_locator_refit(&match.fitted);
        iw_match_update(&match, trusted);
        for (uint32_t v = first_free; v < count; v++)
            preconditioner[v] = iw_vec_of(1, 1, 1) / (match.weights[v] + damping);
        iw_match_gradient(&match, count, gradient);
        ok = iw_descend(&(iw_objective){4 * (size_t)count, curvature, &match, (float *)preconditioner},
                        ITERATIONS, (float *)gradient, (float *)mesh->points);
    }
    iw_match_free(&match);
    iw_free(preconditioner);
    iw_free(gradient);
    return ok;
}
