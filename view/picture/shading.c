/* Three white lights move with the camera. Their light is summed linearly, and layers are blended in sRGB, as
 * a browser does it. */
#include "view/picture/shading.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/parallel.h"
#include "io/image/srgb.h"
#include "view/picture/occlusion.h"

enum { CODES = 1024 };

static const float AMBIENT = 0.16f, HEADLIGHT = 0.32f, KEY = 0.66f, FILL = 0.12f;
static const float GLOSS = 0.12f, WHITE_GLOSS = 0.03f, GLINT = 0.1f;
static const float INNER_GLOW = 0.27f, INNER_LIGHT = 0.45f, RIM_LIGHT = 0.2f;

/* A translucent sheet hides more at a slant, as if it were up to so many. */
static const float MOST_THICKNESS = 4;

/* Behind layers that hide this much, no others change the picture. */
static const float ENOUGH_COVER = 0.998f;

struct iw_shader {
    iw_raster *raster;
    const iw_canvas *canvas;
    iw_occlusion occlusion;
    iw_vec paints[IW_PAINTS];
    iw_vec key, fill, halfway;
    float codes[CODES + 1];     /* of sRGB, from 0 to 255, by the root of the light */
    float densities[IW_OPAQUE]; /* the logarithm of what each opacity lets through */
    iw_vec *veils;              /* by pixel: the sum over its samples of the translucent layers' colours */
    float *covers;              /* by sample: the share that those layers hide */
    atomic_bool more;
};

iw_ink iw_paint_ink(const iw_palette *palette, int paint) {
    iw_ink ink;
    const int plain = paint - IW_PAINT_PLAIN;
    if (plain < 0)
        iw_scale_color(&palette->scale, paint == IW_PAINT_MISSING ? NAN : (float)paint / (IW_SHADES - 1),
                       ink.rgb);
    else if (plain < palette->chosen_count)
        memcpy(ink.rgb, palette->chosen[plain], sizeof ink.rgb);
    else
        iw_swatch((uint64_t)plain, ink.rgb);
    return ink;
}

size_t iw_shader_bytes(int width, int height, bool translucent) {
    const size_t each =
        sizeof(iw_vec) + (size_t)iw_raster_samples(width, height, translucent) * sizeof(float);
    return sizeof(iw_shader) + iw_occlusion_bytes(width, height) +
           (translucent ? (size_t)width * (size_t)height * each : 0);
}

static void fill_tables(iw_shader *shader, const iw_palette *palette) {
    float lights[256];
    for (int code = 0; code < 256; code++) lights[code] = iw_light_of((float)code / 255);
    for (int paint = 0; paint < IW_PAINTS; paint++) {
        const iw_ink ink = iw_paint_ink(palette, paint);
        shader->paints[paint] = iw_vec_of(lights[ink.rgb[0]], lights[ink.rgb[1]], lights[ink.rgb[2]]);
    }
    for (int root = 0; root <= CODES; root++)
        shader->codes[root] = 255 * iw_code_of((float)(root * root) / (CODES * CODES));
    for (int opacity = 0; opacity < IW_OPAQUE; opacity++)
        shader->densities[opacity] = logf(1 - (float)opacity / IW_OPAQUE);
    shader->key = iw_unit(iw_vec_of(-0.4f, -0.7f, 0.6f));
    shader->fill = iw_unit(iw_vec_of(0.8f, 0.2f, 0.3f));
    shader->halfway = iw_unit(shader->key + iw_vec_of(0, 0, 1));
}

iw_shader *iw_shader_open(iw_raster *raster, const iw_palette *palette) {
    iw_shader *shader = NULL;
    if (!IW_NEW_ZERO(shader, 1)) return NULL;
    const size_t pixels = raster->layers > 0 ? (size_t)raster->width * (size_t)raster->height : 0;
    shader->raster = raster;
    fill_tables(shader, palette);
    if (iw_occlusion_make(raster, &shader->occlusion) && IW_NEW_ZERO(shader->veils, pixels) &&
        IW_NEW_ZERO(shader->covers, pixels * (size_t)raster->samples))
        return shader;
    iw_shader_close(shader);
    return NULL;
}

