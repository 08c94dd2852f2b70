/* For the targets whose input is a few files, parted by lines of ====. */
#ifndef IW_TESTS_FUZZ_FILES_H
#define IW_TESTS_FUZZ_FILES_H

#include "tests/fuzz/fuzz.h"
#include "volume/survey.h"

#include <string.h>

enum { FUZZED_BRICK = 16 };

/* Those that the input does not reach are empty. */
static inline void save_parts(iw_span input, const char *const *names) {
    static const char MARK[] = "\n====\n";
    for (; *names; names++) {
        const uint8_t *mark = memmem(input.data, input.size, MARK, strlen(MARK));
        const size_t size = mark ? (size_t)(mark - input.data) : input.size,
                     passed = size + (mark ? strlen(MARK) : 0);
        save(*names, (iw_span){input.data, size});
        input = (iw_span){input.data + passed, input.size - passed};
    }
}

static inline void read_end_bricks(iw_field *field, const iw_geometry *geometry) {
    const iw_grid grid = {{geometry->samples[0], geometry->samples[1], geometry->samples[2]},
                          FUZZED_BRICK,
                          geometry->refinement};
    for (int64_t last = 0; last < 2; last++) {
        const iw_brick brick = iw_grid_brick(&grid, last * (iw_grid_brick_count(&grid) - 1));
        iw_block block = {0};
        (void)iw_field_read_brick(field, &brick, &block, &(iw_error){""});
        iw_field_release(field, &block);
    }
}

static inline void read_corners(const char *path, const iw_field_options *options) {
    iw_field *field = NULL;
    iw_error err;
    if (iw_field_open(path, options, &field, NULL, &err) != IW_OK) return;
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    const int64_t *samples = geometry->samples;
    if (geometry->refinement) read_end_bricks(field, geometry);
    for (int64_t last = 0; last < 2 && !geometry->refinement; last++) {
        iw_block block = {0};
        (void)iw_field_read(
            field, (int64_t[]){last * (samples[0] - 2), last * (samples[1] - 2), last * (samples[2] - 2)},
            (int32_t[]){2, 2, 2}, &block, &err);
        iw_field_release(field, &block);
    }
    iw_field_close(&field);
}

/* The last step of its first fields, and the very first at its own levels. */
static inline void read_fields(const char *path, const char *axes) {
    iw_file_survey survey;
    iw_field_options options = {.axes = axes, .has_amr_level = true, .amr_level = 1};
    if (iw_file_survey_make(path, &options, &survey, &(iw_error){""}) == IW_OK)
        for (size_t i = 0; i < survey.count && i < 4; i++) {
            options.dataset = survey.fields[i].dataset;
            options.pick = IW_PICK_INDEX;
            options.number = (int64_t)survey.fields[i].step_count - 1;
            read_corners(path, &options);
            if (i == 0)
                read_corners(path, &(iw_field_options){.axes = axes,
                                                       .dataset = options.dataset,
                                                       .level_brick_cells = FUZZED_BRICK});
        }
    iw_file_survey_free(&survey);
}

#endif
