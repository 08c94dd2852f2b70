/* One structured grid of VTK's, whose pieces lie in one file or in many. */
#ifndef IW_VOLUME_LAYOUTS_VTK_GRID_H
#define IW_VOLUME_LAYOUTS_VTK_GRID_H

#include "volume/layouts/vtk/file.h"

typedef struct {
    const iw_vtk_file *file;
    const iw_vtk_piece *piece;
    iw_box points; /* those that are its own, by VTK's indices */
} iw_vtk_part;

typedef struct {
    const iw_vtk_file *head; /* which places an image */
    size_t count;
    iw_vtk_part *parts; /* none is empty */
    iw_box points;      /* round all of them */
    int64_t step;       /* among the times of a file that has several */
    bool is_block;      /* one of many, so that others own its ghosts, and finer ones may cover its cells */
} iw_vtk_grid;

/* grid.c: reads the files of a parallel one, until there are `most` parts. */
iw_status iw_vtk_grid_read(iw_input *in, const iw_vtk_file *head, size_t most, iw_vtk_grid *grid);

/* Sets the variable's source and place. */
iw_status iw_vtk_grid_open(iw_input *in, iw_vtk_grid *grid, iw_vtk_role role, const char *name,
                           iw_variable *variable);

/* join.c */

/* Which array of each part: by its name, or if that is null the n-th in its role. */
typedef struct {
    iw_vtk_role role;
    const char *name;
    int n;
    bool optional; /* its samples are missing where a part lacks it */
} iw_vtk_choice;

/* Null if the part has none. */
const iw_vtk_array *iw_vtk_find(const iw_vtk_grid *grid, const iw_vtk_part *part, iw_vtk_choice choice);

/* A piece's array on its points or cells, whose counts along the axes are set too. */
iw_status iw_vtk_part_open(iw_input *in, const iw_vtk_part *part, const iw_vtk_array *array, int64_t size[3],
                           iw_vtk_values *values);

/* One component of all parts' arrays. Sets the variable's source, and its storage if there is one part. */
iw_status iw_vtk_join(iw_input *in, const iw_vtk_grid *grid, iw_vtk_choice choice, int64_t component,
                      iw_variable *variable);

#endif
