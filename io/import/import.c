#include "io/import/import.h"

#include "core/alloc.h"
#include "io/file/file.h"
#include "io/file/path.h"
#include "io/import/formats.h"

#include <string.h>

iw_import_format iw_import_format_of(const char *path) {
    static const char *const EXTENSIONS[IW_IMPORT_FORMATS] = {".ply", ".obj", ".off", ".stl"};
    const char *extension = iw_path_extension(path);
    int format = 0;
    while (format < IW_IMPORT_FORMATS &&
           !iw_token_is((iw_token){extension, strlen(extension)}, EXTENSIONS[format]))
        format++;
    return (iw_import_format)format;
}

static iw_format_reader *reader_of(iw_import_format format) {
    static iw_format_reader *const READERS[IW_IMPORT_FORMATS] = {iw_read_ply, iw_read_obj, iw_read_off,
                                                                 iw_read_stl};
    return format < IW_IMPORT_FORMATS ? READERS[format] : NULL;
}

static iw_status read_bytes(iw_format_reader *read, const char *const *names, iw_span bytes,
                            iw_polymesh *mesh, iw_error *err) {
    *mesh = (iw_polymesh){0};
    if (!read) return iw_fail(err, IW_ERR_INPUT, "a mesh's name must end in .ply, .obj, .off or .stl");
    if (bytes.size == 0) return iw_fail(err, IW_ERR_INPUT, "the file is empty: it ends at byte 0");
    iw_scanner in = iw_scanner_of(bytes, err);
    iw_builder builder = {.wanted = names};
    read(&in, &builder);
    if (builder.mesh.polygons.vertex_count == 0 && !names)
        iw_scan_fail(&in, "the file ends without any vertices");
    if (builder.value_count > 0 && builder.value_count != builder.mesh.polygons.vertex_count &&
        !builder.failed)
        iw_scan_fail(&in, "the values are not as many as the vertices");
    const bool whole = iw_builder_finish(&builder, mesh);
    mesh->ends_abruptly = in.mode == IW_SCAN_TEXT && read != iw_read_stl && !strchr("\r\n\x1a", in.end[-1]);
    if (whole && !in.failed) return IW_OK;
    iw_polymesh_free(mesh);
    return whole ? IW_ERR_INPUT : iw_fail_memory(err);
}

iw_status iw_import_bytes(iw_import_format format, iw_span bytes, iw_polymesh *mesh, iw_error *err) {
    return read_bytes(reader_of(format), NULL, bytes, mesh, err);
}

static iw_status read_file(iw_format_reader *read, const char *const *names, const char *path,
                           iw_polymesh *mesh, iw_error *err) {
    *mesh = (iw_polymesh){0};
    iw_file file;
    iw_status status = iw_file_open(path, &file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(&file);
    const size_t size = (size_t)file.size;
    uint8_t *data = NULL;
    status = IW_NEW(data, size) ? reader.read(reader.context, 0, data, size, err) : iw_fail_memory(err);
    if (status == IW_OK) status = read_bytes(read, names, (iw_span){data, size}, mesh, err);
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    iw_free(data);
    iw_file_close(&file);
    return status;
}

iw_status iw_import(const char *path, iw_polymesh *mesh, iw_error *err) {
    return read_file(reader_of(iw_import_format_of(path)), NULL, path, mesh, err);
}

iw_status iw_import_with_values(const char *path, const char *const *names, iw_polymesh *mesh,
                                iw_error *err) {
    const char *extension = iw_path_extension(path);
    const bool vtp = iw_token_is((iw_token){extension, strlen(extension)}, ".vtp");
    return read_file(vtp ? iw_read_vtp : reader_of(iw_import_format_of(path)), names, path, mesh, err);
}
