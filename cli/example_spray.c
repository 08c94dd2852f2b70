#include "cli/example_spray.h"

#include "core/random.h"
#include "core/xyz.h"

#include <stdio.h>

enum { DROPS = 420, SAMPLES = IW_SPRAY_LENGTH * IW_SPRAY_WIDTH * IW_SPRAY_WIDTH };

/* Lengths are in cells. The first drop enters at the time START, and the last as the series ends. */
static const double INTERVAL = 2, START = -40, INLET = 22, SPEED = 2.5, EVAPORATION = 0.03, EDGE = 2;

static void add_drop(float *fraction, iw_xyz centre, double radius) {
    const int sides[3] = {IW_SPRAY_LENGTH, IW_SPRAY_WIDTH, IW_SPRAY_WIDTH};
    int low[3], high[3];
    for (int c = 0; c < 3; c++) {
        low[c] = (int)fmax(centre.at[c] - radius - EDGE, 0);
        high[c] = (int)fmin(centre.at[c] + radius + EDGE + 1, sides[c] - 1);
    }
    for (int z = low[2]; z <= high[2]; z++)
        for (int y = low[1]; y <= high[1]; y++)
            for (int x = low[0]; x <= high[0]; x++) {
                const double depth =
                    radius - iw_xyz_length(iw_xyz_between(centre.at, (const double[3]){x, y, z}));
                float *sample = &fraction[(z * IW_SPRAY_WIDTH + y) * IW_SPRAY_LENGTH + x];
                *sample = fmaxf(*sample, (float)fmin(0.5 + 0.5 * depth / EDGE, 1));
            }
}

/* Each drop's squared radius falls at a steady rate. */
static void fill_fraction(float *fraction, double time) {
    uint64_t seed = 1;
    for (int i = 0; i < SAMPLES; i++) fraction[i] = 0;
    for (int d = 0; d < DROPS; d++) {
        const double age = time - START - (INTERVAL * (IW_SPRAY_STEPS - 1) - START) * d / DROPS;
        double radius = 0.9;
        for (int k = 0; k < 4; k++) radius *= 1 + 0.55 * iw_random_unit(&seed);
        iw_xyz centre = {{SPEED * (0.8 + 0.4 * iw_random_unit(&seed)) * age - radius}};
        for (int c = 1; c < 3; c++)
            centre.at[c] = IW_SPRAY_WIDTH / 2.0 + INLET * (2 * iw_random_unit(&seed) - 1) * (1 + age / 120);
        const double squared = radius * radius - EVAPORATION * age;
        if (age > 0 && squared > 0) add_drop(fraction, centre, sqrt(squared));
    }
}

static void fill_temperature(float *temperature, double time) {
    for (int i = 0; i < SAMPLES; i++) {
        const double x = i % IW_SPRAY_LENGTH;
        temperature[i] = (float)(300 + (80 + time) * x / (x + IW_SPRAY_LENGTH));
    }
}

void iw_put_spray(iw_h5_writer *out, float *room) {
    const hsize_t shape[] = {IW_SPRAY_WIDTH, IW_SPRAY_WIDTH, IW_SPRAY_LENGTH};
    for (int step = 0; step < IW_SPRAY_STEPS; step++) {
        const double time = INTERVAL * step;
        char name[32];
        (void)snprintf(name, sizeof name, "step_%d", step);
        const hid_t group = iw_h5_put_group(out, out->file, name);
        iw_h5_put_attribute(out, group, "time", H5T_NATIVE_DOUBLE, 0, &time);
        fill_fraction(room, time);
        iw_h5_end(out, iw_h5_put_dataset(out, group, "fraction", H5T_NATIVE_FLOAT, 3, shape, room));
        fill_temperature(room, time);
        iw_h5_end(out, iw_h5_put_dataset(out, group, "temperature", H5T_NATIVE_FLOAT, 3, shape, room));
        iw_h5_end(out, group);
    }
}
