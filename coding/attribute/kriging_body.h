/* The body of iw_krige, for one width of vectors. The file that includes it defines LANES, and TARGET as the
 * attribute for its instructions.
 *
 * The format fixes every constant here, and the order of every sum. Lanes never mix, so every width gives the
 * same bits. What they compute beyond the group, or above the diagonal, is never used. */
#include "coding/attribute/kriging.h"

enum { MOST = IW_GROUP_POINTS, PANEL = 4 };

#define STEP TARGET IW_INLINE

typedef float lanes __attribute__((vector_size(4 * LANES), may_alias));

/* The block of an array that starts at i. */
#define AT(array, i) (*(lanes *)(void *)&(array)[i])

static const float FARTHEST = 0x1p30f; /* in bins from the group's mean, so that no float overflows */

typedef struct {
    /* factor[j][i], for i > j, is the covariance of i and j given the points before j, over j's deviation. */
    _Alignas(64) float factor[MOST][MOST];
    float at[3][MOST];   /* from the first target, in the kernel's metric */
    float bend[3][MOST]; /* how far between two samples it lies on each axis, where interpolation errs */
    float mean[MOST];
    float support[MOST], amplitudes[MOST], misses[MOST]; /* weighted sums over the points before */
    float innovation[MOST], precision[MOST];             /* over its deviation; 1 over that */
    float metric[3][3];                                  /* upper triangular */
    const iw_datum *data[MOST];
    uint32_t points[MOST];
    int known, count;
    double centre; /* of the values */
    float power, per_power;
    bool informed;
} equations;

STEP int block_of(int i) {
    return i / LANES * LANES;
}

/* Takes the known neighbours and the targets. Nearer neighbours weigh more in the means. */
STEP void enlist(const iw_kriging *job, const iw_group *group, equations *s) {
    int count = 0;
    double sum = 0;
    float amplitude = 0;
    for (int k = 0; k < group->neighbours; k++) {
        const iw_datum *datum = &job->data[group->points[k]];
        if (datum->state != IW_KNOWN) continue;
        s->data[count] = datum;
        s->points[count++] = group->points[k];
        sum += count * datum->value;
        amplitude += (float)count * datum->amplitude;
    }
    const int weight = count * (count + 1) / 2;
    s->known = count;
    s->informed = count > 0;
    s->centre = count ? sum / weight : job->fallback.value;
    amplitude = count ? amplitude / (float)weight : job->fallback.amplitude;
    s->power = amplitude * amplitude + 2;
    s->per_power = 1 / s->power;
    for (int k = group->neighbours; k < group->count; k++) s->points[count++] = group->points[k];
    s->count = count;
}

typedef struct {
    iw_vec rows[3];
} tensor;

STEP void add_square(tensor *sum, iw_vec v) {
    sum->rows[0] += v * v[0];
    sum->rows[1] += v * v[1];
    sum->rows[2] += v * v[2];
}

STEP float trace(const tensor *t) {
    return t->rows[0][0] + t->rows[1][1] + t->rows[2][2];
}

/* Fields vary fastest along their slopes nearby, and tend to vary little along a tube or a ridge of the
 * surface. So distances count more along the slopes and the normals. */
STEP void find_metric(const iw_kriging *job, equations *s) {
    tensor slopes = {0}, normals = {0};
    for (int j = 0; j < s->known; j++) add_square(&slopes, s->data[j]->slope);
    for (int j = 0; job->normals && j < s->count; j++) add_square(&normals, job->normals[s->points[j]]);
    const float by_slopes = 3.5f / (trace(&slopes) + 0.03f), by_normals = 3 / (float)s->count;
    const tensor all = {{slopes.rows[0] * by_slopes + normals.rows[0] * by_normals + iw_vec_of(1, 0, 0),
                         slopes.rows[1] * by_slopes + normals.rows[1] * by_normals + iw_vec_of(0, 1, 0),
                         slopes.rows[2] * by_slopes + normals.rows[2] * by_normals + iw_vec_of(0, 0, 1)}};
    const float scale = 3 / (trace(&all) * (job->kernel.length * job->kernel.length));
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            float rest = all.rows[a][b] * scale;
            for (int m = 0; m < a; m++) rest -= s->metric[m][a] * s->metric[m][b];
            s->metric[a][b] = b < a ? 0 : b == a ? sqrtf(rest) : rest / s->metric[a][a];
        }
}

STEP void place(const iw_kriging *job, equations *s) {
    const iw_vec origin = job->points[s->points[s->known]];
    _Alignas(64) float raw[3][MOST];
    for (int j = 0; j < MOST; j++) {
        const iw_vec point = j < s->count ? job->points[s->points[j]] : origin;
        for (int a = 0; a < 3; a++) raw[a][j] = point[a];
    }
    for (int a = 0; a < 3; a++)
        for (int j = 0; j < MOST; j++) {
            s->at[a][j] = s->metric[a][0] * (raw[0][j] - origin[0]) +
                          s->metric[a][1] * (raw[1][j] - origin[1]) +
                          s->metric[a][2] * (raw[2][j] - origin[2]);
            const float size = iw_minf(fabsf(raw[a][j]), 0x1p24f), fraction = size - (float)(int32_t)size;
            s->bend[a][j] = 4 * fraction * (1 - fraction);
        }
    for (int j = 0; j < MOST; j++) s->mean[j] = s->support[j] = s->amplitudes[j] = s->misses[j] = 0;
}

STEP lanes square_distances(equations *s, int block, int j) {
    const lanes x = AT(s->at[0], block) - s->at[0][j], y = AT(s->at[1], block) - s->at[1][j],
                z = AT(s->at[2], block) - s->at[2][j];
    return x * x + y * y + z * z;
}

