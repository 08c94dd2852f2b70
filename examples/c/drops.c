/* A small MPI solver whose ranks write one series together: a vortex stretches two drops in a periodic box,
 * and carries them through its walls. Their interface is the zero of a level set, advected by upwind
 * differences.
 *
 *     mpirun -n 8 drops [slabs|pencils|blocks] [CELLS] [STEPS]
 *
 * It writes drops.isw, with the same bytes however the box is shared out. */
#include <isowave_mpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double PI = 3.14159265358979323846, COURANT = 0.25;

/* This rank's part of the box. Arrays have one layer of ghost cells, which isowave does not need. */
static struct {
    MPI_Comm ranks;
    int cells;
    int64_t first[3], size[3], stride[3];
    float *level, *next, *speed;
    MPI_Datatype faces[3];
} part;

/* Blocks are uneven on purpose. */
static void share_out(const char *layout) {
    const int uneven = strcmp(layout, "blocks") == 0;
    int count = 0, rank = 0, along[3] = {!uneven, strcmp(layout, "slabs") == 0, 0}, place[3];
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Dims_create(count, 3, along);
    MPI_Cart_create(MPI_COMM_WORLD, 3, along, (int[]){1, 1, 1}, 0, &part.ranks);
    MPI_Comm_rank(part.ranks, &rank);
    MPI_Cart_coords(part.ranks, rank, 3, place);
    int padded[3];
    for (int axis = 0; axis < 3; axis++) {
        const double power = uneven ? 1.6 : 1, spare = part.cells - along[axis];
        const int64_t end =
            place[axis] + 1 + (int64_t)(spare * pow((place[axis] + 1.0) / along[axis], power));
        part.first[axis] = place[axis] + (int64_t)(spare * pow((double)place[axis] / along[axis], power));
        part.size[axis] = end - part.first[axis];
        padded[axis] = (int)part.size[axis] + 2;
        part.stride[axis] = axis ? part.stride[axis - 1] * padded[axis - 1] : 1;
    }
    for (int axis = 0; axis < 3; axis++) {
        int face[3] = {padded[0], padded[1], padded[2]};
        face[axis] = 1;
        MPI_Type_create_subarray(3, padded, face, (int[]){0, 0, 0}, MPI_ORDER_FORTRAN, MPI_FLOAT,
                                 &part.faces[axis]);
        MPI_Type_commit(&part.faces[axis]);
    }
    const size_t samples = (size_t)(part.stride[2] * padded[2]);
    part.level = calloc(3 * samples, sizeof(float));
    if (!part.level) MPI_Abort(MPI_COMM_WORLD, 1);
    part.next = part.level + samples;
    part.speed = part.next + samples;
}

/* Calls `visit` with each cell's index in the arrays and its centre. */
static void for_each_cell(void (*visit)(int64_t at, const double point[3])) {
    for (int64_t k = 1; k <= part.size[2]; k++)
        for (int64_t j = 1; j <= part.size[1]; j++)
            for (int64_t i = 1; i <= part.size[0]; i++)
                visit(i + j * part.stride[1] + k * part.stride[2],
                      (const double[]){((double)(part.first[0] + i) - 0.5) / part.cells,
                                       ((double)(part.first[1] + j) - 0.5) / part.cells,
                                       ((double)(part.first[2] + k) - 0.5) / part.cells});
}

static void velocity_at(const double point[3], double velocity[3]) {
    const double x = 2 * PI * point[0], y = 2 * PI * point[1];
    velocity[0] = 0.6 * sin(x) * cos(y);
    velocity[1] = -0.6 * cos(x) * sin(y);
    velocity[2] = 1 + 0.3 * sin(x);
}

static double inside_drop(const double point[3], double x, double y, double z, double radius) {
    return radius -
           hypot(hypot(remainder(point[0] - x, 1), remainder(point[1] - y, 1)), remainder(point[2] - z, 1));
}

static void start_cell(int64_t at, const double point[3]) {
    double velocity[3];
    velocity_at(point, velocity);
    part.speed[at] = (float)hypot(hypot(velocity[0], velocity[1]), velocity[2]);
    part.level[at] =
        (float)fmax(inside_drop(point, 0.35, 0.4, 0.3, 0.24), inside_drop(point, 0.75, 0.7, 0.75, 0.18));
}

