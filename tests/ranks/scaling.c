/* Measures one collective write, and prints a line of JSON for each rank.
 *
 *     scaling PATH SIDE PERIOD one|both [KEY=VALUE...]
 *
 * The grid is two cubes of floats, one on the other. Two ranks hold one each, and one rank holds both. A
 * gyroid fills the lower cube or both. Naming `attributes` lends the array `height` too. */
#include "api/mpi/channel.h"
#include "pipeline/attribute/nodes.h"
#include "pipeline/encode/assembly.h"
#include "pipeline/replace.h"
#include "pipeline/sorter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

static double seconds_on(clockid_t clock) {
    struct timespec now;
    (void)clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double serial_seconds;

/* The linker's own names, which C reserves. */
#define TIMED(name, parameters, arguments)                             \
    iw_status real_##name parameters __asm__("__real_" #name);         \
    iw_status wrap_##name parameters __asm__("__wrap_" #name);         \
    iw_status wrap_##name parameters {                                 \
        const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);      \
        const iw_status status = real_##name arguments;                \
        serial_seconds += seconds_on(CLOCK_THREAD_CPUTIME_ID) - start; \
        return status;                                                 \
    }

TIMED(iw_sorter_add, (iw_sorter * a, int64_t b, iw_span c, iw_error *err), (a, b, c, err))
TIMED(iw_assembly_write, (iw_assembly * a, int b, iw_header *c, const iw_writer *d, iw_error *err),
      (a, b, c, d, err))
TIMED(iw_paint_nodes, (iw_canvas * a, iw_error *err), (a, err))
TIMED(iw_canvas_write, (iw_canvas * a, const iw_header *b, const iw_writer *c, iw_error *err), (a, b, c, err))
TIMED(iw_commit_surfaces, (iw_output * a, const iw_replacing *b, iw_error *c, iw_error *err), (a, b, c, err))

static iw_channel plain;
static size_t sent_bytes, sent_messages;

static void count_and_send(void *context, int slot, int to, int tag, const void *data, size_t size) {
    sent_bytes += size;
    sent_messages++;
    plain.send(context, slot, to, tag, data, size);
}

static void check(iw_status status, const iw_error *err) {
    if (status == IW_OK) return;
    (void)fprintf(stderr, "scaling: %s\n", err->message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static void lend_cube(iw_encoder *encoder, const char *name, int64_t side, int64_t bottom, double period,
                      int64_t top) {
    float *values = malloc((size_t)(side * side * side) * sizeof *values), *to = values;
    double *sines = malloc(4 * (size_t)side * sizeof *sines), *cosines = sines + 2 * side;
    if (!values || !sines) abort();
    for (int64_t i = 0; i < 2 * side; i++) {
        sines[i] = sin(2 * M_PI * ((double)i + 0.3) / period);
        cosines[i] = cos(2 * M_PI * ((double)i + 0.3) / period);
    }
    for (int64_t z = bottom; z < bottom + side; z++) {
        const double lid = pow(fmax((double)(z - top + 24), 0) / 12, 2);
        for (int64_t y = 0; y < side; y++)
            for (int64_t x = 0; x < side; x++)
                *to++ = (float)(name ? (double)z + 9 * sines[x]
                                     : sines[x] * cosines[y] + sines[y] * cosines[z] + sines[z] * cosines[x] -
                                           lid);
    }
    free(sines);
    iw_error err;
    check(iw_encoder_add_block(encoder, name, IW_FLOAT32, (int64_t[]){0, 0, bottom},
                               (int64_t[]){side, side, side}, values, NULL, &err),
          &err);
}

static double peak_mebibytes(void) {
    struct rusage used;
    (void)getrusage(RUSAGE_SELF, &used);
    return (double)used.ru_maxrss / 1024;
}

int main(int count, char **words) {
    if (count < 5) return 2;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &(int){0});
    iw_mpi_wires wires = {MPI_COMM_WORLD, {0}};
    iw_channel channel = plain = iw_mpi_channel(&wires);
    channel.send = count_and_send;
    iw_encoder *encoder = NULL;
    iw_error err;
    check(iw_encoder_create(&encoder, &err), &err);
    bool painted = false;
    for (char **word = words + 5; word < words + count; word++) {
        const char *key = strsep(word, "=");
        painted |= strcmp(key, "attributes") == 0;
        check(iw_encoder_set(encoder, key, *word, &err), &err);
    }
    const int64_t side = strtol(words[2], NULL, 10), top = strcmp(words[4], "one") == 0 ? side : 3 * side;
    for (int64_t cube = channel.rank; cube < 2; cube += channel.count)
        for (int named = 0; named <= painted; named++)
            lend_cube(encoder, named ? "height" : NULL, side, cube * side, strtod(words[3], NULL), top);
    MPI_Barrier(MPI_COMM_WORLD);
    const double memory = peak_mebibytes(), wall = seconds_on(CLOCK_MONOTONIC),
                 processor = seconds_on(CLOCK_PROCESS_CPUTIME_ID),
                 calling = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    check(iw_encoder_write_over(encoder, &channel, words[1], &err), &err);
    printf("{\"rank\": %d, \"wall\": %f, \"processor\": %f, \"calling\": %f, \"serial\": %f, \"memory\": %f, "
           "\"bytes\": %zu, \"messages\": %zu}\n",
           channel.rank, seconds_on(CLOCK_MONOTONIC) - wall, seconds_on(CLOCK_PROCESS_CPUTIME_ID) - processor,
           seconds_on(CLOCK_THREAD_CPUTIME_ID) - calling, serial_seconds, peak_mebibytes() - memory,
           sent_bytes, sent_messages);
    iw_encoder_destroy(encoder);
    MPI_Finalize();
    return 0;
}
