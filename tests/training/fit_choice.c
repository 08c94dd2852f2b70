/* fit_choice OUT.inc FIELDS [FILE DATASET]...: fits the estimates of coding/estimate.c.
 *
 * It codes so many synthetic fields both ways, at bounds and efforts that it draws, and likewise crops of any
 * further fields. It reports how well a fit does on the cases that it has not seen, and writes the fit to
 * all. */
#include "coding/estimate.h"
#include "core/alloc.h"
#include "core/random.h"
#include "include/isowave.h"
#include "tests/support/roughness.h"
#include "tests/training/choice_corpus.h"
#include "volume/field.h"

#include <stdio.h>
#include <stdlib.h>

enum { GOALS = 3, CROPS = 4, CROP_SIDE = 48, FEWEST_TRIANGLES = 1000, MOST_TRIANGLES = 80000, FOLDS = 5 };
enum { WAVELETS, CELLS, RIVALS };

typedef struct {
    const char *name;
    iw_effort effort;
    double terms[IW_SIZE_TERMS], sizes[RIVALS];
} example;

static example *examples;
static size_t count, capacity;
static iw_error err = {"out of memory"};

static void require(bool done) {
    if (done) return;
    (void)fprintf(stderr, "fit_choice: %s\n", err.message);
    exit(1);
}

static double size_of(const iw_block *block, int32_t brick_cells, int rival, const iw_goal *goal) {
    static const char *const EFFORTS[] = {"fast", "normal", "best"};
    /* Larger components go to cells only where wavelets lose, which would hide by how much. */
    const char *const words[][2] = {{"isovalues", "0"},
                                    {"threads", "1"},
                                    {"islands", "500"},
                                    {"basis", rival == CELLS ? "cells" : "bicubic"},
                                    {"effort", EFFORTS[goal->effort]}};
    const int64_t shape[3] = {block->size[0], block->size[1], block->size[2]};
    iw_encoder *encoder = NULL;
    const void *bytes = NULL;
    size_t size = 0;
    require(iw_encoder_create(&encoder, &err) == IW_OK);
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        require(iw_encoder_set(encoder, words[k][0], words[k][1], &err) == IW_OK);
    require(iw_encoder_set_number(encoder, "rms", goal->rms, &err) == IW_OK &&
            iw_encoder_set_number(encoder, "max_error", goal->max_error, &err) == IW_OK &&
            iw_encoder_set_number(encoder, "brick", brick_cells, &err) == IW_OK &&
            iw_encoder_set_array(encoder, NULL, IW_FLOAT32, shape, block->values, NULL, &err) == IW_OK &&
            iw_encoder_compress(encoder, &bytes, &size, &err) == IW_OK);
    iw_encoder_destroy(encoder);
    return (double)size;
}

/* Bounds from 0.01 to 0.5 cells, one in each third of that range. */
static void add_examples(const char *name, const iw_block *block, uint64_t *state) {
    const int32_t cells =
        iw_random_unit(state) < 0.3 ? (int32_t)(6 * pow(11, iw_random_unit(state))) : IW_BRICK_CELLS;
    iw_roughness roughness;
    require(roughness_of(block, cells, &roughness));
    const double triangles = roughness.triangles + roughness.island_triangles;
    for (int k = 0; k < GOALS && triangles > FEWEST_TRIANGLES && triangles < MOST_TRIANGLES; k++) {
        iw_goal goal = {.rms = 0.01 * pow(50, (k + iw_random_unit(state)) / GOALS)};
        const double lot = iw_random_unit(state);
        goal.effort = lot < 0.3 ? IW_EFFORT_FAST : lot < 0.9 ? IW_EFFORT_NORMAL : IW_EFFORT_BEST;
        goal.max_error = goal.rms * (iw_random_unit(state) < 0.15 ? 1.5 + 4 * iw_random_unit(state) : 10);
        require(IW_RESERVE(examples, capacity, count + 1));
        example *added = &examples[count++];
        *added = (example){.name = name, .effort = goal.effort};
        iw_size_terms(&roughness, &goal, added->terms);
        for (int rival = 0; rival < RIVALS; rival++)
            added->sizes[rival] = size_of(block, cells, rival, &goal);
    }
}

/* Each crop is contoured at the value of its middle sample. */
static void add_crops(const char *path, const char *dataset, uint64_t *state) {
    iw_field *field = NULL;
    require(iw_field_open(path, &(iw_field_options){.dataset = dataset}, &field, NULL, &err) == IW_OK);
    const iw_field_info *info = iw_field_describe(field);
    for (int crop = 0; crop < CROPS && !info->wide; crop++) {
        int64_t origin[3];
        int32_t size[3];
        for (int axis = 0; axis < 3; axis++) {
            const int64_t samples = info->geometry.samples[axis];
            size[axis] = samples < CROP_SIDE ? (int32_t)samples : CROP_SIDE;
            origin[axis] = (int64_t)(iw_random(state) % (uint64_t)(samples - size[axis] + 1));
        }
        iw_block block;
        require(iw_field_read(field, origin, size, &block, &err) == IW_OK);
        float *values = block.values;
        const float isovalue = values[(size[2] / 2 * size[1] + size[1] / 2) * size[0] + size[0] / 2];
        for (int32_t i = 0; i < size[0] * size[1] * size[2]; i++) values[i] -= isovalue;
        add_examples(dataset, &(iw_block){.size = {size[0], size[1], size[2]}, .values = values}, state);
        iw_field_release(field, &block);
    }
    iw_field_close(&field);
}

