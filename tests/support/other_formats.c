#include "tests/support/other_formats.h"

#include "core/array.h"
#include "core/stored.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void append_text(iw_bytes *out, const char *format, ...) {
    char *line = NULL;
    va_list args;
    va_start(args, format);
    const int length = vasprintf(&line, format, args);
    va_end(args);
    if (length < 0) abort();
    iw_bytes_append(out, line, (size_t)length);
    free(line);
}

void append_numbers(iw_bytes *out, const char *type, bool big_endian, const double *values, size_t count) {
    const size_t size = strtoul(type + 1, NULL, 10);
    for (size_t i = 0; i < count; i++) {
        union {
            long double longest;
            uint8_t bytes[sizeof(long double)];
        } number;
        memset(&number, 0, sizeof number);
        if (size > 8)
            number.longest = values[i];
        else
            iw_numbers_from_doubles((iw_number_type){type[0], (uint8_t)size}, values + i, 1, number.bytes);
        for (size_t k = 0; k < size; k++)
            iw_bytes_put(out, number.bytes[big_endian != iw_machine_is_big_endian() ? size - 1 - k : k]);
    }
}

void save_bytes(const char *path, iw_bytes *bytes) {
    write_file(path, iw_bytes_span(bytes));
    iw_bytes_free(bytes);
}

void replace_in_file(const char *path, const char *old, const char *replacement) {
    iw_bytes before = read_file(path), after = {0};
    const uint8_t *at = memmem(before.data, before.size, old, strlen(old));
    ck_assert_msg(at, "no '%s' in %s", old, path);
    const size_t start = (size_t)(at - before.data), end = start + strlen(old);
    iw_bytes_append(&after, before.data, start);
    append_text(&after, "%s", replacement);
    iw_bytes_append(&after, before.data + end, before.size - end);
    save_bytes(path, &after);
    iw_bytes_free(&before);
}

void expect_cuts_refused(const char *input, const iw_field_options *options, const char *file, size_t stride,
                         size_t spare) {
    iw_bytes whole = read_file(file);
    for (int64_t size = (int64_t)(whole.size - spare) - 1; size >= 0; size -= (int64_t)stride) {
        iw_field *field = NULL;
        iw_error err = {""};
        if (truncate(file, size) != 0 || iw_field_open(input, options, &field, NULL, &err) == IW_OK ||
            !strstr(err.message, file))
            ck_abort_msg("%s, cut to %lld of %zu bytes: '%s'", file, (long long)size, whole.size,
                         err.message);
    }
    save_bytes(file, &whole);
}

static void append_box(iw_bytes *out, const int low[3], const int high[3], bool nodal) {
    append_text(out, "((%d,%d,%d) (%d,%d,%d) (%d,%d,%d))", low[0], low[1], low[2], high[0], high[1], high[2],
                nodal, nodal, nodal);
}

static void append_real_format(iw_bytes *out, plotfile style) {
    const int size = style.floats ? 4 : 8;
    append_text(out, "((8, (%s)),(%d, (", style.floats ? "32 8 23 0 1 9 0 127" : "64 11 52 0 1 12 0 1023",
                size);
    for (int k = 0; k < size; k++)
        append_text(out, "%s%d", k ? " " : "", style.big_endian ? k + 1 : size - k);
    append_text(out, ")))");
}

/* Ghosts hold nonsense. */
static void append_fab(iw_bytes *out, plotfile style, int level, const int low[3], const int high[3]) {
    int from[3], to[3];
    for (int k = 0; k < 3; k++) from[k] = low[k] - style.ghosts[k], to[k] = high[k] + style.ghosts[k];
    if (style.version == 1) {
        append_text(out, "FAB ");
        append_real_format(out, style);
        append_box(out, from, to, style.nodal);
        append_text(out, " 2\n");
    }
    const double scale = level ? 0.5 : 1, shift = style.nodal ? 0 : 0.5;
    for (int component = 0; component < 2; component++)
        for (int k = from[2]; k <= to[2]; k++)
            for (int j = from[1]; j <= to[1]; j++)
                for (int i = from[0]; i <= to[0]; i++) {
                    const bool ghost =
                        i < low[0] || j < low[1] || k < low[2] || i > high[0] || j > high[1] || k > high[2];
                    const double value = tilt(1 + (i + shift) * scale / 2, 2 + (j + shift) * scale,
                                              3 + (k + shift) * scale * 2);
                    append_numbers(out, style.floats ? "f4" : "f8", style.big_endian,
                                   NUMBERS(ghost ? -1e6 : component * value), 1);
                }
}

