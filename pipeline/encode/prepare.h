/* All that compressing takes from a brick's samples. Coding needs nothing more of them. */
#ifndef IW_PIPELINE_ENCODE_PREPARE_H
#define IW_PIPELINE_ENCODE_PREPARE_H

#include "coding/coding.h"
#include "contour/sieve.h"
#include "pipeline/encode/result.h"

#include <stdatomic.h>

typedef struct {
    iw_field *field;
    const iw_sieve *sieves; /* one for each surface */
    size_t count;
    unsigned extras;  /* as for iw_measure_parts */
    unsigned codings; /* bit c: a surface may get coding c */
} iw_preparation;

typedef struct {
    iw_contour contour;
    iw_brick_parts parts;
    iw_coarse_brick coarse[IW_FIELD_CODINGS]; /* for the overviews above each coding that it may get */
    iw_bytes signs[IW_FIELD_CODINGS];
    double seconds;
} iw_prepared_surface;

typedef struct {
    iw_result_start start;
    iw_prepared_surface surfaces[];
} iw_prepared_brick;

iw_status iw_prepare_start(const iw_preparation *how, const iw_samples *samples, iw_result_start *start,
                           iw_error *err);

/* Starts the brick's share of surface `i` with its contour. The caller frees it, also after a failure. */
iw_status iw_prepare_contour(const iw_preparation *how, size_t i, const iw_samples *samples,
                             iw_prepared_surface *surface, iw_error *err);

/* Adds its parts and coarse signs. The contour may be coded meanwhile. */
iw_status iw_prepare_rest(const iw_preparation *how, size_t i, const iw_samples *samples,
                          iw_prepared_surface *surface, iw_error *err);
void iw_prepared_surface_free(iw_prepared_surface *surface);

/* Frees a brick of `count` surfaces. Accepts null. */
void iw_prepared_brick_free(iw_prepared_brick *brick, size_t count);

/* Bricks that were prepared ahead of their coding. Starts zeroed, and then holds none. */
typedef struct {
    iw_prepared_brick **bricks; /* by index; null for one that is not kept */
    int64_t count;
    size_t surfaces; /* in each */
    size_t limit;    /* on its bytes */
    atomic_size_t bytes;
    _Atomic int64_t kept;
} iw_stock;

/* False when out of memory. */
bool iw_stock_create(iw_stock *stock, int64_t bricks, size_t surfaces, size_t limit);
void iw_stock_free(iw_stock *stock);

/* Counts the surface's memory as the stock's. False if that is beyond the limit. From any thread. */
bool iw_stock_reserve(iw_stock *stock, const iw_prepared_surface *surface);

/* Null if the brick is not kept. */
static inline iw_prepared_brick *iw_stock_find(const iw_stock *stock, int64_t brick) {
    return stock->bricks ? stock->bricks[brick] : NULL;
}

#endif