STEP void find_covariances(equations *s, int columns, float roughness) {
    for (int b = 0; b < s->count; b += LANES)
        for (int j = 0; j < columns && j < b + LANES; j++) {
            const lanes square = square_distances(s, b, j), wide = 1 + square, narrow = 1 + 24 * square,
                        alike = 1.5f + AT(s->bend[0], b) * s->bend[0][j] + AT(s->bend[1], b) * s->bend[1][j] +
                                AT(s->bend[2], b) * s->bend[2][j];
            AT(s->factor[j], b) = (narrow + roughness * alike * wide) / (wide * narrow) + 1;
        }
}

/* Takes from the columns of a panel what the points before it explain. */
STEP void reduce_panel(equations *s, int first) {
    for (int b = block_of(first); b < s->count; b += LANES) {
        lanes rest[PANEL];
        for (int c = 0; c < PANEL; c++) rest[c] = AT(s->factor[first + c], b);
        for (int m = 0; m < first; m++)
            for (int c = 0; c < PANEL; c++) rest[c] -= AT(s->factor[m], b) * s->factor[m][first + c];
        for (int c = 0; c < PANEL; c++) AT(s->factor[first + c], b) = rest[c];
    }
}

/* Conditions all later points on point j. */
STEP void observe(equations *s, int j, float variance, const iw_datum *datum) {
    const bool known = datum->state == IW_KNOWN;
    if (known && !s->informed) s->centre = datum->value;
    s->informed |= known;
    const float precision = known ? 1 / sqrtf(variance + datum->noise * s->per_power) : 0,
                miss = known ? iw_clampf((float)(datum->value - s->centre) - s->mean[j], -FARTHEST, FARTHEST)
                             : 0,
                innovation = miss * precision;
    s->precision[j] = precision;
    s->innovation[j] = innovation;
    float *column = s->factor[j], later[PANEL];
    const int rest = PANEL - 1 - j % PANEL;
    for (int c = 1; c < PANEL; c++) later[c] = c <= rest ? column[j + c] * precision : 0;
    for (int b = block_of(j); b < s->count; b += LANES) {
        const lanes part = AT(column, b) *= precision;
        AT(s->mean, b) += part * innovation;
        for (int c = 1; c < PANEL; c++)
            if (c <= rest) AT(s->factor[j + c], b) -= part * later[c];
    }
}

/* Adds point j to the sums that tell the targets near it how large a miss to expect. */
STEP void spread(equations *s, int j, const iw_datum *datum) {
    if (datum->state != IW_KNOWN) return;
    const float miss = fabsf(s->innovation[j]) / iw_maxf(s->precision[j], 7);
    for (int b = block_of(j > s->known ? j : s->known); b < s->count; b += LANES) {
        const lanes far = 1 + 8 * square_distances(s, b, j), weight = 1 / (far * far);
        AT(s->support, b) += weight;
        AT(s->amplitudes, b) += weight * datum->amplitude;
        AT(s->misses, b) += weight * miss;
    }
}

STEP double mean_of(const equations *s, int j) {
    return s->centre + iw_clampf(s->mean[j], -FARTHEST, FARTHEST);
}

/* The gradient of the smooth term's interpolant, at each target. */
STEP void find_slopes(equations *s, iw_datum *found) {
    float *weights = s->innovation;
    for (int j = s->count - 1; j >= 0; j--) {
        const float weight = weights[j] *= s->precision[j];
        for (int m = 0; m < j; m++) weights[m] -= s->factor[m][j] * weight;
    }
    _Alignas(64) float sums[3][MOST];
    for (int b = block_of(s->known); b < s->count; b += LANES) {
        lanes sum[3] = {0};
        for (int j = 0; j < s->count; j++) {
            const lanes wide = 1 + square_distances(s, b, j), pull = weights[j] / (wide * wide);
            for (int a = 0; a < 3; a++) sum[a] += pull * (AT(s->at[a], b) - s->at[a][j]);
        }
        for (int a = 0; a < 3; a++) AT(sums[a], b) = sum[a];
    }
    for (int j = s->known; j < s->count; j++)
        for (int a = 0; a < 3; a++)
            found[j - s->known].slope[a] = iw_clampf(
                s->metric[0][a] * sums[0][j] + s->metric[1][a] * sums[1][j] + s->metric[2][a] * sums[2][j],
                -FARTHEST, FARTHEST);
}

STEP void krige(const iw_kriging *job, const iw_group *group, iw_datum *found) {
    equations s;
    enlist(job, group, &s);
    find_metric(job, &s);
    place(job, &s);
    const int columns = job->settle ? s.count : s.known;
    find_covariances(&s, (columns + PANEL - 1) / PANEL * PANEL, job->kernel.roughness);
    for (int j = 0; j < columns; j++) {
        if (j % PANEL == 0) reduce_panel(&s, j);
        const float variance = iw_clampf(s.factor[j][j], 0, 16) + job->kernel.nugget;
        if (job->settle && j >= s.known) {
            const float share = 1 / (s.support[j] + 0x1p-14f);
            const iw_forecast forecast = {mean_of(&s, j),      variance,   s.power, s.amplitudes[j] * share,
                                          s.misses[j] * share, !s.informed};
            job->settle(job->context, s.points[j], &forecast, &found[j - s.known]);
            s.data[j] = &found[j - s.known];
        }
        observe(&s, j, variance, s.data[j]);
        if (job->settle) spread(&s, j, s.data[j]);
    }
    if (job->settle && job->slopes) find_slopes(&s, found);
    for (int j = columns; j < s.count; j++) found[j - s.known].value = mean_of(&s, j);
}
