/* Three white lights that move with the camera, and ambient occlusion from the samples' depths. Light is
 * summed linearly. */
#include "view/picture/shading.h"

#include "core/elementary.h"
#include "core/parallel.h"
#include "io/image/colormap.h"
#include "io/image/srgb.h"

/* A pixel's samples share out its probes, so their mean is smooth without a blur. */
enum { PROBES = 48 };
enum { ROWS_A_TASK = 16 };

static const float AMBIENT = 0.14f, HEADLIGHT = 0.26f, KEY = 0.76f, FILL = 0.12f;
static const float GLOSS = 0.2f, WHITE_GLOSS = 0.012f;
static const float PROBE_REACH = 0.05f; /* of the picture's shorter side */
static const float OCCLUSION = 4, LEAST_RISE = 0.12f;

typedef struct {
    const iw_raster *raster;
    const iw_canvas *canvas;
    iw_vec paints[IW_PAINTS];
    iw_vec key, fill, halfway;
    int probes[PROBES][2], probes_per_sample;
    float per_reach2; /* in the view */
} lighting;

iw_ink iw_paint_ink(int paint) {
    static const iw_ink PLAIN[IW_PLAIN_PAINTS] = {{{126, 172, 222}}, {{240, 160, 80}},  {{110, 196, 150}},
                                                  {{222, 116, 124}}, {{176, 146, 220}}, {{230, 214, 104}},
                                                  {{104, 204, 214}}, {{176, 140, 116}}};
    if (paint >= IW_PAINT_PLAIN) return PLAIN[paint - IW_PAINT_PLAIN];
    iw_ink ink;
    iw_colormap(IW_VIRIDIS, paint == IW_PAINT_MISSING ? NAN : (float)paint / (IW_SHADES - 1), ink.rgb);
    return ink;
}

static iw_vec light_of(iw_ink ink) {
    iw_vec light = {0};
    for (int c = 0; c < 3; c++) light[c] = iw_light_of((float)ink.rgb[c] / 255);
    return light;
}

static void set_up(const iw_raster *raster, lighting *scene) {
    const double golden_angle = 2.399963229728653;
    const int samples = raster->fineness * raster->fineness;
    const float reach = PROBE_REACH * iw_minf((float)raster->width, (float)raster->height);
    scene->raster = raster;
    for (int paint = 0; paint < IW_PAINTS; paint++) scene->paints[paint] = light_of(iw_paint_ink(paint));
    scene->key = iw_unit(iw_vec_of(-0.35f, -0.8f, 0.5f));
    scene->fill = iw_unit(iw_vec_of(0.8f, 0.2f, 0.3f));
    scene->halfway = iw_unit(scene->key + iw_vec_of(0, 0, 1));
    scene->probes_per_sample = PROBES / samples;
    scene->per_reach2 = raster->camera.scale * raster->camera.scale / (reach * reach);
    const int count = scene->probes_per_sample * samples;
    for (int p = 0; p < count; p++) {
        double sine = 0, cosine = 0;
        iw_sine_cosine(p * golden_angle, &sine, &cosine);
        const double radius = 1 + reach * (float)raster->fineness * (p + 0.5) / count;
        scene->probes[p][0] = (int)lrint(radius * cosine);
        scene->probes[p][1] = (int)lrint(radius * sine);
    }
}

static iw_vec point_of(const iw_raster *raster, int x, int y, uint64_t sample) {
    const float pixel = 1 / (float)raster->fineness;
    return iw_camera_unproject(
        &raster->camera,
        iw_vec_of(((float)x + 0.5f) * pixel, ((float)y + 0.5f) * pixel, iw_sample_nearness(sample)));
}

/* How much of the sky what stands nearby hides from sample `turn` of its pixel. */
static float hidden_share(const lighting *scene, int x, int y, int turn, iw_vec normal) {
    const iw_raster *raster = scene->raster;
    const int fineness = raster->fineness;
    const iw_vec point = point_of(raster, x, y, iw_raster_sample(raster, x, y));
    float hidden = 0;
    for (int p = 0; p < scene->probes_per_sample; p++) {
        const int *probe = scene->probes[p * fineness * fineness + turn], u = x + probe[0], v = y + probe[1];
        const bool within = u >= 0 && v >= 0 && u < raster->width * fineness && v < raster->height * fineness;
        const uint64_t other = within ? iw_raster_sample(raster, u, v) : 0;
        if (!other) continue;
        const iw_vec towards = point_of(raster, u, v, other) - point;
        const float distance2 = iw_length2(towards) + 1e-20f,
                    rise = iw_dot(towards, normal) / sqrtf(distance2);
        hidden += iw_maxf(rise - LEAST_RISE, 0) / (1 + distance2 * scene->per_reach2 / 9);
    }
    return hidden / (float)scene->probes_per_sample;
}

static iw_vec lit(const lighting *scene, iw_vec normal, int paint) {
    float gleam = iw_maxf(iw_dot(normal, scene->halfway), 0);
    for (int squarings = 0; squarings < 5; squarings++) gleam = gleam > 1e-6f ? gleam * gleam : 0;
    const float diffuse = AMBIENT + HEADLIGHT * normal[2] + KEY * iw_maxf(iw_dot(normal, scene->key), 0) +
                          FILL * iw_maxf(iw_dot(normal, scene->fill), 0);
    return (diffuse + GLOSS * gleam) * scene->paints[paint] + WHITE_GLOSS * gleam * iw_vec_of(1, 1, 1);
}

static void shade_pixel(const lighting *scene, int column, int row) {
    const int fineness = scene->raster->fineness, samples = fineness * fineness;
    iw_vec light = {0};
    float hidden = 0;
    int covered = 0;
    for (int down = 0; down < fineness; down++)
        for (int across = 0; across < fineness; across++) {
            const int x = column * fineness + across, y = row * fineness + down;
            const uint64_t sample = iw_raster_sample(scene->raster, x, y);
            if (!sample) continue;
            const iw_vec normal = iw_sample_normal(sample);
            light += lit(scene, normal, iw_sample_paint(sample));
            hidden += hidden_share(scene, x, y, down * fineness + across, normal);
            covered++;
        }
    if (covered == 0) return;
    light /= (float)covered + OCCLUSION * hidden;
    iw_ink ink;
    for (int c = 0; c < 3; c++) ink.rgb[c] = (uint8_t)(iw_code_of(iw_minf(light[c], 1)) * 255 + 0.5f);
    iw_canvas_blend(scene->canvas, column, row, ink, (float)covered / (float)samples);
}

static void shade_rows(void *context, uint32_t begin, uint32_t end) {
    const lighting *scene = context;
    for (int y = (int)begin; y < (int)end; y++)
        for (int x = 0; x < scene->raster->width; x++) shade_pixel(scene, x, y);
}

void iw_shade(const iw_raster *raster, const iw_canvas *canvas, int threads) {
    lighting scene;
    set_up(raster, &scene);
    scene.canvas = canvas;
#pragma omp parallel num_threads(threads)
#pragma omp single
    iw_parallel_for((uint32_t)raster->height, ROWS_A_TASK, shade_rows, &scene);
}
