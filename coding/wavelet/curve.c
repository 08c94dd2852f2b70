#include "coding/wavelet/curve.h"

#include "coding/wavelet/confine.h"
#include "core/alloc.h"

enum {
    MOST_POINTS = 1 << 20,
    MOST_HALVINGS = 24, /* later rounds place points freely, which always ends */
    FEWEST_CORNER_PARTS = 16,
    MOST_CORNER_PARTS = IW_FIXED_ONE / (4 * IW_GRAIN),
    OUTPUT_SPLIT = IW_MODEL_SIGNED_OUTPUTS,
    OUTPUT_FREE
};

/* While a curve grows, its points lie in the order of their making. */
enum { FIRST, LAST };

typedef struct {
    uint32_t previous, next;
} neighbours;

typedef struct {
    iw_model *model;
    const iw_brick *brick;
    int flat_axis; /* the axis across the curve's face, or 3 */
    iw_curve_quality quality;
    int quantum_log; /* rounding to this quantum on each axis stays within the tolerance */
    const iw_curve *source;
    iw_curve *curve;
    uint32_t least_count; /* of points */
    bool refined;         /* its free points have a fineness */
    int round;
    neighbours *links; /* by point */
    uint32_t *live;    /* the points at which live segments start, in the curve's order */
    uint32_t live_count;
    size_t point_capacity, link_capacity, live_capacity;
} curve_coder;

int iw_code_curve_tolerance(iw_model *model, int tolerance) {
    enum { FINEST = 16 * 3 };
    return FINEST + (int)iw_model_uniform(model, IW_CELL_LOG - FINEST, (uint32_t)(tolerance - FINEST));
}

iw_curve_quality iw_code_curve_quality(iw_model *model, iw_curve_quality quality) {
    quality.tolerance = iw_code_curve_tolerance(model, quality.tolerance);
    quality.spacing = IW_CELL_LOG + 16 -
                      4 * (int)iw_model_uniform(model, 8, (uint32_t)(IW_CELL_LOG + 16 - quality.spacing) / 4);
    return quality;
}

/* A point of the face, on any of the brick's grid lines. */
static iw_fix face_origin(const curve_coder *c) {
    iw_fix origin = {0};
    if (c->flat_axis < 3 && c->curve->face % 2)
        origin.at[c->flat_axis] = (int64_t)c->brick->cells[c->flat_axis] * IW_FIXED_ONE;
    return origin;
}

static uint32_t code_sample(curve_coder *c, int axis, uint32_t sample) {
    const uint32_t cells = (uint32_t)c->brick->cells[axis];
    if (iw_model_fixed_bit(c->model, 64000, sample == 0 || sample == cells))
        return iw_model_uniform(c->model, 2, sample != 0) * cells;
    return iw_model_uniform(c->model, cells, sample);
}

/* A corner must come out alike in every curve that ends there, so it is placed by its edge alone. */
static iw_curve_point code_corner(curve_coder *c, int end) {
    const iw_edge wanted = c->source ? c->source->ends[end] : 0;
    const iw_curve_point goal =
        c->source ? c->source->points[end ? c->source->count - 1 : 0] : (iw_curve_point){0};
    const int from = iw_edge_axis(wanted);
    int along =
        (int)iw_model_uniform(c->model, c->flat_axis < 3 ? 2 : 3, (uint32_t)(from - (from > c->flat_axis)));
    along += along >= c->flat_axis;
    iw_fix at = face_origin(c);
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t sample = iw_edge_sample(wanted, axis);
        if (axis == c->flat_axis) continue;
        at.at[axis] =
            IW_FIXED_ONE * (int64_t)(axis == along
                                         ? iw_model_uniform(c->model, (uint32_t)c->brick->cells[axis], sample)
                                         : code_sample(c, axis, sample));
    }
    c->curve->ends[end] =
        iw_edge_at((uint32_t)(at.at[0] >> IW_FIXED_BITS), (uint32_t)(at.at[1] >> IW_FIXED_BITS),
                   (uint32_t)(at.at[2] >> IW_FIXED_BITS), (uint32_t)along,
                   iw_model_fixed_bit(c->model, 256, wanted & 1));
    int64_t parts = iw_clamp(4 * IW_FIXED_ONE / iw_exp16(c->quality.tolerance) + 1, 1, IW_FIXED_ONE / 2);
    if (c->quality.confined) parts = iw_clamp(parts, FEWEST_CORNER_PARTS, MOST_CORNER_PARTS);
    const int64_t wanted_part =
        iw_clamp((goal.at.at[along] - at.at[along]) * parts >> IW_FIXED_BITS, 0, parts - 1);
    at.at[along] += (2 * (int64_t)iw_model_uniform(c->model, (uint32_t)parts, (uint32_t)wanted_part) + 1) *
                    IW_FIXED_ONE / (2 * parts);
    /* Two corners on one edge must not touch. */
    if (c->quality.confined)
        at.at[along] = (at.at[along] & -IW_GRAIN) + (c->curve->ends[end] & 1 ? IW_GRAIN : 0);
    return (iw_curve_point){.at = at, .place = end && c->source ? c->source->count - 1 : 0};
}

