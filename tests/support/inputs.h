/* Writes HDF5 inputs for tests and looks at the fields that come of them. Whatever goes wrong fails the test.
 */
#ifndef IW_TESTS_SUPPORT_INPUTS_H
#define IW_TESTS_SUPPORT_INPUTS_H

#include "core/mesh.h"
#include "tests/support/formulas.h"
#include "tests/support/suite.h"
#include "volume/field.h"

#include <hdf5.h>

#define OPTIONS(...) (&(iw_field_options){__VA_ARGS__})
#define SHAPE(...) ((const hsize_t[]){__VA_ARGS__, 0}) /* ends at the zero */
#define NUMBERS(...) ((const double[]){__VA_ARGS__})
#define STRINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Makes every test run in an empty folder of its own. */
void use_scratch_folders(TCase *tests);

/* Formatted text that lasts for the next 15 calls. */
const char *text(const char *format, ...) __attribute__((format(printf, 1, 2)));

hid_t create_file(const char *path);
void write_text_file(const char *path, const char *content);

/* Groups on the way are made as needed. Without values a dataset stays unwritten. */
void put_group(hid_t file, const char *path);
void put_dataset(hid_t file, const char *path, hid_t type, const hsize_t *shape, hid_t creation,
                 const double *values);
void put_doubles(hid_t file, const char *path, const hsize_t *shape, const double *values);
void put_attribute(hid_t file, const char *path, const char *name, hid_t type, size_t count,
                   const double *values);
void put_number(hid_t file, const char *path, const char *name, double value);
void put_string(hid_t file, const char *path, const char *name, const char *value);

/* With a null name, a dataset. */
void put_strings(hid_t file, const char *path, const char *name, const char *const *values);

/* Attaches one dimension scale, or with "" none, to each dimension. */
void put_scales(hid_t file, const char *path, const char *const *scales);

/* Creation properties, for shuffled and deflated chunks. */
hid_t deflated(const hsize_t *chunk);

double tilt(double x, double y, double z); /* x + 10 y + 100 z, which tells the axes apart */

double along_x(double x, double y, double z); /* x */
double nothing(double x, double y, double z); /* -1, so no surface at 0 */

/* A formula at origin + index * step, stored in the order of `axes`, slowest first. `size`, `origin` and
 * `step` run x, y, z. The caller frees the result. */
double *tabulate(formula f, const char *axes, const int size[3], const double origin[3],
                 const double step[3]);
void put_formula(hid_t file, const char *path, formula f, const char *axes, const int size[3],
                 const double origin[3], const double step[3]);

/* A file with /f: a formula at the indices of a cube. */
void write_cube(const char *path, formula f, int size);

iw_field *open_field(const char *path, const iw_field_options *options);

/* Checks that opening fails, with a message that holds the path and each of `words`. Returns `busy`. */
bool expect_refusal(const char *path, const iw_field_options *options, const char *const *words);

/* All of a field's samples, x fastest, read in bricks on two threads. The caller frees them. */
double *read_in_bricks(iw_field *field, int32_t brick_cells);

/* Checks the field's size, and that each sample is `f` at the point where the geometry puts it: in the world,
 * or with `own` in the grid's own coordinates. Closes the field. */
void expect_formula(iw_field *field, const int size[3], formula f, bool own, double tolerance);

/* The measures of a contour in the world, wound the right way out. */
typedef struct {
    uint32_t vertices, triangles;
    iw_topology topology;
    double low[3], high[3], area, volume;
} placed_surface;

/* Closes the field. */
placed_surface contour_of(iw_field *field, double isovalue);

void expect_bounds(const placed_surface *surface, const double low[3], const double high[3],
                   double tolerance);

#endif
