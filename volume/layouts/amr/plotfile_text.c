#include "volume/layouts/amr/plotfile_text.h"

#include "io/file/text.h"
#include "io/import/scanner.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\n"
#define SEPARATORS BLANKS "(),"

enum { LONGEST_FAB_HEADER = 512, MOST_NAMES = 1 << 16 };
#define LARGEST_TEXT ((uint64_t)1 << 32)

/* Once something is not as it should be, every number is 0. */
typedef struct {
    const char *at;
    bool failed;
} reader;

static iw_token word(reader *text, const char *separators) {
    if (text->failed) return (iw_token){"", 0};
    text->at += strspn(text->at, separators);
    const iw_token found = {text->at, strcspn(text->at, separators)};
    text->at += found.length;
    text->failed = found.length == 0;
    return found;
}

static double real(reader *text) {
    double value = 0;
    text->failed |= !iw_token_number(word(text, SEPARATORS), &value);
    return text->failed ? 0 : value;
}

static int64_t integer(reader *text, double least, double most) {
    const double value = real(text);
    text->failed |= !(value >= least && value <= most && value == floor(value));
    return text->failed ? 0 : (int64_t)value;
}

static const char *kept(iw_input *in, iw_token found) {
    while (found.length > 0 && strchr(BLANKS, found.text[found.length - 1])) found.length--;
    return iw_text(in, "%.*s", (int)found.length, found.text);
}

static iw_amrex_box box(reader *text) {
    iw_amrex_box found;
    for (int axis = 0; axis < 3; axis++) found.low[axis] = integer(text, -0x1p50, 0x1p50);
    for (int axis = 0; axis < 3; axis++) found.high[axis] = integer(text, (double)found.low[axis], 0x1p50);
    for (int axis = 0; axis < 3; axis++) found.nodal[axis] = integer(text, 0, 1);
    return found;
}

/* ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))) is a little-endian double: its bits, those of the
 * exponent and so on, and then which byte stands in each place. */
static iw_sample_type real_format(reader *text) {
    (void)integer(text, 8, 8);
    const int64_t bits = integer(text, 32, 64), exponent = integer(text, 8, 11);
    for (int k = 2; k < 8; k++) (void)real(text);
    const int64_t size = integer(text, 4, 8), first = integer(text, 1, 8);
    for (int64_t k = 1; k < size; k++) text->failed |= integer(text, 1, 8) != (first == 1 ? k + 1 : size - k);
    text->failed |= bits != 8 * size || (size == 4 ? exponent != 8 : size != 8 || exponent != 11);
    return (iw_sample_type){'f', size == 4 ? 4 : 8, (first == 1) != iw_machine_is_big_endian()};
}

static iw_status parse_file(iw_input *in, const char *path, iw_status (*parse)(iw_input *, reader *, void *),
                            void *result) {
    iw_bytes bytes;
    iw_status status = iw_input_take_file(in, path, &(int64_t){0});
    if (status == IW_OK) status = iw_text_load(path, LARGEST_TEXT, &bytes, in->err);
    if (status != IW_OK) return status;
    const char *start = bytes.data ? (const char *)bytes.data : "";
    reader text = {start, false};
    status = parse(in, &text, result);
    long line = 1;
    for (const char *at = start; text.failed && at < text.at; at++) line += *at == '\n';
    if (status == IW_OK && text.failed)
        status = *text.at ? iw_refuse(in, "is damaged at line %ld", line)
                          : iw_refuse_cut(in, in->path, iw_text(in, "line %ld", line));
    iw_bytes_free(&bytes);
    return in->arena.failed ? iw_fail_memory(in->err) : iw_input_blame(in, path, status);
}

static void parse_levels(iw_input *in, reader *text, iw_plot_header *header) {
    iw_plot_level *const first = header->levels, *const end = first + header->level_count;
    text->at += strcspn(text->at, "("); /* the ratios follow from the spacings */
    for (iw_plot_level *level = first; level < end; level++) level->domain = box(text);
    header->step = integer(text, -0x1p52, 0x1p52);
    for (iw_plot_level *level = first + 1; level < end; level++) (void)real(text);
    for (iw_plot_level *level = first; level < end; level++)
        for (int axis = 0; axis < 3; axis++) level->spacing[axis] = real(text);
    header->coordinates = integer(text, -1, 2);
    (void)real(text);
    for (iw_plot_level *level = first; level < end; level++) {
        (void)integer(text, (double)(level - first), (double)(level - first));
        level->box_count = integer(text, 0, 0x1p40);
        for (int64_t n = 0; n < 2 + 6 * level->box_count && !text->failed; n++) (void)word(text, BLANKS);
        level->prefix = kept(in, word(text, BLANKS));
    }
}

