/* Keeps track of the datasets behind an input, to tell later whether all their samples were written. */
#ifndef IW_VOLUME_INPUT_COVERAGE_H
#define IW_VOLUME_INPUT_COVERAGE_H

#include "volume/hdf5/pieces.h"
#include "volume/input/input.h"

/* A region of an open dataset, or else pieces. */
typedef struct iw_tracked {
    const iw_h5_dataset *stored;
    iw_region region;
    const iw_stored_piece *pieces;
    size_t count;
} iw_tracked;

/* Borrows what `samples` points to. Running out of memory shows in the arena. */
void iw_input_track(iw_input *in, iw_tracked samples);

/* Looks at all that is tracked, without reading samples. Takes the HDF5 lock itself. */
iw_status iw_input_coverage(const iw_input *in, iw_coverage *coverage, iw_error *err);

/* A reader, and a dataset's source, whose unwritten samples are missing if the options say so. Null when out
 * of memory. */
iw_piece_reader *iw_input_piece_reader(iw_input *in);
iw_box_source *iw_input_heed_unwritten(iw_input *in, iw_box_source *source, const iw_h5_dataset *stored,
                                       const iw_view *view);

#endif
