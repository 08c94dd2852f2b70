#include "methods/scatter/plane/thin.h"

#include "core/alloc.h"
#include "core/random.h"
#include "methods/scatter/plane/moves.h"

/* The shares of the bound that cost nothing, while errors are evened out and while a failure is repaired. */
static const float RELAXING = 0.3f, REPAIRING = 0.75f;

/* At an effort of 1, the work allowed for each spot; few spots get that of SMALL_INPUT. */
enum { WORK_PER_SPOT = 1000, SMALL_INPUT = 100000, PASSES = 5 };

/* A repair gives up at this excess over the bound, in bounds, and at a seventh of it by its end. */
static const double hopeless_excess = 1.2;

/* The most iterations of a repair, and about the work of one. */
enum { ITERATIONS = 24, WORK_PER_ITERATION = 400 };

static void improve_triangle(iw_mover *mover, uint32_t triangle) {
    const iw_tin *tin = &mover->trial.terrain->tin;
    const uint32_t turn = (uint32_t)(iw_random(&mover->trial.random) % 3);
    iw_trial_stress(&mover->trial, triangle);
    for (uint32_t k = 0; k < 3; k++)
        if (iw_try_flip(mover, 3 * triangle + (turn + k) % 3)) return;
    for (uint32_t k = 0; k < 3; k++)
        if (iw_try_shift(mover, tin->corners[3 * triangle + (turn + k) % 3]) &&
            mover->trial.verdicts[triangle].error <= 1)
            return;
}

/* Returns a triangle that still fails, or IW_NONE. Gives up early unless the excess keeps falling. */
static uint32_t repair(iw_mover *mover, int iterations) {
    mover->free = REPAIRING;
    for (int iteration = 0;; iteration++) {
        const uint32_t failure = iw_trial_failure(&mover->trial);
        if (failure == IW_NONE || iteration == iterations || mover->trial.failed) return failure;
        if ((mover->trial.verdicts[failure].error - 1) * (1 + 6.0 * iteration / iterations) > hopeless_excess)
            return failure;
        improve_triangle(mover, failure);
    }
}

static void conclude(iw_mover *mover, bool succeeded) {
    if (succeeded)
        iw_trial_keep(&mover->trial);
    else
        iw_trial_undo(&mover->trial);
}

static void relax(iw_mover *mover, uint32_t vertex, int iterations) {
    const iw_tin *tin = &mover->trial.terrain->tin;
    mover->free = RELAXING;
    const uint32_t first = iw_tin_first_corner(tin, vertex);
    for (uint32_t c = first; c != IW_NONE; c = iw_tin_corner_after(tin, c, first))
        if (tin->corners[iw_next_corner(c)] < tin->corners[iw_previous_corner(c)])
            (void)iw_try_flip(mover, iw_next_corner(c));
    (void)iw_try_shift(mover, vertex);
    conclude(mover, repair(mover, iterations) == IW_NONE);
}

/* If the vertex is needed after all, it may serve better where the repair failed. */
static void try_without(iw_mover *mover, uint32_t vertex, int iterations) {
    mover->free = REPAIRING;
    if (!iw_try_removal(mover, vertex)) return;
    uint32_t failure = repair(mover, iterations);
    if (failure != IW_NONE && iterations >= ITERATIONS / 2 && iw_try_insertion(mover, failure))
        failure = repair(mover, iterations / 2);
    conclude(mover, failure == IW_NONE);
}

/* How many passes there will be is not known, so progress is the share of the allowed work. */
static void tell_progress(const iw_mover *mover, uint32_t spot, double allowed) {
    if (spot % 1024 == 0)
        iw_tell_progress(mover->trial.terrain->monitor, (int64_t)fmin((double)mover->work, allowed),
                         (int64_t)allowed);
}

static void make_pass(iw_mover *mover, int iterations, double allowed) {
    const iw_terrain *terrain = mover->trial.terrain;
    iw_trial_choose_witnesses(&mover->trial);
    for (uint32_t v = 0; v < terrain->spots->count && iterations >= ITERATIONS / 2 && !mover->trial.failed;
         v++) {
        if (iw_tin_has_vertex(&terrain->tin, v)) relax(mover, v, iterations / 6);
        tell_progress(mover, v, allowed);
    }
    for (uint32_t v = 0; v < terrain->spots->count && !mover->trial.failed; v++) {
        if (iw_tin_has_vertex(&terrain->tin, v)) try_without(mover, v, iterations);
        tell_progress(mover, v, allowed);
    }
}

bool iw_thin_terrain(iw_terrain *terrain, double effort) {
    iw_mover *mover = NULL;
    if (!IW_NEW_ZERO(mover, 1)) return false;
    iw_begin_stage(terrain->monitor, "thinning");
    iw_trial_create(&mover->trial, terrain);
    const double allowed = effort * WORK_PER_SPOT * fmax(terrain->spots->count, SMALL_INPUT),
                 depth = sqrt(effort);
    for (int pass = 0, idle = 0; pass < PASSES * depth && idle < 2 * depth && !mover->trial.failed; pass++) {
        const uint32_t before = terrain->tin.count.triangles;
        const double affordable = (allowed - (double)mover->work) / WORK_PER_ITERATION / before;
        if (pass > 0 && affordable < 2) break;
        make_pass(mover, (int)fmin(fmax(affordable, 1), ITERATIONS * depth), allowed);
        idle = terrain->tin.count.triangles > 0.995 * before ? idle + 1 : 0;
    }
    const bool failed = mover->trial.failed;
    iw_trial_free(&mover->trial);
    iw_free(mover);
    return !failed;
}
