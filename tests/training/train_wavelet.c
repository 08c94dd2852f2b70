/* Trains the wavelet coder's networks on synthetic fields, and writes a file like
 * coding/wavelet/weights.inc. */
#include "coding/wavelet/encoder/encode.h"
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/fields.h"
#include "tests/training/network.h"

#include <stdio.h>
#include <string.h>

enum { MOST_FROM_A_LESSON = 16000 };

typedef struct {
    iw_field_kind kind;
    int32_t size;
    double scale, rms;
    iw_basis basis;
} lesson;

#define CUBIC(kind, size, scale, rms) \
    { IW_FIELD_##kind, size, scale, rms, IW_BASIS_BICUBIC }

static const lesson lessons[] = {
    CUBIC(BLOBS, 64, 6, 0.05),
    CUBIC(BLOBS, 96, 12, 0.05),
    CUBIC(BLOBS, 128, 24, 0.05),
    CUBIC(BLOBS, 96, 10, 0.1),
    CUBIC(BLOBS, 80, 12, 0.02),
    CUBIC(TURBULENCE, 48, 4, 0.05),
    CUBIC(TURBULENCE, 64, 6, 0.05),
    CUBIC(TURBULENCE, 64, 9, 0.05),
    CUBIC(TURBULENCE, 80, 14, 0.05),
    CUBIC(TURBULENCE, 96, 20, 0.05),
    CUBIC(TURBULENCE, 128, 32, 0.05),
    CUBIC(TURBULENCE, 64, 7, 0.1),
    CUBIC(TURBULENCE, 80, 16, 0.1),
    CUBIC(TURBULENCE, 56, 12, 0.02),
    CUBIC(TURBULENCE, 64, 8, 0.2),
    CUBIC(VORTICES, 56, 5, 0.05),
    CUBIC(VORTICES, 64, 8, 0.05),
    CUBIC(VORTICES, 80, 12, 0.05),
    CUBIC(VORTICES, 96, 18, 0.05),
    CUBIC(VORTICES, 128, 30, 0.05),
    CUBIC(VORTICES, 64, 9, 0.1),
    CUBIC(STIRRED, 72, 6, 0.05),
    CUBIC(STIRRED, 96, 10, 0.05),
    CUBIC(STIRRED, 128, 20, 0.05),
    CUBIC(STIRRED, 80, 8, 0.1),
    CUBIC(SOLIDS, 80, 10, 0.05),
    CUBIC(SOLIDS, 112, 16, 0.05),
    CUBIC(SOLIDS, 128, 28, 0.05),
    CUBIC(SOLIDS, 96, 14, 0.1),
    CUBIC(SHELLS, 56, 12, 0.05),
    CUBIC(MASK, 48, 10, 0.05),
    CUBIC(MASK, 64, 12, 0.2),
    CUBIC(NOISE, 18, 2, 0.05),
    CUBIC(TURBULENCE, 28, 6, 0.005),
    {IW_FIELD_TURBULENCE, 56, 9, 0.05, IW_BASIS_BILINEAR},
};

enum { LESSONS = sizeof lessons / sizeof *lessons };

/* A fair sample of one network's examples in one lesson. */
typedef struct {
    iw_example *examples, open;
    size_t seen;
    uint64_t seed;
} notebook;

static void close_example(notebook *book) {
    if (!book->open.asked) return;
    const size_t slot =
        book->seen < MOST_FROM_A_LESSON ? book->seen : iw_random(&book->seed) % (book->seen + 1);
    if (slot < MOST_FROM_A_LESSON) book->examples[slot] = book->open;
    book->seen++;
    book->open.asked = book->open.answers = 0;
}

static void note(void *context, iw_model_net net, const iw_features *features, int output, bool bit) {
    notebook *book = (notebook *)context + net;
    if (book->open.asked >> output & 1 ||
        memcmp(book->open.inputs, features->values, sizeof features->values) != 0)
        close_example(book);
    memcpy(book->open.inputs, features->values, sizeof features->values);
    book->open.asked |= (uint16_t)(1u << output);
    book->open.answers |= (uint16_t)((unsigned)bit << output);
}

static bool study(int index, notebook books[IW_MODEL_NETS]) {
    const lesson *l = &lessons[index];
    iw_block block;
    if (!iw_field_make(l->kind, (int32_t[]){l->size, l->size, l->size}, l->scale, 1000 + (uint64_t)index,
                       &block))
        return false;
    const iw_grid grid = iw_field_grid(&block, index % 3 || l->size < 64 ? IW_BRICK_CELLS : l->size / 2);
    const iw_goal goal = {
        .rms = l->rms, .max_error = 10 * l->rms, .effort = IW_EFFORT_NORMAL, .island_vertices = 300};
    bool ok = true;
    for (int64_t b = 0; ok && b < iw_grid_brick_count(&grid); b++) {
        const iw_brick brick = iw_grid_brick(&grid, b);
        iw_contour contour = {0};
        iw_coded_brick coded = {0};
        iw_brick_report report;
        ok = iw_contour_brick(&brick, &block, 0, &contour, NULL) == IW_OK &&
             iw_wavelet_encode(&contour, l->basis, &goal, &(iw_model_observer){note, books}, &coded, &report,
                               NULL) == IW_OK;
        iw_coded_brick_free(&coded);
        iw_contour_free(&contour);
    }
    iw_free(block.values);
    return ok;
}

static void write_rows(FILE *file, const int16_t *values, int rows, int columns, bool paired) {
    (void)fputs("{", file);
    for (int row = 0; row < rows; row++) {
        (void)fputs("{", file);
        for (int k = 0; k < columns; k++, values += 1 + paired)
            (void)(paired ? fprintf(file, "{%d,%d},", values[0], values[1])
                          : fprintf(file, "%d,", values[0]));
        (void)fputs("},\n", file);
    }
    (void)fputs("},", file);
}

static bool write_weights(const char *path, const iw_model_weights *weights) {
    FILE *file = fopen(path, "w");
    if (!file) return false;
    (void)fputs(
        "/* Written by tests/training/train_wavelet.c. These weights are part of the file format. */\n",
        file);
    for (int net = 0; net < IW_MODEL_NETS; net++) {
        (void)fputs("{", file);
        write_rows(file, (const int16_t *)weights[net].hidden, IW_MODEL_INPUTS / 2, IW_MODEL_HIDDEN, true);
        write_rows(file, (const int16_t *)weights[net].outputs, IW_MODEL_OUTPUTS, IW_MODEL_HIDDEN, false);
        (void)fputs("},\n", file);
    }
    return fclose(file) == 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        (void)fputs("usage: train_wavelet WEIGHTS.inc\n", stderr);
        return 2;
    }
    static notebook books[LESSONS][IW_MODEL_NETS];
    static iw_model_weights weights[IW_MODEL_NETS];
    const size_t room = (size_t)LESSONS * MOST_FROM_A_LESSON;
    iw_example *examples = NULL;
    if (!IW_NEW(examples, IW_MODEL_NETS * room)) return 1;
    bool ok = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : ok)
    for (int index = 0; index < LESSONS; index++) {
        for (size_t net = 0; net < IW_MODEL_NETS; net++)
            books[index][net].examples = examples + net * room + (size_t)index * MOST_FROM_A_LESSON;
        ok = study(index, books[index]) && ok;
    }
#pragma omp parallel for schedule(dynamic)
    for (size_t net = 0; net < IW_MODEL_NETS; net++) {
        size_t count = 0;
        for (int index = 0; index < LESSONS; index++) {
            const size_t kept = (size_t)iw_min((int64_t)books[index][net].seen, MOST_FROM_A_LESSON);
            memmove(examples + net * room + count, books[index][net].examples, kept * sizeof *examples);
            count += kept;
        }
        const double bits = iw_train_network(examples + net * room, count, &weights[net]);
        printf("network %zu: %zu examples, %.3f bits each\n", net, count, bits);
    }
    iw_free(examples);
    if (ok && write_weights(argv[1], weights)) return 0;
    (void)fprintf(stderr, "train_wavelet: cannot %s\n", ok ? "write the weights" : "code the fields");
    return 1;
}
