/* Local kriging: predicts a group's targets one after another, each from the group's neighbours and the
 * targets before it. One Cholesky factorisation of the group's covariances serves them all, as with the
 * supernodes of a Vecchia approximation. Values count bins. */
#ifndef IW_CODING_ATTRIBUTE_KRIGING_H
#define IW_CODING_ATTRIBUTE_KRIGING_H

#include "coding/attribute/groups.h"
#include "core/cpu.h"

typedef enum {
    IW_UNKNOWN,
    IW_HINTED, /* a layer has given its value and noise, and it is still to be coded */
    IW_KNOWN,
    IW_ESCAPED /* missing, or stored as it is: it predicts nothing */
} iw_knowledge;

/* What a reader knows of an attribute at a point. */
typedef struct {
    double value;
    iw_vec slope;
    float amplitude; /* of the field round it, as far as the miss of its prediction tells */
    float noise;     /* the variance of its rounding */
    iw_knowledge state;
} iw_datum;

/* The covariance is a sum of rational quadratics. */
typedef struct {
    float length;    /* in cells */
    float roughness; /* the weight of a term that is a quarter as long */
    float nugget;
} iw_kernel;

typedef struct {
    double mean;
    float variance;  /* for an amplitude of 1 */
    float power;     /* the group's squared amplitude */
    float amplitude; /* the mean of the nearest points' */
    float miss;      /* the mean of their misses */
    bool first;      /* nothing was known, and so the mean is only the fallback's */
} iw_forecast;

/* Sets all of a target's datum but its slope. */
typedef void iw_settle(void *context, uint32_t point, const iw_forecast *forecast, iw_datum *datum);

typedef struct {
    const iw_vec *points;
    const iw_vec *normals; /* unit vectors, or null */
    const iw_datum *data;
    iw_kernel kernel;
    iw_datum fallback; /* its value and amplitude serve a group without known neighbours */
    bool slopes;       /* whether to find them; else they stay as `settle` leaves them */
    iw_vectors vectors;
    iw_settle *settle; /* null to predict each target from the neighbours alone, and set only its value */
    void *context;
} iw_kriging;

/* Sets `found[t]` for the group's target t. */
void iw_krige(const iw_kriging *kriging, const iw_group *group, iw_datum found[IW_GROUP_TARGETS]);

/* For iw_krige to choose from. */
void iw_krige_avx2(const iw_kriging *kriging, const iw_group *group, iw_datum found[IW_GROUP_TARGETS]);
void iw_krige_avx512(const iw_kriging *kriging, const iw_group *group, iw_datum found[IW_GROUP_TARGETS]);

#endif
