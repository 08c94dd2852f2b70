/* The networks of the cell coding, in two sizes. */
#ifndef IW_CODING_LATTICE_MODEL_H
#define IW_CODING_LATTICE_MODEL_H

#include "coding/lattice/net.h"
#include "core/parallel.h"

/* The first three give signs: of a coarse cell's centre, of a face's, and of an edge's. */
typedef enum {
    IW_ROLE_CENTRE,
    IW_ROLE_FACE,
    IW_ROLE_EDGE,
    IW_ROLE_GUESS,
    IW_ROLE_PREDICT,
    IW_ROLE_POLISH,
    IW_ROLES
} iw_role;

enum { IW_MOST_NEIGHBOURS = 24 };
enum { IW_GUESS_PLACE, IW_GUESS_SPREAD, IW_GUESS_COARSENESS, IW_GUESS_HEADS };
enum { IW_PREDICT_NEGATIVE, IW_PREDICT_SIZE /* and one more head for each further class of sizes */ };

typedef struct {
    iw_net_shape shapes[IW_ROLES]; /* a role without inputs is left out */
    uint32_t near_slots;           /* the edges round a vertex that may hold its neighbours */
    uint32_t neighbours;           /* the most that count */
} iw_lattice_design;

/* Training sees each input. `item` is the true answer for a sign, and else the vertex. */
typedef void iw_observe(void *observer, iw_role role, uint32_t item, const uint8_t *input);

typedef struct {
    const iw_lattice_design *design;
    iw_batch_net nets[IW_ROLES];
    iw_vectors vectors;
    iw_observe *observe; /* null except in training */
    void *observer;
} iw_lattice_model;

/* The small one is for `--effort fast`. */
const iw_lattice_design *iw_lattice_design_of(bool small);
size_t iw_lattice_design_bytes(const iw_lattice_design *design);

/* It borrows `weights`, which hold the networks in the order of their roles. */
iw_lattice_model iw_lattice_model_from(const iw_lattice_design *design, const uint8_t *weights);
iw_lattice_model iw_lattice_model_trained(bool small);

/* Defines `name`, a table by iw_vectors of range functions, each compiled from the IW_INLINE `body`. */
#if IW_X86
#define IW_VECTOR_WORK(name, body)                                                     \
    static void name##_portable(void *context, uint32_t begin, uint32_t end) {         \
        body(context, begin, end);                                                     \
    }                                                                                  \
    IW_AVX2 static void name##_avx2(void *context, uint32_t begin, uint32_t end) {     \
        body(context, begin, end);                                                     \
    }                                                                                  \
    IW_AVX512 static void name##_avx512(void *context, uint32_t begin, uint32_t end) { \
        body(context, begin, end);                                                     \
    }                                                                                  \
    static iw_range_work *const name[] = {name##_portable, name##_avx2, name##_avx512}
#else
#define IW_VECTOR_WORK(name, body)                                             \
    static void name##_portable(void *context, uint32_t begin, uint32_t end) { \
        body(context, begin, end);                                             \
    }                                                                          \
    static iw_range_work *const name[] = {name##_portable, name##_portable, name##_portable}
#endif

#endif
