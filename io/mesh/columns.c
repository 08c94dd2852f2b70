#include "io/mesh/columns.h"

#include "core/alloc.h"
#include "core/floats.h"
#include "core/parallel.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

enum { MOST_COLUMNS = IW_VALUES + IW_MOST_ATTRIBUTES + 1 };

static bool same_name(const char *a, const char *b) {
    return a && b ? strcmp(a + (*a == '/'), b + (*b == '/')) == 0 : a == b;
}

/* Rounding may take a hundredth of an attribute's bound, and needs a float within its range. */
static size_t value_bytes(const iw_attribute *attribute) {
    const iw_scale *scale = &attribute->scale;
    if (attribute->categorical) return scale->high > 1 << FLT_MANT_DIG ? sizeof(double) : sizeof(float);
    const double largest = fmax(fabs(scale->low), fabs(scale->high)), allowed = scale->error / 100;
    return largest * FLT_EPSILON / 2 <= allowed && largest < FLT_MAX / 2 && allowed > FLT_MIN &&
                   (scale->relative == 0 || scale->least > 2 * FLT_MIN) &&
                   iw_float_at_least(scale->low) <= scale->high
               ? sizeof(float)
               : sizeof(double);
}

/* Whether attribute a and the next two are NAME[x], NAME[y] and NAME[z]. */
static bool starts_vector(const iw_header *header, size_t a) {
    const char *first = header->attributes[a].name;
    const size_t length = strlen(first);
    bool is_vector = length > 3 && first[length - 3] == '[' && a + 3 <= header->attribute_count;
    for (size_t k = 0; k < 3 && is_vector; k++) {
        const char *name = header->attributes[a + k].name;
        is_vector = strncmp(name, first, length - 2) == 0 &&
                    strcmp(name + length - 2, (char[]){"xyz"[k], ']', 0}) == 0;
    }
    return is_vector;
}

/* Takes `width` attributes, 1 or 3, from the given one on. */
static iw_status add_values(iw_export *mesh, const iw_attribute *attribute, size_t width, iw_error *err) {
    size_t c = 0;
    while (c < mesh->column_count &&
           (mesh->columns[c].kind != IW_VALUES || mesh->columns[c].is_vector != (width == 3) ||
            !same_name(mesh->columns[c].attribute.name, attribute->name)))
        c++;
    if (c == MOST_COLUMNS)
        return iw_fail(err, IW_ERR_USAGE, "the surfaces have too many different attributes for one file");
    if (c == mesh->column_count) {
        iw_label name;
        const char *whole = attribute->name ? attribute->name : "isovalue";
        (void)snprintf(name.text, sizeof name.text, "%.*s", (int)strlen(whole) - (width == 3 ? 3 : 0), whole);
        mesh->labels[c] = iw_label_of(name.text, mesh->format->labels, mesh->labels, c);
        mesh->columns[mesh->column_count++] =
            (iw_column){.kind = IW_VALUES, .is_vector = width == 3, .attribute = *attribute};
    }
    for (size_t k = 0; k < width; k++)
        if (mesh->columns[c].size < width * value_bytes(attribute + k))
            mesh->columns[c].size = width * value_bytes(attribute + k);
    return IW_OK;
}

iw_status iw_color_scale_choose(const char *name, int map, bool log, const double *range, double least,
                                double greatest, iw_color_scale *scale, iw_error *err) {
    *scale = range ? (iw_color_scale){map, log, {range[0], range[1]}}
                   : iw_color_scale_fit(map, log, least, greatest);
    if (log && !range && greatest <= 0)
        return iw_fail(err, IW_ERR_USAGE, "--log needs positive values, but the greatest of %s is %g", name,
                       greatest);
    return IW_OK;
}

static iw_status add_colors(iw_export *mesh, iw_error *err) {
    const iw_header *header = mesh->parts->header;
    int a = 0;
    if (!mesh->format->holds_colors) return iw_fail(err, IW_ERR_USAGE, "--color is for .ply and .glb");
    const iw_status status = iw_attribute_require(header, mesh->options.color, &a, err);
    if (status != IW_OK) return status;
    iw_column *colors = &mesh->columns[mesh->column_count++];
    *colors = (iw_column){.kind = IW_COLORS, .size = 3, .attribute = header->attributes[a]};
    const iw_export_options *options = &mesh->options;
    return iw_color_scale_choose(options->color, options->colormap, options->log, options->range,
                                 colors->attribute.scale.low, colors->attribute.scale.high, &colors->scale,
                                 err);
}

