/* VTK's XML and legacy files. The first may name the others, b and c. */
#include "tests/fuzz/files.h"

static void read_files(iw_span input) {
    save_parts(input, (const char *[]){"a", "b", "c", NULL});
    read_fields("a", NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    in_scratch_folder(read_files, (iw_span){data, size});
    return 0;
}
