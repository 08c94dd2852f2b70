/* Trains the networks of the cell coding: see docs/design/cells.md. */
#include "core/random.h"
#include "tests/training/corpus.h"
#include "tests/training/lessons.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A round codes some contours with the networks as they stand, and then trains on what they saw. */
enum { ROUND_CONTOURS = 100, ROUND_STEPS = 1300 };
static const float top_rate = 0.004f;

/* Mostly near the default. */
static iw_goal draw_goal(uint64_t *seed) {
    const double kind = iw_random_unit(seed), along = iw_random_unit(seed);
    const double rms = kind < 0.65   ? 0.035 * pow(2, along)
                       : kind < 0.88 ? 0.07 * pow(3, along)
                                     : 0.035 * pow(0.03, along * along);
    return (iw_goal){.rms = rms, .max_error = rms * (iw_random_unit(seed) < 0.9 ? 10 : 3)};
}

/* It warms up, holds, and falls to zero. */
static float rate_at(double progress) {
    return top_rate * (float)fmin(fmin(progress * 200, 1), (1 - progress) / 0.7 + 0.01);
}

static void export_all(const perceptron nets[IW_ROLES], uint8_t *weights) {
    for (int role = 0; role < IW_ROLES && nets[role].shape.inputs; role++) {
        perceptron_export(&nets[role], weights);
        weights += iw_net_shape_bytes(&nets[role].shape);
    }
}

static iw_status train(corpus *fields, lessons *all, const iw_lattice_design *design, int rounds,
                       uint8_t *weights, iw_error *err) {
    perceptron nets[IW_ROLES] = {0};
    uint64_t seed = 1;
    for (int role = 0; role < IW_ROLES && design->shapes[role].inputs; role++)
        perceptron_start(&nets[role], design->shapes[role],
                         design->shapes[role].inputs - (role > IW_ROLE_GUESS ? IW_LAST_UNITS : 0),
                         iw_random(&seed));
    export_all(nets, weights);
    for (int round = 0; round < rounds; round++) {
        for (int k = 0; k < ROUND_CONTOURS; k++) {
            const iw_goal goal = draw_goal(&seed);
            iw_contour contour;
            iw_status status = corpus_draw(fields, &contour, err);
            if (status == IW_OK)
                status = lessons_gather(all, iw_lattice_model_from(design, weights), &contour, &goal, err);
            iw_contour_free(&contour);
            if (status != IW_OK) return status;
        }
        double losses[IW_ROLES] = {0};
        const int steps =
            round < 2 ? ROUND_STEPS / 4 : ROUND_STEPS; /* the first examples come from poor networks */
        for (int role = 0; role <= IW_ROLE_GUESS; role++)
            for (int step = 0; step < steps; step++) {
                const float rate = rate_at((round + (step + 1.0) / steps) / rounds);
                if (role < IW_ROLE_GUESS)
                    lessons_teach_signs(all, nets, (iw_role)role, rate, losses);
                else
                    lessons_teach_crossings(all, nets, rate, losses);
            }
        export_all(nets, weights);
        printf("round %d of %d, losses:", round + 1, rounds);
        for (int role = 0; role < IW_ROLES; role++) printf(" %.4f", losses[role] / steps);
        printf("\n");
        (void)fflush(stdout);
    }
    return IW_OK;
}

int main(int argc, char **argv) {
    const int rounds = argc == 5 ? (int)strtol(argv[3], NULL, 10) : 0;
    if (rounds < 1) {
        (void)fprintf(stderr, "usage: train_cells SOLVER_FIELDS large|small ROUNDS OUT\n");
        return 2;
    }
    const iw_lattice_design *design = iw_lattice_design_of(strcmp(argv[2], "small") == 0);
    const size_t size = iw_lattice_design_bytes(design);
    uint8_t *weights = allocate(size, 1);
    iw_error err;
    corpus fields;
    iw_status status = corpus_open(&fields, argv[1], &err);
    if (status == IW_OK) status = train(&fields, lessons_create(2), design, rounds, weights, &err);
    FILE *out = status == IW_OK ? fopen(argv[4], "wb") : NULL;
    if (status == IW_OK && (!out || (fwrite(weights, 1, size, out) != size) | fclose(out)))
        status = iw_fail(&err, IW_ERR_INPUT, "%s: cannot be written", argv[4]);
    if (status != IW_OK) (void)fprintf(stderr, "%s\n", err.message);
    return status != IW_OK;
}
