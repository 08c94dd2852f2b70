/* NumPy's arrays. The size chooses the axes. */
#include "tests/fuzz/files.h"

static void read_files(iw_span input) {
    save("a", input);
    read_fields("a", (const char *[]){NULL, "tzyx", "xyzc", NULL}[input.size % 4]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    in_scratch_folder(read_files, (iw_span){data, size});
    return 0;
}
