/* Reads .isw files. It needs only the C library.
 *
 *     iw_decoder *decoder = NULL;
 *     iw_decoding *decoding = NULL;
 *     iw_decoded *mesh = NULL;
 *     iw_error err;
 *     if (iw_decoder_open_path("surface.isw", 0, &decoder, &err) == IW_OK &&
 *         iw_decoding_open(decoder, 0, IW_ALL_LEVELS, IW_ALL_BYTES, NULL, &decoding, &err) == IW_OK &&
 *         iw_decoding_mesh(decoding, &mesh, &err) == IW_OK)
 *         draw(mesh->points, mesh->triangles, mesh->triangle_count);
 *     else
 *         puts(err.message);
 *     iw_decoded_free(mesh);
 *     iw_decoding_close(decoding);
 *     iw_decoder_close(decoder);
 *
 * A null pointer or an index out of range gives IW_ERR_USAGE, or null or 0 where there is no status. `err`
 * may be null. A function that fails sets its result to null, and closing or freeing null does nothing.
 * Indices count from 0. Functions that take a const handle may run on it from any number of threads.
 *
 * Later versions only add functions, flags, statuses, and members at the end of a struct. So every struct
 * but iw_error is made by the library: hold pointers to them, and make none yourself. Any status but IW_OK
 * is a failure. Messages are for people, and their words may change. */
#ifndef ISOWAVE_DECODE_H
#define ISOWAVE_DECODE_H

#include <stddef.h>
#include <stdint.h>

#ifndef IW_API
#ifdef __GNUC__
#define IW_API __attribute__((visibility("default")))
#else
#define IW_API
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    IW_OK = 0,
    IW_ERR_USAGE = 1,     /* wrong arguments or settings */
    IW_ERR_INPUT = 2,     /* an input that is missing, unreadable or of the wrong kind */
    IW_ERR_OUTPUT = 3,    /* an output that cannot be written */
    IW_ERR_MEMORY = 4,    /* out of memory */
    IW_ERR_TRUNCATED = 5, /* one of our files that ends early */
    IW_ERR_CORRUPT = 6,   /* one of our files that is damaged */
    IW_ERR_VERSION = 7,   /* one of our files that needs a newer isowave */
    IW_ERR_CANCELLED = 8, /* stopped on request */
    IW_ERR_INTERNAL = 9   /* a broken invariant: a bug */
} iw_status;

/* Set only by a failure. */
typedef struct {
    char message[2048];
} iw_error;

/* The library's version, such as "1.2.3". */
IW_API const char *iw_version(void);

/* ---- Files ---- */

typedef struct iw_decoder iw_decoder;

/* A flag: accept a file that ends early, as a partial download does. It has the surfaces whose headers are
 * whole, at least one. The last decodes, less sharply, if it has its `base_bytes`. */
enum { IW_OPEN_PARTIAL = 1 };

/* A flag: give labels to each surface that was compressed with its table of components. They follow its own
 * attributes, and are decoded as those are: "component" is a point's row in that table, and "size" the
 * diameter of a ball with that component's volume. A name that is taken gains an underscore.
 * A form on a coarse lattice decodes the finest to learn its labels, which are NaN without those bytes. */
enum { IW_OPEN_LABELS = 2 };

/* Copies `size` bytes, which all lie within the file, to `data`. Returns 0, or anything else to make the
 * caller fail with IW_ERR_INPUT. It is called from whichever threads decode. */
typedef int iw_read_at(void *context, uint64_t offset, void *data, size_t size);

/* `flags` is 0 or a sum of flags; an unknown one gives IW_ERR_USAGE.
 * Each reads and checks the headers; the rest is read and checked when it is decoded. So `data`, and what
 * `context` points to, must last until the decoder is closed. Messages name the file if it has a path. */
IW_API iw_status iw_decoder_open_path(const char *path, int flags, iw_decoder **decoder, iw_error *err);
IW_API iw_status iw_decoder_open_memory(const void *data, size_t size, int flags, iw_decoder **decoder,
                                        iw_error *err);
IW_API iw_status iw_decoder_open_callback(iw_read_at *read_at, void *context, uint64_t size, int flags,
                                          iw_decoder **decoder, iw_error *err);

/* Close its decodings first. */
IW_API void iw_decoder_close(iw_decoder *decoder);

/* ---- What a file holds ---- */

/* Texts are never null. They are empty where the file has none, and are the writer's bytes, which need not be
 * valid UTF-8. */