void iw_shader_close(iw_shader *shader) {
    if (shader) IW_FREE(shader->occlusion.depths, shader->veils, shader->covers, shader);
}

/* Takes up to IW_TILE pixels of a row. */
typedef void span_work(iw_shader *shader, int x, int y, int count);

typedef struct {
    iw_shader *shader;
    span_work *work;
} sweep;

static void sweep_tiles(void *context, uint32_t begin, uint32_t end) {
    const sweep *self = context;
    const iw_raster *raster = self->shader->raster;
    for (int y = (int)begin; y < (int)end; y++)
        for (int x = 0; x < raster->width; x += IW_TILE)
            if (raster->tiles[y / IW_TILE * raster->tiles_across + x / IW_TILE])
                self->work(self->shader, x, y, (int)iw_min(IW_TILE, raster->width - x));
}

static void where_drawn(iw_shader *shader, span_work *work, int threads) {
#pragma omp parallel num_threads(threads)
#pragma omp single
    iw_parallel_for((uint32_t)shader->raster->height, IW_TILE, sweep_tiles, &(sweep){shader, work});
}

static void forget_depths(iw_shader *shader, int x, int y, int count) {
    (void)count;
    iw_occlusion_note(&shader->occlusion, x, y, (const uint64_t[IW_TILE]){0});
}

void iw_shader_clear(iw_shader *shader) {
    const iw_raster *raster = shader->raster;
    where_drawn(shader, forget_depths, 1);
    if (raster->layers == 0) return;
    iw_raster_wipe(raster, shader->veils, sizeof *shader->veils);
    iw_raster_wipe(raster, shader->covers, (size_t)raster->samples * sizeof *shader->covers);
}

/* In sRGB. `open` is the share of the light that reaches it. */
static iw_vec color_of(const iw_shader *shader, uint64_t sample, float open) {
    const iw_vec normal = iw_sample_normal(sample), paint = shader->paints[iw_sample_paint(sample)];
    float gleam = iw_maxf(iw_dot(normal, shader->halfway), 0.7f); /* less would underflow, and never shows */
    for (int squarings = 0; squarings < 5; squarings++) gleam *= gleam;
    const float diffuse = AMBIENT + HEADLIGHT * normal[2] + KEY * iw_maxf(iw_dot(normal, shader->key), 0) +
                          FILL * iw_maxf(iw_dot(normal, shader->fill), 0);
    const iw_side side = iw_sample_side(sample);
    const iw_vec light =
        side == IW_SIDE_RIM ? RIM_LIGHT * paint
        : side == IW_SIDE_INNER
            ? open * (INNER_GLOW + INNER_LIGHT * diffuse) * paint
            : open * ((diffuse + GLOSS * gleam) * paint + (WHITE_GLOSS + GLINT * gleam * gleam) * gleam);
    iw_vec color = {0};
    for (int c = 0; c < 3; c++)
        color[c] = shader->codes[(int)(sqrtf(iw_clampf(light[c], 0, 1)) * CODES + 0.5f)];
    return color;
}

static uint64_t word_at(_Atomic uint64_t *place) {
    return atomic_load_explicit(place, memory_order_relaxed);
}

/* Neighbouring samples mostly share a look. */
typedef struct {
    uint64_t look;
    iw_vec color;
    float opacity;
} shade;

