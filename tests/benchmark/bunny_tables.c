/* Tables 4 and 5 of Bertram, Duchaineau, Hamann and Joy, "Generalized B-spline Subdivision-Surface Wavelets
 * for Geometry Compression", 2004: the Stanford bunny's points, wrapped by their box subdivided six times.
 * Prints our figures as Markdown, with the published ones in brackets. */
#include "core/alloc.h"
#include "io/import/import.h"
#include "methods/cloud/skin.h"
#include "methods/mesh/points.h"
#include "transform/surface/lift.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = 6, BASES = 2, RAW_BYTES_PER_VERTEX = 12, HALVINGS = 30 };

static const iw_basis bases[BASES] = {IW_BASIS_BILINEAR, IW_BASIS_BICUBIC};

typedef struct {
    iw_level levels[LEVELS];
    uint32_t counts[LEVELS + 1];
    iw_skin skin;
    double diagonal;
    iw_vec *coefficients[BASES], *points;
    int32_t *symbols;
} experiment;

static bool start_box(const iw_cloud *cloud, experiment *e) {
    uint32_t starts[] = {0, 4, 8, 12, 16, 20, 24};
    uint32_t corners[] = {0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};
    const iw_polygons box = {8, 6, starts, corners};
    iw_vec ends[2] = {cloud->points[0], cloud->points[0]}, points[8];
    for (uint32_t k = 0; k < cloud->count; k++) {
        ends[0] = iw_vec_min(ends[0], cloud->points[k]);
        ends[1] = iw_vec_max(ends[1], cloud->points[k]);
    }
    for (int k = 0; k < 8; k++) points[k] = iw_vec_of(ends[k & 1][0], ends[k >> 1 & 1][1], ends[k >> 2][2]);
    e->diagonal = iw_length(ends[1] - ends[0]);
    e->counts[0] = 8;
    return iw_skin_create(&e->skin, &box, points) && iw_level_create(&e->levels[0], &box, NULL, NULL);
}

static bool wrap_and_analyse(const iw_cloud *cloud, experiment *e) {
    bool ok = start_box(cloud, e);
    for (int level = 1; ok && level <= LEVELS; level++) {
        ok = iw_skin_refine(&e->skin) && iw_skin_attract(&e->skin, cloud, iw_skin_rounds(&e->skin), 1) &&
             (level == LEVELS || iw_level_refine(&e->levels[level], &e->levels[level - 1]));
        e->counts[level] = e->skin.mesh.vertex_count;
    }
    const size_t count = e->counts[LEVELS];
    for (int b = 0; ok && b < BASES; b++) {
        ok = IW_NEW(e->coefficients[b], count);
        if (ok) memcpy(e->coefficients[b], e->skin.mesh.points, count * sizeof(iw_vec));
        for (int level = LEVELS - 1; ok && level >= 0; level--)
            iw_analyse(bases[b], &e->levels[level], e->coefficients[b]);
    }
    return ok && IW_NEW(e->points, count) && IW_NEW(e->symbols, 3 * count);
}

/* Synthesises `points`, and gives their RMS distance from the wrap's in per cent of the diagonal. */
static double error_of(const experiment *e, int b) {
    for (int level = 0; level < LEVELS; level++) iw_synthesise(bases[b], &e->levels[level], e->points);
    double sum = 0;
    for (uint32_t p = 0; p < e->counts[LEVELS]; p++) sum += iw_length2(e->points[p] - e->skin.mesh.points[p]);
    return 100 * sqrt(sum / e->counts[LEVELS]) / e->diagonal;
}

static int rising(const void *a, const void *b) {
    return (*(const int32_t *)a > *(const int32_t *)b) - (*(const int32_t *)a < *(const int32_t *)b);
}

static double entropy_bytes(int32_t *symbols, size_t count) {
    qsort(symbols, count, sizeof *symbols, rising);
    double bits = 0;
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && symbols[end] == symbols[first]) continue;
        bits += (double)(end - first) * log2((double)count / (double)(end - first));
        first = end;
    }
    return bits / 8;
}

/* Rounds into `points`, with a quantum that changes by `growth` from each level to the next coarser. Returns
 * the bytes of an arithmetic code with a histogram for each level, which as in the paper is not counted. */
