/* What pictures show: the surfaces of .isw files, and beside them mesh files, such as those that contour
 * writes. */
#ifndef IW_VIEW_SUBJECTS_H
#define IW_VIEW_SUBJECTS_H

#include "pipeline/export/patches.h"

typedef struct iw_loose_mesh iw_loose_mesh;

typedef struct {
    iw_catalogue catalogue; /* a mesh has a card there too, but no archive */
    const char **surface_paths;
    iw_loose_mesh *meshes;
    size_t mesh_count;
} iw_subjects;

/* Borrows the paths and the settings. A mesh carries only the attribute that gives the colour, and belongs to
 * the step of the surfaces. The caller frees the subjects, also after a failure. */
iw_status iw_subjects_open(const char *const *paths, size_t count, const iw_settings *settings,
                           iw_subjects *subjects, iw_error *err);
void iw_subjects_free(iw_subjects *subjects);

bool iw_is_loose_mesh(const iw_card *card);

/* As iw_decode_in_view. A mesh comes whole, as one portion. */
iw_status iw_supply_subject(const iw_card *card, const iw_settings *settings, const iw_sight *sight,
                            const iw_patch_consumer *consumer, const iw_resources *resources, iw_error *err);

#endif
