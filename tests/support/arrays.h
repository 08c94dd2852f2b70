/* Arrays for tests. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_SUPPORT_ARRAYS_H
#define IW_TESTS_SUPPORT_ARRAYS_H

#include "tests/support/inputs.h"
#include "volume/array/array.h"

enum { TYPE_COUNT = 11 };
extern const iw_number_type TYPES[TYPE_COUNT];

/* Of one to four dimensions and at most about `most` samples, some of them with thin axes. */
iw_array_info random_shape(uint64_t *seed, iw_number_type type, int most);

/* The caller frees each with iw_free. Any bits at all; and a wave of that height with a little noise. */
void *random_bits(uint64_t *seed, const iw_array_info *info);
void *random_wave(uint64_t *seed, const iw_array_info *info, double height);

void save_array(const char *path, const iw_array_info *info, const void *numbers);
iw_array *open_array(const char *path, const iw_field_options *options);

/* All of its numbers, which the caller frees with iw_free. */
void *read_array(iw_array *array);

/* Checks the shape, the type and every bit. Closes the array. */
void expect_array(iw_array *array, const iw_array_info *info, const void *numbers);

#endif
