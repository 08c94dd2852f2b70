/* Finds which samples of a class lie near the surface, and gives the others the sign of their surroundings.
 *
 * A class is the samples that are odd on the axes of its bits and even on the others. A lattice inherits
 * class 0, and the others follow in the order of iw_class_order. */
#ifndef IW_CODING_LATTICE_FRONT_H
#define IW_CODING_LATTICE_FRONT_H

#include "coding/lattice/model.h"
#include "coding/lattice/signs.h"

enum { IW_CLASSES = 7, IW_COLOURS = 4 };

/* Centres of the coarse cells, of their faces, and of their edges. */
static inline unsigned iw_class_order(int place) {
    static const uint8_t classes[IW_CLASSES] = {7, 6, 5, 3, 1, 2, 4};
    return classes[place];
}

static inline iw_role iw_class_role(unsigned odd) {
    return odd == 7 ? IW_ROLE_CENTRE : odd & (odd - 1) ? IW_ROLE_FACE : IW_ROLE_EDGE;
}

/* Samples of one class and colour share no face or edge of a cube of that class. */
static inline unsigned iw_sample_colour(iw_sample sample) {
    const uint32_t differing = sample ^ sample >> 8;
    return (differing >> 1 & 1) | (differing >> 8 & 2);
}

typedef struct {
    iw_sample *samples;
    size_t count, capacity;
} iw_sample_list;

typedef struct {
    iw_sample_list near[IW_COLOURS];
    iw_sample_list exceptions; /* the samples that took a sign other than the wanted one, in no order */
} iw_front_lists;

/* Fills the lists anew for the class at `place` in the order. `wanted` is null when reading. False when out
 * of memory. */
bool iw_front_find(iw_signs *signs, const iw_signs *wanted, int place, iw_vectors vectors,
                   iw_front_lists *lists);

bool iw_sample_list_add(iw_sample_list *list, iw_sample sample);
void iw_front_lists_free(iw_front_lists *lists);

#endif