static int64_t code_quantum(curve_coder *c, int fineness) {
    if (!c->refined) return iw_exp16(c->quantum_log);
    fineness = (int)iw_min(iw_model_gamma(c->model, (uint32_t)fineness), IW_FINEST_POINT);
    return iw_max(iw_exp16(c->quantum_log) >> 2 * fineness, 1);
}

/* For a point that was placed in that quantum. */
static iw_fix confine(const curve_coder *c, iw_fix at, int64_t quantum) {
    for (int axis = 0; c->quality.confined && axis < 3; axis++)
        if (axis != c->flat_axis)
            at.at[axis] = iw_confined((int32_t)iw_fix_limit(at).at[axis], c->brick->cells[axis],
                                      quantum > IW_GRAIN ? IW_GRAIN : 1);
    return at;
}

static iw_curve_point code_loop_start(curve_coder *c) {
    const int64_t quantum = code_quantum(c, c->source ? c->source->points[0].fineness : 0);
    iw_fix at = face_origin(c);
    for (int axis = 0; axis < 3; axis++) {
        if (axis == c->flat_axis) continue;
        const uint32_t count = (uint32_t)((int64_t)c->brick->cells[axis] * IW_FIXED_ONE / quantum) + 2;
        const int32_t wanted = c->source ? iw_nearest_quanta(c->source->points[0].at.at[axis], quantum) : 0;
        at.at[axis] = quantum * iw_model_uniform(c->model, count, (uint32_t)wanted);
    }
    return (iw_curve_point){.at = confine(c, at, quantum)};
}

static iw_fix middle_of(const iw_curve_point ends[2]) {
    return iw_fix_add(ends[0].at, iw_fix_shift(iw_fix_sub(ends[1].at, ends[0].at), 1));
}

static iw_curve_point code_free_point(curve_coder *c, const iw_curve_point ends[2], iw_curve_point goal) {
    const int64_t quantum = code_quantum(c, goal.fineness);
    const uint32_t typical =
        (uint32_t)(IW_FIXED_ONE / quantum) * (c->curve->count == 2 && c->curve->closed ? 8 : 1) / 4;
    iw_curve_point point = {.at = middle_of(ends), .place = goal.place};
    for (int axis = 0; axis < 3; axis++)
        if (axis != c->flat_axis)
            point.at.at[axis] +=
                quantum *
                iw_model_plain_signed(c->model, typical,
                                      iw_nearest_quanta(goal.at.at[axis] - point.at.at[axis], quantum));
    point.at = confine(c, point.at, quantum);
    return point;
}

/* A segment about to be halved. */
typedef struct {
    iw_curve_point ends[2];
    int64_t length;
    int quantum_log;
    iw_fix across[2];
    int64_t bulges[2]
                  [2]; /* by direction across, of the circles through the point before and the point after */
    bool has_neighbour[2];
} segment;

