/* Decodes the bricks and nodes of one surface in a file, in any order and from any number of threads. */
#ifndef IW_IO_CONTAINER_SURFACE_H
#define IW_IO_CONTAINER_SURFACE_H

#include "core/patch.h"
#include "io/container/body.h"

typedef struct iw_surface iw_surface;

/* Borrows its arguments until it is closed. Only the surface's first `byte_limit` bytes are used, or as many
 * as the file has: details beyond them count as zero, but without the whole base it fails as truncated. */
iw_status iw_surface_open(const iw_reader *file, const iw_listing *listing, uint64_t byte_limit,
                          iw_surface **surface, iw_error *err);

/* The same for some of the entries, with however little of the body the part allows. */
iw_status iw_surface_open_part(const iw_reader *file, const iw_listing *listing, const iw_body_part *part,
                               iw_surface **surface, iw_error *err);

/* A surface of one brick, from what iw_surface_excerpt made; or of none. Borrows its arguments. */
iw_status iw_surface_open_excerpt(const iw_header *header, iw_span excerpt, iw_surface **surface,
                                  iw_error *err);

void iw_surface_close(iw_surface **surface);

const iw_header *iw_surface_header(const iw_surface *surface);

/* The entries that were opened: the bricks' first, and then the nodes'. */
const iw_directory *iw_surface_directory(const iw_surface *surface);

/* How many more are in the pages that salvaging passed over. */
size_t iw_surface_lost_entries(const iw_surface *surface);

/* Decodes the directory's entry `entry` with up to `level` levels. Checks what it reads.
 * Attributes keep their bounds only at the finest level of a whole surface. */
iw_status iw_surface_decode(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                            iw_error *err);

typedef enum {
    IW_BRICK_WHOLE,
    IW_BRICK_ROUGH, /* without some of its details or attributes */
    IW_BRICK_LOST,  /* its patch is empty */
    IW_BRICK_FATES
} iw_brick_fate;

/* Decodes what is sound of a brick. Damage is no failure. */
iw_status iw_surface_salvage(const iw_surface *surface, size_t entry, int level, iw_patch *patch,
                             iw_brick_fate *fate, iw_error *err);

/* Appends all that a brick's shape is decoded from. */
iw_status iw_surface_excerpt(const iw_surface *surface, size_t entry, iw_bytes *excerpt, iw_error *err);

/* Appends one of an entry's chunks to `out`, after checking it. */
iw_status iw_surface_copy_chunk(const iw_surface *surface, size_t entry, int slot, iw_bytes *out,
                                iw_error *err);

/* Checks every checksum of a surface, without decoding it. */
iw_status iw_surface_check(const iw_reader *file, const iw_listing *listing, iw_error *err);

/* The same for the runs within a prefix that holds one of its forms. */
iw_status iw_surface_check_prefix(const iw_reader *file, const iw_listing *listing, uint64_t bytes,
                                  iw_error *err);

#endif
