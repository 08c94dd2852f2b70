#include "coding/wavelet/vertex.h"

enum { MOST_PARTS = 12, OUTPUT_PARTS = IW_MODEL_SIGNED_OUTPUTS };

static iw_fix corner_at(const iw_front *front, const iw_front_face *face, int corner) {
    return front->vertices[face->vertices[corner]].at;
}

/* With only one edge known, the face is taken to mirror the one behind it. */
static iw_prediction predict_from_edge(const iw_front *front, const iw_front_face *face, int missing) {
    const iw_front_edge *gate = &front->edges[face->gaps[0]], *before = &front->edges[gate->previous],
                        *after = &front->edges[gate->next];
    iw_prediction p = {.axes = {gate->direction}};
    p.axes[2] = iw_fix_across(gate->direction, gate->normal);
    p.axes[1] = iw_fix_cross(p.axes[2], p.axes[0]);
    p.scales[0] = (6 * gate->length + before->length + after->length) / 8;
    p.scales[1] = (4 * gate->depth + 2 * gate->length + before->length + after->length) / 8;
    const iw_fix last = corner_at(front, face, 1), along = iw_fix_sub(last, corner_at(front, face, 0));
    p.at = iw_fix_add(last, iw_fix_shift(iw_fix_times(along, missing == 1 ? -4 : missing - 2), 3));
    p.at = iw_fix_add(p.at, iw_fix_scale(p.axes[1], iw_exp16(p.scales[1] - 4)));
    return p;
}

/* With more, it is completed to an affine image of the regular polygon. */
static iw_prediction predict_from_corners(const iw_front *front, const iw_front_face *face, int missing) {
    const iw_fix first = corner_at(front, face, 0), last = corner_at(front, face, face->size - 1);
    const iw_fix out = iw_fix_sub(first, corner_at(front, face, 1)),
                 on = iw_fix_sub(last, corner_at(front, face, face->size - 2));
    const int lengths[2] = {iw_span_log(out), iw_span_log(on)};
    iw_prediction p = {.turned = lengths[1] > lengths[0]};
    iw_fix doubled = iw_fix_add(first, last);
    doubled = iw_fix_add(doubled, iw_fix_shift(iw_fix_times(iw_fix_add(out, on), face->size == 4 ? 5
                                                                                 : missing == 1  ? 7
                                                                                                 : 10),
                                               3));
    if (missing == 2) doubled = iw_fix_add(doubled, iw_fix_shift(iw_fix_sub(last, first), 1));
    p.at = iw_fix_shift(doubled, 1);
    const iw_fix units[2] = {iw_fix_unit(out), iw_fix_unit(on)};
    const iw_fix behind = front->edges[face->gaps[0]].normal;
    iw_fix own =
        iw_fix_cross(units[1], iw_fix_unit(iw_fix_sub(first, corner_at(front, face, face->size - 2))));
    p.axes[0] = units[p.turned];
    p.axes[2] = iw_fix_across(
        p.axes[0],
        iw_fix_add(iw_fix_times(own, iw_fix_dot(own, behind) < -IW_FIXED_ONE / 4 ? 0 : 4), behind));
    p.axes[1] = iw_fix_cross(p.axes[2], p.axes[0]);
    if (!p.turned) p.axes[1] = iw_fix_times(p.axes[1], -1);
    const int mix = 2;
    for (int k = 0; k < 2; k++)
        p.scales[k] = ((8 - mix) * lengths[k != p.turned] + mix * lengths[k == p.turned]) / 8;
    return p;
}

iw_prediction iw_predict_vertex(const iw_front *front, const iw_front_face *face, int missing) {
    iw_prediction p = face->size == 2 ? predict_from_edge(front, face, missing)
                                      : predict_from_corners(front, face, missing);
    p.at = iw_fix_limit(p.at);
    p.scales[2] = (int)iw_min(p.scales[0], p.scales[1]);
    return p;
}

/* The quantum whose multiples the networks model; finer parts of it are coded plainly. */
static int64_t modelled_quantum(const iw_prediction *p, int axis, int64_t exact_quantum) {
    if (exact_quantum == 0) return iw_exp16(p->scales[axis] - (int)(axis < 2 ? 26 : 28));
    return exact_quantum * (iw_exp16(p->scales[axis] - (axis < 2 ? 40 : 64)) / exact_quantum + 1);
}

static int32_t parts_of(const iw_prediction *p, int axis, int64_t exact_quantum, int32_t coded_parts) {
    return exact_quantum ? (int32_t)(modelled_quantum(p, axis, exact_quantum) / exact_quantum) : coded_parts;
}

