#include "coding/wavelet/details.h"
#include "core/alloc.h"
#include "transform/surface/displace.h"

static uint32_t far_end(const iw_level *level, const iw_spoke *spoke, uint32_t v) {
    return level->edges[spoke->edge].vertices[0] ^ level->edges[spoke->edge].vertices[1] ^ v;
}

/* From a vertex to the mean of its neighbours. */
static iw_fix bend_at(const iw_level *level, const iw_fix *points, uint32_t v) {
    iw_fix sum = {0};
    for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++)
        sum = iw_fix_add(sum, points[far_end(level, &level->spokes[s], v)]);
    return iw_fix_sub(iw_fix_mean(sum, iw_level_valence(level, v)), points[v]);
}

/* Sums over a vertex's neighbours. Coefficients count sixteenths of the vertex's own quantum. */
typedef struct {
    int64_t known, sum, sizes, anchors, blur, length, shortest, bend, roughness;
} ring;

static ring ring_at(const iw_piece *piece, const iw_fix *points, const iw_fix *bends, uint32_t v,
                    iw_fix normal) {
    const iw_level *level = &piece->levels[0];
    const int quantum_log = iw_piece_quantum_log(piece, v);
    ring r = {.shortest = INT32_MAX};
    for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
        const uint32_t other = far_end(level, &level->spokes[s], v);
        const iw_fix out = iw_fix_sub(points[other], points[v]);
        const int length = iw_log16(iw_fix_wide_dot(out, out)) / 2;
        const int64_t value =
            piece->coefficients[other] *
            iw_exp16((int)iw_min(iw_piece_quantum_log(piece, other) - quantum_log, 64) + 64);
        const bool anchor = other < piece->base.anchor_count;
        r.anchors += anchor;
        r.known += other < v;
        r.sum += other < v ? value : 0;
        r.sizes += other < v ? iw_abs(value) : 0;
        r.blur += anchor ? quantum_log : piece->base.blurs[other];
        r.length += length;
        r.shortest = iw_min(r.shortest, length);
        r.bend += anchor ? 0 : iw_fix_dot(bends[other], normal);
        r.roughness += iw_abs(iw_fix_dot(out, normal));
    }
    return r;
}

/* From a vertex to the mean of its faces' corners that are not its neighbours. */
static iw_fix diagonal_bend(const iw_level *level, const iw_fix *points, uint32_t v) {
    const iw_polygons *polygons = &level->polygons;
    iw_fix sum = {0};
    uint32_t count = 0;
    for (uint32_t s = level->spoke_starts[v]; s < level->spoke_starts[v + 1]; s++) {
        const uint32_t face = level->spokes[s].face;
        if (face == IW_NONE) continue;
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            if (polygons->corners[c] == v || polygons->corners[iw_face_next(polygons, face, c)] == v ||
                polygons->corners[iw_face_previous(polygons, face, c)] == v)
                continue;
            sum = iw_fix_add(sum, iw_fix_sub(points[polygons->corners[c]], points[v]));
            count++;
        }
    }
    return iw_fix_mean(sum, count);
}

typedef union {
    iw_features all;
    struct {
        int16_t one, blur, ring_blur, length_in_quanta, unevenness, length, valence, anchors;
        int16_t known_share, known_mean, known_sum, known_size,
            roughness; /* of the neighbours' offsets, and heights */
        struct {
            int16_t in_quanta, in_blurs, compressed;
        } bends[3]; /* by edges, by diagonals, and the neighbours' own */
        int16_t bend_beyond_ring, bend_beyond_diagonals, is_anchor;
    };
} offset_inputs;

/* `points` holds the base as far as it has moved, and then its bends before it did. */
static void look_at(iw_model *model, const iw_piece *piece, const iw_fix *points, uint32_t v, iw_fix normal) {
    const iw_level *level = &piece->levels[0];
    const int quantum_log = iw_piece_quantum_log(piece, v);
    const int64_t valence = iw_max(iw_level_valence(level, v), 1), sixteenth = iw_exp16(quantum_log - 64);
    const int own_blur = v < piece->base.anchor_count ? quantum_log : piece->base.blurs[v];
    const int64_t blur = iw_exp16(own_blur);
    const ring r = ring_at(piece, points, points + piece->counts[0], v, normal);
    const int64_t bends[3] = {iw_fix_dot(bend_at(level, points, v), normal),
                              iw_fix_dot(diagonal_bend(level, points, v), normal), r.bend / valence};
    offset_inputs in = {IW_NO_FEATURES};
    in.blur = iw_feature_log(own_blur - quantum_log - 16);
    in.ring_blur = iw_feature_log((int)(r.blur / valence) - quantum_log - 16);
    in.length_in_quanta = iw_feature_log((int)(r.length / valence) - quantum_log - 64);
    in.unevenness = iw_feature_log((int)(r.length / valence - r.shortest));
    in.length = iw_feature_log((int)(r.length / valence) - IW_CELL_LOG - 32);
    in.valence = iw_feature(IW_MODEL_ONE * (valence - 4) / 2);
    in.anchors = iw_feature(IW_MODEL_ONE * r.anchors);
    in.known_share = iw_feature(IW_MODEL_ONE * 2 * r.known / valence);
    in.known_mean = iw_feature(r.sum * (IW_MODEL_ONE / 16) / valence);
    in.known_sum = iw_feature_compressed(r.sum / 2);
    in.known_size = iw_feature_compressed(r.sizes / iw_max(r.known, 1));
    in.roughness = iw_feature_compressed(r.roughness / valence / sixteenth);
    for (int k = 0; k < 3; k++) {
        in.bends[k].in_quanta = iw_feature(bends[k] / sixteenth / 2);
        in.bends[k].in_blurs = iw_feature(bends[k] * (IW_MODEL_ONE / 2) / blur);
        in.bends[k].compressed = iw_feature_compressed(bends[k] / sixteenth);
    }
    in.bend_beyond_ring = iw_feature_compressed((bends[0] - bends[2]) / sixteenth);
    in.bend_beyond_diagonals = iw_feature_compressed((2 * bends[0] - bends[1]) / sixteenth);
    in.is_anchor = iw_feature_flag(v < piece->base.anchor_count);
    iw_model_look(model, IW_MODEL_OFFSET, &in.all);
}

bool iw_code_offsets(iw_model *model, iw_piece *piece) {
    iw_fix *points = NULL;
    if (!IW_NEW(points, 2 * (size_t)piece->counts[0])) return false;
    for (uint32_t v = 0; v < piece->counts[0]; v++) {
        points[v] = piece->base.points[v];
        points[piece->counts[0] + v] = bend_at(&piece->levels[0], piece->base.points, v);
    }
    for (uint32_t v = 0; v < piece->counts[0]; v++) {
        look_at(model, piece, points, v, iw_piece_normal(piece, v));
        const int32_t value = iw_model_signed(model, piece->coefficients[v]);
        /* A writer leaves the piece alone, since the other layers are written from it meanwhile. */
        if (iw_model_reads(model))
            piece->coefficients[v] = (int32_t)iw_clamp(value, -IW_COEFFICIENT_LIMIT, IW_COEFFICIENT_LIMIT);
        points[v] = iw_fix_limit(iw_fix_add(points[v], iw_displacement(piece, v)));
    }
    iw_free(points);
    return true;
}
