/* A few small crops decide, unless they come out close. Then a pool of whole bricks is coded both ways. */
#include "pipeline/encode/choice.h"

#include "coding/estimate.h"
#include "core/alloc.h"

enum { POOL_BRICKS = 32 }; /* with a surface, at the least, if the field has so many */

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
    return iw_encoder_of(coding)->encode(contour, &goals[coding], coded, report, err);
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

/* A stride near the golden section of `count` that visits every brick. */
static int64_t scattering_stride(int64_t count) {
    for (int64_t stride = (int64_t)(0.618 * (double)count) + 1;; stride++) {
        int64_t a = count, b = stride;
        while (b) {
            const int64_t remainder = a % b;
            a = b;
            b = remainder;
        }
        if (a == 1) return stride;
    }
}

/* Looks at bricks in scattered order until enough have a surface, and keeps those as the trials. */
static iw_status fill_pool(chooser *c, iw_error *err) {
    enum { LARGEST_BATCH = 1024 };
    iw_choice *choice = c->choice;
    const int64_t bricks = iw_grid_brick_count(&c->pass.grid), stride = scattering_stride(bricks);
    size_t capacity = 0;
    for (int64_t seen = 0, brick = 0; seen < bricks && choice->trial_count < POOL_BRICKS;) {
        const size_t first = choice->trial_count;
        const int64_t batch = seen < POOL_BRICKS ? POOL_BRICKS : seen < LARGEST_BATCH ? seen : LARGEST_BATCH;
        if (!IW_RESERVE(choice->trials, capacity, first + (size_t)batch)) return iw_fail_memory(err);
        for (int64_t k = 0; k < batch && seen < bricks; k++, seen++, brick = (brick + stride) % bricks)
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
             crop < IW_CROPS && (2 * crop + 1) * total < 2 * passed * IW_CROPS; crop++)
            choice->trials[k].crops |= 1u << crop;
    return total > (size_t)IW_CROPS * IW_CROP_VERTICES;
}

static iw_status try_crops(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const chooser *c = context;
    iw_trial *trial = trial_of(c->choice, samples->brick.index);
    iw_contour contour;
    iw_status status = iw_sieve_contour(c->sieve, samples, &contour, err);
    for (unsigned crop = 0; crop < IW_CROPS && status == IW_OK && contour.mesh.vertex_count > 0; crop++) {
        if (!(trial->crops >> crop & 1)) continue;
        iw_contour part;
        status = iw_crop_contour(&contour, samples->block, c->sieve->isovalue, crop, &part, err);
        for (int r = 0; r < 2 && status == IW_OK; r++)
            status = iw_add_crop_rate(rivals[r], &part, c->goals[rivals[r]], &trial->crop_rates[r], err);
        iw_contour_free(&part);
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
    chooser c = {.pass = *next,
                 .resources = iw_without_progress(resources),
                 .sieve = sieve,
                 .goals = goals,
                 .choice = choice};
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
            for (size_t k = 0; k < choice->trial_count; k++)
                sums[r] += iw_stored_bytes(&choice->trials[k].coded[r]);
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
