/* Wavefront OBJ: each portion's own vertices, then its faces. Normals are complete only at the end, so with
 * them the faces wait. */
#include "io/mesh/columns.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "io/mesh/trim.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_LINE = 224, MOST_DECIMALS = 18 };
enum { RUN = 2048, RUNS_A_BATCH = 8 }; /* items that a thread formats at a time */

typedef struct {
    char *start, *next;
    int decimals;
    double scale; /* 10^decimals, or 0 where whole numbers cannot hold the digits */
} text;

typedef struct batch batch;

/* Formats some vertices, triangles or normals, in at most LONGEST_LINE bytes for each. */
typedef void formatter(const batch *self, size_t begin, size_t end, text *lines);

struct batch {
    const iw_export *mesh;
    const iw_portion *portion;
    const float *normals;
    formatter *format;
    double tolerance;
    size_t first;
    text runs[RUNS_A_BATCH];
};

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

static inline void put_vector(text *lines, bool is_normal, const double vector[3]) {
    *lines->next++ = 'v';
    if (is_normal) *lines->next++ = 'n';
    for (int c = 0; c < 3; c++) put_coordinate(lines, vector[c]);
    *lines->next++ = '\n';
}

static void put_vertices(const batch *self, size_t begin, size_t end, text *lines) {
    const iw_portion *portion = self->portion;
    const iw_placer placer = iw_placer_of(self->mesh->geometry, &portion->brick);
    for (uint32_t v = (uint32_t)begin; v < end; v++) {
        if (portion->weld.numbers[v] < portion->weld.first_vertex) continue;
        double world[3];
        iw_portion_place(portion, &placer, v, world);
        put_vector(lines, false, world);
    }
}

