/* Measures how far a surface lies from a field's contour. */
#ifndef IW_PIPELINE_VERIFY_SURFACE_H
#define IW_PIPELINE_VERIFY_SURFACE_H

#include "io/container/archive.h"
#include "pipeline/resources.h"
#include "settings/settings.h"
#include "volume/sampling/source.h"

/* By this factor the RMS may pass its bound, since it is measured on samples. */
#define IW_SAMPLING_SLACK 1.02

/* Lengths are in cells. */
typedef struct {
    iw_goal goal;
    double rms, largest; /* by sampling */
    bool within;         /* every point of either surface is proven to lie within the goal's largest error */
    bool same_topology;  /* in every brick */
    bool shaped;         /* its coding makes the next two promises; they hold for any other */
    bool embedded;       /* it does not intersect itself or leave the domain */
    bool in_indices;     /* that is all that was tested, though the grid is curved */
    bool same_volumes;   /* of its closed components, as fit/bodies.h says */
    bool cut_at_walls;   /* `min_volume` took pieces of components that it should have kept whole */
    bool same_samples;   /* as when the surface was made */
} iw_verdict;

/* `settings` are those that made the surface. Does not use the encoder's own figures. Fails at once for a
 * source with another grid, step or time. */
iw_status iw_verify_against(const iw_reader *file, const iw_listing *listing, const iw_source *source,
                            const iw_settings *settings, const iw_resources *resources, iw_verdict *verdict,
                            iw_error *err);

/* Fails on the first of the bounds, the topology, the shape and the samples that does not hold. */
iw_status iw_judge_surface(const iw_verdict *verdict, iw_error *err);

/* An attribute's bound, and what follows it in a message. */
static inline double iw_bound_of(const iw_scale *scale) {
    return scale->relative > 0 ? 100 * scale->relative : scale->error;
}
static inline const char *iw_bound_unit(const iw_scale *scale) {
    return scale->relative > 0 ? " % of the value" : "";
}

/* Sets the largest difference at a vertex for each of the source's attributes, which must be the surface's.
 * It is in the bound's unit, and infinite where only one of the two is missing. Fails if one is over its
 * bound, or was made from other samples. */
iw_status iw_check_attributes(const iw_reader *file, const iw_listing *listing, const iw_source *source,
                              const iw_resources *resources, double largest[IW_MOST_ATTRIBUTES],
                              iw_error *err);

#endif
