/* Wavefront OBJ: each piece's own vertices, then its faces. */
#include "io/mesh/export.h"

#include "core/alloc.h"
#include "io/mesh/placer.h"

#include <stdio.h>
#include <string.h>

enum { BUFFER_BYTES = 1 << 18, LONGEST_LINE = 128, MOST_DECIMALS = 18 };

typedef struct {
    iw_writer out;
    char *start, *next;
    int decimals;
    double scale; /* 10^decimals, or 0 where whole numbers cannot hold the digits */
} text;

/* Writes `value` / 10^decimals. printf would take most of the export's time. */
static char *put_digits(char *at, uint64_t value, int decimals) {
    for (; decimals > 0 && value % 10 == 0; decimals--) value /= 10;
    char digits[24];
    int count = 0;
    for (; value > 0 || count <= decimals; value /= 10) digits[count++] = (char)('0' + value % 10);
    while (count > 0) {
        if (count == decimals) *at++ = '.';
        *at++ = digits[--count];
    }
    return at;
}

static void put_coordinate(text *line, double value) {
    const double scaled = fabs(value) * line->scale + 0.5;
    *line->next++ = ' ';
    if (line->scale == 0 || !(scaled < 1e15)) {
        line->next += snprintf(line->next, LONGEST_LINE / 4, "%.17g", value);
        return;
    }
    if (value < 0 && scaled >= 1) *line->next++ = '-';
    line->next = put_digits(line->next, (uint64_t)scaled, line->decimals);
}

static iw_status flush(text *lines, iw_error *err) {
    const iw_span filled = {(const uint8_t *)lines->start, (size_t)(lines->next - lines->start)};
    lines->next = lines->start;
    return lines->out.write(lines->out.context, filled, err);
}

static iw_status end_line(text *lines, iw_error *err) {
    *lines->next++ = '\n';
    return lines->next - lines->start > BUFFER_BYTES - LONGEST_LINE ? flush(lines, err) : IW_OK;
}

static void choose_decimals(text *lines, double tolerance) {
    const double unit = tolerance / 1000; /* of the last digit */
    for (lines->scale = 1; lines->scale * unit < 1 && lines->decimals < MOST_DECIMALS; lines->decimals++)
        lines->scale *= 10;
    if (lines->scale * unit < 1) lines->scale = 0;
}

static iw_status write_piece(iw_export *mesh, const iw_portion *piece, iw_error *err) {
    text lines = {.out = iw_file_writer(&mesh->output.file)};
    if (!IW_NEW(lines.start, BUFFER_BYTES)) return iw_fail_memory(err);
    lines.next = lines.start;
    choose_decimals(&lines, mesh->tolerance);
    const iw_placer placer = iw_placer_of(mesh->geometry, &piece->brick);
    iw_status status = IW_OK;
    for (uint32_t v = 0; v < piece->patch.mesh.vertex_count && status == IW_OK; v++) {
        if (piece->weld.numbers[v] < piece->weld.first_vertex) continue;
        double world[3];
        iw_place(&placer, piece->patch.mesh.points[v], world);
        *lines.next++ = 'v';
        for (int c = 0; c < 3; c++) put_coordinate(&lines, world[c]);
        status = end_line(&lines, err);
    }
    for (uint32_t t = 0; t < piece->patch.mesh.triangle_count && status == IW_OK; t++) {
        uint64_t numbers[3];
        iw_piece_triangle(piece, mesh->mirrored, t, numbers);
        *lines.next++ = 'f';
        for (int c = 0; c < 3; c++) {
            *lines.next++ = ' ';
            lines.next = put_digits(lines.next, numbers[c] + 1, 0);
        }
        status = end_line(&lines, err);
    }
    if (status == IW_OK) status = flush(&lines, err);
    iw_free(lines.start);
    return status;
}

static iw_status begin(iw_export *mesh, iw_error *err) {
    static const uint8_t COMMENT[] = "# made by isowave\n";
    const iw_writer out = iw_file_writer(&mesh->output.file);
    return out.write(out.context, (iw_span){COMMENT, sizeof COMMENT - 1}, err);
}

const iw_mesh_format IW_OBJ = {".obj", begin, write_piece, NULL, NULL};
