#include "io/netcdf/offsets.h"

#include "core/alloc.h"

enum { LONGEST_NAME = 256, MOST_DIMENSIONS = 1024 }; /* as the library has them */

typedef struct {
    FILE *file;
    int64_t left;
    int count_bytes;
    bool cut, malformed;
} header;

static bool is_sound(const header *in) {
    return !in->cut && !in->malformed;
}

static int64_t number(header *in, int bytes) {
    uint8_t digits[8] = {0};
    if (!is_sound(in)) return 0;
    in->cut = fread(digits, 1, (size_t)bytes, in->file) != (size_t)bytes;
    in->left -= bytes;
    uint64_t value = 0;
    for (int i = 0; i < bytes; i++) value = value << 8 | digits[i];
    in->malformed = value > INT64_MAX;
    return is_sound(in) ? (int64_t)value : 0;
}

static int64_t count_up_to(header *in, int64_t most) {
    const int64_t count = number(in, in->count_bytes);
    in->malformed |= count > most;
    return is_sound(in) ? count : 0;
}

/* Items are padded to four bytes. */
static void skip(header *in, int64_t count, int size) {
    if (!is_sound(in)) return;
    in->cut = count > in->left / size;
    const int64_t bytes = in->cut ? 0 : (count * size + 3) / 4 * 4;
    in->left -= bytes;
    in->cut |= in->left < 0 || fseeko(in->file, bytes, SEEK_CUR) != 0;
}

static void skip_name(header *in) {
    skip(in, count_up_to(in, LONGEST_NAME), 1);
}

/* The size of one number. */
static int read_type(header *in) {
    static const int sizes[] = {1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const int64_t type = number(in, 4);
    in->malformed |= !in->cut && (type < 1 || type > (in->count_bytes == 8 ? 11 : 6));
    return is_sound(in) ? sizes[type - 1] : 1;
}

static int64_t start_list(header *in) {
    skip(in, 1, 4);
    return count_up_to(in, IW_CLASSIC_MOST_ITEMS);
}

static void skip_attributes(header *in) {
    for (int64_t left = start_list(in); left > 0 && is_sound(in); left--) {
        skip_name(in);
        const int size = read_type(in);
        skip(in, number(in, in->count_bytes), size);
    }
}

iw_status iw_classic_offsets(FILE *file, int64_t size, int64_t **offsets, size_t *count, iw_error *err) {
    header in = {.file = file, .left = size};
    const int64_t version = number(&in, 4) & 255;
    in.count_bytes = version == 5 ? 8 : 4;
    (void)number(&in, in.count_bytes);
    for (int64_t left = start_list(&in); left > 0 && is_sound(&in); left--) {
        skip_name(&in);
        (void)number(&in, in.count_bytes);
    }
    skip_attributes(&in);
    *count = (size_t)start_list(&in);
    if (!IW_NEW(*offsets, *count)) return iw_fail_memory(err);
    for (size_t v = 0; v < *count && is_sound(&in); v++) {
        skip_name(&in);
        skip(&in, count_up_to(&in, MOST_DIMENSIONS), in.count_bytes);
        skip_attributes(&in);
        (void)read_type(&in);
        skip(&in, 1, in.count_bytes);
        (*offsets)[v] = number(&in, version == 1 ? 4 : 8);
    }
    if (in.cut)
        return iw_fail(err, IW_ERR_INPUT,
                       "is truncated or damaged: it ends within its NetCDF header; copy it again");
    return in.malformed ? iw_fail(err, IW_ERR_INPUT,
                                  "is a NetCDF file whose header is damaged, or has more than %d dimensions, "
                                  "variables or attributes",
                                  IW_CLASSIC_MOST_ITEMS)
                        : IW_OK;
}
