/* Many small arrays, in any number of files, that each hold one box of a grid. Only a few files are open at a
 * time. These functions take the HDF5 lock themselves. */
#ifndef IW_VOLUME_HDF5_PIECES_H
#define IW_VOLUME_HDF5_PIECES_H

#include "io/hdf5/holes.h"
#include "volume/source/tile.h"

typedef struct {
    const char *file, *path;
    iw_box box;      /* the samples that it gives */
    iw_view view;    /* of the stored array, ghosts and all */
    int64_t skip[3]; /* the stored index of the box's lowest sample */
    bool flat;       /* the array lies in a 1-D dataset, from `start` on */
    int64_t start;
    int64_t row;           /* or, unless this is 0, in a 2-D one with rows of this length */
    iw_box_source *source; /* null in HDF5. Else the stored array, whose z, y, x are the view's dimensions */
} iw_stored_piece;

/* All of a source that needs no HDF5 lock. The file and the path serve in messages. */
iw_stored_piece iw_piece_of_source(iw_box_source *source, const char *file, const char *path);

typedef struct iw_piece_reader iw_piece_reader;

/* Null when out of memory. Needs no lock, but the arena must be freed under it. */
iw_piece_reader *iw_piece_reader_new(iw_arena *arena, bool ignore_locks);

/* From now on, samples that were never written read as missing. */
void iw_piece_reader_mark_holes(iw_piece_reader *reader);

/* Reads what the piece has of the request's box, if anything. */
iw_status iw_piece_read(iw_piece_reader *reader, const iw_stored_piece *piece, const iw_request *request,
                        iw_error *err);

/* The same, for a caller that holds the lock, with a reader that marks no holes. */
iw_status iw_piece_read_locked(iw_piece_reader *reader, const iw_stored_piece *piece,
                               const iw_request *request, iw_error *err);

/* Adds what the piece has to `coverage`, for such a caller. */
iw_status iw_piece_coverage_locked(iw_piece_reader *reader, const iw_stored_piece *piece,
                                   iw_coverage *coverage, iw_error *err);

/* Sets those of the request's samples to NaN that the piece, which lies in `stored`, never had written. */
iw_status iw_piece_mark_holes_locked(const iw_h5_dataset *stored, const iw_stored_piece *piece,
                                     const iw_request *request, iw_error *err);

/* Pieces side by side, the later over the earlier, and `fill` where there is none. Borrows them. */
iw_box_source *iw_box_source_mosaic(iw_arena *arena, iw_piece_reader *reader, const iw_stored_piece *pieces,
                                    size_t count, const int64_t samples[3], bool wide, double fill);

/* What a view sees of `box` in a dataset. Leading dimensions beyond the dataset's rank are left out. */
iw_region iw_region_of_view(const iw_h5_dataset *stored, const iw_view *view, const iw_box *box);

/* Reads `tile->box`, as `view` sees it, into `values`, which has just that room. Completes the tile. The
 * caller holds the lock. */
iw_status iw_read_tile_locked(const iw_h5_dataset *stored, const iw_view *view, void *values, iw_tile *tile,
                              iw_error *err);

#endif
