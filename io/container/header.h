/* What a file says about one surface, besides its coded bricks. */
#ifndef IW_IO_CONTAINER_HEADER_H
#define IW_IO_CONTAINER_HEADER_H

#include "coding/attribute/decode.h"
#include "coding/coding.h"
#include "contour/component.h"
#include "core/clock.h"
#include "core/geometry.h"
#include "io/container/tiers.h"

typedef struct {
    double area, volume;                      /* of the contour, in world units */
    uint64_t components, vertices, triangles; /* of the contour */
    uint64_t base_vertices;
    uint64_t largest_patch; /* no brick decodes to more triangles */
    int levels;
    double rms, max_error; /* reached, in cells */
    double cell_share;     /* of the area, in the cell coding */
} iw_totals;

typedef enum {
    IW_TEXT_SOURCE,
    IW_TEXT_DATASET,
    IW_TEXT_SETTINGS, /* "key=value" lines, for those that differ from the defaults */
    IW_TEXT_LENGTH_UNIT,
    IW_TEXT_VALUE_UNIT,
    IW_TEXTS
} iw_text_kind;

enum { IW_MOST_ATTRIBUTES = 64 };

/* What a reader may add to a surface: attributes with one value for each component. See labelling.h. */
typedef struct {
    size_t count;   /* they are the header's last attributes */
    double *values; /* label l of component i at [l * components + i] */
    iw_membership membership;
} iw_labelling;

/* Start it zeroed. It owns all that it points to. */
typedef struct {
    iw_coding coding;
    iw_basis basis; /* of a coding with `any_basis` */
    bool chosen;    /* by --basis auto */
    bool of_mesh;   /* made from a mesh or from points: the grid only holds it, and there is no isovalue */

    iw_grid grid;
    iw_geometry geometry;
    double isovalue;
    double percentile; /* that the isovalue was taken as */
    bool has_percentile;
    int64_t step;
    double time;
    bool has_time;
    iw_clock clock;             /* of the time */
    uint32_t version;           /* of the writer: 10000 major + 100 minor + patch */
    iw_fingerprint fingerprint; /* of the source */
    char *texts[IW_TEXTS];
    char *axis_names[3], *axis_units[3]; /* null or empty for x, y, z and for the unit of length */
    iw_totals totals;
    iw_component *components;        /* null, or `totals.components` of them */
    iw_bytes measures, row_measures; /* as stored; see measures.h */
    iw_labelling labels;
    size_t attribute_count;
    iw_attribute *attributes;
    bool sketched; /* its attributes are coded as version 0.1.0 did, which is only read */
    iw_tiers tiers;
} iw_header;

static inline const char *iw_header_text(const iw_header *header, iw_text_kind text) {
    return header->texts[text] ? header->texts[text] : "";
}

static inline size_t iw_header_stored_attributes(const iw_header *header) {
    return header->attribute_count - header->labels.count;
}

static inline const char *iw_header_axis_name(const iw_header *header, int axis) {
    static const char PLAIN[3][2] = {"x", "y", "z"};
    const char *name = header->axis_names[axis];
    return name && *name ? name : PLAIN[axis];
}

static inline const char *iw_header_axis_unit(const iw_header *header, int axis) {
    const char *unit = header->axis_units[axis];
    return unit && *unit ? unit : iw_header_text(header, IW_TEXT_LENGTH_UNIT);
}

static inline iw_attribute_chunks iw_header_attribute_chunks(const iw_header *header) {
    if (iw_header_stored_attributes(header) == 0) return IW_NO_ATTRIBUTES;
    return header->sketched ? IW_SKETCHED_ATTRIBUTES : IW_LAYERED_ATTRIBUTES;
}

/* Field 0 is the contoured one, and the attributes follow. */
static inline const iw_fingerprint *iw_header_fingerprint(const iw_header *header, size_t n) {
    return n == 0 ? &header->fingerprint : &header->attributes[n - 1].fingerprint;
}

/* As `--basis` names it. */
static inline const char *iw_header_basis_name(const iw_header *header) {
    return iw_decoder_of(header->coding)->any_basis ? iw_basis_name(header->basis)
                                                    : iw_coding_name(header->coding);
}

/* Appends a surface's head: the header, and the directory or the list of its pages. */
void iw_header_write(const iw_header *header, const iw_directory *directory, iw_bytes *out);

/* Gives the entries that are not in pages. Fails as corrupt or too new. The caller frees both results, also
 * after a failure. */
iw_status iw_header_read(iw_span head, iw_header *header, iw_directory *directory, iw_error *err);

void iw_header_free(iw_header *header);

#endif
