/* Small things in an HDF5 file, by path. What is absent, unreadable or of another kind counts as empty.
 * `attribute` names an attribute of the object at `path`, or is null for that dataset's own values.
 * Numbers that were never written are NaN, and too long a list sets the arena's `excess`.
 * An attribute may spell its numbers as text. Results live in the file's arena. */
#ifndef IW_IO_HDF5_METADATA_H
#define IW_IO_HDF5_METADATA_H

#include "core/stored.h"
#include "io/hdf5/file.h"

typedef struct {
    size_t count;
    double *at;
    bool integers; /* as stored */
} iw_numbers;

typedef struct {
    size_t count;
    const char **at; /* without the blanks that pad them */
} iw_strings;

/* Adds `text` itself, unless it is null. Running out of memory shows in the arena. */
void iw_strings_add(iw_arena *arena, iw_strings *list, const char *text);

bool iw_h5_has_link(const iw_h5 *h5, const char *path);
bool iw_h5_is_group(const iw_h5 *h5, const char *path);
bool iw_h5_is_dataset(const iw_h5 *h5, const char *path);
bool iw_h5_has(const iw_h5 *h5, const char *path, const char *attribute);

/* The names in a group, and those of an object's attributes, sorted. */
iw_strings iw_h5_children(const iw_h5 *h5, const char *group);
iw_strings iw_h5_attributes(const iw_h5 *h5, const char *path);

/* The start of a group's first name, without listing the others. */
void iw_h5_first_child(const iw_h5 *h5, const char *group, char *name, size_t size);

/* The path of `name` in `group`. */
const char *iw_h5_join(const iw_h5 *h5, const char *group, const char *name);

/* Sets rank and shape, and zeroes the rest. False unless it is a dataset of integers or floats. */
bool iw_h5_shape(const iw_h5 *h5, const char *path, iw_view *view);

iw_numbers iw_h5_numbers(const iw_h5 *h5, const char *path, const char *attribute);
iw_strings iw_h5_strings(const iw_h5 *h5, const char *path, const char *attribute);

/* One member of each record of a compound type. */
iw_numbers iw_h5_member_numbers(const iw_h5 *h5, const char *path, const char *attribute, const char *member);
iw_strings iw_h5_member_strings(const iw_h5 *h5, const char *path, const char *attribute, const char *member);

/* True, and sets `values`, only if there are just `count`. */
bool iw_h5_vector(const iw_h5 *h5, const char *path, const char *attribute, size_t count, double *values);

/* The same for the bits of 64-bit integers, which doubles would round. */
bool iw_h5_integers(const iw_h5 *h5, const char *path, const char *attribute, size_t count, uint64_t *bits);

/* The single number, or else `otherwise`. */
double iw_h5_number(const iw_h5 *h5, const char *path, const char *attribute, double otherwise);

/* The first string, or "". */
const char *iw_h5_string(const iw_h5 *h5, const char *path, const char *attribute);

/* The paths of the dimension scales attached to one dimension of a dataset. */
iw_strings iw_h5_scales(const iw_h5 *h5, const char *path, int dimension);

/* If a link on the way to `path` leads nowhere, or to something unreadable, says so; else null. */
const char *iw_h5_broken_link(const iw_h5 *h5, const char *path);

/* NetCDF writes an empty scale for a dimension without coordinates. */
bool iw_h5_scale_is_empty(const iw_h5 *h5, const char *scale);

/* The width of a dataset's integers; 0 for any other type. */
int iw_h5_integer_bits(const iw_h5 *h5, const char *path);

/* For an object behind an external link, the file that holds it, with `*path` changed to its path there; else
 * null. */
const char *iw_h5_linked_file(const iw_h5 *h5, const char **path);

#endif
