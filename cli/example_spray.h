/* The example of a spray: drops enter through one wall, fan out, warm up and evaporate. Some run into each
 * other. They follow formulas, and are not simulated. */
#ifndef IW_CLI_EXAMPLE_SPRAY_H
#define IW_CLI_EXAMPLE_SPRAY_H

#include "io/hdf5/write.h"

enum { IW_SPRAY_LENGTH = 128, IW_SPRAY_WIDTH = 72, IW_SPRAY_STEPS = 6 };

/* Puts a group for each step in the open file. `room` holds one field. */
void iw_put_spray(iw_h5_writer *out, float *room);

#endif