iw_status iw_columns_make(iw_export *mesh, iw_error *err) {
    if (!IW_NEW_ZERO(mesh->columns, MOST_COLUMNS) || !IW_NEW_ZERO(mesh->labels, MOST_COLUMNS))
        return iw_fail_memory(err);
    mesh->columns[mesh->column_count++] =
        (iw_column){.kind = IW_POINTS, .size = 3 * (mesh->wide ? sizeof(double) : sizeof(float))};
    if (mesh->options.normals)
        mesh->columns[mesh->column_count++] = (iw_column){.kind = IW_NORMALS, .size = 3 * sizeof(float)};
    iw_status status = mesh->options.color ? add_colors(mesh, err) : IW_OK;
    bool steps_shared = false;
    for (size_t p = 0; p < mesh->part_count && mesh->format->holds_values; p++) {
        const iw_header *header = mesh->parts[p].header;
        for (size_t a = 0, width = 1; a < header->attribute_count && status == IW_OK; a += width) {
            width = mesh->format->holds_vectors && starts_vector(header, a) ? 3 : 1;
            status = add_values(mesh, &header->attributes[a], width, err);
        }
        steps_shared |= p > 0 && mesh->parts[p].step == mesh->parts[p - 1].step;
    }
    return status == IW_OK && steps_shared ? add_values(mesh, &(iw_attribute){0}, 1, err) : status;
}

iw_status iw_columns_separate(iw_export *mesh, iw_error *err) {
    iw_status status = iw_scratch_open(mesh->output.file.name, &mesh->faces, err);
    for (iw_column *column = mesh->columns; column < mesh->columns + mesh->column_count && status == IW_OK;
         column++) {
        status = iw_scratch_open(mesh->output.file.name, &column->scratch, err);
        column->file = &column->scratch;
        column->stride = column->size;
    }
    return status;
}

/* Some of a portion's vertices, and the records that they fill. */
typedef struct {
    const uint32_t *vertices;
    size_t count;
    uint8_t *out;
} block;

static void fill_points(const iw_export *mesh, const iw_portion *portion, const iw_column *column,
                        block some) {
    const iw_placer placer = iw_placer_of(mesh->geometry, &portion->brick);
    const iw_portion own = *portion; /* a copy, which the stores below cannot alias */
    const double centre[3] = {mesh->centre[0], mesh->centre[1], mesh->centre[2]}, factor = 1 / mesh->scale;
    const size_t stride = column->stride;
    const bool wide = column->size == 3 * sizeof(double);
    for (size_t i = 0; i < some.count; i++, some.out += stride) {
        double world[3];
        iw_portion_place(&own, &placer, some.vertices[i], world);
        if (wide)
            memcpy(some.out, world, sizeof world);
        else
            for (size_t c = 0; c < 3; c++)
                memcpy(some.out + 4 * c, &(float){(float)((world[c] - centre[c]) * factor)}, 4);
    }
}

static void fill_normals(const iw_vec *sums, size_t stride, block some) {
    for (size_t i = 0; i < some.count; i++, some.out += stride) {
        const iw_vec normal = iw_normal_of(sums[some.vertices[i]]);
        memcpy(some.out, &normal, 3 * sizeof(float));
    }
}

