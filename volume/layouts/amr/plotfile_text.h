/* The headers of an AMReX plotfile: that of the folder, of a level's boxes, and of one box's data, a FAB. */
#ifndef IW_VOLUME_LAYOUTS_AMR_PLOTFILE_TEXT_H
#define IW_VOLUME_LAYOUTS_AMR_PLOTFILE_TEXT_H

#include "volume/blocks/resample.h"
#include "volume/input/plain_files.h"

/* Its bounds are inclusive. */
typedef struct {
    int64_t low[3], high[3];
    bool nodal[3];
} iw_amrex_box;

typedef struct {
    iw_amrex_box domain;
    double spacing[3];
    int64_t box_count;
    const char *prefix; /* of its files, as from the folder */
} iw_plot_level;

typedef struct {
    iw_strings names;
    double time, low[3];
    int64_t step, coordinates;
    bool is_mapped; /* further arrays move its nodes */
    int level_count;
    iw_plot_level levels[IW_MOST_LEVELS];
} iw_plot_header;

typedef struct {
    iw_amrex_box box; /* without ghosts */
    const char *file; /* as from the level's folder */
    int64_t offset;
} iw_fab_on_disk;

typedef struct {
    int64_t components, ghosts[3];
    bool has_fab_headers; /* otherwise the type is here */
    iw_sample_type type;
    int64_t count;
    iw_fab_on_disk *fabs;
} iw_multifab;

typedef struct {
    iw_sample_type type;
    iw_amrex_box box; /* with ghosts */
    int64_t components;
    int64_t start; /* of its samples in the file */
} iw_fab;

iw_status iw_plot_header_read(iw_input *in, const char *path, iw_plot_header *header);
iw_status iw_multifab_read(iw_input *in, const char *path, iw_multifab *multifab);

/* From `offset` on in a file of `size` bytes. */
iw_status iw_fab_read(iw_input *in, const char *path, int64_t size, int64_t offset, iw_fab *fab);

#endif
