/* What one of VTK's files says, XML or legacy, and where its arrays lie. A failure's message names the file,
 * unless it is the input's own. */
#ifndef IW_VOLUME_LAYOUTS_VTK_FILE_H
#define IW_VOLUME_LAYOUTS_VTK_FILE_H

#include "volume/encodings/numerals.h"
#include "volume/input/plain_files.h"

#define IW_VTK_RESAMPLE "in ParaView, apply Resample To Image and save that as .vti"

enum { IW_VTK_MOST_ITEMS = 1 << 22 }; /* pieces, arrays and members in a file */

typedef enum { IW_VTK_IMAGE, IW_VTK_RECTILINEAR, IW_VTK_CURVED, IW_VTK_COLLECTION } iw_vtk_kind;
typedef enum { IW_VTK_ON_POINTS, IW_VTK_ON_CELLS, IW_VTK_FIELD_DATA, IW_VTK_GEOMETRY } iw_vtk_role;
typedef enum { IW_VTK_RAW, IW_VTK_BASE64, IW_VTK_TEXT } iw_vtk_encoding;

typedef struct {
    const char *name;
    iw_vtk_role role;
    iw_sample_type type;
    int64_t components;
    int64_t tuples; /* -1 if only the extent tells */
    int64_t step;   /* among the file's times; -1 for all */
    iw_vtk_encoding encoding;
    bool appended, shares; /* `shares` is as for iw_byte_run_numerals */
    bool in_lines;         /* its base64 may have blanks and line ends anywhere */
    int64_t start, end;    /* it lies between these places in the file */
    iw_numerals numerals;  /* of a text, if it has been gone through */
} iw_vtk_array;

typedef struct {
    int64_t extent[6];  /* the first and last point on each axis */
    const char *source; /* in a parallel file, the one that holds it */
    size_t count;
    iw_vtk_array *arrays;
} iw_vtk_piece;

typedef struct {
    const char *path;
    double time; /* or NaN */
} iw_vtk_member;

typedef struct {
    const char *path;
    int64_t size;
    iw_vtk_kind kind;
    bool swapped;
    int header_size; /* of the words before binary data; 0 in a legacy file */
    iw_codec codec;
    double origin[3], spacing[3], direction[9];
    bool is_series;     /* a collection whose members are each a step */
    bool is_by_vtk;     /* a legacy file of a version that few other writers claim */
    bool is_placed;     /* its XML gives an origin or a spacing */
    double time, cycle; /* or NaN */
    iw_numbers times;   /* of a file with several steps */
    iw_vtk_piece own;   /* its field data */
    size_t piece_count, member_count;
    iw_vtk_piece *pieces;
    iw_vtk_member *members;
} iw_vtk_file;

static inline int64_t iw_vtk_points_along(const int64_t extent[6], int axis) {
    return iw_max(extent[2 * axis + 1] - extent[2 * axis] + 1, 0);
}

/* file.c */
bool iw_vtk_starts(const char *path, const iw_file_start *start);
iw_status iw_vtk_file_read(iw_input *in, const char *path, iw_vtk_file *file);

/* xml.c, legacy.c and series.c fill in a file that has its path and size. Their messages leave it out. */
iw_status iw_vtk_parse_xml(iw_input *in, iw_file_cursor *cursor, iw_vtk_file *file);
iw_status iw_vtk_parse_legacy(iw_input *in, iw_file_cursor *cursor, iw_vtk_file *file);
iw_status iw_vtk_parse_series(iw_input *in, iw_file_cursor *cursor, iw_vtk_file *file);

/* appended.c: places the arrays that are appended, from after the tag that opens their data. */
iw_status iw_vtk_parse_appended(iw_input *in, iw_file_cursor *cursor, iw_vtk_encoding encoding,
                                iw_vtk_file *file);

/* arrays.c, where messages leave out the file too */

/* The file that another names. */
const char *iw_vtk_find_file(iw_input *in, const iw_vtk_file *file, const char *name);

/* Refuses a file for its kind of data set, such as "UnstructuredGrid". */
iw_status iw_vtk_refuse_kind(iw_input *in, const char *kind);

typedef struct {
    const iw_byte_run *run;
    iw_sample_type type; /* of the numbers in the run */
    int64_t offset;      /* of those in the file, if they lie there as they are; else -1 */
    int64_t end;         /* of their encoding in the file */
} iw_vtk_values;

/* Refuses an array that does not have that many tuples; -1 takes a binary one as it is. */
iw_status iw_vtk_values_open(iw_input *in, const iw_vtk_file *file, const iw_vtk_array *array, int64_t tuples,
                             iw_vtk_values *values);

/* Reads `count` of them, from the `first` on. */
iw_status iw_vtk_values_read(iw_input *in, const iw_vtk_values *values, int64_t first, int64_t count,
                             double *numbers);

#endif
