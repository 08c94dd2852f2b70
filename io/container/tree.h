/* A surface's bricks and nodes as a tree, with estimates of what each level of each costs and how far it is
 * off. It needs only the head and the directory. */
#ifndef IW_IO_CONTAINER_TREE_H
#define IW_IO_CONTAINER_TREE_H

#include "io/container/selection.h"

typedef struct {
    int64_t number;
    size_t entry; /* of the directory; its count for a node whose lattice misses the surface */
    int tier;
    uint32_t child, sibling; /* the first piece under it, and the next beside it; or IW_NONE. On a refined
                                mesh all pieces of a tier share their children */
    double share;            /* of its tier's triangles */
    double bounds[6];        /* in the world */
    double cells[3];         /* about so many lie along its edges in x, y and z */
} iw_tree_piece;

typedef struct {
    double triangles;    /* of the whole form */
    double error;        /* in cells; 0 for the finest */
    double colour_error; /* the same where its attributes show */
} iw_form_estimate;

typedef struct {
    iw_surface *surface;
    iw_form finest;
    iw_tree_piece *pieces;
    size_t count, first_root; /* the pieces from there on are the coarsest tier's */
    iw_form_estimate forms[IW_MOST_HALVINGS + 1][IW_MAX_LAYERS];
} iw_tree;

/* Down to the form `finest`, and within the limits' bytes and region. Borrows the file and the listing. The
 * caller frees the tree, also after a failure. */
iw_status iw_tree_make(const iw_reader *file, const iw_listing *listing, const iw_limits *limits,
                       iw_form finest, iw_tree *tree, iw_error *err);
void iw_tree_free(iw_tree *tree);

#endif
