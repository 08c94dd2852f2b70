/* The command example: fields to try things on. Plumes of light fluid rise into heavy fluid and roll up,
 * drawn by formulas and not simulated. */
#include "cli/command.h"

#include "cli/example_spray.h"
#include "core/alloc.h"
#include "core/elementary.h"
#include "core/parallel.h"
#include "io/file/output.h"
#include "io/hdf5/write.h"

#include <stdio.h>

enum { SIDE = 176, HEIGHT = 120, SAMPLES = SIDE * SIDE * HEIGHT };
static const double FLOOR = 14.3, DEFAULT_TIME = 10;

typedef struct {
    double x, y, radius, height;
    int lobes;
} plume;

static const plume PLUMES[] = {
    {92, 94, 30, 92, 7}, {34, 40, 17, 52, 5}, {142, 34, 14, 44, 4}, {32, 142, 13, 36, 4}};

static double bump(double squared_distance) {
    const double falloff = squared_distance < 1 ? 1 - squared_distance : 0;
    return falloff * falloff * falloff;
}

/* Undoes the plume's roll about its vortex ring and then its rise, and returns how far that lowers the point.
 * Adds the speed of both motions to `speed`. */
static double descent(const plume *one, double growth, double x, double y, double z, double *speed) {
    const double dx = x - one->x, dy = y - one->y, reach = 1.8 * one->radius;
    if (dx * dx + dy * dy >= reach * reach) return 0;
    double ripple = 0, sine = 0, cosine = 0;
    iw_sine_cosine(one->lobes * iw_angle(dx, dy) + z / 24, &ripple, &cosine);
    const double ring = 0.75 * one->radius, top = one->height * growth, ring_z = FLOOR + 0.8 * top;
    const double out = sqrt(dx * dx + dy * dy) * (1 + 0.07 * ripple * growth) - ring, up = z - ring_z;
    const double size = 0.9 * one->radius;
    const double turn = 5.5 * bump((out * out + up * up) / (size * size));
    iw_sine_cosine(turn * growth, &sine, &cosine);
    const double from_axis = (ring + cosine * out - sine * up) / (1.3 * one->radius);
    const double across = turn * up,
                 along = one->height * bump(from_axis * from_axis) * (z / HEIGHT) - turn * out;
    *speed += sqrt(across * across + along * along) / DEFAULT_TIME;
    return z - (ring_z + sine * out + cosine * up) + top * bump(from_axis * from_axis);
}

/* Sets a sample of the fraction, and of the speed that follows that field. */
static void sample(double growth, int x, int y, int z, float *values) {
    double above = z - FLOOR, speed = 0;
    for (size_t i = 0; i < sizeof PLUMES / sizeof *PLUMES; i++)
        above -= descent(&PLUMES[i], growth, x, y, z, &speed);
    values += (z * SIDE + y) * SIDE + x;
    values[0] = (float)(0.5 - 0.5 * above / sqrt(above * above + 400));
    values[SAMPLES] = (float)speed;
}

typedef struct {
    double growth;
    float *values;
} snapshot;

static void sample_planes(void *context, uint32_t begin, uint32_t end) {
    const snapshot *self = context;
    for (int z = (int)begin; z < (int)end; z++)
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++) sample(self->growth, x, y, z, self->values);
}

static iw_status put_fields(const iw_output *output, const float *values, double time, iw_error *err) {
    static const char *const NAMES[] = {"fraction", "speed"};
    const hsize_t shape[] = {HEIGHT, SIDE, SIDE};
    iw_h5_writer out = {.name = output->file.name, .err = err};
    iw_h5_create(&out, output->temporary);
    iw_h5_put_attribute(&out, out.file, "time", H5T_NATIVE_DOUBLE, 0, &time);
    for (int k = 0; k < 2; k++, values += SAMPLES)
        iw_h5_end(&out, iw_h5_put_dataset(&out, out.file, NAMES[k], H5T_NATIVE_FLOAT, 3, shape, values));
    return iw_h5_finish(&out);
}

static iw_status write_fields(const iw_call *call, iw_output *output, iw_error *err) {
    const double time = call->settings.has_time ? call->settings.time : DEFAULT_TIME;
    if (time < 0 || time > DEFAULT_TIME)
        return iw_fail(err, IW_ERR_USAGE, "--time: the example runs from 0 to 10");
    float *values = NULL;
    if (!IW_NEW(values, (size_t)2 * SAMPLES)) return iw_fail_memory(err);
#pragma omp parallel num_threads(call->resources.threads)
#pragma omp single
    iw_parallel_for(HEIGHT, 1, sample_planes, &(snapshot){time / DEFAULT_TIME, values});
    iw_status status = iw_output_lend(output, err);
    if (status == IW_OK) IW_H5_LOCKED(status = put_fields(output, values, time, err));
    iw_free(values);
    return status == IW_OK ? iw_output_take_back(output, err) : status;
}

static iw_status put_spray(const iw_output *output, float *room, iw_error *err) {
    iw_h5_writer out = {.name = output->file.name, .err = err};
    iw_h5_create(&out, output->temporary);
    iw_put_spray(&out, room);
    return iw_h5_finish(&out);
}

static iw_status write_spray(const iw_call *call, iw_output *output, iw_error *err) {
    float *room = NULL;
    iw_status status =
        iw_refuse_flags(call, "time", "does not go with the spray, which has all its steps", err);
    if (status == IW_OK && !IW_NEW(room, (size_t)IW_SPRAY_LENGTH * IW_SPRAY_WIDTH * IW_SPRAY_WIDTH))
        status = iw_fail_memory(err);
    if (status == IW_OK) status = iw_output_lend(output, err);
    if (status == IW_OK) IW_H5_LOCKED(status = put_spray(output, room, err));
    iw_free(room);
    return status == IW_OK ? iw_output_take_back(output, err) : status;
}

iw_status iw_command_example(iw_call *call, iw_error *err) {
    iw_output output = {0};
    iw_status status = iw_output_open(call->settings.path, &output, err);
    iw_begin_stage(&call->resources.monitor, "writing");
    if (status == IW_OK) status = (call->settings.scene ? write_spray : write_fields)(call, &output, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    iw_console_clear(call->console);
    if (status == IW_OK && !call->settings.quiet && call->settings.scene)
        printf(
            "%s: %d steps; try --step 5 --dataset fraction --iso 0.5 --attribute temperature --components\n",
            call->settings.path, IW_SPRAY_STEPS);
    else if (status == IW_OK && !call->settings.quiet)
        printf("%s: %d x %d x %d samples; try --dataset fraction --iso 0.5 --attribute speed\n",
               call->settings.path, SIDE, SIDE, HEIGHT);
    iw_output_close(&output);
    return status;
}