static double quantise(const experiment *e, int b, float quantum, float growth) {
    double bytes = 0;
    for (int level = LEVELS; level >= 0; level--, quantum *= growth) {
        size_t count = 0;
        for (uint32_t p = level ? e->counts[level - 1] : 0; p < e->counts[level]; p++) {
            e->points[p] = (iw_vec){0};
            for (int axis = 0; axis < 3; axis++) {
                e->symbols[count] = (int32_t)lroundf(e->coefficients[b][p][axis] / quantum);
                e->points[p][axis] = quantum * (float)e->symbols[count++];
            }
        }
        bytes += entropy_bytes(e->symbols, count);
    }
    return bytes;
}

static double error_at_size(const experiment *e, int b, double bytes, float growth) {
    float low = 1e-5f * (float)e->diagonal, high = (float)e->diagonal;
    for (int k = 0; k < HALVINGS; k++) {
        const float quantum = sqrtf(low * high);
        *(quantise(e, b, quantum, growth) > bytes ? &low : &high) = quantum;
    }
    quantise(e, b, high, growth);
    return error_of(e, b);
}

static void print_table_4(const experiment *e) {
    static const struct {
        int ratio;
        const char *published[BASES];
    } rows[] = {{10, {"0.0070", "0.0024"}}, {100, {"0.13", "0.30"}}};
    printf("| Ratio | kB | Bilinear | Bicubic | Bilinear, steps by level | Bicubic, steps by level "
           "|\n|---|---|---|---|---|---|\n");
    for (size_t row = 0; row < sizeof rows / sizeof *rows; row++) {
        const double bytes = (double)RAW_BYTES_PER_VERTEX * e->counts[LEVELS] / rows[row].ratio;
        printf("| %d | %.1f |", rows[row].ratio, bytes / 1000);
        for (int b = 0; b < BASES; b++)
            printf(" %.2g (%s) |", error_at_size(e, b, bytes, 1), rows[row].published[b]);
        for (int b = 0; b < BASES; b++) printf(" %.2g |", error_at_size(e, b, bytes, 0.5f));
        printf("\n");
    }
}

static void print_table_5(const experiment *e) {
    static const char *const published[BASES][LEVELS] = {
        {"5.33", "2.46", "0.955", "0.388", "0.135", "0.0504"},
        {"13.4", "6.70", "3.13", "0.746", "0.167", "0.0216"}};
    printf("| Level kept | Vertices | Bilinear | Bicubic |\n|---|---|---|---|\n");
    for (int level = 0; level < LEVELS; level++) {
        printf("| %d | %u |", level, e->counts[level]);
        for (int b = 0; b < BASES; b++) {
            memset(e->points, 0, e->counts[LEVELS] * sizeof *e->points);
            memcpy(e->points, e->coefficients[b], e->counts[level] * sizeof *e->points);
            printf(" %.3g (%s) |", error_of(e, b), published[b][level]);
        }
        printf("\n");
    }
}

static bool print_tables(const iw_cloud *cloud) {
    experiment e = {0};
    double rms = 0, largest = 0;
    const bool ok = wrap_and_analyse(cloud, &e) && iw_cloud_distance(cloud, &e.skin.mesh, &rms, &largest);
    if (ok) {
        printf("%u points, wrapped by %u vertices within an RMS of %.2g of their spacing. Errors are in %% "
               "of the "
               "diagonal; published ones in brackets.\n\nTable 4, quantised:\n\n",
               cloud->count, e.counts[LEVELS], rms / cloud->spacing);
        print_table_4(&e);
        printf("\nTable 5, without the finer levels:\n\n");
        print_table_5(&e);
    }
    for (int level = 0; level < LEVELS; level++) iw_level_free(&e.levels[level]);
    for (int b = 0; b < BASES; b++) iw_free(e.coefficients[b]);
    iw_skin_free(&e.skin);
    iw_free(e.points);
    iw_free(e.symbols);
    return ok;
}

int main(int count, char **words) {
    if (count != 2) {
        (void)fprintf(stderr, "usage: bunny_tables BUNNY.ply\n");
        return 2;
    }
    iw_polymesh points = {0};
    iw_placed_cloud placed = {0};
    iw_error err;
    iw_status status = iw_import(words[1], &points, &err);
    if (status == IW_OK) status = iw_place_cloud(&points, &placed, &err);
    if (status == IW_OK && !print_tables(&placed.cloud)) status = iw_fail_memory(&err);
    if (status != IW_OK) (void)fprintf(stderr, "bunny_tables: %s\n", err.message);
    iw_cloud_free(&placed.cloud);
    iw_polymesh_free(&points);
    return status != IW_OK;
}