static void fill_values(const iw_header *header, const iw_patch *patch, const iw_column *column, block some) {
    const iw_attribute *wanted = &column->attribute;
    const double *values = NULL, otherwise = wanted->name || header->of_mesh ? NAN : header->isovalue;
    double least = -FLT_MAX, most = FLT_MAX; /* so that rounding does not take a value out of its range */
    for (size_t a = 0; a < header->attribute_count && patch->values && !values; a++) {
        if (!same_name(header->attributes[a].name, wanted->name)) continue;
        values = patch->values + a * patch->mesh.vertex_count;
        least = fmax(iw_float_at_least(header->attributes[a].scale.low), least);
        most = fmin(iw_float_at_most(header->attributes[a].scale.high), most);
    }
    for (size_t i = 0; i < some.count; i++, some.out += column->stride) {
        const double value = values ? values[some.vertices[i]] : otherwise;
        if (column->kind == IW_COLORS && wanted->categorical && !isnan(value))
            iw_swatch((size_t)value, some.out);
        else if (column->kind == IW_COLORS)
            iw_scale_color(&column->scale, iw_scale_position(&column->scale, value), some.out);
        else if (column->size == sizeof value)
            memcpy(some.out, &value, sizeof value);
        else
            memcpy(some.out,
                   &(float){isnan(value) ? NAN : (float)fmax(fmin(fmax(value, least), most), -FLT_MAX)},
                   sizeof(float));
    }
}

static void fill_vectors(const iw_header *header, const iw_patch *patch, const iw_column *column,
                         block some) {
    size_t first = 0;
    while (
        first < header->attribute_count &&
        !(same_name(header->attributes[first].name, column->attribute.name) && starts_vector(header, first)))
        first++;
    iw_column component = *column;
    component.size /= 3;
    for (size_t k = 0; k < 3; k++, some.out += component.size) {
        if (first < header->attribute_count) component.attribute = header->attributes[first + k];
        fill_values(header, patch, &component, some);
    }
}

/* A portion on its way into some neighbouring columns of one file, or into the faces. */
typedef struct {
    const iw_export *mesh;
    const iw_portion *portion;
    const iw_column *first, *end;
} writing;

static iw_status write_records(void *context, size_t begin, size_t end, iw_error *err) {
    const writing *self = context;
    const iw_export *mesh = self->mesh;
    const iw_portion *portion = self->portion;
    const iw_column *first = self->first;
    const iw_weld weld = portion->weld;
    uint32_t *own = iw_alloc(end - begin, sizeof *own + first->stride);
    if (!own) return iw_fail_memory(err);
    uint8_t *records = (uint8_t *)(own + (end - begin));
    size_t count = 0;
    for (size_t v = begin; v < end; v++) {
        own[count] = (uint32_t)v;
        count += weld.numbers[v] >= weld.first_vertex;
    }
    for (const iw_column *column = first; column < self->end; column++) {
        const block some = {own, count, records + (column->start - first->start)};
        if (column->kind == IW_POINTS)
            fill_points(mesh, portion, column, some);
        else if (column->kind == IW_NORMALS)
            fill_normals(portion->normal_sums, column->stride, some);
        else if (column->is_vector)
            fill_vectors(mesh->parts[mesh->part].header, &portion->patch, column, some);
        else
            fill_values(mesh->parts[mesh->part].header, &portion->patch, column, some);
    }
    const uint64_t offset = first->start + (mesh->earlier_vertices + weld.numbers[own[0]]) * first->stride;
    const iw_status status =
        iw_file_write_at(first->file, offset, (iw_span){records, count * first->stride}, err);
    /* The normals of joints are written again at the end. */
    if (first->file == &mesh->output.file && !(mesh->options.normals && portion->patch.joint_count > 0))
        iw_file_send(first->file, offset, count * first->stride);
    iw_free(own);
    return status;
}

iw_status iw_columns_write(const iw_export *mesh, const iw_portion *portion, size_t first, size_t count,
                           iw_error *err) {
    iw_status status = IW_OK;
    const iw_column *last = mesh->columns + first + count;
    for (const iw_column *column = mesh->columns + first, *end = column; column < last && status == IW_OK;
         column = end) {
        while (end < last && end->file == column->file) end++;
        status = iw_parallel_try(portion->patch.mesh.vertex_count, IW_RECORD_BUFFER / column->stride,
                                 write_records, &(writing){mesh, portion, column, end}, err);
    }
    return status;
}

static size_t face_bytes(const iw_export *mesh) {
    return mesh->format->counts_corners + 3 * iw_index_bytes(mesh);
}

