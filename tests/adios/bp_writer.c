/* Writes a small openPMD series: bp_writer FOLDER ENGINE ENCODING BLOCKS. It has three steps of `rho`, and
 * the last two of `late`, stored x, y, z in two blocks, or with BLOCKS 1 only the first. Their values are x +
 * 10 y + 100 z, and 1000 more at each step. With BLOCKS 0 it has `rho` as Parthenon writes two levels. */
#include <adios2_c.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NX = 35, NY = 260, NZ = 4 }; /* of a block */

static void put_attribute(adios2_io *io, const char *path, const char *name, adios2_type type,
                          const void *values, size_t count) {
    char whole[128];
    (void)snprintf(whole, sizeof whole, "%s/%s", path, name);
    if (!adios2_define_attribute_array(io, whole, type, values, count)) abort();
}

static adios2_variable *define_mesh(adios2_io *io, const char *path) {
    put_attribute(io, path, "axisLabels", adios2_type_string, (const char *[]){"x", "y", "z"}, 3);
    put_attribute(io, path, "gridSpacing", adios2_type_double, (double[]){1, 2, 3}, 3);
    put_attribute(io, path, "gridGlobalOffset", adios2_type_float, (float[]){4, 5, 6}, 3);
    put_attribute(io, path, "unitSI", adios2_type_long_double, (long double[]){0.5}, 1);
    return adios2_define_variable(io, path, adios2_type_int32_t, 3, (size_t[]){(size_t)2 * NX, NY, NZ},
                                  (size_t[3]){0}, (size_t[]){NX, NY, NZ}, adios2_constant_dims_false);
}

static void put_mesh(adios2_io *io, adios2_engine *engine, const char *group, const char *name, int blocks,
                     int step) {
    static int32_t stored[NX * NY * NZ];
    char path[64];
    (void)snprintf(path, sizeof path, "%s/fields/%s", group, name);
    adios2_variable *variable = adios2_inquire_variable(io, path);
    if (!variable) variable = define_mesh(io, path);
    for (int block = 0; block < blocks; block++) {
        for (int i = 0; i < NX * NY * NZ; i++)
            stored[i] = 2 * (4 + NX * block + i / NY / NZ + 10 * (5 + 2 * (i / NZ % NY)) +
                             100 * (6 + 3 * (i % NZ)) + 1000 * step);
        if (adios2_set_selection(variable, 3, (size_t[]){(size_t)block * NX, 0, 0}, (size_t[]){NX, NY, NZ}) ||
            adios2_put(engine, variable, stored, adios2_mode_sync))
            abort();
    }
}

/* The domain has 8 x 4 x 4 cells of 1, and its upper half on x is refined. */
static void put_level(adios2_io *io, adios2_engine *engine, size_t level) {
    const char *path = level ? "/data/0/fields/rho_lvl1" : "/data/0/fields/rho_lvl0";
    const size_t n = (size_t)4 << level;
    const double cell = level ? 0.5 : 1;
    double values[8 * 8 * 8], *value = values;
    for (size_t z = 0; z < n; z++)
        for (size_t y = 0; y < n; y++)
            for (size_t x = level * n; x < (level + 1) * n; x++)
                *value++ = cell * ((double)(x + 10 * y + 100 * z) + 55.5);
    put_attribute(io, path, "axisLabels", adios2_type_string, (const char *[]){"z", "y", "x"}, 3);
    put_attribute(io, path, "gridSpacing", adios2_type_double, (double[]){cell, cell, cell}, 3);
    put_attribute(io, path, "position", adios2_type_double, (double[]){0.5, 0.5, 0.5}, 3);
    adios2_variable *variable =
        adios2_define_variable(io, path, adios2_type_double, 3, (size_t[]){n, n, 2 * n},
                               (size_t[]){0, 0, level * n}, (size_t[]){n, n, n}, adios2_constant_dims_false);
    if (adios2_put(engine, variable, values, adios2_mode_sync)) abort();
}

int main(int count, char **words) {
    if (count != 5) return 2;
    adios2_adios *adios = adios2_init_serial();
    adios2_io *io = adios2_declare_io(adios, "test");
    adios2_set_engine(io, words[2]);
    adios2_engine *engine = adios2_open(io, words[1], adios2_mode_write);
    adios2_define_attribute(io, "/openPMD", adios2_type_string, "1.1.0");
    adios2_define_attribute(io, "/meshesPath", adios2_type_string, "fields/");
    adios2_define_attribute(io, "/iterationEncoding", adios2_type_string, words[3]);
    for (size_t level = 0; level < 2 && *words[4] == '0'; level++) put_level(io, engine, level);
    for (int step = 0; step < 3 && *words[4] != '0'; step++) {
        const char *group = strcmp(words[3], "variableBased") == 0
                                ? "/data"
                                : (const char *[]){"/data/0", "/data/1", "/data/2"}[step];
        adios2_begin_step(engine, adios2_step_mode_append, -1, &(adios2_step_status){0});
        put_mesh(io, engine, group, "rho", *words[4] - '0', step);
        if (step > 0) put_mesh(io, engine, group, "late", *words[4] - '0', step);
        adios2_end_step(engine);
    }
    return adios2_close(engine) || adios2_finalize(adios);
}
