/* The B-spline transforms from whole numbers to whole numbers, which invert exactly. Points must stay within
 * IW_LIFTER_INTEGER_LIMIT on the way. */
#ifndef IW_TRANSFORM_FAMILIES_INTEGER_H
#define IW_TRANSFORM_FAMILIES_INTEGER_H

#include "transform/families/refinement.h"

/* Files hold these numbers. A shrinking form leaves its coarse points smaller, and so wastes no bits. */
typedef enum { IW_FORM_REAL, IW_FORM_FULL_SCALE, IW_FORM_SHRINKING, IW_FORMS } iw_form;

/* Whether the basis has that integer form. The biquintic one is for closed meshes. */
bool iw_form_exists(iw_basis basis, iw_form form, bool closed);

/* By how many bits one level of analysis shrinks the coarse points. */
int iw_form_shrinkage(iw_basis basis, iw_form form);

/* Points on a boundary or beside a corner shrink by division. This many of a fine point's bits, on each axis,
 * are left over. */
int iw_form_spare_bits(const iw_refinement *refinement, iw_form form, uint32_t point);

/* `spares` has an entry for each fine point, with two bits for each axis. */
void iw_integer_analyse(const iw_refinement *refinement, iw_form form, iw_fix *points, uint8_t *spares);
void iw_integer_synthesise(const iw_refinement *refinement, iw_form form, iw_fix *points,
                           const uint8_t *spares);

#endif
