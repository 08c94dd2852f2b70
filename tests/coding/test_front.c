#include "coding/wavelet/front.h"
#include "core/random.h"
#include "tests/support/suite.h"

enum { HOLES = 4000, COLUMN = 4 * IW_FIXED_ONE };

static iw_fix somewhere_in_tower(uint64_t *seed) {
    iw_fix at;
    for (int axis = 0; axis < 3; axis++)
        at.at[axis] = (int32_t)(iw_random(seed) % (uint64_t)((axis < 2 ? 6 : 800) * IW_FIXED_ONE));
    return at;
}

static int64_t measure(const iw_front *front, iw_fix point, uint32_t edge) {
    const iw_fix away = iw_fix_shift(iw_fix_sub(iw_front_at(front, edge), point), 10);
    return iw_min(iw_fix_wide_dot(away, away), UINT32_MAX);
}

/* The rank, and what it adds to the effort, as docs/format/bases.md defines them. */
static uint32_t specified_rank(const iw_front *front, iw_fix point, uint32_t edge, uint64_t *effort) {
    const int64_t own = measure(front, point, edge);
    int64_t reach = IW_FIXED_ONE;
    while (reach / 1024 * (reach / 1024) <= own) reach *= 2;
    uint32_t rank = 0;
    for (uint32_t other = 0; other < front->edge_count; other++) {
        if (front->edges[other].next == IW_NONE) continue;
        const int64_t theirs = measure(front, point, other);
        rank += theirs < own || (theirs == own && other < edge);
        bool searched = true;
        for (int axis = 0; axis < 2; axis++) {
            const int64_t column = iw_front_at(front, other).at[axis] / COLUMN;
            searched &=
                (column + 1) * COLUMN > point.at[axis] - reach && column * COLUMN <= point.at[axis] + reach;
        }
        *effort += searched;
    }
    return rank;
}

static void add_hole(iw_front *front, uint64_t *seed) {
    const iw_fix corner = somewhere_in_tower(seed),
                 inward[3] = {{{IW_FIXED_ONE, IW_FIXED_ONE, IW_FIXED_ONE}}};
    for (int k = 0; k < 3; k++) {
        iw_front_vertex vertex = {.at = corner};
        vertex.at.at[k] += IW_FIXED_ONE / 2;
        iw_front_add_vertex(front, vertex);
    }
    iw_front_add_loop(front, 3, inward, NULL);
}

/* Holes come and go meanwhile. */
START_TEST(a_tower_of_holes_keeps_its_ranks_and_effort_with_few_comparisons) {
    iw_front front;
    iw_front_start(&front);
    uint64_t seed = 3, effort = 0, early = 0;
    for (int hole = 0; hole < HOLES; hole++) add_hole(&front, &seed);
    for (uint32_t k = 0; k < 600; k++) {
        const uint32_t edge = 3 * (HOLES - 1 - k) + k % 3, far = k % 100 == 0 ? 90 : 1;
        const iw_fix point =
            iw_fix_add(iw_front_at(&front, edge), (iw_fix){{999, 999, (int32_t)(far * 70000)}});
        const uint32_t rank = specified_rank(&front, point, edge, &effort);
        ck_assert_uint_eq(iw_front_rank(&front, point, edge), rank);
        ck_assert_uint_eq(front.effort, effort);
        ck_assert_uint_eq(iw_front_ranked(&front, point, rank), edge);
        effort = front.effort;
        if (k == 200) early = front.compared;
        const uint32_t e = 3 * k;
        ck_assert(iw_front_advance(&front, &(iw_front_face){3, {e, e + 1, e + 2}, {e, e + 1, e + 2}, {0}}));
        add_hole(&front, &seed);
    }
    ck_assert(!front.failed);
    ck_assert_uint_lt(front.compared - early, effort / 40);
    iw_front_free(&front);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_tower_of_holes_keeps_its_ranks_and_effort_with_few_comparisons);
}
