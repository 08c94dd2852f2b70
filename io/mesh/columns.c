#include "io/mesh/columns.h"

#include "core/alloc.h"
#include "core/floats.h"
#include "io/image/colormap.h"

#include <float.h>
#include <string.h>

enum { MOST_COLUMNS = IW_VALUES + IW_MOST_ATTRIBUTES + 1 };

static bool same_name(const char *a, const char *b) {
    return a && b ? strcmp(a + (*a == '/'), b + (*b == '/')) == 0 : a == b;
}

/* Rounding may take a hundredth of an attribute's bound, and needs a float within its range. */
static size_t value_bytes(const iw_attribute *attribute) {
    const iw_scale *scale = &attribute->scale;
    const double largest = fmax(fabs(scale->low), fabs(scale->high)), allowed = scale->error / 100;
    return largest * FLT_EPSILON / 2 <= allowed && largest < FLT_MAX / 2 && allowed > FLT_MIN &&
                   (scale->relative == 0 || scale->least > 2 * FLT_MIN) &&
                   iw_float_at_least(scale->low) <= scale->high
               ? sizeof(float)
               : sizeof(double);
}

static iw_status add_values(iw_export *mesh, const iw_attribute *attribute, iw_error *err) {
    size_t c = 0;
    while (c < mesh->column_count && (mesh->columns[c].kind != IW_VALUES ||
                                      !same_name(mesh->columns[c].attribute.name, attribute->name)))
        c++;
    if (c == MOST_COLUMNS)
        return iw_fail(err, IW_ERR_USAGE, "the surfaces have too many different attributes for one file");
    if (c == mesh->column_count) {
        mesh->labels[c] = iw_label_of(attribute->name ? attribute->name : "isovalue", mesh->format->labels,
                                      mesh->labels, c);
        mesh->columns[mesh->column_count++] = (iw_column){.kind = IW_VALUES, .attribute = *attribute};
    }
    if (mesh->columns[c].size < value_bytes(attribute)) mesh->columns[c].size = value_bytes(attribute);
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
    if (mesh->options.range) {
        colors->attribute.scale.low = mesh->options.range[0];
        colors->attribute.scale.high = mesh->options.range[1];
    }
    return IW_OK;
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
        for (size_t a = 0; a < header->attribute_count && status == IW_OK; a++)
            status = add_values(mesh, &header->attributes[a], err);
        steps_shared |= p > 0 && mesh->parts[p].step == mesh->parts[p - 1].step;
    }
    return status == IW_OK && steps_shared ? add_values(mesh, &(iw_attribute){0}, err) : status;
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
        if (column->kind == IW_COLORS)
            iw_colormap(iw_position_in_range(value, wanted->scale.low, wanted->scale.high), some.out);
        else if (column->size == sizeof value)
            memcpy(some.out, &value, sizeof value);
        else
            memcpy(some.out,
                   &(float){isnan(value) ? NAN : (float)fmax(fmin(fmax(value, least), most), -FLT_MAX)},
                   sizeof(float));
    }
}

static iw_status write_records(const iw_export *mesh, const iw_portion *portion, const iw_column *first,
                               const iw_column *end, uint32_t *own, uint8_t *buffer, iw_error *err) {
    const iw_weld weld = portion->weld;
    const size_t most = IW_RECORD_BUFFER / first->stride;
    const uint32_t vertex_count = portion->patch.mesh.vertex_count;
    uint64_t offset = first->start + (mesh->earlier_vertices + weld.first_vertex) * first->stride;
    iw_status status = IW_OK;
    for (uint32_t v = 0; v < vertex_count && status == IW_OK;) {
        size_t count = 0;
        for (; v < vertex_count && count < most; v++) {
            own[count] = v;
            count += weld.numbers[v] >= weld.first_vertex;
        }
        for (const iw_column *column = first; column < end; column++) {
            const block some = {own, count, buffer + (column->start - first->start)};
            if (column->kind == IW_POINTS)
                fill_points(mesh, portion, column, some);
            else if (column->kind == IW_NORMALS)
                fill_normals(portion->normal_sums, column->stride, some);
            else
                fill_values(mesh->parts[mesh->part].header, &portion->patch, column, some);
        }
        status = iw_file_write_at(first->file, offset, (iw_span){buffer, count * first->stride}, err);
        offset += count * first->stride;
    }
    return status;
}

iw_status iw_columns_write(const iw_export *mesh, const iw_portion *portion, size_t first, size_t count,
                           iw_error *err) {
    uint8_t *buffer = NULL;
    uint32_t *own = NULL;
    iw_status status =
        IW_NEW(buffer, IW_RECORD_BUFFER) && IW_NEW(own, IW_RECORD_BUFFER / 3) ? IW_OK : iw_fail_memory(err);
    const iw_column *last = mesh->columns + first + count;
    for (const iw_column *column = mesh->columns + first, *end = column; column < last && status == IW_OK;
         column = end) {
        while (end < last && end->file == column->file) end++;
        status = write_records(mesh, portion, column, end, own, buffer, err);
    }
    iw_free(own);
    iw_free(buffer);
    return status;
}

static iw_status write_faces(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    const iw_portion own = *portion; /* a copy, which the stores below cannot alias */
    const bool mirrored = mesh->mirrored, wide = mesh->wide_indices, counted = mesh->format->counts_corners;
    const size_t size = counted + 3 * iw_index_bytes(mesh);
    const uint32_t count = own.patch.mesh.triangle_count;
    const uint64_t before = mesh->step_vertices;
    uint8_t *buffer = NULL;
    iw_status status = IW_NEW(buffer, IW_RECORD_BUFFER) ? IW_OK : iw_fail_memory(err);
    for (uint32_t t = 0; t < count && status == IW_OK;) {
        const uint64_t offset = (mesh->earlier_triangles + own.weld.first_triangle + t) * size;
        size_t filled = 0;
        for (; t < count && filled + size <= IW_RECORD_BUFFER; t++, filled += size) {
            const uint32_t *v = own.patch.mesh.corners + 3 * (size_t)t;
            const uint64_t numbers[3] = {before + own.weld.numbers[v[0]],
                                         before + own.weld.numbers[v[1 + mirrored]],
                                         before + own.weld.numbers[v[2 - mirrored]]};
            buffer[filled] = 3;
            if (wide)
                memcpy(buffer + filled + counted, numbers, sizeof numbers);
            else
                for (size_t c = 0; c < 3; c++)
                    memcpy(buffer + filled + counted + 4 * c, &(uint32_t){(uint32_t)numbers[c]}, 4);
        }
        status = iw_file_write_at(&mesh->faces, offset, (iw_span){buffer, filled}, err);
    }
    iw_free(buffer);
    return status;
}

iw_status iw_columns_write_piece(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    const iw_status status = iw_columns_write(mesh, portion, 0, mesh->column_count, err);
    return status == IW_OK ? write_faces(mesh, portion, err) : status;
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