typedef struct {
    const char *source;  /* the file that it was made from */
    const char *dataset; /* the field that was contoured */
    const char *basis;   /* such as "bicubic" or "cells" */
    const char *length_unit, *value_unit;
    int64_t step;
    double time;           /* NaN if there is none */
    double isovalue;       /* NaN for a surface that was not made from a field */
    double bounds[6];      /* of the domain, in the world: the lowest x, y, z, then the highest */
    double cell_size;      /* the shortest edge of a cell, in the world */
    double rms, max_error; /* reached by all levels and bytes, in cells */
    int64_t levels;        /* above the base, which is level 0 */
    int64_t attribute_count;
    uint64_t offset, bytes;                    /* where it lies in the file */
    uint64_t base_bytes;                       /* the least byte limit with which it decodes */
    const char *axis_names[3], *axis_units[3]; /* of x, y and z, such as "lev" and "hPa" */
} iw_surface_info;

/* Another field, carried on the surface. */
typedef struct {
    const char *name, *unit;
    double low, high;          /* its range on the surface; NaN if it is missing everywhere */
    double max_error;          /* in its own unit */
    double max_relative_error; /* as a share of each value, or NaN if it has no such bound */
    int64_t categorical;       /* 1 for a label whose values only name things, else 0 */
} iw_attribute_info;

/* Surfaces come in the file's order. The results last until the decoder is closed. */
IW_API int64_t iw_decoder_surface_count(const iw_decoder *decoder);
IW_API const iw_surface_info *iw_decoder_surface(const iw_decoder *decoder, int64_t surface);
IW_API const iw_attribute_info *iw_decoder_attribute(const iw_decoder *decoder, int64_t surface,
                                                     int64_t attribute);

/* ---- Steps ---- */

typedef struct iw_timeline iw_timeline;

typedef struct {
    int64_t file, surface; /* which of the decoders, and which of its surfaces */
    int64_t series, index; /* the number of its field and isovalue, and its place among their surfaces */
    int64_t step;          /* counted from 0: the surfaces of one step are shown together */
    double time;           /* its own, on a clock common to all the files; NaN if there is none */
    double step_time;      /* rises with `step`: the time, or else the step number, or else `step` itself */
} iw_timeline_entry;

/* Orders the surfaces of `count` files, at least one, and groups them into steps, as `isowave decode` does:
 * by time if all have one, then by step number, by the source's name and by the file's. If `names` is null,
 * the order of the decoders stands for both names. Surfaces of different fields, isovalues or blocks of a
 * domain share a step. The timeline may outlive the decoders and the names. */
IW_API iw_status iw_timeline_open(iw_decoder *const *decoders, const char *const *names, int64_t count,
                                  iw_timeline **timeline, iw_error *err);
IW_API void iw_timeline_close(iw_timeline *timeline);

/* There is an entry for each surface, in that order. It lasts until the timeline is closed. */
IW_API int64_t iw_timeline_count(const iw_timeline *timeline);
IW_API const iw_timeline_entry *iw_timeline_at(const iw_timeline *timeline, int64_t place);

/* ---- Measures ---- */

typedef struct iw_study iw_study;
typedef struct iw_table iw_table;

/* A flag: follow the components from step to step, as `isowave stats --track` does. Their table then has the
 * tracks. Surfaces with labels gain the label "track", so no decoding of theirs may be open. */
enum { IW_STUDY_TRACKS = 1 };

/* Orders the surfaces as iw_timeline_open does. The decoders and the names must last until the study is
 * closed. */
IW_API iw_status iw_study_open(iw_decoder *const *decoders, const char *const *names, int64_t count,
                               int flags, iw_study **study, iw_error *err);
IW_API void iw_study_close(iw_study *study);

enum { IW_ALL_SURFACES = -1, IW_LOG_BINS = 1 };

/* The tables of `isowave stats`, `stats --components` and `stats --histogram`, with the same columns: of the
 * surface at `place` in that order, or of IW_ALL_SURFACES.
 * A histogram is of an attribute, or of a column of the components. With 0 `bins` it has 32. `range` is null,
 * or its lowest and highest edge. `flags` is 0 or IW_LOG_BINS. */
IW_API iw_status iw_study_surfaces(const iw_study *study, int64_t place, iw_table **table, iw_error *err);
IW_API iw_status iw_study_components(const iw_study *study, int64_t place, iw_table **table, iw_error *err);
IW_API iw_status iw_study_histogram(const iw_study *study, int64_t place, const char *name, int64_t bins,
                                    const double *range, int flags, iw_table **table, iw_error *err);

/* Each array has an item for each row, or is null. */
typedef struct {
    const char *name;
    const double *reals;     /* of all numbers; NaN where one is missing */
    const int64_t *integers; /* of whole numbers, exactly; -1 where one is missing */
    const char *const *texts;
} iw_table_column;

