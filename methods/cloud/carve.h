/* Shrinks a box onto what a cloud encloses, node by node, without ever tearing it. */
#ifndef IW_METHODS_CLOUD_CARVE_H
#define IW_METHODS_CLOUD_CARVE_H

#include "methods/cloud/enclose.h"

/* Gives one closed surface of genus 0 that faces outwards. A handle of the solid is spanned by a membrane,
 * and its parts are joined by threads. False when out of memory. */
bool iw_carve(const iw_enclosure *enclosure, iw_mesh *mesh);

#endif
