#include "pipeline/survey.h"

#include "pipeline/share.h"
#include "volume/curved.h"

#include <string.h>

typedef struct {
    int64_t brick;
    iw_brick_survey survey;
} finding;

typedef struct {
    iw_field *field;
    iw_round round;
    iw_bytes surveys; /* an iw_brick_survey for each brick */
} surveyor;

static bool needs_no_samples(void *context, int64_t brick, size_t *triangles) {
    (void)context, (void)brick;
    *triangles = 0;
    return true;
}

static iw_status survey_brick(void *context, iw_item *item, iw_error *err) {
    const surveyor *self = context;
    finding found = {.brick = item->index};
    const iw_status status =
        iw_survey_brick(self->field, &((const iw_samples *)item->input)->brick, &found.survey, err);
    const iw_writer *post = &self->round.post;
    return status == IW_OK ? post->write(post->context, (iw_span){(const uint8_t *)&found, sizeof found}, err)
                           : status;
}

static iw_status receive(void *context, iw_span message, iw_error *err) {
    iw_bytes *surveys = &((surveyor *)context)->surveys;
    finding found;
    memcpy(&found, message.data, sizeof found);
    const size_t at = (size_t)found.brick * sizeof found.survey;
    while (surveys->size <= at && !surveys->failed)
        iw_bytes_append(surveys, &found.survey, sizeof found.survey);
    if (surveys->failed) return iw_fail_memory(err);
    memcpy(surveys->data + at, &found.survey, sizeof found.survey);
    return IW_OK;
}

iw_status iw_survey_grid(iw_field *field, int brick_cells, const iw_ranks *ranks,
                         const iw_resources *resources, iw_error *err) {
    const iw_grid grid = iw_grid_of_field(field, brick_cells);
    if (!iw_field_needs_survey(field, &grid)) return IW_OK;
    surveyor self = {.field = field};
    self.round = (iw_round){iw_grid_brick_count(&grid), receive, .context = &self};
    const iw_pass pass = {
        .field = field, .grid = grid, .context = &self, .has_brick = needs_no_samples, .work = survey_brick};
    const iw_resources surveying = iw_in_stage(resources, "surveying the grid");
    iw_status status = iw_share_pass(&pass, &self.round, ranks, &surveying, err);
    if (status == IW_OK) status = ranks->broadcast(ranks->context, &self.surveys, err);
    if (status == IW_OK)
        status = ranks->agree(ranks->context,
                              iw_field_take_surveys(field, &grid, (const void *)self.surveys.data, err), err);
    iw_bytes_free(&self.surveys);
    return status;
}