static segment segment_at(const curve_coder *c, uint32_t index) {
    const iw_curve *curve = c->curve;
    const uint32_t end = c->links[index].next;
    segment s = {.ends = {curve->points[index], curve->points[end]}};
    const iw_fix chord = iw_fix_sub(s.ends[1].at, s.ends[0].at), along = iw_fix_unit(chord);
    iw_fix upright = {0};
    upright.at[c->flat_axis % 3] = IW_FIXED_ONE;
    s.length = iw_fix_length(chord);
    /* An error in a long segment spreads far, so it gets a finer quantum. */
    s.quantum_log = c->quantum_log - (int)iw_clamp((iw_log16(s.length) - IW_CELL_LOG - 16) * 3 / 4, 0, 64);
    s.across[1] = iw_fix_across(along, upright);
    s.across[0] = iw_fix_cross(s.across[1], along);
    const uint32_t outer[2] = {c->links[index == FIRST ? LAST : index].previous,
                               c->links[end == LAST ? FIRST : end].next};
    for (int side = 0; side < 2; side++) {
        s.has_neighbour[side] = curve->closed || (side ? end != LAST : index != FIRST);
        if (!s.has_neighbour[side]) continue;
        const iw_fix beyond = curve->points[outer[side]].at;
        const int64_t span = iw_max(iw_fix_length(iw_fix_sub(beyond, s.ends[!side].at)), s.length) + 1;
        const iw_fix away = iw_fix_unit(iw_fix_sub(beyond, s.ends[side].at));
        for (int k = 0; k < 2; k++)
            s.bulges[k][side] = -iw_round_shift(
                iw_fix_dot(away, s.across[k]) * (s.length * s.length / (4 * span)), IW_FIXED_BITS);
    }
    return s;
}

typedef union {
    iw_features all;
    struct {
        int16_t one, length, length_in_quanta, in_no_face, few_points, small_loop;
        int16_t bulge, bulge_size, bulge_change, offset_before, size_before;
        struct {
            int16_t is_last, bulge, offset, size;
        } ends[2];
    };
} curve_inputs;

static void look_at(curve_coder *c, const segment *s, int direction, int32_t offset_before) {
    const int64_t quantum = iw_exp16(s->quantum_log), *bulges = s->bulges[direction];
    curve_inputs in = {IW_NO_FEATURES};
    in.length = iw_feature_log(iw_log16(s->length) - IW_CELL_LOG - 16);
    in.length_in_quanta = iw_feature_log((iw_log16(s->length) - s->quantum_log) / 2 - 32);
    in.in_no_face = iw_feature_flag(c->flat_axis == 3);
    in.few_points = iw_feature_flag(c->curve->count < 5);
    in.small_loop = iw_feature_flag(c->curve->closed && c->curve->count < 5);
    in.bulge = iw_feature_compressed(16 * (bulges[0] + bulges[1]) / quantum);
    in.bulge_size = iw_feature_compressed(iw_abs(16 * (bulges[0] + bulges[1]) / quantum));
    in.bulge_change = iw_feature_compressed(iw_abs(16 * (bulges[0] - bulges[1]) / quantum));
    in.offset_before = iw_feature_compressed(16 * (int64_t)offset_before);
    in.size_before = iw_feature_compressed(16 * iw_abs(offset_before));
    for (int side = 0; side < 2; side++) {
        in.ends[side].is_last = iw_feature_flag(!s->has_neighbour[side]);
        in.ends[side].bulge = iw_feature_fixed(bulges[side] * 8 * IW_FIXED_ONE / (s->length + 1));
        in.ends[side].offset = iw_feature_compressed(16 * (int64_t)s->ends[side].offset);
        in.ends[side].size = iw_feature_compressed(16 * iw_abs(s->ends[side].offset));
    }
    iw_model_look(c->model, IW_MODEL_CURVE, &in.all);
}

