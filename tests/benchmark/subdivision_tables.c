/* Repeats the experiments of the papers on subdivision wavelets, and prints Markdown. scripts/papers runs it.
 */
#include "coding/subdivision/encoder/encode.h"
#include "core/alloc.h"
#include "tests/support/noise.h"

#include <stdio.h>

enum { MOST_DROPPED = 6, BLOB_LEVELS = 5 };

static void print_gains(const char *label, net base, noise_test test, const char *const *others) {
    double gains[MOST_DROPPED];
    measure_noise(base, test, gains);
    printf("| %s |", label);
    for (int k = 0; k < test.levels; k++) {
        printf(gains[k] < 1000 ? " %.3g" : " %.0f", gains[k]);
        printf(others ? " (%s) |" : " |", others ? others[k] : "");
    }
    printf("\n");
}

static void print_noise(void) {
    static const char *const on_a_grid[3][MOST_DROPPED] = {
        {"0.508", "0.265", "0.138", "0.071", "0.036", "0.018"},
        {"0.661", "0.728", "1.004", "1.526", "2.358", "3.695"},
        {"1.517", "11.67", "105.0", "1146", "11821", "127704"}};
    printf("### Noise\n\nRMS out over RMS in, by the levels of details dropped. In brackets, the exact gain "
           "on a regular grid.\n\n"
           "| Basis | 1 | 2 | 3 | 4 | 5 | 6 |\n|---|---|---|---|---|---|---|\n");
    for (iw_basis basis = 0; basis < IW_BASIS_POLAR; basis++)
        print_gains(iw_basis_name(basis), prism(4, 1, true), (noise_test){basis, MOST_DROPPED, 10, false},
                    iw_basis_is_doo(basis) ? NULL : on_a_grid[basis]);
    print_gains("polar, as caps", globe(6, 2, true), (noise_test){IW_BASIS_POLAR, MOST_DROPPED, 10, false},
                NULL);
}

static void print_polar(void) {
    static const char *const published[2][2][4] = {
        {{"0.500", "0.321", "0.253", "0.293"}, {"2.48", "9.0", "37.5", "131"}},
        {{"0.484", "0.277", "0.177", "0.139"}, {"2.41", "9.1", "38.2", "168"}}};
    static const char *const labels[2][2] = {
        {"97 vertices (hat), lifted", "97 vertices (hat), lazy"},
        {"217 vertices (mushroom), lifted", "217 vertices (mushroom), lazy"}};
    printf("\n### Lifted against lazy polar wavelets\n\nThe same gain on nets of rings. In brackets, the "
           "published error over that of the noisy mesh.\n\n"
           "| Base | 1 | 2 | 3 | 4 |\n|---|---|---|---|---|\n");
    for (int large = 0; large < 2; large++)
        for (int lazy = 0; lazy < 2; lazy++)
            print_gains(labels[large][lazy], globe(8, large ? 27 : 12, false),
                        (noise_test){IW_BASIS_POLAR, 4, 10, lazy}, published[large][lazy]);
}

typedef struct {
    int count;
    double width; /* of each Gaussian */
    iw_xyz centres[5];
} blobs;

/* Newton's method on the logarithm of the sum, which falls nearly linearly far away. */
static iw_xyz project(const blobs *field, iw_xyz point) {
    for (int k = 0; k < 30; k++) {
        iw_xyz slope = {0};
        double value = 0;
        for (const iw_xyz *centre = field->centres; centre < field->centres + field->count; centre++) {
            const iw_xyz towards = iw_xyz_add(*centre, -1, point);
            const double own = exp(-iw_xyz_dot(towards, towards) / (field->width * field->width));
            value += own;
            slope = iw_xyz_add(slope, 2 * own / (field->width * field->width), towards);
        }
        point = iw_xyz_add(point, -0.7 * log(value / 0.4) * value / iw_xyz_dot(slope, slope), slope);
    }
    return point;
}

/* Fourteen quads, subdivided five times, have the paper's 14,338 vertices. */
static net fit_blobs(const blobs *field) {
    net mesh = prism(4, 3, true);
    for (uint32_t v = 0; v < mesh.polygons.vertex_count; v++) mesh.points[v].at[2] *= 2;
    for (int level = 0; level < BLOB_LEVELS; level++) {
        net fine = subdivided(&mesh, IW_BASIS_BICUBIC, 1);
        net_free(&mesh);
        mesh = fine;
        for (uint32_t v = 0; v < mesh.polygons.vertex_count; v++)
            mesh.points[v] = project(field, mesh.points[v]);
    }
    return mesh;
}

static double kilobytes(const iw_subject *subject, iw_basis basis, unsigned forms, uint32_t grid) {
    iw_subdivided coded = {0};
    must(iw_encode_lossless(subject, basis, forms, grid, &coded, NULL) == IW_OK && coded.size > 0);
    iw_coded_brick_free(&coded.coded);
    return (double)coded.size / 1000;
}

/* The height becomes 10,000 quanta of the grid. */
static void print_blob_row(const char *label, const blobs *field, const double published[3]) {
    const uint32_t grid = 256;
    net mesh = fit_blobs(field);
    double low = 0, high = 0;
    for (uint32_t v = 0; v < mesh.polygons.vertex_count; v++)
        low = fmin(low, mesh.points[v].at[2]), high = fmax(high, mesh.points[v].at[2]);
    for (uint32_t v = 0; v < mesh.polygons.vertex_count; v++)
        mesh.points[v] = iw_xyz_add((iw_xyz){0}, 1e4 * grid / IW_FIXED_ONE / (high - low), mesh.points[v]);
    iw_links links;
    must(iw_links_create(&links, &mesh.polygons));
    const iw_subject subject = {&links, mesh.points, NULL};
    for (int whole = 1; whole >= 0; whole--) {
        printf("| %s, %s |", label, whole ? "integer" : "real and corrections");
        for (iw_basis basis = 0; basis <= IW_BASIS_BIQUINTIC; basis++) {
            printf(" %.1f", kilobytes(&subject, basis, whole ? IW_EVERY_FORM - 1 : 1, grid));
            printf(whole ? " (%.1f) |" : " |", published[basis]);
        }
        printf("\n");
    }
    iw_links_free(&links);
    net_free(&mesh);
}

static void print_blobs(void) {
    static const blobs two = {2, 1, {{{0, 0, -1.05}}, {{0, 0, 1.05}}}};
    static const blobs five = {
        5,
        0.65,
        {{{0.3, 0, -1.7}}, {{-0.3, 0.3, -0.85}}, {{0.3, -0.3, 0}}, {{-0.3, -0.3, 0.85}}, {{0, 0.3, 1.7}}}};
    printf("\n### Lossless blobs\n\nkB for 14,338 vertices, which take 172.1 kB as floats. Published sizes "
           "are in brackets.\n\n"
           "| Surface, transform | Bilinear | Bicubic | Biquintic |\n|---|---|---|---|\n");
    print_blob_row("two blobs", &two, (double[]){24.6, 11.8, 18.8});
    print_blob_row("five blobs", &five, (double[]){31.0, 14.8, 20.5});
}

int main(void) {
    print_noise();
    print_polar();
    print_blobs();
    return 0;
}
