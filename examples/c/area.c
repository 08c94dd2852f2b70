/* Prints the step and the area of each surface in the files given. It needs only the decoder's library, and
 * holds one brick's piece at a time. */
#include <isowave_decode.h>

#include <math.h>
#include <stdio.h>

static double area_of(const iw_decoded *mesh) {
    double area = 0;
    for (int64_t t = 0; t < mesh->triangle_count; t++) {
        const int64_t *corners = &mesh->triangles[3 * t];
        double u[3], v[3];
        for (int axis = 0; axis < 3; axis++) {
            u[axis] = mesh->points[3 * corners[1] + axis] - mesh->points[3 * corners[0] + axis];
            v[axis] = mesh->points[3 * corners[2] + axis] - mesh->points[3 * corners[0] + axis];
        }
        area +=
            hypot(hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2]), u[0] * v[1] - u[1] * v[0]) / 2;
    }
    return area;
}

static iw_status print_surface(const iw_decoder *decoder, int64_t surface, iw_error *err) {
    iw_decoding *decoding = NULL;
    double area = 0;
    iw_status status = iw_decoding_open(decoder, surface, IW_ALL_LEVELS, IW_ALL_BYTES, NULL, &decoding, err);
    for (int64_t i = 0; status == IW_OK && i < iw_decoding_piece_count(decoding); i++) {
        iw_decoded *piece = NULL;
        status = iw_decoding_piece(decoding, i, &piece, err);
        if (status == IW_OK) area += area_of(piece);
        iw_decoded_free(piece);
    }
    if (status == IW_OK) printf("%lld %g\n", (long long)iw_decoder_surface(decoder, surface)->step, area);
    iw_decoding_close(decoding);
    return status;
}

int main(int argc, char **argv) {
    iw_error err;
    iw_status status = IW_OK;
    for (int i = 1; i < argc && status == IW_OK; i++) {
        iw_decoder *decoder = NULL;
        status = iw_decoder_open_path(argv[i], 0, &decoder, &err);
        for (int64_t surface = 0; status == IW_OK && surface < iw_decoder_surface_count(decoder); surface++)
            status = print_surface(decoder, surface, &err);
        iw_decoder_close(decoder);
    }
    if (status != IW_OK) (void)fprintf(stderr, "area: %s\n", err.message);
    return status != IW_OK;
}
