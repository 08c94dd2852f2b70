/* Wavefront OBJ: each portion's own vertices, then its faces. Normals are complete only at the end, so with
 * them the faces wait. */
#include "io/mesh/columns.h"

#include "core/alloc.h"
#include "io/mesh/trim.h"

#include <stdio.h>
#include <string.h>

enum { BUFFER_BYTES = 1 << 18, LONGEST_LINE = 160, MOST_DECIMALS = 18 };

typedef struct {
    iw_writer out;
    iw_status status; /* of the first failure, after which nothing is written */
    iw_error *err;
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

static void flush(text *lines) {
    const iw_span filled = {(const uint8_t *)lines->start, (size_t)(lines->next - lines->start)};
    lines->next = lines->start;
    if (lines->status == IW_OK) lines->status = lines->out.write(lines->out.context, filled, lines->err);
}

static void make_room(text *lines) {
    if (lines->next - lines->start > BUFFER_BYTES - LONGEST_LINE) flush(lines);
}

static inline void put_vector(text *lines, bool is_normal, const double vector[3]) {
    *lines->next++ = 'v';
    if (is_normal) *lines->next++ = 'n';
    for (int c = 0; c < 3; c++) put_coordinate(lines, vector[c]);
    *lines->next++ = '\n';
    make_room(lines);
}

static void write_vertices(const iw_export *mesh, const iw_portion *portion, text *lines) {
    const iw_placer placer = iw_placer_of(mesh->geometry, &portion->brick);
    for (uint32_t v = 0; v < portion->patch.mesh.vertex_count; v++) {
        if (portion->weld.numbers[v] < portion->weld.first_vertex) continue;
        double world[3];
        iw_portion_place(portion, &placer, v, world);
        put_vector(lines, false, world);
    }
    flush(lines);
}

static void put_corner(text *line, uint64_t number, bool with_normal) {
    *line->next++ = ' ';
    const char *digits = line->next;
    line->next = put_digits(line->next, number + 1, 0);
    if (!with_normal) return;
    const size_t length = (size_t)(line->next - digits);
    line->next[0] = line->next[1] = '/';
    memcpy(line->next + 2, digits, length);
    line->next += 2 + length;
}

/* Corner k of the polygon that is the fan of triangles from `first`. */
static uint32_t polygon_corner(const iw_mesh *mesh, uint32_t first, uint32_t k) {
    return mesh->corners[3 * (size_t)first + (k < 3 ? k : 3 * (size_t)(k - 2) + 2)];
}

static void write_faces(const iw_export *mesh, const iw_portion *portion, text *lines) {
    const iw_patch *patch = &portion->patch;
    for (uint32_t first = 0, end = 0; first < patch->mesh.triangle_count; first = end) {
        end = iw_polygon_end(patch, first);
        const uint32_t count = end - first + 2;
        *lines->next++ = 'f';
        for (uint32_t k = 0; k < count; k++) {
            const uint32_t v = polygon_corner(&patch->mesh, first, mesh->mirrored && k > 0 ? count - k : k);
            put_corner(lines, portion->weld.numbers[v], mesh->options.normals);
            make_room(lines);
        }
        *lines->next++ = '\n';
    }
    flush(lines);
}

/* False when out of memory. */
static bool open_text(iw_export *mesh, double tolerance, text *lines, iw_error *err) {
    const double unit = tolerance / 1000; /* of the last digit */
    *lines = (text){.out = iw_file_writer(&mesh->output.file), .err = err, .scale = 1};
    for (; lines->scale * unit < 1 && lines->decimals < MOST_DECIMALS; lines->decimals++) lines->scale *= 10;
    if (lines->scale * unit < 1) lines->scale = 0;
    lines->start = lines->next = iw_alloc(BUFFER_BYTES, 1);
    return lines->start != NULL;
}

static iw_status write_piece(iw_export *mesh, const iw_portion *portion, iw_error *err) {
    text lines;
    if (!open_text(mesh, mesh->tolerance, &lines, err)) return iw_fail_memory(err);
    write_vertices(mesh, portion, &lines);
    if (mesh->options.normals) lines.out = iw_file_writer(&mesh->faces);
    write_faces(mesh, portion, &lines);
    iw_free(lines.start);
    return lines.status;
}

static iw_status store_normals(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    return mesh->options.normals ? iw_columns_write(mesh, portion, IW_NORMALS, 1, err) : IW_OK;
}

static iw_status write_normals(void *context, void *records, size_t count, iw_error *err) {
    (void)err;
    text *lines = context;
    for (const float *normal = records; count > 0; count--, normal += 3)
        put_vector(lines, true, (const double[3]){normal[0], normal[1], normal[2]});
    flush(lines);
    return lines->status;
}

static iw_status begin(iw_export *mesh, iw_error *err) {
    static const uint8_t COMMENT[] = "# made by isowave\n";
    const iw_writer out = iw_file_writer(&mesh->output.file);
    const iw_status status = out.write(out.context, (iw_span){COMMENT, sizeof COMMENT - 1}, err);
    return status == IW_OK && mesh->options.normals ? iw_columns_separate(mesh, err) : status;
}

static iw_status end(iw_export *mesh, iw_error *err) {
    const double five_decimals = 0.02;
    if (!mesh->options.normals) return IW_OK;
    text lines;
    if (!open_text(mesh, five_decimals, &lines, err)) return iw_fail_memory(err);
    const iw_status status =
        iw_column_scan(&mesh->columns[IW_NORMALS], mesh->earlier_vertices, write_normals, &lines, err);
    iw_free(lines.start);
    return status == IW_OK ? iw_append_scratch(mesh, &mesh->faces, mesh->faces.size, err) : status;
}

const iw_mesh_format IW_OBJ = {".obj",
                               .holds_normals = true,
                               .begin = begin,
                               .write_in_order = write_piece,
                               .write_in_any_order = store_normals,
                               .end = end};