static iw_front_vertex place(const iw_prediction *p, int64_t exact_quantum, const iw_vertex_code *code) {
    iw_fix at = p->at;
    int64_t quantum = 0;
    for (int axis = 0; axis < 3; axis++) {
        quantum = exact_quantum ? exact_quantum : modelled_quantum(p, axis, 0) / code->parts;
        at = iw_fix_add(at, iw_fix_scale(p->axes[axis], iw_clamp(quantum * code->offsets[axis],
                                                                 -IW_FIXED_LIMIT, IW_FIXED_LIMIT)));
    }
    return (iw_front_vertex){.at = iw_fix_limit(at), .blur = (int16_t)iw_log16(quantum)};
}

/* The rows of the inverse of the neighbours' second moments, widened so that flat rings have one too. */
static void star_metric(const iw_vec *neighbours, int count, iw_vec rows[3]) {
    iw_vec moments[3] = {0};
    float shortest = INFINITY;
    for (int k = 0; k < count; k++) {
        for (int axis = 0; axis < 3; axis++)
            moments[axis] += neighbours[k] * (neighbours[k][axis] * 2 / (float)count);
        shortest = iw_minf(shortest, iw_length2(neighbours[k]));
    }
    const float trace = moments[0][0] + moments[1][1] + moments[2][2];
    for (int axis = 0; axis < 3; axis++) moments[axis][axis] += 0.5f * shortest + 0.01f * trace + 1e-3f;
    for (int axis = 0; axis < 3; axis++)
        rows[axis] = iw_cross(moments[(axis + 1) % 3], moments[(axis + 2) % 3]);
    const float determinant = iw_dot(rows[0], moments[0]);
    for (int axis = 0; axis < 3; axis++) rows[axis] /= determinant;
}

/* A fixed estimate of a code's bits, found by trial, so that the choice does not depend on the trained
 * weights. */
static const float bits_to_cut = 2, bits_per_doubling = 3, bits_per_quantum = 1.2f;

iw_vertex_code iw_choose_vertex(const iw_prediction *p, int64_t exact_quantum, iw_fix goal,
                                const iw_vec *neighbours, int neighbour_count, float slack) {
    iw_vec wanted = {0}, quanta = {0}, axes[3], metric[3];
    for (int axis = 0; axis < 3; axis++) {
        axes[axis] = iw_fix_to_vec(p->axes[axis]);
        quanta[axis] = (float)(exact_quantum ? exact_quantum : modelled_quantum(p, axis, 0));
        wanted[axis] = (float)iw_fix_dot(iw_fix_sub(goal, p->at), p->axes[axis]) / quanta[axis];
    }
    iw_vertex_code best = {1, {iw_nearest(wanted[0]), iw_nearest(wanted[1]), iw_nearest(wanted[2])}};
    if (exact_quantum) return best;
    star_metric(neighbours, neighbour_count, metric);
    float least = INFINITY;
    for (int32_t parts = 1; parts <= MOST_PARTS; parts++) {
        const float parts_bits =
            (float)iw_log16(parts) * (bits_per_doubling / 16) + (parts > 1 ? bits_to_cut : 0);
        if (parts_bits > least) break;
        for (int choice = 0; choice < 8; choice++) {
            iw_vertex_code code = {parts, {0}};
            iw_vec error = {0};
            float bits = parts_bits;
            for (int axis = 0; axis < 3; axis++) {
                const float exact = wanted[axis] * (float)parts;
                code.offsets[axis] = iw_nearest(exact + (choice >> axis & 1 ? 0.5f : -0.5f));
                error += axes[axis] *
                         (((float)code.offsets[axis] - exact) * quanta[axis] / (float)(parts * IW_FIXED_ONE));
                bits += bits_per_quantum * fabsf((float)code.offsets[axis]) / (float)parts;
            }
            const float cost =
                bits + iw_dot(error, error[0] * metric[0] + error[1] * metric[1] + error[2] * metric[2]) /
                           (slack * slack);
            if (cost < least) best = code;
            if (cost < least) least = cost;
        }
    }
    return best;
}

typedef union {
    iw_features all;
    struct {
        int16_t one, exact, one_edge, sides, follows_new, on_outline, aspect, scale;
        struct {
            int16_t at[3], beyond[3], normal[3], valence, anchor;
        } ends[2];
        int16_t wholes[2]; /* on the axes that are coded already */
    };
} vertex_inputs;

