/* Tables of points, and the text encodings before them. The size chooses the options. */
#include "io/points/points.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

static void read_table(iw_span input) {
    static const char *const COLUMNS[] = {NULL, NULL, NULL, "2,3,1", "x,y,h"};
    const iw_table_options options = {COLUMNS[input.size % 5], (iw_decimal)(input.size % 7 % 3),
                                      input.size % 2};
    iw_points points = {0};
    save("a.csv", input);
    if (iw_points_read("a.csv", &options, &points, &(iw_error){""}) == IW_OK)
        for (size_t i = 0; i < 3 * points.count; i++) REQUIRE(isfinite(points.at[i / 3][i % 3]));
    iw_points_free(&points);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    in_scratch_folder(read_table, (iw_span){data, size});
    return 0;
}
