/* Our own check of a BP folder, without ADIOS2. */
#include "volume/layouts/adios/bp.h"
#include "tests/fuzz/files.h"
#include "volume/handle.h"

static iw_status check(iw_field *field, void *context) {
    (void)context;
    return iw_bp_check(&field->in, &(iw_bp_folder){0});
}

static void read_files(iw_span input) {
    save_parts(input, (const char *[]){"md.idx", "md.0", "mmd.0", "data.0", NULL});
    iw_field *field = NULL;
    (void)iw_field_begin(".", NULL, check, NULL, &field, &(iw_error){""});
    iw_field_close(&field);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    in_scratch_folder(read_files, (iw_span){data, size});
    return 0;
}
