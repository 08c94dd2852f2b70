/* A proof, over whole triangles and in both directions, that two meshes lie within a distance of each other.
 * Vertices alone prove nothing: a triangle can be near at its corners and far inside. */
#ifndef IW_FIT_CERTIFY_H
#define IW_FIT_CERTIFY_H

#include "fit/pairing.h"

/* A point beyond `refuse` is a breach; what has none is proven within `prove`. The gap between the two is
 * what lets the proof end, and a narrow one makes it slow where the distance comes near. An infinite
 * `prove` looks at the vertices alone. */
typedef struct {
    float refuse, prove;
} iw_tolerance;

typedef struct {
    int side;
    iw_spot spot; /* on that side */
    iw_foot foot; /* on the other */
} iw_breach;

typedef struct {
    size_t breach_count, capacity;
    iw_breach *breaches; /* at most one for a triangle */
    float largest;       /* the largest distance met that was no breach */
    bool failed;         /* out of memory */
} iw_certificate;

/* Sets `failed` when out of memory. */
void iw_certificate_add(iw_certificate *certificate, const iw_breach *breaches, size_t count);

/* Adds all that `part` found, and frees it. */
void iw_certificate_absorb(iw_certificate *certificate, iw_certificate *part);
void iw_certificate_free(iw_certificate *certificate);

/* Checks the triangles whose entry in `doubtful[side]` is set, or all if that is null. False when out of
 * memory. */
bool iw_certify(iw_pairing *pairing, iw_tolerance tolerance, bool *const doubtful[2],
                iw_certificate *certificate);

#endif
