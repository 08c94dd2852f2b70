/* .isw files, through the public decoder. */
#include "include/isowave_decode.h"
#include "io/container/archive.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_SAMPLES = 40 * 40 * 40, MOST_PIECES = 8 };

/* A large brick of a field is slow to decode, and takes no other path than a small one. */
static bool is_slow(const iw_header *header) {
    double samples = 1;
    for (int axis = 0; axis < 3; axis++)
        samples *= header->grid.samples[axis] < header->grid.brick_cells ? (double)header->grid.samples[axis]
                                                                         : header->grid.brick_cells;
    return samples > MOST_SAMPLES && (!header->of_mesh || header->coding == IW_CODING_CELLS);
}

static void decode(const iw_decoder *decoder, int64_t surface, int level, int overview,
                   const double *region) {
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    if (iw_decoding_open_within(decoder, surface, level, overview, IW_ALL_TRIANGLES, IW_ALL_BYTES, region,
                                &decoding, NULL) == IW_OK &&
        iw_decoding_piece_count(decoding) <= MOST_PIECES && iw_decoding_mesh(decoding, &mesh, NULL) == IW_OK)
        for (int64_t k = 0; k < 3 * mesh->triangle_count; k++)
            REQUIRE(mesh->triangles[k] >= 0 && mesh->triangles[k] < mesh->point_count);
    iw_decoded_free(mesh);
    iw_decoding_close(decoding);
}

/* The file twice over gives the tracker two steps. */
static void measure(iw_decoder *decoder) {
    iw_study *study = NULL;
    iw_table *table = NULL;
    if (iw_study_open((iw_decoder *[]){decoder, decoder}, NULL, 2, IW_STUDY_TRACKS, &study, NULL) == IW_OK)
        (void)iw_study_components(study, IW_ALL_SURFACES, &table, NULL);
    iw_table_free(table);
    iw_study_close(study);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    iw_archive archive;
    iw_decoder *decoder = NULL;
    (void)iw_archive_salvage(iw_memory_reader((iw_span){data, size}), &archive, NULL);
    (void)iw_decoder_open_memory(data, size, IW_OPEN_PARTIAL | (size % 2 ? IW_OPEN_LABELS : 0), &decoder,
                                 NULL);
    if (decoder) measure(decoder);
    for (int64_t s = 0; s < iw_decoder_surface_count(decoder) && s < 2; s++) {
        REQUIRE((size_t)s < archive.count);
        if (!is_slow(&archive.surfaces[s].header))
            decode(decoder, s, size % 4 ? IW_ALL_LEVELS : 1, size % 7 ? 0 : 2,
                   size % 5 ? NULL : (double[]){-1, -1, -1, 5, 5, 5});
    }
    iw_decoder_close(decoder);
    iw_archive_close(&archive);
    return 0;
}
