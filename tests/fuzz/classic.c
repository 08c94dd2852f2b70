/* The headers of classic NetCDF files, as far as we go through them before the library does. */
#include "core/alloc.h"
#include "io/netcdf/offsets.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    FILE *file = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (!file) return 0;
    int64_t *offsets = NULL;
    size_t count = 0;
    if (iw_classic_offsets(file, (int64_t)size, &offsets, &count, &(iw_error){""}) == IW_OK)
        for (size_t v = 0; v < count; v++) REQUIRE(offsets[v] >= 0);
    iw_free(offsets);
    (void)fclose(file);
    return 0;
}
