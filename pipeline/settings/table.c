#include "pipeline/attribute/tolerance.h"
#include "pipeline/export/kinds.h"
#include "pipeline/input/kinds.h"
#include "pipeline/settings/kinds.h"

#include <stddef.h>

#define AT(member) offsetof(iw_settings, member)

enum {
    READERS = IW_FOR_DECODE | IW_FOR_INFO | IW_FOR_VERIFY | IW_FOR_MERGE | IW_FOR_STATS | IW_FOR_VIEW |
              IW_FOR_RENDER,
    CONTOURING = IW_FOR_ENCODING | IW_FOR_CONTOUR,
    CHOOSING = CONTOURING | READERS,
    HEIGHTS = IW_FOR_TRIANGULATE | IW_FOR_RESAMPLE,
    ARRAYS = IW_FOR_PACK | IW_FOR_TESSELLATE | HEIGHTS,
    VOLUMES = IW_FOR_FIELDS & ~IW_FOR_PACK,
    STEPPING = CHOOSING | IW_FOR_PACK,
    OTHER_METHODS = IW_FOR_SUBDIVIDE | IW_FOR_PACK | IW_FOR_UNPACK | IW_FOR_TESSELLATE | IW_FOR_RESAMPLE |
                    IW_FOR_TRIANGULATE,
    WRITING = CONTOURING | IW_FOR_DECODE | IW_FOR_MERGE | IW_FOR_EXAMPLE | IW_FOR_VIEW | IW_FOR_RENDER |
              OTHER_METHODS,
    WORKING = IW_FOR_FIELDS | IW_FOR_DECODE | IW_FOR_RENDER | IW_FOR_UNPACK
};