static void write_level(const char *folder, plotfile style, int level) {
    iw_bytes head = {0}, places = {0}, data = {0};
    const int *ghosts = style.ghosts;
    (void)mkdir(text("%s/Level_%d", folder, level), 0777);
    append_text(&head, "%d\n1\n2\n%s\n(2 0\n", style.version,
                ghosts[0] == ghosts[2] ? text("%d", ghosts[0])
                                       : text("(%d,%d,%d)", ghosts[0], ghosts[1], ghosts[2]));
    for (int b = 0; b < 2; b++) {
        const int low[3] = {4 * (b + level), 0, 0},
                  high[3] = {low[0] + 3 + style.nodal, (6 << level) - 1 + style.nodal,
                             (4 << level) - 1 + style.nodal};
        append_box(&head, low, high, style.nodal);
        append_text(&head, "\n");
        append_text(&places, "FabOnDisk: Cell_D_%05d %zu\n", level ? 0 : b, data.size);
        append_fab(&data, style, level, low, high);
        if (level == 0 || b == 1)
            save_bytes(text("%s/Level_%d/Cell_D_%05d", folder, level, level ? 0 : b), &data);
    }
    append_text(&head, ")\n2\n%.*s\n", (int)places.size, (char *)places.data);
    for (int table = 0; table < 2 && style.version != 2; table++)
        append_text(&head, style.version == 4 ? "0,1,\n" : "2,2\n0,1,\n0,1,\n\n");
    if (style.version > 1) append_real_format(&head, style);
    save_bytes(text("%s/Level_%d/Cell_H", folder, level), &head);
    iw_bytes_free(&places);
}

void write_plotfile(const char *folder, plotfile style) {
    const bool two = style.levels == 2;
    iw_bytes head = {0};
    (void)mkdir(folder, 0777);
    append_text(&head, "HyperCLaw-V1.1\n2\nzero\ntilt (K)\n3\n0.25\n%d\n1 2 3 \n5 8 11 \n%s\n", two,
                two ? "2 " : "");
    append_text(&head, "((0,0,0) (7,5,3) (0,0,0)) %s\n%d %s\n0.5 1 2 \n%s0\n0\n",
                two ? "((0,0,0) (15,11,7) (0,0,0)) " : "", style.step, two ? "99 " : "",
                two ? "0.25 0.5 1 \n" : "");
    for (int level = 0; level <= two; level++) {
        append_text(&head, "%d 2 0.25\n%d\n", level, style.step);
        for (int b = 0; b < 2; b++)
            append_text(&head, "%d %d\n2 8\n3 11\n", level ? 2 + b : 1 + 2 * b, level ? 3 + b : 3 + 2 * b);
        append_text(&head, "Level_%d/Cell\n", level);
        write_level(folder, style, level);
    }
    save_bytes(text("%s/Header", folder), &head);
}

void write_npy(const char *path, int version, const char *type, bool fortran_order, const hsize_t *shape) {
    iw_bytes head = {0}, out = {0};
    int rank = 0;
    size_t count = 1;
    append_text(&head, "{'descr': '%s', 'fortran_order': %s, 'shape': (", type,
                fortran_order ? "True" : "False");
    for (; shape[rank]; count *= shape[rank++]) append_text(&head, "%d, ", (int)shape[rank]);
    append_text(&head, "), }  \n");
    append_text(&out, "\x93NUMPY%c%c", version, 0);
    append_numbers(&out, version == 1 ? "u2" : "u4", false, NUMBERS((double)head.size), 1);
    iw_bytes_append(&out, head.data, head.size);
    for (size_t n = 0; n < count; n++) {
        double value = 0;
        size_t left = n;
        for (int k = 0; k < rank; k++) {
            const int d = fortran_order ? k : rank - 1 - k;
            value += (double)(left % shape[d]) * NUMBERS(1, 10, 100, 1000)[rank - 1 - d];
            left /= shape[d];
        }
        append_numbers(&out, type + 1, type[0] == '>', &value, 1);
    }
    save_bytes(path, &out);
    iw_bytes_free(&head);
}
