/* A scalar field at one step, as "the samples of this box", with its place in the world.
 *
 * Every message of a failure names the file. Inputs are only read, and never locked. All functions may be
 * called from several threads, and reads of one field may run at once. */
#ifndef IW_VOLUME_FIELD_H
#define IW_VOLUME_FIELD_H

#include "core/brick.h"
#include "core/status.h"
#include "volume/input/options.h"

typedef struct iw_field iw_field;

/* Owned by the field. No string is null. */
typedef struct {
    const char *name;        /* short, for {field}: "rho", "mag(u,v,w)" */
    const char *dataset;     /* a value for the option `dataset` that opens this field at any of its steps */
    const char *layout;      /* such as "openPMD" */
    const char *reason;      /* where the geometry came from */
    const char *placed;      /* a line: the layout, axes, origin and spacing, then a semicolon and `reason` */
    const char *notice;      /* "", or lines that the user should see once, each ending in a newline */
    const char *value_unit;  /* "" when unknown */
    const char *length_unit; /* likewise */
    const char *axis_names[3], *axis_units[3]; /* null where they are x, y or z, and that unit */
    iw_step step;
    int64_t step_count;
    bool in_series;       /* its file has room for more steps, in a dimension or in groups */
    iw_geometry geometry; /* geometry.samples is the size of the grid to cut into bricks */
    bool of_leaves;       /* it is read from the leaves of a refined mesh, though perhaps resampled */
    int halvings;         /* its cell is 2^halvings of the finest: see iw_field_use_level */
    bool wide;            /* blocks hold doubles */
    bool inside_below;    /* as in iw_block */
    size_t read_bytes;  /* the most that one thread takes to read a brick, besides its block and the cache */
    size_t index_bytes; /* about what its lists of blocks take while it is open */
    int reach;          /* the most layers beyond a box that its derivatives read */
    size_t file_count;  /* the files that hold the field, the one named first; for telling when it changed */
    const char *const *files;
} iw_field_info;

/* Splits FILE[:DATASET] after the longest prefix that names a file, or failing that at the last colon.
 * Returns the length of FILE; `*dataset` points into `text`, or is null. */
size_t iw_field_split(const char *text, const char **dataset);

/* For a path that was not found: "", or a clause on how else it might be spelt. */
const char *iw_spelling_hint(const char *path);

/* Whether it is a file that `pack` wrote, by its first bytes or its name. */
bool iw_is_packed_file(const char *path);

/* The steps at which the file holds `options->dataset`, in order; `options->pick` is not applied. There is
 * at least one. The caller frees `*steps` with iw_free. */
iw_status iw_field_steps(const char *path, const iw_field_options *options, iw_step **steps, size_t *count,
                         iw_error *err);

/* Whether `options->dataset` stands for a vector, whose components are then DATASET[x], [y] and [z]. */
iw_status iw_field_is_vector(const char *path, const iw_field_options *options, bool *is_vector,
                             iw_error *err);

/* Unless `busy` is null, it is set to whether the failure was a file that is still being written. */
iw_status iw_field_open(const char *path, const iw_field_options *options, iw_field **field, bool *busy,
                        iw_error *err);

void iw_field_close(iw_field **field);

const iw_field_info *iw_field_describe(const iw_field *field);

/* Changes `cache_bytes`, for a caller that must see the field before it can share out its memory. */
void iw_field_limit_cache(iw_field *field, size_t bytes);

/* For a refined mesh: from now on its bricks are read as if it had no level of fewer halvings. No read may be
 * under way. */
void iw_field_omit_levels(iw_field *field, int halvings);

/* The ordinary grid that a refined mesh's level of so many halvings makes, or null if it cannot be read so.
 */
const iw_geometry *iw_field_level_grid(const iw_field *field, int halvings);

enum { IW_LEAVES = -1 };

/* From now on the field is that grid, with finer leaves averaged and coarser ones interpolated; or for
 * IW_LEAVES what it was at first. No read may be under way. */
void iw_field_use_level(iw_field *field, int halvings);

/* Reads a brick and one more layer all round, wherever the grid has it. Spreads the work over OpenMP tasks.
 * A chunk is inflated once, and kept until the last brick that shares it has been read, so the cache
 * is smallest when bricks are read roughly in order of their index. */
iw_status iw_field_read_brick(iw_field *field, const iw_brick *brick, iw_block *block, iw_error *err);

/* The samples of a block that is `limited`, as they were before. Brief fingerprints are of these. */
iw_status iw_field_read_unlimited(iw_field *field, const iw_brick *brick, iw_block *block, iw_error *err);

/* Reads any box within the grid. */
iw_status iw_field_read(iw_field *field, const int64_t origin[3], const int32_t size[3], iw_block *block,
                        iw_error *err);

/* Gives back the memory of a block, which the field keeps for the next read. Accepts a zeroed block, and
 * zeroes it. */
void iw_field_release(iw_field *field, iw_block *block);

/* Frees the memory that released blocks have left. No read may be under way. */
void iw_field_trim(iw_field *field);

/* True when a brick's samples are known without reading them to lie from range[0] to range[1], as where no
 * chunk was ever written or AMR data are coarse. It has no surface at an isovalue outside that. Both are NaN
 * if all are missing. */
bool iw_field_brick_range(iw_field *field, const iw_brick *brick, double range[2]);

/* For a brick whose range is known, at about the same cost: a hash of all that its samples are made from. It
 * depends on the data alone. */
iw_status iw_field_brick_digest(iw_field *field, const iw_brick *brick, uint64_t *digest, iw_error *err);

/* Samples that were never written read as the fill value, but only IW_UNWRITTEN_FILL makes them data. This
 * ends each refusal of them. */
#define IW_UNWRITTEN_ADVICE \
    "as when a writer dies or a copy stops; if they are meant to hold the fill value, give --unwritten fill"

/* Looks at the field's storage, once. The next three begin so. The first of these calls comes before the
 * field is read, and runs beside no other. */
iw_status iw_field_find_coverage(iw_field *field, iw_error *err);

/* Sets `*meant` if there are some, and the options say that they are meant. */
iw_status iw_field_fills_unwritten(iw_field *field, bool *meant, iw_error *err);

/* Refuses a field that has some which are not meant. */
iw_status iw_field_require_written(iw_field *field, iw_error *err);

/* Refuses a field that has nothing else. If it has some, opens the twin. */
iw_status iw_field_open_twin(iw_field *field, iw_error *err);

/* After that call, and from any thread: the same field with those samples missing, or null if it has none. */
iw_field *iw_field_twin(const iw_field *field);

#endif