static void advect_cell(int64_t at, const double point[3]) {
    double velocity[3], change = 0;
    velocity_at(point, velocity);
    for (int axis = 0; axis < 3; axis++) {
        const int64_t upwind = velocity[axis] > 0 ? at - part.stride[axis] : at + part.stride[axis];
        change += fabs(velocity[axis]) * (part.level[upwind] - part.level[at]);
    }
    part.next[at] = (float)(part.level[at] + COURANT * change);
}

static void keep_cell(int64_t at, const double point[3]) {
    (void)point;
    part.level[at] = part.next[at];
}

static void sweep(void) {
    for (int axis = 0; axis < 3; axis++) {
        int below = 0, above = 0;
        MPI_Cart_shift(part.ranks, axis, 1, &below, &above);
        const int64_t layer = part.stride[axis];
        float *first = part.level + layer, *last = part.level + part.size[axis] * layer;
        MPI_Datatype face = part.faces[axis];
        MPI_Sendrecv(last, 1, face, above, 0, first - layer, 1, face, below, 0, part.ranks,
                     MPI_STATUS_IGNORE);
        MPI_Sendrecv(first, 1, face, below, 1, last + layer, 1, face, above, 1, part.ranks,
                     MPI_STATUS_IGNORE);
    }
    for_each_cell(advect_cell);
    for_each_cell(keep_cell);
}

/* Done once. A rank where this fails must still call iw_encoder_write_all, which then fails on all. */
static iw_encoder *set_up(void) {
    static const char *const KEYS[][2] = {{"dataset", "level"}, {"isovalues", "0"},  {"centering", "cell"},
                                          {"periodic", "xyz"},  {"min_volume", "2"}, {"components", "yes"},
                                          {"brick", "16"},      {"append", "yes"}};
    const int64_t corner = 1 + part.stride[1] + part.stride[2], bytes = sizeof(float);
    const int64_t strides[3] = {bytes, part.stride[1] * bytes, part.stride[2] * bytes};
    iw_encoder *encoder = NULL;
    iw_error err;
    iw_status status = iw_encoder_create(&encoder, &err);
    if (status == IW_OK)
        status = iw_encoder_add_block(encoder, NULL, IW_FLOAT32, part.first, part.size, part.level + corner,
                                      strides, &err);
    if (status == IW_OK)
        status = iw_encoder_add_block(encoder, "speed", IW_FLOAT32, part.first, part.size,
                                      part.speed + corner, strides, &err);
    if (status == IW_OK) status = iw_encoder_set_number(encoder, "spacing", 1.0 / part.cells, &err);
    for (size_t k = 0; k < sizeof KEYS / sizeof *KEYS && status == IW_OK; k++)
        status = iw_encoder_set(encoder, KEYS[k][0], KEYS[k][1], &err);
    if (status == IW_OK) return encoder;
    (void)fprintf(stderr, "drops: %s\n", err.message);
    iw_encoder_destroy(encoder);
    return NULL;
}

int main(int count, char **words) {
    int threading = 0, rank = 0;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    part.cells = count > 2 ? (int)strtol(words[2], NULL, 10) : 48;
    const int steps = count > 3 ? (int)strtol(words[3], NULL, 10) : 10, sweeps = part.cells / 8;
    share_out(count > 1 ? words[1] : "blocks");
    for_each_cell(start_cell);
    iw_encoder *encoder = set_up();
    iw_error err;
    iw_status status = IW_OK;
    for (int step = 1; step <= steps && status == IW_OK; step++) {
        for (int i = 0; i < sweeps; i++) sweep();
        (void)iw_encoder_set_number(encoder, "step", step, NULL);
        (void)iw_encoder_set_number(encoder, "time", step * sweeps * COURANT / part.cells, NULL);
        status = iw_encoder_write_all(encoder, part.ranks, "drops.isw", &err);
    }
    if (status != IW_OK && rank == 0) (void)fprintf(stderr, "drops: %s\n", err.message);
    iw_encoder_destroy(encoder);
    for (int axis = 0; axis < 3; axis++) MPI_Type_free(&part.faces[axis]);
    MPI_Comm_free(&part.ranks);
    free(part.level);
    MPI_Finalize();
    return status != IW_OK;
}
