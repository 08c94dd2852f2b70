/* PLY, OBJ, OFF and STL, and their mending. The first byte chooses the format. */
#include "io/import/import.h"
#include "io/import/mend.h"
#include "tests/fuzz/fuzz.h"

static void require_in_range(const iw_polygons *faces) {
    for (uint32_t corner = 0; faces->face_count > 0 && corner < iw_polygons_corner_count(faces); corner++)
        REQUIRE(faces->corners[corner] < faces->vertex_count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    iw_polymesh mesh = {0};
    iw_error err;
    if (size == 0 ||
        iw_import_bytes(data[0] % IW_IMPORT_FORMATS, (iw_span){data + 1, size - 1}, &mesh, &err) != IW_OK)
        return 0;
    require_in_range(&mesh.polygons);
    if (iw_mend(&mesh, &(iw_mended){0}, &err) == IW_OK && mesh.polygons.face_count > 0) {
        REQUIRE(iw_polymesh_triangulate(&mesh));
        require_in_range(&mesh.polygons);
    }
    iw_polymesh_free(&mesh);
    return 0;
}
