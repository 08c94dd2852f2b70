/* Writes a mesh file patch by patch, without ever holding the whole mesh. */
#ifndef IW_IO_MESH_EXPORT_H
#define IW_IO_MESH_EXPORT_H

#include "core/weld.h"
#include "io/container/header.h"
#include "io/file/output.h"
#include "io/image/colormap.h"
#include "io/mesh/labels.h"
#include "io/mesh/normals.h"

#include <string.h>

typedef struct {
    iw_brick brick;
    iw_patch patch;
    bool last; /* it is known that no other follows in its part */
    const double (
        *places)[3];     /* null, or its vertices in the world, instead of its points; not with normals */
    iw_vec *normal_sums; /* set by iw_export_prepare */
    iw_weld weld;        /* set by iw_export_place */
    void *kept;          /* an array that another consumer keeps between its stages; freed with the portion */
    size_t kept_count;
} iw_portion;

void iw_portion_free(iw_portion *portion);

static inline void iw_portion_place(const iw_portion *portion, const iw_placer *placer, uint32_t vertex,
                                    double world[3]) {
    if (portion->places)
        memcpy(world, portion->places[vertex], 3 * sizeof *world);
    else
        iw_place_vertex(placer, &portion->patch, vertex, world);
}

/* One surface of the file. */
typedef struct {
    const iw_header *header; /* gives the geometry, the attributes and the isovalue */
    double rounding;         /* how far, in cells, writing its coordinates may move a vertex */
    size_t step;             /* its place in the series, from 0; several surfaces may share one */
    double time;
    uint64_t vertices, triangles; /* set when it ends */
} iw_export_part;

/* Whether floats keep its coordinates within its rounding. */
bool iw_floats_suffice(const iw_export_part *part);

/* The failure for coordinates that STL would ruin. */
iw_status iw_refuse_stl(const char *path, iw_error *err);

typedef struct {
    bool normals;
    bool timed;          /* the parts' times are worth writing */
    int up;              /* the axis that glTF turns to its own y */
    const char *color;   /* null, or the attribute from which vertices get a colour */
    const double *range; /* null, or the values at the colour map's ends */
    int colormap;
    bool log;
} iw_export_options;

typedef enum { IW_POINTS, IW_NORMALS, IW_COLORS, IW_VALUES } iw_column_kind;

/* Something that every vertex has, and where it is written: that of vertex n at `start + n * stride`. */
typedef struct {
    iw_column_kind kind;
    size_t size;            /* for one vertex: of floats or doubles, or of three bytes of sRGB */
    bool is_vector;         /* of the values NAME[x], NAME[y] and NAME[z]; its attribute is the first */
    iw_attribute attribute; /* of colours and values; borrowed, and without a name for the isovalue */
    iw_color_scale scale;   /* of colours */
    const iw_file *file;
    uint64_t start;
    size_t stride;
    iw_file scratch;
} iw_column;

typedef struct iw_mesh_format iw_mesh_format;

typedef struct {
    const iw_mesh_format *format;
    iw_export_options options;
    iw_export_part *parts;
    size_t part_count, part;     /* the one being written */
    const iw_geometry *geometry; /* that part's */
    bool mirrored;
    bool wide;               /* floats would lose accuracy */
    bool wide_indices;       /* 32 bits might not number a step's corners */
    double tolerance;        /* how far rounding may move a vertex, in the world */
    double centre[3], scale; /* a point is written as (place - centre) / scale */
    iw_column *columns;      /* the points, any normals, any colours, and the values */
    iw_label *labels;        /* of each column of values */
    size_t column_count;
    uint64_t earlier_vertices, earlier_triangles; /* in the parts that have ended */
    uint64_t step_vertices; /* in those of this step, whose vertices are numbered together */
    iw_output output;
    iw_file faces; /* a scratch file, for the formats that put them after all vertices */
    uint64_t last_faces_at,
        waiting_triangles; /* unless 0, where the last portion's go in the output; those before */
    iw_welder welder;
    iw_seam_normals seams;
    iw_header bare_header; /* these two serve iw_export_open */
    iw_export_part bare_part;
} iw_export;

/* What each format supplies. Any function may be null. */
struct iw_mesh_format {
    const char *extension;
    bool holds_normals, holds_colors, holds_values, holds_vectors, holds_series;
    bool counts_corners; /* each triangle starts with a byte that says 3 */
    iw_label_style labels;
    iw_status (*begin)(iw_export *mesh, iw_error *err);
    iw_status (*write_in_order)(iw_export *mesh, const iw_portion *portion, iw_error *err);
    iw_status (*write_in_any_order)(const iw_export *mesh, const iw_portion *portion, iw_error *err);
    iw_status (*end)(iw_export *mesh, iw_error *err);
};

extern const iw_mesh_format IW_PLY, IW_OBJ, IW_STL, IW_VTP, IW_VTKHDF, IW_GLB;

/* The format that the path's extension names, or null. */
const iw_mesh_format *iw_export_format(const char *path);

/* Borrows the parts, of which there may be several only if the format holds a series. The first one begins.
 * The caller closes the export, also after a failure. */
iw_status iw_export_open_parts(const char *path, iw_export_part *parts, size_t count,
                               const iw_export_options *options, iw_export *mesh, iw_error *err);

/* The same for one surface without normals or attributes. Borrows the geometry. */
iw_status iw_export_open(const char *path, const iw_geometry *geometry, double rounding, iw_export *mesh,
                         iw_error *err);

/* Each portion is prepared, on any thread and only if there are normals; then placed, one at a time and by
 * rising brick; and then written, on any thread. */
iw_status iw_export_prepare(const iw_export *mesh, iw_portion *portion, iw_error *err);
iw_status iw_export_place(iw_export *mesh, iw_portion *portion, iw_error *err);
iw_status iw_export_write(const iw_export *mesh, const iw_portion *portion, iw_error *err);

/* Once all pieces of a part are written, one of these ends it. */
iw_status iw_export_next_part(iw_export *mesh, iw_error *err);
iw_status iw_export_commit(iw_export *mesh, iw_error *err);

void iw_export_close(iw_export *mesh);

/* The position of the attribute with that name, or with that last part of a path; -1 if there is none. */
int iw_attribute_find(const iw_header *header, const char *name);

/* The same, failing as wrong usage with the names that there are. */
iw_status iw_attribute_require(const iw_header *header, const char *name, int *position, iw_error *err);

/* The scale for the values of `name`, from `least` to `greatest`, or over `range` unless that is null. Fails
 * as wrong usage if a log scale would show none of them. */
iw_status iw_color_scale_choose(const char *name, int map, bool log, const double *range, double least,
                                double greatest, iw_color_scale *scale, iw_error *err);

#endif