static iw_curve_point code_halving(curve_coder *c, const segment *s, iw_curve_point goal,
                                   int32_t offset_before) {
    const int64_t quantum = iw_exp16(s->quantum_log);
    const int64_t dead_zone = iw_min((int64_t)((float)quantum * 0.85f), iw_exp16(c->quantum_log) * 11 / 16);
    iw_curve_point point = {.at = middle_of(s->ends), .place = goal.place};
    for (int k = 0; k < (c->flat_axis < 3 ? 1 : 2); k++) {
        const int64_t guess =
            (s->bulges[k][0] + s->bulges[k][1]) / (s->has_neighbour[0] && s->has_neighbour[1] ? 2 : 1);
        const int64_t missing =
            c->source ? iw_fix_dot(iw_fix_sub(goal.at, point.at), s->across[k]) - guess : 0;
        if (k > 0) look_at(c, s, k, offset_before);
        const int32_t offset =
            iw_model_signed(c->model, iw_abs(missing) <= dead_zone ? 0 : iw_nearest_quanta(missing, quantum));
        if (k == 0) point.offset = offset;
        point.at = iw_fix_add(
            point.at,
            iw_fix_scale(s->across[k], iw_clamp(guess + offset * quantum, -IW_FIXED_LIMIT, IW_FIXED_LIMIT)));
    }
    point.at = confine(c, point.at, IW_FIXED_ONE);
    return point;
}

/* Adds a point to a segment, or returns false if it is final. */
static bool code_segment(curve_coder *c, uint32_t index, int32_t offset_before, iw_curve_point *point) {
    const segment s = segment_at(c, index);
    const int64_t tolerance = iw_exp16(c->quality.tolerance);
    const bool needed =
        c->curve->count < c->least_count || s.length > iw_max(iw_exp16(c->quality.spacing), 4 * tolerance);
    iw_curve_point farthest = {0}, crossing = {0};
    const bool strays = c->source && iw_curve_farthest(c->source, s.ends, &farthest) > (double)tolerance;
    look_at(c, &s, 0, offset_before);
    if (!needed && !iw_model_bit(c->model, OUTPUT_SPLIT, strays)) return false;
    const bool may_halve = s.length > 3 * tolerance && c->round < MOST_HALVINGS;
    /* At a fine tolerance, halving would take many points to close in on a corner of the source. */
    const bool at_corner = !needed && tolerance < IW_FIXED_ONE / 24;
    const bool halve = c->source && may_halve && !at_corner &&
                       iw_curve_crossing(c->source, s.ends, &crossing) && crossing.fineness == 0;
    if (may_halve && !iw_model_bit(c->model, OUTPUT_FREE, !halve))
        *point = code_halving(c, &s, crossing, offset_before);
    else
        *point = code_free_point(c, s.ends, farthest);
    point->at = iw_fix_limit(point->at);
    return true;
}

static void insert_point(curve_coder *c, uint32_t after, uint32_t point) {
    const uint32_t next = c->links[after].next;
    c->links[point] = (neighbours){after, next};
    c->links[after].next = c->links[next].previous = point;
}

/* Visits the live segments in order. Their new points are linked in only afterwards, since all are predicted
 * from the curve as it was. */
static iw_status code_round(curve_coder *c) {
    iw_curve *curve = c->curve;
    if (curve->count > MOST_POINTS || !iw_curve_points_fit(c->quality, curve->count) ||
        iw_model_overran(c->model))
        return IW_ERR_CORRUPT;
    const size_t room = (size_t)curve->count + c->live_count;
    if (!IW_RESERVE(curve->points, c->point_capacity, room) ||
        !IW_RESERVE(c->links, c->link_capacity, room) ||
        !IW_RESERVE(c->live, c->live_capacity, 2 * (size_t)c->live_count))
        return IW_ERR_MEMORY;
    iw_curve_point *added = curve->points + curve->count;
    uint32_t split = 0;
    for (uint32_t k = 0; k < c->live_count; k++) {
        const uint32_t start = c->live[k];
        const bool follows = split > 0 && c->links[c->live[split - 1]].next == start;
        if (code_segment(c, start, follows ? added[split - 1].offset : 0, &added[split]))
            c->live[split++] = start;
    }
    for (size_t k = split; k-- > 0;) {
        c->live[2 * k] = c->live[k];
        c->live[2 * k + 1] = curve->count + (uint32_t)k;
        insert_point(c, c->live[2 * k], c->live[2 * k + 1]);
    }
    curve->count += split;
    c->live_count = 2 * split;
    return IW_OK;
}

