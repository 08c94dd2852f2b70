/* Which bricks a box in the world needs. */
#ifndef IW_IO_CONTAINER_REGION_H
#define IW_IO_CONTAINER_REGION_H

#include "io/container/header.h"

/* Whether a brick's part of the surface may reach into the box from region[0..2] to region[3..5]. */
bool iw_brick_meets_region(const iw_header *header, const iw_brick *brick, const double region[6]);

#endif
