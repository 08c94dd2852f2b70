/* A few small crops decide, unless they come out close. Then a pool of whole bricks is coded both ways. */
#include "pipeline/encode/choice.h"

#include "coding/cells/encoder/encode.h"
#include "coding/wavelet/encoder/encode.h"
#include "core/alloc.h"
#include "core/random.h"

#include <string.h>

enum {
    POOL_BRICKS = 32, /* with a surface, at the least, if the field has so many */
    CROPS = 4,
    CROP_VERTICES = 8000,
    CHUNK_BYTES = 2 /* that a chunk takes in the directory, about */
};

/* Wavelets' bytes over cells' on the crops, between which whole bricks must decide. */
static const double close_from = 0.7, close_to = 1.35;

static const iw_coding rivals[2] = {IW_CODING_BICUBIC, IW_CODING_CELLS};

struct iw_trial {
    int64_t brick;
    size_t crossings;
    unsigned crops;       /* which of them fall in this brick, as bits */
    double crop_rates[2]; /* their bytes a vertex, summed */
    bool whole;           /* whether the rest is filled */
    iw_coded_brick coded[2];
    iw_brick_report reports[2];
};

typedef struct {
    iw_pass pass;
    iw_resources resources;
    const iw_sieve *sieve;
    const iw_goal *goals;
    iw_choice *choice;
    size_t claimed, end; /* among the trials */
    bool cropped_only;
} chooser;

static iw_status encode_as(iw_coding coding, const iw_contour *contour, const iw_goal *goals,
                           iw_coded_brick *coded, iw_brick_report *report, iw_error *err) {
    if (coding == IW_CODING_CELLS) return iw_cells_encode_brick(contour, &goals[coding], coded, report, err);
    return iw_wavelet_encode_brick(contour, iw_coding_basis(coding), &goals[coding], coded, report, err);
}

static double bytes_of(const iw_coded_brick *coded) {
    size_t bytes = coded->seams.size ? coded->seams.size + CHUNK_BYTES : 0;
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        bytes += coded->layers[layer].size ? coded->layers[layer].size + CHUNK_BYTES : 0;
    return (double)bytes;
}

static iw_trial *trial_of(const iw_choice *choice, int64_t brick) {
    for (size_t k = 0; k < choice->trial_count; k++)
        if (choice->trials[k].brick == brick) return &choice->trials[k];
    return NULL;
}

static bool claim_trial(void *context, int64_t *brick) {
    chooser *c = context;
    while (c->cropped_only && c->claimed < c->end && !c->choice->trials[c->claimed].crops) c->claimed++;
    if (c->claimed == c->end) return false;
    *brick = c->choice->trials[c->claimed++].brick;
    return true;
}

/* Runs `work` on the bricks of the trials from `first` on. */
static iw_status run_trials(chooser *c, size_t first, iw_phase_function *work, iw_error *err) {
    c->claimed = first;
    c->end = c->choice->trial_count;
    c->pass.claims = (iw_claims){claim_trial, c};
    c->pass.context = c;
    c->pass.work = work;
    return iw_pass_run(&c->pass, &c->resources, err);
}

static iw_status count_crossings(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const chooser *c = context;
    (void)err;
    if (samples->block.values)
        trial_of(c->choice, samples->brick.index)->crossings =
            iw_samples_crossings(samples, c->sieve->isovalue);
    return IW_OK;
}

/* A step near the golden section of `count` that visits every brick. */
static int64_t scattering_step(int64_t count) {
    for (int64_t step = (int64_t)(0.618 * (double)count) + 1;; step++) {
        int64_t a = count, b = step;
        while (b) {
            const int64_t rest = a % b;
            a = b;
            b = rest;
        }
        if (a == 1) return step;
    }
}

