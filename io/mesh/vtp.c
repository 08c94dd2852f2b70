/* VTK's XML PolyData, with its arrays appended raw, each after its size. */
#include "io/mesh/columns.h"
#include "io/mesh/text.h"

static void declare(iw_bytes *xml, const char *type, size_t bytes, const char *name, int components,
                    uint64_t count, uint64_t *offset) {
    iw_text_append(xml, "        <DataArray type=\"%s%zu\" Name=\"", type, 8 * bytes);
    iw_text_append_xml(xml, name);
    iw_text_append(xml, "\" NumberOfComponents=\"%d\" format=\"appended\" offset=\"%llu\"/>\n", components,
                   (unsigned long long)*offset);
    *offset += sizeof(uint64_t) + count * bytes * (size_t)components;
}

static void put_number(iw_bytes *xml, const char *name, double value) {
    iw_text_append(xml,
                   "      <DataArray type=\"Float64\" Name=\"%s\" NumberOfTuples=\"1\" "
                   "format=\"ascii\">%.17g</DataArray>\n",
                   name, value);
}

static void declare_point_data(const iw_export *mesh, iw_bytes *xml, uint64_t *offset) {
    const size_t first_values = 1 + (size_t)mesh->options.normals;
    iw_text_append(xml, "      <PointData%s", mesh->options.normals ? " Normals=\"Normals\"" : "");
    if (first_values < mesh->column_count) {
        iw_text_append(xml, " %s=\"", mesh->columns[first_values].is_vector ? "Vectors" : "Scalars");
        iw_text_append_xml(xml, mesh->labels[first_values].text);
        iw_text_append(xml, "\"");
    }
    iw_text_append(xml, ">\n");
    if (mesh->options.normals)
        declare(xml, "Float", sizeof(float), "Normals", 3, mesh->earlier_vertices, offset);
    for (size_t c = first_values; c < mesh->column_count; c++) {
        const int width = mesh->columns[c].is_vector ? 3 : 1;
        declare(xml, "Float", mesh->columns[c].size / (size_t)width, mesh->labels[c].text, width,
                mesh->earlier_vertices, offset);
    }
    iw_text_append(xml, "      </PointData>\n");
}

static iw_bytes header_of(const iw_export *mesh) {
    const iw_export_part *part = mesh->parts;
    iw_bytes xml = {0};
    uint64_t offset = 0;
    iw_text_append(
        &xml,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
        "  <PolyData>\n    <FieldData>\n");
    if (mesh->options.timed) put_number(&xml, "TimeValue", part->time);
    if (!part->header->of_mesh) put_number(&xml, "isovalue", part->header->isovalue);
    iw_text_append(
        &xml,
        "    </FieldData>\n    <Piece NumberOfPoints=\"%llu\" NumberOfPolys=\"%llu\">\n      <Points>\n",
        (unsigned long long)part->vertices, (unsigned long long)part->triangles);
    declare(&xml, "Float", mesh->columns[IW_POINTS].size / 3, "Points", 3, part->vertices, &offset);
    iw_text_append(&xml, "      </Points>\n");
    declare_point_data(mesh, &xml, &offset);
    iw_text_append(&xml, "      <Polys>\n");
    declare(&xml, "Int", iw_index_bytes(mesh), "connectivity", 1, 3 * part->triangles, &offset);
    declare(&xml, "Int", iw_index_bytes(mesh), "offsets", 1, part->triangles, &offset);
    iw_text_append(&xml, "      </Polys>\n    </Piece>\n  </PolyData>\n  <AppendedData encoding=\"raw\">\n_");
    return xml;
}

static iw_status append_size(iw_export *mesh, uint64_t size, iw_error *err) {
    const iw_writer out = iw_file_writer(&mesh->output.file);
    return out.write(out.context, (iw_span){(const uint8_t *)&size, sizeof size}, err);
}

static iw_status append_array(iw_export *mesh, iw_file *scratch, uint64_t size, iw_error *err) {
    const iw_status status = append_size(mesh, size, err);
    return status == IW_OK ? iw_append_scratch(mesh, scratch, size, err) : status;
}

static iw_status end(iw_export *mesh, iw_error *err) {
    iw_file *file = &mesh->output.file;
    const uint64_t triangles = mesh->earlier_triangles, offsets_size = triangles * iw_index_bytes(mesh);
    iw_bytes xml = header_of(mesh);
    iw_status status = iw_text_flush(&xml, file, err);
    for (iw_column *column = mesh->columns; column < mesh->columns + mesh->column_count && status == IW_OK;
         column++)
        status = append_array(mesh, &column->scratch, mesh->earlier_vertices * column->size, err);
    if (status == IW_OK) status = append_array(mesh, &mesh->faces, 3 * offsets_size, err);
    if (status == IW_OK) status = append_size(mesh, offsets_size, err);
    if (status == IW_OK) status = iw_offsets_write(mesh, file->size, 3, triangles, err);
    if (status != IW_OK) return status;
    file->size += offsets_size;
    iw_text_append(&xml, "\n  </AppendedData>\n</VTKFile>\n");
    return iw_text_flush(&xml, file, err);
}

const iw_mesh_format IW_VTP = {".vtp",
                               .holds_normals = true,
                               .holds_values = true,
                               .holds_vectors = true,
                               .labels = IW_LABEL_TEXT,
                               .begin = iw_columns_separate,
                               .write_in_order = iw_check_indices,
                               .write_in_any_order = iw_columns_write_piece,
                               .end = end};
