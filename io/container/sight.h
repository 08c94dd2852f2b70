/* What a picture shows of the world, as far as choosing levels needs it. */
#ifndef IW_IO_CONTAINER_SIGHT_H
#define IW_IO_CONTAINER_SIGHT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The default of `pixel_error`. A lattice's cells then take a pixel at most. */
#define IW_PIXEL_ERROR 0.5

/* Surfaces with no more triangles are drawn so soon that `whole_if_small` keeps them all. */
enum { IW_FEW_TRIANGLES = 1 << 20 };

/* A mirror image or a period: a point p is drawn at sign * p + shift. */
typedef struct {
    double sign[3], shift[3];
} iw_sight_copy;

/* It borrows its arrays. */
typedef struct {
    /* With (x, y, z, 1) the rows give w times the pixel's x, w times its y, and w, which is above 0 before
     * the eye. Without a width there is no camera: all is in sight, and only the budget ends the refining. */
    double rows[3][4];
    double width, height;
    double depths[4]; /* a row that grows away from the eye, in any unit; zeros if a budget need not know */

    iw_sight_copy *copies; /* without any, the surface is drawn once, where it is */
    size_t copy_count;
    const double (*planes)[4]; /* each hides n . p > d of the copies */
    size_t plane_count;
    bool cutaway; /* only what all planes hide is hidden */

    double pixel_error;
    bool coloured;    /* by an attribute, which must be as sharp as the shape */
    double triangles; /* the budget; 0 for none */
    bool whole_if_small;
} iw_sight;

/* How a box of the world shows. */
typedef struct {
    size_t copies;    /* that may be in sight */
    double pixels[3]; /* the most that its edges along x, y and z take, in any of those */
    double offset;    /* of the nearest from the picture's middle: from 0 to 1 at a corner */
    double depth;     /* of the nearest point of any, by the row of depths */
    double reach;     /* the depth of the box itself, or if that is more, as much as the picture is wide */
} iw_sighting;

iw_sighting iw_sight_of_box(const iw_sight *view, const double box[6]);

#endif
