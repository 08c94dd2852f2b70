#include "io/mesh/pvd.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/mesh/text.h"

char *iw_path_numbered(const char *path, size_t number, size_t count, const char *extension) {
    int digits = 4;
    for (size_t rest = (count - 1) / 10000; rest > 0; rest /= 10) digits++;
    return iw_print("%.*s_%0*zu%s", (int)(iw_path_extension(path) - path), path, digits, number, extension);
}

iw_status iw_pvd_write(const char *path, const char *name, const iw_export_part *parts, size_t count,
                       iw_error *err) {
    iw_bytes xml = {0};
    iw_text_append(
        &xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
              "<VTKFile type=\"Collection\" version=\"1.0\" byte_order=\"LittleEndian\">\n  <Collection>\n");
    for (size_t p = 0, within_step = 0; p < count; p++) {
        char *member = iw_path_numbered(name, p, count, ".vtp");
        within_step = p > 0 && parts[p].step == parts[p - 1].step ? within_step + 1 : 0;
        iw_text_append(&xml, "    <DataSet timestep=\"%.17g\" part=\"%zu\" file=\"", parts[p].time,
                       within_step);
        if (member) iw_text_append_xml(&xml, member);
        xml.failed |= !member;
        iw_text_append(&xml, "\"/>\n");
        iw_free(member);
    }
    iw_text_append(&xml, "  </Collection>\n</VTKFile>\n");
    iw_output list;
    iw_status status = iw_output_open(path, &list, err);
    if (status == IW_OK) status = iw_text_flush(&xml, &list.file, err);
    if (status == IW_OK) status = iw_output_commit(&list, err);
    iw_output_close(&list);
    iw_bytes_free(&xml);
    return status;
}
