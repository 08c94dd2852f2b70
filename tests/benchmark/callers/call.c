/* call NX NY NZ: times the C library on field.raw and cells.isw. Prints each call's wall and processor
 * seconds. */
#define _POSIX_C_SOURCE 200809L
#include <isowave.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    double wall, busy;
} moment;

static moment now(void) {
    struct timespec wall;
    clock_gettime(CLOCK_MONOTONIC, &wall);
    return (moment){(double)wall.tv_sec + 1e-9 * (double)wall.tv_nsec, (double)clock() / CLOCKS_PER_SEC};
}

static void tell(const char *name, moment start) {
    const moment end = now();
    printf("timed %s %g %g\n", name, end.wall - start.wall, end.busy - start.busy);
}

static bool compress(const float *values, const int64_t size[3], iw_error *err) {
    const moment start = now();
    iw_encoder *encoder = NULL;
    const bool failed =
        iw_encoder_create(&encoder, err) ||
        iw_encoder_set_array(encoder, NULL, IW_FLOAT32, size, values, NULL, err) ||
        iw_encoder_set(encoder, "isovalues", "1", err) || iw_encoder_set(encoder, "basis", "cells", err) ||
        iw_encoder_set(encoder, "force", "yes", err) || iw_encoder_write(encoder, "c.isw", err);
    iw_encoder_destroy(encoder);
    tell("write", start);
    return !failed;
}

static bool decode(iw_error *err) {
    const moment start = now();
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    const bool failed = iw_decoder_open_path("cells.isw", 0, &decoder, err) ||
                        iw_decoding_open(decoder, 0, IW_ALL_LEVELS, IW_ALL_BYTES, NULL, &decoding, err) ||
                        iw_decoding_mesh_on_threads(decoding, 0, &mesh, err);
    iw_decoded_free(mesh);
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    tell("read", start);
    return !failed;
}

int main(int count, char **words) {
    if (count != 4) return 2;
    int64_t size[3];
    for (int axis = 0; axis < 3; axis++) size[axis] = strtoll(words[1 + axis], NULL, 10);
    const size_t samples = (size_t)(size[0] * size[1] * size[2]);
    float *values = malloc(samples * sizeof *values);
    FILE *file = fopen("field.raw", "rb");
    iw_error err = {"field.raw cannot be read"};
    const bool done = values && file && fread(values, sizeof *values, samples, file) == samples &&
                      compress(values, size, &err) && decode(&err);
    if (!done) (void)fprintf(stderr, "%s\n", err.message);
    if (file) (void)fclose(file);
    free(values);
    return !done;
}
