/* An AMReX plotfile, whose two levels lie in its own folder. */
#include "tests/fuzz/files.h"

static void read_files(iw_span input) {
    save_parts(input, (const char *[]){"Header", "A_H", "a", "B_H", "b", NULL});
    read_fields(".", NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    in_scratch_folder(read_files, (iw_span){data, size});
    return 0;
}