/* Columns last until the table is freed, and a table may outlive its study. Later versions add columns. */
IW_API int64_t iw_table_row_count(const iw_table *table);
IW_API int64_t iw_table_column_count(const iw_table *table);
IW_API const iw_table_column *iw_table_column_at(const iw_table *table, int64_t column);
IW_API const iw_table_column *iw_table_find(const iw_table *table, const char *name);
IW_API void iw_table_free(iw_table *table);

/* ---- Decoding ---- */

typedef struct iw_decoding iw_decoding;

enum { IW_ALL_LEVELS = -1, IW_ALL_BYTES = 0, IW_ALL_TRIANGLES = 0 };

/* Chooses a surface and how much of it to decode:
 * - `level`: refine the base at most this many times.
 * - `byte_limit`: use only the surface's first bytes, which give all of it, less sharply. Fewer than
 *   its `base_bytes` give IW_ERR_TRUNCATED, but 0 is IW_ALL_BYTES.
 * - `region`: null, or a box like `bounds`. Only the pieces that may reach into it are read, and they are not
 *   clipped.
 * The bounds on the errors, also of attributes, hold only with all levels and bytes. */
IW_API iw_status iw_decoding_open(const iw_decoder *decoder, int64_t surface, int level, uint64_t byte_limit,
                                  const double *region, iw_decoding **decoding, iw_error *err);

/* The same, with two more limits. It takes the finest form that keeps them all, and reads no finer one.
 * - `overview`: about a 4^overview-th of the triangles, or else the coarsest form; 0 is no limit.
 * - `triangle_limit`: at most this many in all pieces together; 0 is IW_ALL_TRIANGLES. If even the coarsest
 *   form has more, it gives IW_ERR_USAGE.
 * With a region, a small surface or one from isowave 0.1.0, it decodes forms to count their triangles. */
IW_API iw_status iw_decoding_open_within(const iw_decoder *decoder, int64_t surface, int level, int overview,
                                         uint64_t triangle_limit, uint64_t byte_limit, const double *region,
                                         iw_decoding **decoding, iw_error *err);
IW_API void iw_decoding_close(iw_decoding *decoding);

/* Chooses each piece's level by its error in a picture, and leaves out what is not in sight. None gets finer
 * than the decoding was opened with. It may be called again for each view, and a failure changes nothing.
 * - `camera`: a 4 x 4 matrix, row by row, from the world to OpenGL's clip space. Its third row only tells
 * what is in front, and nothing is cut off by depth. With null, all is in sight and only the budget counts.
 * - `width`, `height`: of the picture, in pixels.
 * - `pixel_error`: a piece is refined while its error is estimated at more. 0.5 does not show.
 * - `triangle_budget`: about so many at most, but never less than the coarsest form; or IW_ALL_TRIANGLES.
 * Pieces of different levels do not meet. iw_decoding_mesh adds triangles that close the cracks, and its mesh
 * is then for drawing: it need not be a manifold. */
IW_API iw_status iw_decoding_set_view(iw_decoding *decoding, const double *camera, int width, int height,
                                      double pixel_error, uint64_t triangle_budget, iw_error *err);

/* Triangles in the world, with the same bits on every machine. They run counter-clockwise, seen from the side
 * outside: where the field is below the isovalue, or above it if the key "inside" was "below".
 * The arrays are the caller's to change, but not to free. */
typedef struct {
    int64_t point_count, triangle_count, attribute_count;
    double *points;     /* x, y, z of each point */
    int64_t *triangles; /* three indices of points for each */
    double *values;     /* attribute a of point p at [a * point_count + p]; NaN where it is missing */
    int64_t *ids;       /* of each point of a piece; null for a whole mesh */
} iw_decoded;

/* All pieces as one mesh, in which they share their common points. An empty surface gives an empty mesh. */
IW_API iw_status iw_decoding_mesh(const iw_decoding *decoding, iw_decoded **mesh, iw_error *err);

/* The same mesh, sooner: so many threads decode its pieces, the caller's among them. 0 takes as many as the
 * process may use, as the program does. A read callback is then called from several threads at once. */
IW_API iw_status iw_decoding_mesh_on_threads(const iw_decoding *decoding, int threads, iw_decoded **mesh,
                                             iw_error *err);

/* A piece is the surface's part in one brick of the grid, or one node of an overview, which bounds its
 * memory. Decode them in any order. Two points of a decoding are the same one exactly if their ids are equal;
 * an id may be any 64 bits. */
IW_API int64_t iw_decoding_piece_count(const iw_decoding *decoding);
IW_API iw_status iw_decoding_piece(const iw_decoding *decoding, int64_t piece, iw_decoded **mesh,
                                   iw_error *err);

/* A mesh may outlive its decoding and its decoder. */
IW_API void iw_decoded_free(iw_decoded *mesh);

#ifdef __cplusplus
}
#endif

#endif