static iw_status write_faces(void *context, size_t begin, size_t end, iw_error *err) {
    const iw_export *mesh = ((const writing *)context)->mesh;
    const iw_portion own =
        *((const writing *)context)->portion; /* a copy, which the stores below cannot alias */
    const bool mirrored = mesh->mirrored, wide = mesh->wide_indices, counted = mesh->format->counts_corners;
    const size_t size = face_bytes(mesh);
    const uint64_t before = mesh->step_vertices;
    uint8_t *buffer = iw_alloc(end - begin, size), *out = buffer;
    if (!buffer) return iw_fail_memory(err);
    for (size_t t = begin; t < end; t++, out += size) {
        const uint32_t *v = own.patch.mesh.corners + 3 * t;
        const uint64_t numbers[3] = {before + own.weld.numbers[v[0]],
                                     before + own.weld.numbers[v[1 + mirrored]],
                                     before + own.weld.numbers[v[2 - mirrored]]};
        *out = 3;
        if (wide)
            memcpy(out + counted, numbers, sizeof numbers);
        else
            for (size_t c = 0; c < 3; c++)
                memcpy(out + counted + 4 * c, &(uint32_t){(uint32_t)numbers[c]}, 4);
    }
    const iw_span faces = {buffer, (end - begin) * size};
    const bool direct = own.last && mesh->last_faces_at > 0;
    const uint64_t offset =
        begin * size +
        (direct ? mesh->last_faces_at : (mesh->earlier_triangles + own.weld.first_triangle) * size);
    const iw_status status = iw_file_write_at(direct ? &mesh->output.file : &mesh->faces, offset, faces, err);
    if (direct) iw_file_send(&mesh->output.file, offset, faces.size);
    iw_free(buffer);
    return status;
}

iw_status iw_columns_write_piece(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    const iw_status status = iw_columns_write(mesh, portion, 0, mesh->column_count, err);
    return status == IW_OK
               ? iw_parallel_try(portion->patch.mesh.triangle_count, IW_RECORD_BUFFER / face_bytes(mesh),
                                 write_faces, &(writing){.mesh = mesh, .portion = portion}, err)
               : status;
}

iw_status iw_check_indices(iw_export *mesh, const iw_portion *portion, iw_error *err) {
    (void)portion;
    if (mesh->wide_indices || mesh->step_vertices + mesh->welder.vertex_count <= INT32_MAX) return IW_OK;
    return iw_fail(
        err, IW_ERR_OUTPUT,
        "%s: this format cannot number more than 2^31 vertices; write VTKHDF, a region or a lower level",
        mesh->output.file.name);
}

iw_status iw_offsets_write(const iw_export *mesh, uint64_t at, uint64_t first, uint64_t count,
                           iw_error *err) {
    const size_t size = iw_index_bytes(mesh);
    uint8_t *buffer = NULL;
    iw_status status = IW_NEW(buffer, IW_RECORD_BUFFER + sizeof first) ? IW_OK : iw_fail_memory(err);
    for (size_t filled = 0; count > 0 && status == IW_OK; at += filled) {
        for (filled = 0; count > 0 && filled < IW_RECORD_BUFFER; count--, first += 3, filled += size)
            memcpy(buffer + filled, &first, sizeof first);
        status = iw_file_write_at(&mesh->output.file, at, (iw_span){buffer, filled}, err);
        iw_file_send(&mesh->output.file, at, filled);
    }
    iw_free(buffer);
    return status;
}

iw_status iw_append_scratch(iw_export *mesh, iw_file *scratch, uint64_t size, iw_error *err) {
    iw_file *file = &mesh->output.file;
    const iw_status status = iw_file_copy_to(file, file->size, scratch, size, err);
    file->size += size;
    iw_file_close(scratch);
    return status;
}

iw_status iw_column_scan(const iw_column *column, uint64_t count, iw_column_visitor *visit, void *context,
                         iw_error *err) {
    const iw_reader reader = iw_file_reader(column->file);
    const size_t most = IW_RECORD_BUFFER / column->size;
    void *records = iw_alloc(most, column->size);
    iw_status status = records ? IW_OK : iw_fail_memory(err);
    for (uint64_t done = 0; done < count && status == IW_OK; done += most) {
        const size_t some = count - done < most ? (size_t)(count - done) : most;
        status = reader.read(reader.context, done * column->size, records, some * column->size, err);
        if (status == IW_OK) status = visit(context, records, some, err);
    }
    iw_free(records);
    return status;
}
