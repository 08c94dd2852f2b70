#include "tests/support/arrays.h"

#include "core/alloc.h"
#include "core/random.h"
#include "io/hdf5/field_file.h"

#include <math.h>
#include <string.h>

const iw_number_type TYPES[TYPE_COUNT] = {{'u', 1}, {'i', 1}, {'u', 2}, {'i', 2}, {'u', 4}, {'i', 4},
                                          {'u', 8}, {'i', 8}, {'f', 2}, {'f', 4}, {'f', 8}};

iw_array_info random_shape(uint64_t *seed, iw_number_type type, int most) {
    const int rank = 1 + (int)(iw_random(seed) % IW_ARRAY_AXES);
    int64_t samples[IW_ARRAY_AXES];
    for (int axis = 0; axis < rank; axis++) {
        const double longest = iw_random(seed) % 5 == 0 ? 2 : pow(most, 1.0 / rank);
        samples[axis] = 1 + (int64_t)(iw_random_unit(seed) * longest);
    }
    return iw_array_info_plain(rank, samples, type);
}

void *random_bits(uint64_t *seed, const iw_array_info *info) {
    void *numbers = iw_alloc(iw_array_count(info->samples), info->type.size);
    for (size_t i = 0; i < iw_array_count(info->samples); i++)
        iw_number_set(info->type, numbers, i, iw_random(seed));
    return numbers;
}

void *random_wave(uint64_t *seed, const iw_array_info *info, double height) {
    const size_t count = iw_array_count(info->samples);
    double *values = iw_alloc(count, sizeof *values);
    for (size_t i = 0; i < count; i++) {
        double angle = 0;
        for (size_t axis = 0, rest = i; axis < IW_ARRAY_AXES; rest /= (size_t)info->samples[axis++])
            angle += (double)(rest % (size_t)info->samples[axis]) / (double)(4 + axis);
        values[i] = height * ((info->type.kind == 'u') + 0.95 * sin(angle) + 0.02 * iw_random_unit(seed));
    }
    void *numbers = iw_alloc(count, info->type.size);
    iw_numbers_from_doubles(info->type, values, count, numbers);
    iw_free(values);
    return numbers;
}

void save_array(const char *path, const iw_array_info *info, const void *numbers) {
    iw_error err;
    iw_field_file file;
    const iw_array_box whole = iw_array_whole(info);
    ck_assert_msg(iw_field_file_open(path, NULL, info, &file, &err) == IW_OK &&
                      iw_field_file_write(&file, &whole, numbers, &err) == IW_OK &&
                      iw_output_commit(&file.output, &err) == IW_OK,
                  "%s", err.message);
    iw_output_close(&file.output);
}

iw_array *open_array(const char *path, const iw_field_options *options) {
    iw_error err;
    iw_array *array = NULL;
    ck_assert_msg(iw_array_open(path, options, NULL, &array, &err) == IW_OK, "%s", err.message);
    return array;
}

void *read_array(iw_array *array) {
    const iw_array_info *info = iw_array_describe(array);
    const iw_array_box whole = iw_array_whole(info);
    void *numbers = iw_alloc(iw_array_count(info->samples), info->type.size);
    iw_error err;
    ck_assert_msg(iw_array_read(array, &whole, numbers, &err) == IW_OK, "%s", err.message);
    return numbers;
}

void expect_array(iw_array *array, const iw_array_info *info, const void *numbers) {
    const iw_array_info *found = iw_array_describe(array);
    ck_assert_int_eq(found->rank, info->rank);
    ck_assert_mem_eq(found->samples, info->samples, sizeof info->samples);
    ck_assert(found->type.kind == info->type.kind && found->type.size == info->type.size);
    void *read = read_array(array);
    ck_assert(memcmp(read, numbers, iw_array_count(info->samples) * info->type.size) == 0);
    iw_free(read);
    iw_array_close(&array);
}
