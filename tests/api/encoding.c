#include "tests/api/encoding.h"

#include <math.h>
#include <stdio.h>

const int64_t SIZE[3] = {NX, NY, NZ};

double lump(double x, double y, double z) {
    const double u = (x - 13) / 9, v = (y - 8 - x / 9) / 6, w = (z - 3) / 8;
    return floor(127 / (1 + u * u + v * v + w * w));
}

double *samples_of(formula f) {
    return tabulate(f, "zyx", (const int[]){NX, NY, NZ}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
}

iw_encoder *encoder_of(const double *samples, const char *settings) {
    iw_encoder *encoder = NULL;
    expect_ok(iw_encoder_create(&encoder, &err));
    if (samples) expect_ok(iw_encoder_set_array(encoder, NULL, IW_FLOAT64, SIZE, samples, NULL, &err));
    expect_ok(iw_encoder_set(encoder, "isovalues", "60.5", &err));
    char words[256], *rest = words;
    (void)snprintf(words, sizeof words, "%s", settings);
    while (rest && *rest) {
        char *value = strsep(&rest, " ");
        const char *key = strsep(&value, "=");
        expect_ok(iw_encoder_set(encoder, key, value, &err));
    }
    return encoder;
}

iw_bytes compressed(iw_encoder *encoder) {
    const void *data = NULL;
    size_t size = 0;
    expect_ok(iw_encoder_compress(encoder, &data, &size, &err));
    iw_bytes copy = {0};
    iw_bytes_append(&copy, data, size);
    return copy;
}

void expect_bytes(iw_encoder *encoder, const iw_bytes *wanted) {
    iw_bytes made = compressed(encoder);
    ck_assert_uint_eq(made.size, wanted->size);
    ck_assert_mem_eq(made.data, wanted->data, made.size);
    iw_bytes_free(&made);
}

iw_decoded *mesh_of(const iw_bytes *file, int64_t surface) {
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    expect_ok(iw_decoder_open_memory(file->data, file->size, 0, &decoder, &err));
    expect_ok(iw_decoding_open(decoder, surface, IW_ALL_LEVELS, IW_ALL_BYTES, NULL, &decoding, &err));
    expect_ok(iw_decoding_mesh(decoding, &mesh, &err));
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    return mesh;
}