// clang-format off
const iw_setting IW_SETTINGS[] = {
    {"input", "files", "GLOB,...", &IW_TEXT, AT(files), IW_FOR_RUN,
     .help = "the files that hold the steps, taken in natural order"},
    {"input", "dataset", "NAME,...", &IW_TEXT, AT(datasets), STEPPING | ARRAYS,
     .help = "the field: a path, a variable or an expression"},
    {"input", "attributes", "NAME,...", &IW_TEXT, AT(attributes), IW_FOR_ENCODING, .flag = "attribute", .recorded = true,
     .repeats = true, .help = "other fields of the file, to carry on the surface"},
    {"input", "step", "N", &IW_INTEGER, AT(step), STEPPING, .given = AT(has_step), .least = INT64_MIN, .most = INT64_MAX,
     .help = "only the step with this number"},
    {"input", "index", "N", &IW_INTEGER, AT(index), STEPPING, .given = AT(has_index), .most = INT64_MAX,
     .help = "only the step at this position, from 0"},
    {"input", "time", "T", &IW_NUMBER, AT(time), STEPPING | IW_FOR_EXAMPLE, .given = AT(has_time),
     .help = "only the step nearest this time"},
    {"input", "axes", "zyx", &IW_AXIS_ORDER, AT(field.axes), IW_FOR_FIELDS, .recorded = true,
     .help = "the array's dimensions, slowest first; t for steps, c for components"},
    {"input", "origin", "X,Y,Z", &IW_POINT, AT(field.origin), IW_FOR_FIELDS | HEIGHTS, .given = AT(field.has_origin), .recorded = true,
     .help = "the first sample, or for cell data the first cell's corner"},
    {"input", "spacing", "X,Y,Z", &IW_SPACING, AT(field.spacing), IW_FOR_FIELDS | HEIGHTS, .given = AT(field.has_spacing), .recorded = true,
     .help = "the steps between samples, in place of the file's coordinates"},
    {"input", "centering", "auto|node|cell", &IW_CHOICE, AT(field.centering), IW_FOR_FIELDS, .recorded = true,
     .fallback = "auto", .help = "whether samples lie on the cells' corners or in their middles"},
    {"input", "coordinates", "cartesian|cylindrical|spherical", &IW_CHOICE, AT(field.coordinates), IW_FOR_FIELDS,
     .given = AT(field.has_coordinates), .recorded = true, .help = "X,Y,Z are then r,phi,z or r,theta,phi, in radians"},
    {"input", "periodic", "xyz", &IW_AXIS_SET, AT(field.periodic), VOLUMES, .recorded = true, .fallback = "none",
     .help = "the axes on which the first sample follows the last"},
    {"input", "amr_level", "N", &IW_LEVEL, AT(field.amr_level), IW_FOR_FIELDS, .given = AT(field.has_amr_level), .recorded = true,
     .help = "resample AMR data to this level, from 0; by default the finest"},
    {"input", "raw", "TYPE", &IW_RAW_TYPE, AT(field.raw), IW_FOR_FIELDS | ARRAYS, .recorded = true,
     .help = "the file is a bare array of u8, i16be, f32le, f64le or the like"},
    {"input", "shape", "Z,Y,X", &IW_SHAPE, AT(field.raw_shape), VOLUMES, .recorded = true,
     .help = "the size of a bare array, slowest first"},
    {"input", "offset", "BYTES", &IW_INTEGER, AT(field.raw_offset), IW_FOR_FIELDS | ARRAYS, .recorded = true, .fallback = "0",
     .most = INT64_MAX, .help = "where a bare array starts in its file"},
    {"input", "ignore_locks", NULL, &IW_SWITCH, AT(field.ignore_locks), IW_FOR_FIELDS,
     .help = "read a file even though its writer still holds it"},

    {"contour", "isovalues", "V,...", &IW_ISOVALUES, AT(isovalues), CHOOSING, .flag = "iso",
     .help = "the isovalues; p99 is a percentile of the first step"},
    {"contour", "min_volume", "V", &IW_NOT_NEGATIVE, AT(min_volume), CONTOURING, .recorded = true, .fallback = "0",
     .help = "drop the components that enclose less"},
    {"contour", "caps", NULL, &IW_SWITCH, AT(field.caps), VOLUMES, .recorded = true, .fallback = "no",
     .help = "close the surface on the domain's walls"},

    {"quality", "rms", "R|none", &IW_POSITIVE_OR_NONE, AT(rms), IW_FOR_ENCODING, .recorded = true, .fallback = "0.05",
     .help = "the bound on the RMS distance from the contour"},
    {"quality", "max_error", "T", &IW_POSITIVE, AT(max_error), IW_FOR_ENCODING, .recorded = true,
     .help = "the bound on the largest distance; by default ten times rms"},
    {"quality", "attribute_error", "E,...", &IW_TOLERANCES, AT(attribute_error), IW_FOR_ENCODING, .recorded = true,
     .repeats = true, .fallback = "1%", .help = "the bound on attributes: in their units, or a percentage of their range on the surface"},
    {"quality", "units", "cells|world", &IW_CHOICE, AT(units), CONTOURING, .recorded = true, .fallback = "cells",
     .help = "what rms, max_error and min_volume are measured in"},
    {"quality", "basis", "bicubic|bilinear|cells|auto|biquintic|doo|doo-sabin|polar", &IW_CHOICE, AT(basis), IW_FOR_ENCODING, .recorded = true,
     .fallback = "bicubic", .help = "the coding; auto takes the smaller of bicubic and cells; the last four are for meshes"},
    {"quality", "effort", "fast|normal|best", &IW_CHOICE, AT(effort), IW_FOR_ENCODING | IW_FOR_TRIANGULATE, .recorded = true,
     .fallback = "normal", .help = "more time gives a smaller file"},
    {"quality", "keep", "5%", &IW_SHARE, AT(keep), IW_FOR_ENCODING, .recorded = true,
     .help = "keep this share of the wavelet coefficients, and bound nothing"},
    {"quality", "collapse", "quadric|published", &IW_CHOICE, AT(collapse), IW_FOR_ENCODING, .recorded = true,
     .fallback = "quadric", .help = "the cost by which edges collapse"},
    {"quality", "islands", "N", &IW_INTEGER, AT(islands), IW_FOR_ENCODING, .recorded = true, .fallback = "400",
     .most = INT32_MAX, .help = "closed components of up to N vertices may be coded by cells"},
    {"quality", "brick", "N", &IW_INTEGER, AT(brick_cells), CONTOURING, .recorded = true, .fallback = "128",
     .least = 4, .most = IW_BRICK_CELLS, .help = "the most cells along a brick; fewer take less memory"},

    {"output", "path", "PATH", &IW_TEXT, AT(path), WRITING, .flag = "output",
     .help = "where to write; -o for short"},
    {"output", "components", NULL, &IW_SWITCH, AT(components), IW_FOR_ENCODING | IW_FOR_STATS, .recorded = true,
     .fallback = "no", .help = "the table of each component's area, volume and centroid"},
    {"output", "source", "name|path", &IW_CHOICE, AT(source), IW_FOR_ENCODING, .recorded = true, .fallback = "name",
     .help = "record only the source's name, or its path as typed"},
    {"output", "report", "PATH", &IW_TEXT, AT(report), IW_FOR_ENCODING,
     .help = "append a line of JSON for each output"},

    {"run", "threads", "N", &IW_INTEGER, AT(threads), WORKING | IW_FOR_EXAMPLE | IW_FOR_RESAMPLE, .least = 1, .most = 4096,
     .help = "by default, as many as the allocation has"},
    {"run", "memory", "SIZE", &IW_SIZE, AT(memory), WORKING,
     .help = "keep each process under this much memory, such as 512M"},
    {"run", "shard", "I/N", &IW_SHARD, AT(shard), IW_FOR_RUN, .fallback = "0/1",
     .help = "take every Nth step, starting with step I from 0"},
    {"run", "force", NULL, &IW_SWITCH, AT(force), IW_FOR_RUN, .help = "make outputs again even if they are up to date"},
    {"run", "dry_run", NULL, &IW_SWITCH, AT(dry_run), IW_FOR_RUN, .help = "only list what would be made"},
    {"run", "quiet", NULL, &IW_SWITCH, AT(quiet), IW_FOR_ALL, .help = "no progress and no summary"},

    {"reading", "level", "N", &IW_INTEGER, AT(level), IW_FOR_DECODE | IW_FOR_RENDER, .fallback = "7", .most = INT32_MAX,
     .help = "subdivide at most N times; 0 gives the base mesh"},
    {"reading", "bytes", "SIZE", &IW_SIZE, AT(bytes), IW_FOR_DECODE | IW_FOR_RENDER,
     .help = "use only the surface's first bytes, as of a partial download"},
    {"reading", "salvage", NULL, &IW_SWITCH, AT(salvage), IW_FOR_DECODE | IW_FOR_UNPACK,
     .help = "write what is whole of a damaged or truncated file, and say what is lost"},
    {"reading", "against", "FIELD", &IW_TEXT, AT(against), IW_FOR_VERIFY,
     .help = "measure the error again, against this field's contour"},
    {"reading", "json", NULL, &IW_SWITCH, AT(json), IW_FOR_INFO, .help = "answer in JSON"},
    {"reading", "histogram", NULL, &IW_SWITCH, AT(histogram), IW_FOR_INFO, .help = "a field's range, percentiles and histogram"},
    {"reading", "config", NULL, &IW_SWITCH, AT(config), IW_FOR_INFO, .help = "print an INI file that makes the surface again"},
#include "pipeline/export/rows.inc"
#include "pipeline/view/rows.inc"
#include "pipeline/mesh/rows.inc"
#include "pipeline/subdivision/rows.inc"
#include "pipeline/grid/rows.inc"
#include "pipeline/scatter/rows.inc"
    {0}};
// clang-format on

_Static_assert(sizeof IW_SETTINGS / sizeof *IW_SETTINGS <= IW_MOST_SETTINGS,
               "each row needs room for its text");
