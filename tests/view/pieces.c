/* Writes the arrays of every piece of a file's first surface at every level, as the native decoder gives
 * them to a viewer that sees all. */
#include "include/isowave_decode.h"

#include <stdio.h>

static void write_items(const void *items, int64_t count) {
    (void)fwrite(items, 8, (size_t)count, stdout);
}

static iw_status write_level(const iw_decoder *decoder, int level, iw_error *err) {
    iw_decoding *decoding = NULL;
    iw_status status = iw_decoding_open(decoder, 0, level, IW_ALL_BYTES, NULL, &decoding, err);
    if (status == IW_OK) status = iw_decoding_set_view(decoding, NULL, 0, 0, 0, IW_ALL_TRIANGLES, err);
    for (int64_t piece = 0; piece < iw_decoding_piece_count(decoding); piece++) {
        iw_decoded *mesh = NULL;
        status = iw_decoding_piece(decoding, piece, &mesh, err);
        if (status != IW_OK) break;
        write_items(mesh->points, 3 * mesh->point_count);
        write_items(mesh->values, mesh->attribute_count * mesh->point_count);
        write_items(mesh->ids, mesh->point_count);
        write_items(mesh->triangles, 3 * mesh->triangle_count);
        iw_decoded_free(mesh);
    }
    iw_decoding_close(decoding);
    return status;
}

int main(int count, char **words) {
    iw_decoder *decoder = NULL;
    iw_error err;
    iw_status status = iw_decoder_open_path(count == 2 ? words[1] : NULL, 0, &decoder, &err);
    for (int level = 0; status == IW_OK && level <= iw_decoder_surface(decoder, 0)->levels; level++)
        status = write_level(decoder, level, &err);
    iw_decoder_close(decoder);
    if (status != IW_OK) (void)fprintf(stderr, "%s\n", err.message);
    return status != IW_OK;
}