static int fold_of(size_t n) {
    return (int)(n / GOALS % FOLDS);
}

static double log_ratio(const example *one) {
    return log(one->sizes[WAVELETS] / one->sizes[CELLS]);
}

/* Multiplicative updates keep every weight positive. They bring the logarithms of the estimates to those of
 * the sizes, with less regard for outliers and for cases far from a tie. */
static iw_size_model fit(int rival, int left_out) {
    iw_size_model model = {.efforts = {1, 1, 1}};
    for (int k = 0; k < IW_SIZE_TERMS; k++) model.weights[k] = 0.01;
    for (int round = 0; round < 5000; round++) {
        double sums[IW_SIZE_TERMS + IW_EFFORT_BEST + 1][2] = {{0}};
        for (size_t n = 0; n < count; n++) {
            if (fold_of(n) == left_out) continue;
            const example *one = &examples[n];
            const double size = iw_size_by(&model, one->terms, one->effort),
                         miss = log(one->sizes[rival] / size);
            const double regard = 1 / (1 + 4 * log_ratio(one) * log_ratio(one)) / hypot(0.15, miss);
            for (int k = 0; k <= IW_SIZE_TERMS; k++) {
                double *sum = sums[k < IW_SIZE_TERMS ? k : k + (int)one->effort];
                const double share = k < IW_SIZE_TERMS ? regard * one->terms[k] / size : regard;
                sum[0] += share * miss;
                sum[1] += share;
            }
        }
        for (int k = 0; k < IW_SIZE_TERMS; k++) model.weights[k] *= exp(sums[k][0] / (sums[k][1] + 1e-30));
        for (int effort = IW_EFFORT_FAST; effort <= IW_EFFORT_BEST && round > 100; effort += 2)
            model.efforts[effort] *=
                exp(sums[IW_SIZE_TERMS + effort][0] / (sums[IW_SIZE_TERMS + effort][1] + 1e-30) / 2);
    }
    return model;
}

static void cross_validate(void) {
    double lost = 0, worst = 0;
    for (int fold = 0; fold < FOLDS; fold++) {
        const iw_size_model models[RIVALS] = {fit(WAVELETS, fold), fit(CELLS, fold)};
        for (const example *one = examples; one < examples + count; one++) {
            if (fold_of((size_t)(one - examples)) != fold) continue;
            const double guess = iw_size_by(&models[WAVELETS], one->terms, one->effort) /
                                 iw_size_by(&models[CELLS], one->terms, one->effort);
            const double loss = fmax(guess < 1 ? log_ratio(one) : -log_ratio(one), 0);
            if (loss > 0.15)
                printf("%s: wavelets take %.2f of the cells' %.0f bytes, not %.2f\n", one->name,
                       exp(log_ratio(one)), one->sizes[CELLS], guess);
            lost += loss;
            worst = fmax(worst, loss);
        }
    }
    printf("%zu cases: the choice takes %.3f times the smaller coding's bytes, and at worst %.2f\n", count,
           exp(lost / (double)count), exp(worst));
}

static void write_model(FILE *out, const char *name, iw_size_model model) {
    (void)fprintf(out, "static const iw_size_model %s = {\n    {", name);
    for (int k = 0; k < IW_SIZE_TERMS; k++)
        (void)fprintf(out, "%s%.3g",
                      k == 0  ? ""
                      : k % 4 ? ", "
                              : ",\n     ",
                      model.weights[k] < 1e-5 ? 0 : model.weights[k]);
    (void)fprintf(out, "},\n    {%.3g, %.3g, %.3g}};\n", model.efforts[0], model.efforts[1],
                  model.efforts[2]);
}

int main(int word_count, char **words) {
    if (word_count < 3 || word_count % 2 == 0) {
        (void)fprintf(stderr, "usage: fit_choice OUT.inc FIELDS [FILE DATASET]...\n");
        return 2;
    }
    for (uint64_t number = 1; number <= strtoull(words[2], NULL, 10); number++) {
        uint64_t state = iw_hash(number);
        iw_block block;
        iw_field_kind kind = IW_FIELD_BLOBS;
        require(choice_field(&state, &block, &kind));
        add_examples(iw_field_name(kind), &block, &state);
        iw_free(block.values);
    }
    for (int w = 3; w < word_count; w += 2) add_crops(words[w], words[w + 1], &(uint64_t){(uint64_t)w});
    cross_validate();
    FILE *out = fopen(words[1], "w");
    iw_error_set(&err, "cannot write %s", words[1]);
    require(out != NULL);
    (void)fprintf(out, "/* Written by tests/training/fit_choice.c. */\n");
    write_model(out, "WAVELETS", fit(WAVELETS, -1));
    write_model(out, "CELLS", fit(CELLS, -1));
    require(fclose(out) == 0);
    iw_free(examples);
    return 0;
}