static iw_status parse_header(iw_input *in, reader *text, void *result) {
    iw_plot_header *header = result;
    if (strncasecmp(word(text, "\n").text, "checkpoint", 10) == 0)
        return iw_refuse(in, "is that of a checkpoint, which only its own code can read; name a plotfile");
    for (int64_t left = integer(text, 0, MOST_NAMES); left > 0 && !text->failed; left--) {
        text->at += strspn(text->at, BLANKS);
        iw_strings_add(&in->arena, &header->names, kept(in, word(text, "\n")));
    }
    if (integer(text, 1, 3) < 3 && !text->failed) return iw_refuse_flat(in, "its grid");
    header->time = real(text);
    const int64_t finest = integer(text, 0, 0x1p30);
    if (finest >= IW_MOST_LEVELS) return iw_refuse(in, "has more than %d AMR levels", IW_MOST_LEVELS);
    header->level_count = (int)finest + 1;
    for (int axis = 0; axis < 3; axis++) header->low[axis] = real(text);
    parse_levels(in, text, header);
    header->is_mapped = strstr(text->at, "amrexvec_nu") != NULL;
    return IW_OK;
}

iw_status iw_plot_header_read(iw_input *in, const char *path, iw_plot_header *header) {
    *header = (iw_plot_header){0};
    return parse_file(in, path, parse_header, header);
}

/* Versions 1 and 3 have a table of the least and of the greatest values of each box, and 4 of the level. */
static void pass_ranges(reader *text, int64_t version, int64_t components) {
    for (int table = 0; table < 2 && version != 2; table++) {
        const int64_t rows = version == 4 ? 1 : integer(text, 0, 0x1p40),
                      columns = version == 4 ? components : integer(text, 0, MOST_NAMES);
        for (int64_t n = 0; n < rows * columns && !text->failed; n++) (void)word(text, SEPARATORS);
    }
}

static iw_status parse_multifab(iw_input *in, reader *text, void *result) {
    iw_multifab *all = result;
    const int64_t version = integer(text, 1, 0x1p30);
    if (version > 4)
        return iw_refuse(in, "has the header version %lld, and 1 to 4 are known", (long long)version);
    (void)real(text);
    all->components = integer(text, 0, MOST_NAMES);
    const bool by_axis = text->at[strspn(text->at, BLANKS)] == '(';
    for (int axis = 0; axis < 3; axis++)
        all->ghosts[axis] = axis == 0 || by_axis ? integer(text, 0, 0x1p20) : all->ghosts[0];
    all->count = integer(text, 0, 0x1p40);
    (void)real(text);
    for (size_t count = 0; (int64_t)count < all->count && !text->failed;) {
        iw_fab_on_disk *fab = IW_ARENA_PUSH(&in->arena, all->fabs, count);
        if (!fab) return iw_fail_memory(in->err);
        fab->box = box(text);
    }
    (void)integer(text, (double)all->count, (double)all->count);
    for (int64_t b = 0; b < all->count && !text->failed; b++) {
        text->failed |= !iw_token_is(word(text, BLANKS), "fabondisk:");
        const iw_token file = word(text, BLANKS);
        const char *before = b ? all->fabs[b - 1].file : "";
        const bool same = strlen(before) == file.length && strncmp(before, file.text, file.length) == 0;
        all->fabs[b].file = same ? before : kept(in, file);
        all->fabs[b].offset = integer(text, 0, 0x1p53);
    }
    pass_ranges(text, version, all->components);
    all->has_fab_headers = version == 1;
    if (!all->has_fab_headers) all->type = real_format(text);
    return IW_OK;
}

iw_status iw_multifab_read(iw_input *in, const char *path, iw_multifab *multifab) {
    *multifab = (iw_multifab){0};
    return parse_file(in, path, parse_multifab, multifab);
}

iw_status iw_fab_read(iw_input *in, const char *path, int64_t size, int64_t offset, iw_fab *fab) {
    char line[LONGEST_FAB_HEADER + 1] = "";
    const int64_t held = iw_clamp(size - offset, 0, LONGEST_FAB_HEADER);
    if (!iw_input_file_pool(in)) return iw_fail_memory(in->err);
    const iw_status status = iw_file_pool_read(in->file_pool, path, line, (size_t)held, offset, in->err);
    if (status != IW_OK) return iw_input_blame(in, path, status);
    char *end = strchr(line, '\n');
    if (!end && held < LONGEST_FAB_HEADER) return iw_refuse_cut(in, path, "the place of a box");
    if (end) *end = 0;
    reader text = {line + 3, !end || strncmp(line, "FAB", 3) != 0};
    fab->type = real_format(&text);
    fab->box = box(&text);
    fab->components = integer(&text, 1, MOST_NAMES);
    if (end && !text.failed) {
        fab->start = offset + (end + 1 - line);
        return IW_OK;
    }
    return iw_input_blame(
        in, path,
        iw_refuse(in, "is damaged or unfinished: no box of floats or doubles starts at byte %lld",
                  (long long)offset));
}
