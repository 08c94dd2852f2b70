#include "coding/lattice/encoder/traits.h"

/* The scales spread each trait's usual values over its range. */
static const double per_skew = 64, per_contrast = 180, per_scatter = 30, per_coherence = 40;
static const double usual_coherence = 0.45;
enum { MOST_SAMPLES = 4096 };

static int32_t as_trait(double value) {
    return (int32_t)floor(fmax(fmin(value, IW_TRAIT_LIMIT), -IW_TRAIT_LIMIT) + 0.5);
}

/* A linear field spreads its crossings evenly along the edges, with a variance of 1/12. */
void iw_measure_profile(const int32_t *exact, uint32_t count, int32_t traits[IW_TRAITS]) {
    int64_t sum = 0, squares = 0;
    for (uint32_t v = 0; v < count; v++) {
        const int64_t off = exact[v] - IW_FIXED_ONE / 2;
        sum += off;
        squares += off * off;
    }
    const double mean = (double)sum / count / IW_FIXED_ONE,
                 square = (double)squares / count / IW_FIXED_ONE / IW_FIXED_ONE;
    traits[IW_TRAIT_SKEW] = as_trait(per_skew * mean);
    traits[IW_TRAIT_CONTRAST] = as_trait(per_contrast * (square - 1.0 / 12));
}

static double deviation(const iw_crossings *c, const int32_t *exact, uint32_t v) {
    return (double)(exact[v] - c->guesses.each[v].place) / iw_qp_quantum(c->guesses.each[v].spread);
}

void iw_measure_misses(iw_crossings *c, const int32_t *exact) {
    enum { CLOSE_SLOTS = 14 };
    const uint32_t most = c->model->design->neighbours;
    double squares = 0, samples = 0, products = 0, pair_squares = 1e-9;
    for (uint32_t v = 0; v < c->count; v += c->count / MOST_SAMPLES | 1) {
        const double own = deviation(c, exact, v);
        const uint32_t *list = c->guesses.neighbours + (size_t)v * most;
        squares += own * own;
        samples++;
        for (uint32_t k = 0; k < most; k++) {
            if (list[k] % (1 << IW_SLOT_BITS) >= CLOSE_SLOTS) continue;
            products += own * deviation(c, exact, list[k] >> IW_SLOT_BITS);
            pair_squares += own * own;
        }
    }
    c->traits[IW_TRAIT_SCATTER] = as_trait(per_scatter * (sqrt(squares / samples) - 1));
    c->traits[IW_TRAIT_COHERENCE] = as_trait(per_coherence * (products / pair_squares - usual_coherence));
}
