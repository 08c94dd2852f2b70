/* INI files, the values of every setting, and patterns of output paths. */
#include "settings/settings.h"
#include "core/alloc.h"
#include "io/text/pattern.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

/* What a file records must read back. */
static void record_and_recall(const iw_settings *settings) {
    iw_settings again;
    iw_settings_init(&again);
    char *record = iw_settings_record(settings, IW_CODING_CELLS);
    REQUIRE(record && iw_settings_recall(&again, record, &(iw_error){""}) == IW_OK);
    iw_free(record);
    iw_settings_free(&again);
}

static void read_ini(iw_span input) {
    iw_settings settings;
    iw_error err;
    iw_bytes path = {0};
    iw_settings_init(&settings);
    save("job.ini", input);
    if (iw_settings_read(&settings, "job.ini", &err) == IW_OK &&
        iw_settings_check(&settings, &err) == IW_OK) {
        record_and_recall(&settings);
        if (settings.path)
            (void)iw_pattern_expand(settings.path, &(iw_pattern_values){"in/a.h5", "/rho", "p99", 3, -40},
                                    &path, &err);
    }
    iw_bytes_free(&path);
    iw_settings_free(&settings);
}

static void read_values(const char *text) {
    iw_settings settings;
    iw_error err;
    iw_settings_init(&settings);
    (void)iw_settings_recall(&settings, text, &err);
    for (const iw_setting *row = IW_SETTINGS; row->key; row++)
        (void)iw_settings_store(&settings, row, text, NULL, &err);
    iw_settings_free(&settings);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char text[64] = "";
    if (size < sizeof text) read_values(memcpy(text, data, size));
    in_scratch_folder(read_ini, (iw_span){data, size});
    return 0;
}
