/* An expression is bound once for each level, so that derivatives and staggering go by that level's cells. */
#include "volume/refined_field.h"

#include "volume/blocks/hierarchy.h"
#include "volume/lookup/expression.h"

static iw_status open_dataset(iw_input *in, iw_operand *result) {
    const iw_field *carrier = in->options->carrier;
    return iw_expression_open(in, in->options->dataset, carrier ? carrier->info.dataset : NULL, result);
}

/* Opens all levels but the finest. What cannot be opened there, such as a derivative across too few cells,
 * may still be resampled. */
static iw_status open_coarser(iw_field *field, iw_level_choice *choice, iw_operand *views) {
    iw_field_options *options = &field->options;
    const iw_field_options given = *options;
    iw_input *in = &field->in;
    const size_t tracked = in->tracked_count;
    iw_status status = IW_OK;
    while (status == IW_OK && !choice->obstacle && ++choice->halvings <= choice->most_halvings) {
        for (int axis = 0; axis < 3; axis++) options->spacing[axis] *= 2;
        status = open_dataset(in, &views[choice->halvings]);
    }
    *options = given;
    in->tracked_count = tracked; /* the finest level has listed every block */
    if (status == IW_ERR_INPUT) choice->obstacle = "its coarsest level has too few cells";
    return status == IW_ERR_INPUT ? IW_OK : status;
}

iw_status iw_field_open_levels(iw_field *field, iw_operand *result) {
    iw_input *in = &field->in;
    iw_field_options *options = &field->options;
    iw_level_choice choice = {0};
    if (iw_reads_leaves(options) && (!options->carrier || options->carrier->refined))
        options->level_choice = &choice;
    iw_status status = open_dataset(in, result);
    iw_operand *views = NULL;
    if (status == IW_OK && choice.levels && !choice.obstacle) {
        if (!IW_ARENA_NEW(&in->arena, views, choice.most_halvings + 1)) status = iw_fail_memory(in->err);
        if (views) views[0] = *result;
        if (views) status = open_coarser(field, &choice, views);
    }
    options->level_choice = NULL;
    if (status == IW_OK && views && !choice.obstacle &&
        !iw_field_take_levels(field, choice.levels, views, &choice.obstacle))
        status = iw_fail_memory(in->err);
    if (status != IW_OK || !choice.obstacle) return status;
    iw_input_notice(in, "the AMR levels are resampled to the finest, since %s", choice.obstacle);
    return choice.levels ? open_dataset(in, result) : IW_OK;
}
