/* The sharp features of a mesh, as a byte for each corner of its faces. */
#ifndef IW_CORE_MARKS_H
#define IW_CORE_MARKS_H

enum {
    IW_MARK_CREASE = 1, /* the half-edge that leaves it is an inner edge and sharp; its twin says the same */
    IW_MARK_CORNER = 2  /* its vertex is a corner of the surface; all corners at the vertex say the same */
};

#endif
