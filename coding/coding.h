/* The table of the ways in which a brick's surface can be coded.
 *
 * To add a coding, give it a row here and a folder with a CMakeLists.txt. Its entry.c defines
 * iw_NAME_decoder, and its encoder/entry.c defines iw_NAME_encoder. The two halves are separate targets, so
 * that the decoding library links no encoder. */
#ifndef IW_CODING_CODING_H
#define IW_CODING_CODING_H

#include "coding/goal.h"
#include "core/patch.h"
#include "transform/surface/basis.h"

/* A row has the constant, the name that `--basis` takes, and the number that files hold for ever. */
// clang-format off
#define IW_FIELD_CODING_ROWS(ROW) \
    ROW(IW_CODING_BICUBIC, bicubic, 5) \
    ROW(IW_CODING_BILINEAR, bilinear, 6) \
    ROW(IW_CODING_CELLS, cells, 4)

/* The further rows only decode: no field is written in them. */
#define IW_CODING_ROWS(ROW) IW_FIELD_CODING_ROWS(ROW) \
    ROW(IW_CODING_SUBDIVISION, subdivision, 3) \
    ROW(IW_CODING_FIRST_BICUBIC, first_bicubic, 0) \
    ROW(IW_CODING_FIRST_BILINEAR, first_bilinear, 1) \
    ROW(IW_CODING_FIRST_CELLS, first_cells, 2)
// clang-format on

#define IW_ROW_CONSTANT(constant, name, number) constant,
#define IW_ROW_OF_FIELD(constant, name, number) constant##_OF_FIELD,
typedef enum { IW_CODING_ROWS(IW_ROW_CONSTANT) IW_CODINGS } iw_coding;
enum { IW_FIELD_CODING_ROWS(IW_ROW_OF_FIELD) IW_FIELD_CODINGS };

typedef struct {
    const iw_brick *brick;
    iw_brick_chunks chunks;
    int level;               /* the finest that is wanted */
    uint64_t most_triangles; /* a brick that claims more is damaged */
    iw_basis basis;          /* from the head, if the coding has `any_basis` */
    bool of_mesh;            /* the one brick of a surface that was made from a mesh */
    bool first_generation;   /* set by the wavelet codings 0 and 1, which share a decoder with 5 and 6 */
} iw_decode_request;

/* Memory is the peak for each triangle of a brick: a fifth or more over the most that was measured, on noise
 * and specks too. */
typedef struct {
    /* Leaves the patch empty if it fails. */
    iw_status (*decode)(const iw_decode_request *request, iw_patch *patch, iw_error *err);
    size_t bytes_per_triangle; /* of the decoded mesh */
    bool has_levels;
    bool lattices;       /* its levels contour ever finer lattices, so bricks meet only on the same one */
    bool any_basis;      /* it holds a mesh in any subdivision basis, which the head names */
    bool retired;        /* only stored files have it, and their surfaces may cross themselves */
    iw_coding successor; /* of a retired one: what its basis is written in now */
} iw_coding_decoder;

typedef struct {
    /* Fills `coded`, which starts zeroed; an empty contour leaves it empty. */
    iw_status (*encode)(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                        iw_brick_report *report, iw_error *err);
    size_t bytes_per_triangle[IW_EFFORT_BEST + 1]; /* of the contour, by effort */
    bool wavelets;  /* its triangles span several cells, it is slow, and it takes `keep` and meshes */
    iw_basis basis; /* of the wavelets */
} iw_coding_encoder;

#define IW_ROW_DECODER(constant, name, number) extern const iw_coding_decoder iw_##name##_decoder;
#define IW_ROW_ENCODER(constant, name, number) extern const iw_coding_encoder iw_##name##_encoder;
IW_CODING_ROWS(IW_ROW_DECODER)
IW_FIELD_CODING_ROWS(IW_ROW_ENCODER)

/* The coding itself, unless it is retired. Both have one name. */
iw_coding iw_coding_successor(iw_coding coding);

const char *iw_coding_name(iw_coding coding);
unsigned iw_coding_number(iw_coding coding);

/* IW_CODINGS if no row has the number. */
iw_coding iw_coding_numbered(uint64_t number);

const iw_coding_decoder *iw_decoder_of(iw_coding coding);

/* Only below IW_FIELD_CODINGS. */
const iw_coding_encoder *iw_encoder_of(iw_coding coding);

#endif
