/* A small simulation that writes a surface at every step: a hot spot spirals up through a block, and its heat
 * spreads. The isotherm carries the rate of heating. Writes heat_00.isw to heat_11.isw. */
#include <isowave.h>

#include <stdio.h>

enum { N = 40, STEPS = 12, SWEEPS = 30 };
static const double CELL = 0.025, SWEEP_TIME = 0.001;

/* One layer of ghost cells holds the walls at zero. */
static float temperature[N + 2][N + 2][N + 2], rate[N + 2][N + 2][N + 2];
static double spot[3] = {0.75, 0.5, 0.2};

static double heating(int i, int j, int k) {
    const double x = (i - 0.5) * CELL - spot[0], y = (j - 0.5) * CELL - spot[1],
                 z = (k - 0.5) * CELL - spot[2];
    const double inside = 1 - (x * x + y * y + z * z) / 0.01;
    return inside > 0 ? 400 * inside * inside : 0;
}

static void sweep(void) {
    float(*t)[N + 2][N + 2] = temperature;
    for (int k = 1; k <= N; k++)
        for (int j = 1; j <= N; j++)
            for (int i = 1; i <= N; i++) {
                const double around = t[k][j][i - 1] + t[k][j][i + 1] + t[k][j - 1][i] + t[k][j + 1][i] +
                                      t[k - 1][j][i] + t[k + 1][j][i];
                rate[k][j][i] = (float)(0.01 * (around - 6 * t[k][j][i]) / (CELL * CELL) + heating(i, j, k));
            }
    for (int k = 1; k <= N; k++)
        for (int j = 1; j <= N; j++)
            for (int i = 1; i <= N; i++) t[k][j][i] += (float)SWEEP_TIME * rate[k][j][i];
    spot[0] -= 25 * SWEEP_TIME * (spot[1] - 0.5);
    spot[1] += 25 * SWEEP_TIME * (spot[0] - 0.5);
    spot[2] += 1.6 * SWEEP_TIME;
}

/* Done once. The encoder reads the arrays in place, whenever it writes. */
static iw_status set_up(iw_encoder *encoder, iw_error *err) {
    const int64_t size[3] = {N, N, N};
    const int64_t strides[3] = {sizeof ***rate, sizeof **rate, sizeof *rate};
    iw_status status =
        iw_encoder_set_array(encoder, NULL, IW_FLOAT32, size, &temperature[1][1][1], strides, err);
    if (status == IW_OK)
        status = iw_encoder_set_array(encoder, "rate", IW_FLOAT32, size, &rate[1][1][1], strides, err);
    if (status == IW_OK) status = iw_encoder_set(encoder, "dataset", "temperature", err);
    if (status == IW_OK) status = iw_encoder_set(encoder, "isovalues", "0.5", err);
    if (status == IW_OK) status = iw_encoder_set(encoder, "centering", "cell", err);
    if (status == IW_OK) status = iw_encoder_set_number(encoder, "spacing", CELL, err);
    return status;
}

static iw_status write_step(iw_encoder *encoder, int step, iw_error *err) {
    char path[32];
    (void)snprintf(path, sizeof path, "heat_%02d.isw", step);
    iw_status status = iw_encoder_set_number(encoder, "step", step, err);
    if (status == IW_OK)
        status = iw_encoder_set_number(encoder, "time", (step + 1) * SWEEPS * SWEEP_TIME, err);
    if (status == IW_OK) status = iw_encoder_write(encoder, path, err);
    if (status == IW_OK) puts(path);
    return status;
}

int main(void) {
    iw_encoder *encoder = NULL;
    iw_error err;
    iw_status status = iw_encoder_create(&encoder, &err);
    if (status == IW_OK) status = set_up(encoder, &err);
    for (int step = 0; step < STEPS && status == IW_OK; step++) {
        for (int i = 0; i < SWEEPS; i++) sweep();
        status = write_step(encoder, step, &err);
    }
    if (status != IW_OK) (void)fprintf(stderr, "heat: %s\n", err.message);
    iw_encoder_destroy(encoder);
    return status != IW_OK;
}
