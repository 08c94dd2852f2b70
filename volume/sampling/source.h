/* A field at one step, and the other fields that its surfaces carry. */
#ifndef IW_VOLUME_SAMPLING_SOURCE_H
#define IW_VOLUME_SAMPLING_SOURCE_H

#include "contour/samples.h"
#include "io/container/header.h"
#include "volume/field.h"

typedef struct iw_carried {
    iw_field *field;
    char *name;
    double shift[3]; /* from the source's indices to its own, where it is staggered */
} iw_carried;

/* It owns its fields. */
typedef struct {
    iw_field *field;
    const char *name; /* its file, as the user typed it */
    int64_t step;
    iw_listings *listings; /* borrowed, or null */
    size_t attribute_count;
    iw_carried attributes[IW_MOST_ATTRIBUTES];
} iw_source;

/* Takes over `field`, also after a failure. Refuses a second of one name, and one on another grid. */
iw_status iw_source_carry(iw_source *source, iw_field *field, const char *name, iw_error *err);

/* Field 0 is the contoured one, and the attributes follow. */
static inline iw_field *iw_source_field(const iw_source *source, size_t n) {
    return n == 0 ? source->field : source->attributes[n - 1].field;
}

bool iw_source_carries(const iw_source *source, const char *name);

/* As iw_field_use_level, for all its fields. */
void iw_source_use_level(const iw_source *source, int halvings);

/* The same for the level that is the grid of a surface, or else for all. */
void iw_source_follow(const iw_source *source, const iw_header *header);

void iw_source_close(iw_source *source);

/* An attribute's true values at a brick's vertices. Interpolates trilinearly among those of a cell's samples
 * that are not missing, and gives NaN where none has any weight. A vertex beyond a wall counts as on it.
 * Reads more of the field if vertices lie beyond `samples`. Only a refined mesh needs the vertices' `edges`.
 */
iw_status iw_sample_attribute(const iw_carried *attribute, const iw_samples *samples, const iw_mesh *mesh,
                              const iw_edge *edges, double *values, iw_error *err);

#endif
