/* Each pixel probes the depths along one spiral, so that a row's pixels can go side by side in vector
 * registers. */
#include "view/picture/occlusion.h"

#include "core/alloc.h"
#include "core/elementary.h"

static const float REACH = 0.05f; /* of the picture's shorter side */
static const float STRENGTH = 4, LEAST_RISE = 0.15f;

static float reach_for(int width, int height) {
    return iw_maxf(REACH * iw_minf((float)width, (float)height), 1);
}

static int border_for(int width, int height) {
    return (int)reach_for(width, height) + 3 + IW_TILE;
}

size_t iw_occlusion_bytes(int width, int height) {
    const int border = border_for(width, height);
    return (size_t)(width + 2 * border) * (size_t)(height + 2 * border) * sizeof(float);
}

bool iw_occlusion_make(const iw_raster *raster, iw_occlusion *occlusion) {
    const double golden_angle = 2.399963229728653;
    const int border = border_for(raster->width, raster->height);
    *occlusion =
        (iw_occlusion){raster, border, (size_t)(raster->width + 2 * border), .vectors = iw_cpu_vectors(),
                       .depths = iw_alloc_zero(iw_occlusion_bytes(raster->width, raster->height), 1)};
    for (int p = 0; p < IW_PROBES; p++) {
        double sine = 0, cosine = 0;
        iw_sine_cosine(p * golden_angle, &sine, &cosine);
        const double radius = 2 + reach_for(raster->width, raster->height) * (p + 0.5) / IW_PROBES;
        occlusion->probes[p][0] = (int)lrint(radius * cosine);
        occlusion->probes[p][1] = (int)lrint(radius * sine);
    }
    return occlusion->depths != NULL;
}

static float *depths_at(const iw_occlusion *occlusion, int x, int y) {
    return occlusion->depths + (size_t)(y + occlusion->border) * occlusion->stride +
           (size_t)(x + occlusion->border);
}

void iw_occlusion_note(const iw_occlusion *occlusion, int x, int y, const uint64_t samples[IW_TILE]) {
    float *depths = depths_at(occlusion, x, y);
    for (int i = 0; i < IW_TILE; i++) {
        const float nearness = iw_sample_nearness(samples[i]) + IW_TINY;
        depths[i] =
            samples[i] ? nearness / iw_maxf(1 + nearness * occlusion->raster->camera.convergence, 1e-6f) : 0;
    }
}

IW_INLINE void probe(const iw_occlusion *occlusion, int x, int y, const uint64_t samples[IW_TILE],
                     float light[IW_TILE]) {
    const iw_camera *camera = &occlusion->raster->camera;
    const float reach = 3 * reach_for(occlusion->raster->width, occlusion->raster->height),
                per_reach2 = 1 / (reach * reach), convergence = camera->convergence, scale = camera->scale,
                down = (float)y + 0.5f - camera->origin[1];
    const float *own = depths_at(occlusion, x, y);
    float normals[3][IW_TILE], across[IW_TILE], hidden[IW_TILE] = {0};
    for (int i = 0; i < IW_TILE; i++) {
        const iw_vec normal = iw_sample_normal(samples[i]);
        for (int c = 0; c < 3; c++) normals[c][i] = normal[c];
        across[i] = (float)(x + i) + 0.5f - camera->origin[0];
    }
    for (int p = 0; p < IW_PROBES; p++) {
        float others[IW_TILE]; /* a copy, or GCC keeps the loop scalar */
        memcpy(others, depths_at(occlusion, x + occlusion->probes[p][0], y + occlusion->probes[p][1]),
               sizeof others);
        const float right = (float)occlusion->probes[p][0], below = (float)occlusion->probes[p][1];
#pragma omp simd
        for (int i = 0; i < IW_TILE; i++) { /* the way to the probe, in the pixels of the focus */
            const float rise = others[i] - own[i], shrinking = 1 - others[i] * convergence;
            const float u = right * shrinking - across[i] * convergence * rise,
                        v = below * shrinking - down * convergence * rise, w = rise * scale;
            const float distance2 = u * u + v * v + w * w + 1e-3f, distance = sqrtf(distance2);
            const float above =
                u * normals[0][i] + v * normals[1][i] + w * normals[2][i] - LEAST_RISE * distance;
            const float present = (float)(others[i] != 0);
            hidden[i] += present * (above + fabsf(above)) / 2 / (distance * (1 + distance2 * per_reach2));
        }
    }
    for (int i = 0; i < IW_TILE; i++) light[i] = 1 / (1 + STRENGTH / IW_PROBES * hidden[i]);
}

#if IW_X86
IW_AVX2 static void probe_avx2(const iw_occlusion *occlusion, int x, int y, const uint64_t samples[IW_TILE],
                               float light[IW_TILE]) {
    probe(occlusion, x, y, samples, light);
}
#endif

void iw_occlusion_light(const iw_occlusion *occlusion, int x, int y, const uint64_t samples[IW_TILE],
                        float light[IW_TILE]) {
#if IW_X86
    if (occlusion->vectors >= IW_VECTORS_AVX2) {
        probe_avx2(occlusion, x, y, samples, light);
        return;
    }
#endif
    probe(occlusion, x, y, samples, light);
}
