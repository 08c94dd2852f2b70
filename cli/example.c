/* The command example: fields to try things on. Plumes of light fluid rise into heavy fluid and roll up,
 * drawn by formulas and not simulated. */
#include "cli/command.h"

#include "core/alloc.h"
#include "core/elementary.h"
#include "core/parallel.h"
#include "io/file/output.h"

#include <hdf5.h>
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
    const double ring = 0.75 * one->radius, top = one->height * growth, level = FLOOR + 0.8 * top;
    const double out = sqrt(dx * dx + dy * dy) * (1 + 0.07 * ripple * growth) - ring, up = z - level;
    const double size = 0.9 * one->radius;
    const double turn = 5.5 * bump((out * out + up * up) / (size * size));
    iw_sine_cosine(turn * growth, &sine, &cosine);
    const double from_axis = (ring + cosine * out - sine * up) / (1.3 * one->radius);
    const double across = turn * up,
                 along = one->height * bump(from_axis * from_axis) * (z / HEIGHT) - turn * out;
    *speed += sqrt(across * across + along * along) / DEFAULT_TIME;
    return z - (level + sine * out + cosine * up) + top * bump(from_axis * from_axis);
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

static bool add_field(hid_t file, const char *name, const float *values) {
    const hid_t cube = H5Screate_simple(3, (const hsize_t[]){HEIGHT, SIDE, SIDE}, NULL);
    const hid_t field = H5Dcreate2(file, name, H5T_IEEE_F32LE, cube, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Dwrite(field, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Dclose(field);
    H5Sclose(cube);
    return written;
}

static bool fill(hid_t file, const float *values, double time) {
    const hid_t scalar = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(file, "time", H5T_IEEE_F64LE, scalar, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, H5T_NATIVE_DOUBLE, &time) >= 0 &&
                         add_field(file, "fraction", values) && add_field(file, "speed", values + SAMPLES);
    H5Aclose(attribute);
    H5Sclose(scalar);
    return written && H5Fflush(file, H5F_SCOPE_GLOBAL) >= 0;
}

/* The file is made in memory, so that it can appear by rename like every other output. */
static bool make_image(const float *values, double time, iw_bytes *image) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, 1 << 20, false);
    const hid_t file = H5Fcreate("isowave example in memory", H5F_ACC_TRUNC, H5P_DEFAULT, access);
    const ssize_t size = fill(file, values, time) ? H5Fget_file_image(file, NULL, 0) : -1;
    const bool made = size > 0 && IW_RESERVE(image->data, image->capacity, (size_t)size) &&
                      H5Fget_file_image(file, image->data, (size_t)size) == size;
    image->size = made ? (size_t)size : 0;
    H5Fclose(file);
    H5Pclose(access);
    return made;
}

static iw_status write_field(const iw_call *call, const iw_file *file, iw_error *err) {
    const double time = call->settings.has_time ? call->settings.time : DEFAULT_TIME;
    if (time < 0 || time > DEFAULT_TIME)
        return iw_fail(err, IW_ERR_USAGE, "--time: the example runs from 0 to 10");
    float *values = NULL;
    if (!IW_NEW(values, (size_t)2 * SAMPLES)) return iw_fail_memory(err);
#pragma omp parallel num_threads(call->resources.threads)
#pragma omp single
    iw_parallel_for(HEIGHT, 1, sample_planes, &(snapshot){time / DEFAULT_TIME, values});
    iw_bytes image = {0};
    const iw_status status = make_image(values, time, &image)
                                 ? iw_file_write_at(file, 0, iw_bytes_span(&image), err)
                                 : iw_fail_memory(err);
    iw_bytes_free(&image);
    iw_free(values);
    return status;
}

iw_status iw_command_example(iw_call *call, iw_error *err) {
    iw_output output = {0};
    iw_status status = iw_output_open(call->settings.path, &output, err);
    if (status == IW_OK) status = write_field(call, &output.file, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    if (status == IW_OK && !call->settings.quiet)
        printf("%s: %d x %d x %d samples; try --dataset fraction --iso 0.5 --attribute speed\n",
               call->settings.path, SIDE, SIDE, HEIGHT);
    iw_output_close(&output);
    return status;
}
