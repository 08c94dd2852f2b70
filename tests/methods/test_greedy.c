#include "core/alloc.h"
#include "core/random.h"
#include "methods/scatter/plane/greedy.h"
#include "tests/support/suite.h"

enum { SIDE = 384 };

static double height_at(int x, int y) {
    return 50 * sin(x / 40.0) * cos(y / 30.0) + (double)(iw_hash((uint64_t)(y * SIDE + x)) % 1000) / 400;
}

/* The largest error at the grid's points in a triangle. */
static double error_in(const iw_terrain *terrain, uint32_t triangle) {
    iw_spot_height p[3];
    for (uint32_t k = 0; k < 3; k++) {
        const iw_spot_height *spot = iw_tin_spot(&terrain->tin, 3 * triangle + k);
        p[k] = (iw_spot_height){iw_spots_unscale(terrain->spots, 0, spot->x),
                                iw_spots_unscale(terrain->spots, 1, spot->y),
                                iw_spots_unscale(terrain->spots, 2, spot->z), 0};
    }
    double largest = 0;
    for (int y = (int)fmin(p[0].y, fmin(p[1].y, p[2].y)); y <= fmax(p[0].y, fmax(p[1].y, p[2].y)); y++)
        for (int x = (int)fmin(p[0].x, fmin(p[1].x, p[2].x)); x <= fmax(p[0].x, fmax(p[1].x, p[2].x)); x++) {
            const iw_spot_height at = {.x = x, .y = y};
            const double a = iw_turn(&at, p + 1, p + 2), b = iw_turn(&at, p + 2, p),
                         c = iw_turn(&at, p, p + 1);
            if (a >= 0 && b >= 0 && c >= 0)
                largest = fmax(largest,
                               fabs((a * p[0].z + b * p[1].z + c * p[2].z) / (a + b + c) - height_at(x, y)));
        }
    return largest;
}

/* It is large enough to be refined in tiles, and to be numbered anew. */
START_TEST(a_large_network_is_delaunay_within_the_bound_and_in_order) {
    double(*samples)[3] = NULL;
    ck_assert(IW_NEW(samples, SIDE * SIDE));
    for (int y = 0, i = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++, i++)
            for (int axis = 0; axis < 3; axis++)
                samples[i][axis] = axis == 2 ? height_at(x, y) : axis ? y : x;
    iw_spots spots;
    ck_assert_int_eq(iw_spots_make((const double(*)[3])samples, SIDE * SIDE, IW_REPEATS_MIDDLE, &spots, NULL),
                     IW_OK);
    iw_terrain terrain = {.spots = &spots, .bound = iw_spots_scale(&spots, 2, 1.5)};
    ck_assert(iw_terrain_start(&terrain) && iw_insert_worst(&terrain, IW_GREEDY_STRICT));
    const iw_tin *tin = &terrain.tin;
    ck_assert_uint_gt(tin->count.slots, 50000);
    double largest = 0, area = 0;
    uint32_t faults = 0, far = 0;
    for (uint32_t c = 0; c < 3 * tin->count.slots; c++) {
        const iw_spot_height *p = iw_tin_spot(tin, c), *q = iw_tin_spot(tin, iw_next_corner(c)),
                             *r = iw_tin_spot(tin, iw_previous_corner(c));
        const uint32_t twin = tin->twins[c];
        if (c % 3 == 0) largest = fmax(largest, error_in(&terrain, c / 3));
        area += fabs(iw_turn(p, q, r)) / 6;
        faults += !iw_tin_has_vertex(tin, tin->corners[c]);
        if (twin == IW_NONE) continue;
        faults += tin->twins[twin] != c || iw_tin_spot(tin, twin) != q ||
                  iw_in_circle(p, q, r, iw_tin_spot(tin, iw_previous_corner(twin))) > 0;
        far += twin > c + 3 * 16 * SIDE;
    }
    ck_assert_uint_eq(faults, 0);
    ck_assert_uint_lt(far, 100);
    ck_assert_double_le(largest, 1.5 + 1e-9);
    ck_assert_double_eq_tol(area / (spots.high[0] * spots.high[1]), 1, 1e-9);
    iw_terrain_free(&terrain);
    iw_spots_free(&spots);
    iw_free(samples);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_large_network_is_delaunay_within_the_bound_and_in_order);
}