static void peel_pixel(iw_shader *shader, size_t pixel) {
    const iw_raster *raster = shader->raster;
    const size_t first = pixel * (size_t)raster->samples, end = first + (size_t)raster->samples;
    unsigned open = (1U << raster->samples) - 1; /* the samples that have something in every layer so far */
    shade last = {0};
    for (int layer = 0; layer < raster->layers && open; layer++)
        for (size_t s = first; s < end; s++) {
            _Atomic uint64_t *place = &raster->translucent[(size_t)layer * iw_raster_layer_size(raster) + s];
            const uint64_t word = word_at(place);
            if (!word) {
                open &= ~(1U << (s - first));
                if (raster->peeled) raster->ceilings[s] = 0;
                continue;
            }
            atomic_store_explicit(place, 0, memory_order_relaxed);
            const bool shows = word > word_at(&raster->opaque[s]);
            if (shows && iw_sample_look(word) != last.look) {
                const float thickness = 1 / iw_maxf(iw_sample_normal(word)[2], 1 / MOST_THICKNESS);
                last = (shade){iw_sample_look(word), color_of(shader, word, 1),
                               1 - expf(shader->densities[iw_sample_opacity(word)] * thickness)};
            }
            if (shows) {
                const float share = (1 - shader->covers[s]) * last.opacity;
                shader->veils[pixel] += share * last.color;
                shader->covers[s] += share;
            }
            if (layer < raster->layers - 1) continue;
            raster->ceilings[s] = shows && shader->covers[s] < ENOUGH_COVER ? word : 0;
            if (raster->ceilings[s]) atomic_store_explicit(&shader->more, true, memory_order_relaxed);
        }
}

static void peel_span(iw_shader *shader, int x, int y, int count) {
    for (int i = 0; i < count; i++)
        peel_pixel(shader, (size_t)y * (size_t)shader->raster->width + (size_t)(x + i));
}

bool iw_shader_peel(iw_shader *shader, int threads) {
    if (shader->raster->layers == 0) return false;
    shader->more = false;
    where_drawn(shader, peel_span, threads);
    shader->raster->peeled = true;
    return shader->more;
}

/* The opaque sample that stands for each pixel in the occlusion. False if none has one. */
static bool find_nearest(const iw_raster *raster, int x, int y, int count, uint64_t nearest[IW_TILE]) {
    _Atomic uint64_t *sample =
        raster->opaque + ((size_t)y * (size_t)raster->width + (size_t)x) * (size_t)raster->samples;
    uint64_t any = 0;
    for (int i = 0; i < count; any |= nearest[i++])
        for (int s = 0; s < raster->samples; s++) {
            const uint64_t word = word_at(sample++);
            if (word > nearest[i] && iw_sample_side(word) != IW_SIDE_RIM) nearest[i] = word;
        }
    return any != 0;
}

static void note_span(iw_shader *shader, int x, int y, int count) {
    uint64_t nearest[IW_TILE] = {0};
    if (find_nearest(shader->raster, x, y, count, nearest))
        iw_occlusion_note(&shader->occlusion, x, y, nearest);
}

static void shade_pixel(const iw_shader *shader, size_t pixel, float open) {
    const iw_raster *raster = shader->raster;
    uint8_t *rgb = shader->canvas->pixels[pixel].rgb;
    const iw_vec behind = iw_vec_of(rgb[0], rgb[1], rgb[2]);
    iw_vec sum = raster->layers > 0 ? shader->veils[pixel] : (iw_vec){0};
    shade last = {.color = behind};
    for (size_t s = pixel * (size_t)raster->samples; s < (pixel + 1) * (size_t)raster->samples; s++) {
        const uint64_t look = iw_sample_look(word_at(&raster->opaque[s]));
        if (look != last.look) last = (shade){look, .color = look ? color_of(shader, look, open) : behind};
        sum += raster->layers > 0 ? (1 - shader->covers[s]) * last.color : last.color;
    }
    sum = sum / (float)raster->samples + 0.5f;
    for (int c = 0; c < 3; c++) rgb[c] = (uint8_t)iw_minf(sum[c], 255);
}

static void shade_span(iw_shader *shader, int x, int y, int count) {
    uint64_t nearest[IW_TILE] = {0};
    float open[IW_TILE] = {0};
    if (find_nearest(shader->raster, x, y, count, nearest))
        iw_occlusion_light(&shader->occlusion, x, y, nearest, open);
    for (int i = 0; i < count; i++)
        shade_pixel(shader, (size_t)y * (size_t)shader->raster->width + (size_t)(x + i), open[i]);
}

void iw_shade(iw_shader *shader, const iw_canvas *canvas, int threads) {
    shader->canvas = canvas;
    where_drawn(shader, note_span, threads);
    where_drawn(shader, shade_span, threads);
}