/* Looks at bricks in scattered order until enough have a surface, and keeps those as the trials. */
static iw_status fill_pool(chooser *c, iw_error *err) {
    enum { LARGEST_BATCH = 1024 };
    iw_choice *choice = c->choice;
    const int64_t bricks = iw_grid_brick_count(&c->pass.grid), step = scattering_step(bricks);
    size_t capacity = 0;
    for (int64_t seen = 0, brick = 0; seen < bricks && choice->trial_count < POOL_BRICKS;) {
        const size_t first = choice->trial_count;
        const int64_t batch = seen < POOL_BRICKS ? POOL_BRICKS : seen < LARGEST_BATCH ? seen : LARGEST_BATCH;
        if (!IW_RESERVE(choice->trials, capacity, first + (size_t)batch)) return iw_fail_memory(err);
        for (int64_t k = 0; k < batch && seen < bricks; k++, seen++, brick = (brick + step) % bricks)
            choice->trials[choice->trial_count++] = (iw_trial){.brick = brick};
        const iw_status status = run_trials(c, first, count_crossings, err);
        if (status != IW_OK) return status;
        size_t kept = first;
        for (size_t k = first; k < choice->trial_count; k++)
            if (choice->trials[k].crossings) choice->trials[kept++] = choice->trials[k];
        choice->trial_count = kept;
    }
    return IW_OK;
}

/* Spreads the crops evenly over the pool's surface. False if there is too little for crops to save time. */
static bool place_crops(iw_choice *choice) {
    size_t total = 0, passed = 0;
    for (size_t k = 0; k < choice->trial_count; k++) total += choice->trials[k].crossings;
    for (size_t k = 0, crop = 0; k < choice->trial_count; k++)
        for (passed += choice->trials[k].crossings;
             crop < CROPS && (2 * crop + 1) * total < 2 * passed * CROPS; crop++)
            choice->trials[k].crops |= 1u << crop;
    return total > (size_t)CROPS * CROP_VERTICES;
}

/* Halves the box until it holds few enough vertices, keeping the half with a vertex picked for that crop. */
static iw_brick crop_box(const iw_contour *contour, unsigned crop) {
    const uint32_t run = contour->mesh.vertex_count / CROPS; /* vertices are sorted, so the crops lie apart */
    const iw_edge centre = contour->edges[crop * run + iw_hash(crop + 1) % (run ? run : 1)];
    int32_t low[3] = {0}, size[3];
    memcpy(size, contour->brick.cells, sizeof size);
    for (uint32_t inside = contour->mesh.vertex_count; inside > CROP_VERTICES;) {
        const int axis = size[0] >= size[1] && size[0] >= size[2] ? 0 : size[1] >= size[2] ? 1 : 2;
        const int32_t half = size[axis] / 2;
        const bool upper = (int32_t)iw_edge_sample(centre, axis) >= low[axis] + half;
        low[axis] += upper ? half : 0;
        size[axis] = upper ? size[axis] - half : half;
        inside = 0;
        for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
            bool within = true;
            for (int k = 0; k < 3; k++)
                within &= iw_edge_sample(contour->edges[v], k) - (uint32_t)low[k] <= (uint32_t)size[k];
            inside += within;
        }
    }
    iw_brick box = {.grid = {{size[0] + 1, size[1] + 1, size[2] + 1}, IW_BRICK_CELLS}};
    box = iw_grid_brick(&box.grid, 0);
    for (int axis = 0; axis < 3; axis++) box.origin[axis] = contour->brick.origin[axis] + low[axis];
    for (int face = 0; face < 6; face++) box.neighbours[face] = 0; /* so that its rim is coded as seams */
    return box;
}

/* Codes the box as a field of its own. */
static iw_status try_crop(const chooser *c, iw_brick box, iw_block block, double rates[2], iw_error *err) {
    iw_goal goals[IW_FIELD_CODINGS];
    for (int coding = 0; coding < IW_FIELD_CODINGS; coding++) {
        goals[coding] = c->goals[coding];
        goals[coding].periodic = 0;
    }
    for (int axis = 0; axis < 3; axis++) {
        block.origin[axis] -= box.origin[axis];
        box.origin[axis] = 0;
    }
    iw_contour contour;
    iw_status status = iw_contour_brick(&box, &block, c->sieve->isovalue, &contour, err);
    for (int r = 0; r < 2 && status == IW_OK && contour.mesh.triangle_count > 0; r++) {
        iw_coded_brick coded = {0};
        iw_brick_report report;
        status = encode_as(rivals[r], &contour, goals, &coded, &report, err);
        /* A crop has about twice the rim that a brick has for as much surface. */
        rates[r] = (bytes_of(&coded) - (double)coded.seams.size / 2) / contour.mesh.vertex_count;
        iw_coded_brick_free(&coded);
    }
    iw_contour_free(&contour);
    return status;
}

