/* The mirror images and periodic copies in which a figure shows its surfaces. */
#ifndef IW_VIEW_PICTURE_COPIES_H
#define IW_VIEW_PICTURE_COPIES_H

#include "view/picture/camera.h"

typedef struct {
    unsigned mirrored; /* a bit for each axis */
    double mirror[3];  /* where its plane is */
    int repeats[3];    /* of the mirrored whole, towards greater coordinates */
    double period[3];
} iw_copies;

/* It shows a point p at sign * p + shift. */
typedef struct {
    double sign[3], shift[3];
} iw_copy;

/* A mirror that is NaN stands at the domain's lower wall. */
iw_copies iw_copies_of(const double domain[6], unsigned mirrored, const double mirror[3],
                       const int repeats[3]);

/* The first is the surface itself. */
int iw_copy_count(const iw_copies *copies);
iw_copy iw_copy_at(const iw_copies *copies, int number);

/* Widens a box to hold all its copies. */
void iw_copies_cover(const iw_copies *copies, double box[6]);

/* The camera that sees the surface itself as `camera` sees the copy. */
iw_camera iw_camera_for_copy(const iw_camera *camera, const iw_copy *copy);

#endif