static void put_normals(const batch *self, size_t begin, size_t end, text *lines) {
    for (const float *normal = self->normals + 3 * begin; normal < self->normals + 3 * end; normal += 3)
        put_vector(lines, true, (const double[3]){normal[0], normal[1], normal[2]});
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

/* A face is in a group for each label of its first corner, such as component_3. */
static void put_groups(const batch *self, uint32_t t, text *lines) {
    const iw_header *header = self->mesh->parts->header;
    const iw_patch *patch = &self->portion->patch;
    const uint32_t *corners = patch->mesh.corners + 3 * (size_t)t;
    const size_t first = iw_header_stored_attributes(header), count = patch->mesh.vertex_count;
    const double *components = patch->values + first * count;
    if (t > 0 && components[corners[0]] == components[corners[-3]]) return;
    *lines->next++ = 'g';
    for (size_t a = first; a < header->attribute_count; a++) {
        const double value = patch->values[a * count + corners[0]];
        if (header->attributes[a].categorical && !isnan(value))
            lines->next += snprintf(lines->next, 32, " %.9s_%.0f", header->attributes[a].name, value);
    }
    *lines->next++ = '\n';
}

/* A polygon is a fan of triangles, of which each but the first adds one corner. On a mirrored grid they are
 * written from the last. */
static void put_faces(const batch *self, size_t begin, size_t end, text *lines) {
    const iw_patch *patch = &self->portion->patch;
    const uint64_t *numbers = self->portion->weld.numbers;
    const bool mirrored = self->mesh->mirrored, normals = self->mesh->options.normals;
    uint32_t first = (uint32_t)begin;
    while (patch->continues && first > 0 && patch->continues[first]) first--;
    for (uint32_t t = (uint32_t)begin, last = iw_polygon_end(patch, first) - 1; t < end; t++) {
        if (t > last) last = iw_polygon_end(patch, first = t) - 1;
        const uint32_t *opening = patch->mesh.corners + 3 * (size_t)first;
        if (t == first) {
            if (self->mesh->parts->header->labels.count > 0) put_groups(self, t, lines);
            *lines->next++ = 'f';
            put_corner(lines, numbers[opening[0]], normals);
            if (!mirrored) put_corner(lines, numbers[opening[1]], normals);
        }
        put_corner(lines, numbers[opening[3 * (size_t)(mirrored ? last - t : t - first) + 2]], normals);
        if (t < last) continue;
        if (mirrored) put_corner(lines, numbers[opening[1]], normals);
        *lines->next++ = '\n';
    }
}

static void format_run(void *context, uint32_t begin, uint32_t end) {
    batch *self = context;
    char *start = self->runs[begin / RUN].start;
    text lines = {.start = start, .next = start, .scale = 1};
    const double unit = self->tolerance / 1000; /* of the last digit */
    for (; lines.scale * unit < 1 && lines.decimals < MOST_DECIMALS; lines.decimals++) lines.scale *= 10;
    if (lines.scale * unit < 1) lines.scale = 0;
    self->format(self, self->first + begin, self->first + end, &lines);
    self->runs[begin / RUN] = lines;
}

static iw_status append_lines(batch self, formatter *format, size_t count, iw_file *file, iw_error *err) {
    const size_t most = count < (size_t)RUN * RUNS_A_BATCH ? count : (size_t)RUN * RUNS_A_BATCH;
    char *buffer = iw_alloc(most, LONGEST_LINE);
    iw_status status = buffer ? IW_OK : iw_fail_memory(err);
    const iw_writer out = iw_file_writer(file);
    self.format = format;
    for (size_t run = 0; buffer && run * RUN < most; run++)
        self.runs[run].start = buffer + run * RUN * LONGEST_LINE;
    for (; self.first < count && status == IW_OK; self.first += most) {
        const size_t some = count - self.first < most ? count - self.first : most;
        iw_parallel_for((uint32_t)some, RUN, format_run, &self);
        const uint64_t offset = file->size;
        for (const text *run = self.runs; run <= self.runs + (some - 1) / RUN && status == IW_OK; run++)
            status = out.write(out.context,
                               (iw_span){(const uint8_t *)run->start, (size_t)(run->next - run->start)}, err);
        if (file == &self.mesh->output.file) iw_file_send(file, offset, file->size - offset);
    }
    iw_free(buffer);
    return status;
}

static iw_status write_piece(iw_export *mesh, const iw_portion *portion, iw_error *err) {
    const batch start = {.mesh = mesh, .portion = portion, .tolerance = mesh->tolerance};
    iw_file *output = &mesh->output.file, *faces = mesh->options.normals ? &mesh->faces : output;
    const iw_status status = append_lines(start, put_vertices, portion->patch.mesh.vertex_count, output, err);
    return status == IW_OK ? append_lines(start, put_faces, portion->patch.mesh.triangle_count, faces, err)
                           : status;
}

static iw_status store_normals(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    return mesh->options.normals ? iw_columns_write(mesh, portion, IW_NORMALS, 1, err) : IW_OK;
}

static iw_status write_normals(void *context, void *records, size_t count, iw_error *err) {
    const double five_decimals = 0.02;
    iw_export *mesh = context;
    return append_lines((batch){.mesh = mesh, .normals = records, .tolerance = five_decimals}, put_normals,
                        count, &mesh->output.file, err);
}

static iw_status begin(iw_export *mesh, iw_error *err) {
    static const uint8_t COMMENT[] = "# made by isowave\n";
    const iw_writer out = iw_file_writer(&mesh->output.file);
    const iw_status status = out.write(out.context, (iw_span){COMMENT, sizeof COMMENT - 1}, err);
    return status == IW_OK && mesh->options.normals ? iw_columns_separate(mesh, err) : status;
}

static iw_status end(iw_export *mesh, iw_error *err) {
    if (!mesh->options.normals) return IW_OK;
    const iw_status status =
        iw_column_scan(&mesh->columns[IW_NORMALS], mesh->earlier_vertices, write_normals, mesh, err);
    return status == IW_OK ? iw_append_scratch(mesh, &mesh->faces, mesh->faces.size, err) : status;
}

const iw_mesh_format IW_OBJ = {".obj",
                               .holds_normals = true,
                               .begin = begin,
                               .write_in_order = write_piece,
                               .write_in_any_order = store_normals,
                               .end = end};
