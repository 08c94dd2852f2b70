/* The four trained networks of the first cell coding. They are part of the format: see docs/format/walk.md.
 */
#ifndef IW_CODING_WALK_MODEL_H
#define IW_CODING_WALK_MODEL_H

#include "coding/walk/net.h"

typedef enum {
    IW_NET_SIGN,    /* a sample's sign, from the signs known round it */
    IW_NET_GUESS,   /* a crossing and its weight in the error, from signs alone */
    IW_NET_PREDICT, /* a crossing and the odds of what is left, from the crossings decoded so far */
    IW_NET_POLISH,  /* a last move, from all decoded crossings */
    IW_NET_COUNT
} iw_net_role;

/* The sign network's inputs, as rows of its first layer. Each row takes a quad of bytes. */
enum {
    IW_SIGN_ROW_NEAR_LIKE = 0,   /* 8 rows: whether each of the 32 nearest samples has the usual sign */
    IW_SIGN_ROW_NEAR_UNLIKE = 8, /* 8 rows: whether it has the other; an unknown one has neither */
    IW_SIGN_ROW_FAR = 16,   /* 16 rows: 64 samples farther off, which matter less and get one byte each */
    IW_SIGN_ROW_GRAIN = 32, /* 2 rows: which way the surface has mostly faced */
    IW_SIGN_ROW_STATE = 34, /* the usual sign, whether a component starts here, and the recent misses */
    IW_SIGN_ROWS
};

/* The other networks' inputs. The rows before these are two for each nearby edge, which may be crossed either
 * way, and take the quad of its vertex. */
enum {
    IW_NEARBY_EDGES = 128,
    IW_ROW_SELF = 2 * IW_NEARBY_EDGES, /* the vertex's own quad; for the guess, the signs' roughness */
    IW_ROW_ACTIVITY,  /* the roughness, how fine the QP is, and the size of recent residuals */
    IW_ROW_QUANTISER, /* the QP, the vertex's coarseness, and whether it is on a seam */
    IW_ROW_GRAIN,     /* 2 rows, as for the signs */
    IW_ROW_TRAITS = IW_ROW_GRAIN + 2, /* what the signs cannot show of the field */
    IW_CROSSING_ROWS
};

/* The heads of the predicting network. Size head k gives the odds that a residual beyond class k - 1 is
 * beyond class k too, where the classes are 0, 1, 2, 3 to 4, 5 to 8, and so on. */
enum { IW_HEAD_MOVE, IW_HEAD_NEGATIVE, IW_HEAD_SIZE, IW_HEAD_COARSENESS = 1 /* of the guessing network */ };
enum { IW_HEAD_UNLIKE /* of the sign network: the odds of the sign that is not the usual one */ };

void iw_walk_net_start(iw_net_role role, iw_net *net);

#endif