static iw_status put_in_order(curve_coder *c) {
    iw_curve_point *points = NULL;
    if (!IW_NEW(points, c->curve->count)) return IW_ERR_MEMORY;
    for (uint32_t k = 0, point = FIRST; k < c->curve->count; k++, point = c->links[point].next)
        points[k] = c->curve->points[point];
    iw_free(c->curve->points);
    c->curve->points = points;
    return IW_OK;
}

/* A zigzag takes about as many rounds as it has points, so a round must cost only its live segments. */
static iw_status code_rounds(curve_coder *c) {
    c->curve->points[LAST].place = c->source ? c->source->count - 1 : 0;
    c->point_capacity = c->link_capacity = c->live_capacity = 2;
    iw_status status = IW_NEW(c->links, 2) && IW_NEW(c->live, 2) ? IW_OK : IW_ERR_MEMORY;
    if (status == IW_OK) {
        c->links[FIRST] = (neighbours){IW_NONE, LAST};
        c->links[LAST] = (neighbours){FIRST, IW_NONE};
        c->live[c->live_count++] = FIRST;
    }
    for (; c->live_count > 0 && status == IW_OK; c->round++) status = code_round(c);
    if (status == IW_OK) status = put_in_order(c);
    iw_free(c->links);
    iw_free(c->live);
    return status;
}

iw_status iw_code_curve(iw_model *model, const iw_brick *brick, int face, iw_curve_quality quality,
                        const iw_curve *source, iw_curve *curve) {
    curve_coder c = {
        model,  brick,         face / 2, quality, quality.tolerance + (face == IW_NO_FACE ? -1 : 7),
        source, .curve = curve};
    *curve = (iw_curve){.face = (uint8_t)face, .count = 2};
    if (!IW_NEW(curve->points, 2)) return IW_ERR_MEMORY;
    curve->closed = iw_model_uniform(model, 2, source && source->closed);
    for (uint32_t k = 0; source && k < source->count; k++) c.refined |= source->points[k].fineness > 0;
    c.refined = quality.confined && iw_model_fixed_bit(model, 4096, c.refined);
    curve->points[0] = curve->closed ? code_loop_start(&c) : code_corner(&c, 0);
    curve->points[1] = curve->closed ? curve->points[0] : code_corner(&c, 1);
    c.least_count = curve->closed ? 5 : 3;
    return code_rounds(&c);
}

iw_status iw_code_curve_between(iw_model *model, iw_curve_quality quality, const iw_fix ends[2],
                                uint32_t least_count, const iw_curve *source, iw_curve *curve) {
    if (!IW_NEW(curve->points, 2)) return IW_ERR_MEMORY;
    curve->face = IW_NO_FACE;
    curve->count = 2;
    for (int end = 0; end < 2; end++) curve->points[end] = (iw_curve_point){.at = ends[end]};
    return code_rounds(&(curve_coder){model, NULL, IW_NO_FACE / 2, quality, quality.tolerance - 1, source,
                                      curve, .least_count = least_count});
}

void iw_curve_reverse(iw_curve *curve) {
    const double length = curve->points[curve->count - 1].place;
    const iw_edge first = curve->ends[0];
    curve->ends[0] = curve->ends[1];
    curve->ends[1] = first;
    for (uint32_t k = 0, mirror = curve->count - 1; k < mirror; k++, mirror--) {
        const iw_curve_point point = curve->points[k];
        curve->points[k] = curve->points[mirror];
        curve->points[mirror] = point;
    }
    for (uint32_t k = 0; k < curve->count; k++) curve->points[k].place = length - curve->points[k].place;
}