static iw_status try_crops(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const chooser *c = context;
    iw_trial *trial = trial_of(c->choice, samples->brick.index);
    iw_contour contour;
    iw_status status = iw_sieve_contour(c->sieve, samples, &contour, err);
    for (unsigned crop = 0; crop < CROPS && status == IW_OK && contour.mesh.vertex_count > 0; crop++) {
        double rates[2] = {0};
        if (trial->crops >> crop & 1)
            status = try_crop(c, crop_box(&contour, crop), samples->block, rates, err);
        for (int r = 0; r < 2; r++) trial->crop_rates[r] += rates[r];
    }
    iw_contour_free(&contour);
    return status;
}

static iw_status try_whole(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const chooser *c = context;
    iw_trial *trial = trial_of(c->choice, samples->brick.index);
    iw_contour contour;
    iw_status status = iw_sieve_contour(c->sieve, samples, &contour, err);
    trial->whole = status == IW_OK && contour.mesh.triangle_count > 0;
    for (int r = 0; r < 2 && trial->whole && status == IW_OK; r++)
        status = encode_as(rivals[r], &contour, c->goals, &trial->coded[r], &trial->reports[r], err);
    iw_contour_free(&contour);
    return status;
}

iw_status iw_choose_coding(const iw_pass *next, const iw_sieve *sieve, const iw_goal *goals,
                           const iw_resources *resources, iw_choice *choice, iw_error *err) {
    chooser c = {.pass = *next, .resources = *resources, .sieve = sieve, .goals = goals, .choice = choice};
    c.resources.monitor.progress = NULL;
    iw_status status = fill_pool(&c, err);
    double sums[2] = {0};
    /* A crop cannot tell which components the sieve drops. */
    if (status == IW_OK && !sieve->keep && place_crops(choice)) {
        c.cropped_only = true;
        status = run_trials(&c, 0, try_crops, err);
        for (size_t k = 0; k < choice->trial_count; k++)
            for (int r = 0; r < 2; r++) sums[r] += choice->trials[k].crop_rates[r];
    }
    if (status == IW_OK && choice->trial_count > 0 && sums[0] >= close_from * sums[1] &&
        sums[0] <= close_to * sums[1]) {
        c.cropped_only = false;
        status = run_trials(&c, 0, try_whole, err);
        for (int r = 0; r < 2; r++) {
            sums[r] = 0;
            for (size_t k = 0; k < choice->trial_count; k++) sums[r] += bytes_of(&choice->trials[k].coded[r]);
        }
    }
    choice->coding = rivals[sums[1] < sums[0]];
    return status;
}

iw_status iw_choice_encode(const iw_choice *choice, const iw_contour *contour, const iw_goal *goals,
                           iw_coded_brick *coded, iw_brick_report *report, iw_error *err) {
    iw_trial *trial = trial_of(choice, contour->brick.index);
    if (!trial || !trial->whole) return encode_as(choice->coding, contour, goals, coded, report, err);
    const int r = choice->coding == rivals[1];
    *coded = trial->coded[r];
    *report = trial->reports[r];
    trial->coded[r] = (iw_coded_brick){0};
    trial->whole = false;
    return IW_OK;
}

void iw_choice_free(iw_choice *choice) {
    for (size_t k = 0; k < choice->trial_count; k++)
        for (int r = 0; r < 2; r++) iw_coded_brick_free(&choice->trials[k].coded[r]);
    iw_free(choice->trials);
    *choice = (iw_choice){0};
}