/* A point as seen from the prediction, in modelled quanta. */
static void set_point(int16_t inputs[3], const iw_prediction *p, const int64_t quanta[3], iw_fix point) {
    for (int axis = 0; axis < 3; axis++)
        inputs[axis] = iw_feature(iw_fix_dot(iw_fix_sub(point, p->at), p->axes[axis]) * (IW_MODEL_ONE / 3) /
                                  quanta[axis]);
}

static vertex_inputs describe(const iw_front *front, const iw_front_face *face, int missing,
                              const iw_prediction *p, int64_t exact_quantum) {
    const int64_t quanta[3] = {modelled_quantum(p, 0, 0), modelled_quantum(p, 1, 0),
                               modelled_quantum(p, 2, 0)};
    vertex_inputs in = {IW_NO_FEATURES};
    in.exact = iw_feature_flag(exact_quantum != 0);
    in.one_edge = iw_feature_flag(face->size == 2);
    in.sides = iw_feature(IW_MODEL_ONE * (int64_t)(face->size + missing - 4));
    in.follows_new = iw_feature_flag(face->gaps[face->size - 1] == IW_NONE);
    in.on_outline = iw_feature_flag(front->edges[face->gaps[0]].sides_behind == 0);
    in.aspect = iw_feature_log(p->scales[0] - p->scales[1]);
    in.scale =
        iw_feature_log(exact_quantum ? p->scales[2] - iw_log16(modelled_quantum(p, 2, exact_quantum)) - 48
                                     : p->scales[2] - IW_CELL_LOG - 32);
    /* The two known ends of the face, the one on the first axis first, and where the front goes on from each.
     */
    for (int k = 0; k < 2; k++) {
        const bool at_last = k != p->turned;
        const int corner = at_last ? face->size - 1 : 0;
        const iw_front_vertex *end = &front->vertices[face->vertices[corner]];
        const uint32_t gap = face->gaps[corner];
        const uint32_t beyond = gap == IW_NONE ? face->gaps[1]
                                : at_last      ? front->edges[gap].next
                                               : front->edges[gap].previous;
        const iw_fix normal = iw_fix_is_zero(end->normal) ? p->axes[2] : iw_fix_unit(end->normal);
        set_point(in.ends[k].at, p, quanta, end->at);
        set_point(in.ends[k].beyond, p, quanta, iw_front_at(front, beyond));
        for (int axis = 0; axis < 3; axis++)
            in.ends[k].normal[axis] =
                iw_feature_fixed(2 * (iw_fix_dot(normal, p->axes[axis]) - (axis == 2 ? IW_FIXED_ONE : 0)));
        in.ends[k].valence = iw_feature(IW_MODEL_ONE * ((int64_t)end->valence - 3) / 2);
        in.ends[k].anchor = iw_feature_flag(end->anchor);
    }
    return in;
}

static int32_t code_parts(iw_model *model, int32_t wanted) {
    int32_t parts = 1;
    while (parts < MOST_PARTS &&
           iw_model_bit(model, OUTPUT_PARTS + (int)iw_min(parts - 1, 2), wanted > parts))
        parts++;
    return parts;
}

iw_front_vertex iw_code_vertex(iw_model *model, const iw_front *front, const iw_front_face *face, int missing,
                               const iw_prediction *p, int64_t exact_quantum, iw_vertex_code code) {
    if (model->mute) return place(p, exact_quantum, &code);
    vertex_inputs in = describe(front, face, missing, p, exact_quantum);
    int32_t wholes[3] = {0};
    /* Whole quanta come first, and how finely they are cut is then judged from them. */
    for (int axis = 0; axis < 3; axis++) {
        const int32_t parts = parts_of(p, axis, exact_quantum, (int32_t)iw_max(code.parts, 1));
        const int32_t raised = code.offsets[axis] + parts / 2;
        iw_model_look(model, (iw_model_net)(IW_MODEL_VERTEX + axis), &in.all);
        wholes[axis] = iw_model_signed(model, (raised < 0 ? raised - parts + 1 : raised) / parts);
        if (axis < 2) in.wholes[axis] = iw_feature((int64_t)wholes[axis] * IW_MODEL_ONE / 2);
    }
    code.parts = exact_quantum ? 1 : code_parts(model, code.parts);
    for (int axis = 0; axis < 3; axis++) {
        const int64_t parts = parts_of(p, axis, exact_quantum, code.parts),
                      first = wholes[axis] * parts - parts / 2;
        const uint32_t part =
            iw_model_uniform(model, (uint32_t)parts, (uint32_t)(code.offsets[axis] - first));
        code.offsets[axis] = (int32_t)iw_clamp(first + part, -IW_FIXED_LIMIT, IW_FIXED_LIMIT);
    }
    return place(p, exact_quantum, &code);
}
