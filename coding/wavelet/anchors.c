#include "coding/wavelet/base.h"

typedef union {
    iw_features all;
    struct {
        int16_t one, exact, none_yet, follows_anchor, needed_for_three;
        int16_t since_anchor, to_corner, segment, point_count,
            gaps[2];              /* the last gap, and the mean before */
        int16_t turns[3], turned; /* at the points before, here and after; since the last anchor */
    };
} anchor_inputs;

static iw_fix segment(const iw_outline *outline, uint32_t from) {
    return iw_fix_sub(outline->points[(from + 1) % outline->count].at,
                      outline->points[from % outline->count].at);
}

/* How sharply the outline turns at a point. */
static int64_t turn_at(const iw_outline *outline, uint32_t point) {
    const iw_fix in = iw_fix_unit(segment(outline, point + outline->count - 1));
    return iw_fix_length(iw_fix_sub(iw_fix_unit(segment(outline, point)), in));
}

uint32_t iw_code_anchors(iw_model *model, const iw_outline *outline, bool exact, const uint32_t *wanted,
                         uint32_t wanted_count, uint32_t *anchors) {
    uint32_t count = 0, stop = 0;
    int64_t walked = 0, turned = 0, gaps[2] = {(int64_t)4 * IW_FIXED_ONE, (int64_t)4 * IW_FIXED_ONE},
            ahead = 0, lead = 0;
    int64_t turns[3] = {0, turn_at(outline, outline->count - 1), turn_at(outline, 0)};
    for (uint32_t point = 0; point < outline->count; point++) {
        /* The way to the next corner, or round to the start. */
        if (stop <= point) do
                ahead += iw_fix_length(segment(outline, stop++));
            while (stop < outline->count && !outline->points[stop].corner);
        const int64_t length = iw_fix_length(segment(outline, point));
        turns[0] = turns[1];
        turns[1] = turns[2];
        turns[2] = turn_at(outline, point + 1);
        anchor_inputs in = {IW_NO_FEATURES};
        in.exact = iw_feature_flag(exact);
        in.none_yet = iw_feature_flag(count == 0);
        in.follows_anchor = iw_feature_flag(count > 0 && anchors[count - 1] + 1 == point);
        in.needed_for_three = iw_feature_flag(count + outline->count - point <= 3);
        in.since_anchor = iw_feature_log(iw_log16(walked + IW_FIXED_ONE / 4) - IW_CELL_LOG - 32);
        in.to_corner =
            iw_feature_log((int)iw_min(iw_log16(ahead + lead + IW_FIXED_ONE / 4) - IW_CELL_LOG - 32, 48));
        in.segment = iw_feature_log(iw_log16(length + IW_FIXED_ONE / 16) - IW_CELL_LOG);
        in.point_count = iw_feature_log((int)iw_min(iw_log16(outline->count) - 64, 32));
        for (int k = 0; k < 2; k++)
            in.gaps[k] = iw_feature_log(iw_log16(gaps[k] + IW_FIXED_ONE / 4) - IW_CELL_LOG - 32);
        for (int k = 0; k < 3; k++) in.turns[k] = iw_feature_compressed(turns[k] >> (IW_FIXED_BITS - 7));
        in.turned = iw_feature_compressed(turned >> (IW_FIXED_BITS - 7));
        iw_model_look(model, IW_MODEL_ANCHOR, &in.all);
        turned += turns[1];
        if (outline->points[point].corner ||
            iw_model_bit(model, 0, count < wanted_count && wanted[count] == point)) {
            if (count == 0) lead = walked;
            gaps[1] = (3 * gaps[1] + gaps[0]) / 4;
            if (count > 0) gaps[0] = walked;
            anchors[count++] = point;
            walked = turned = 0;
        }
        walked += length;
        ahead -= length;
    }
    return count;
}
