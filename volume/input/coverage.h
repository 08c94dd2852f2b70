/* Keeps track of the datasets behind an input, to tell later whether all their samples were written. */
#ifndef IW_VOLUME_INPUT_COVERAGE_H
#define IW_VOLUME_INPUT_COVERAGE_H

#include "volume/hdf5/pieces.h"
#include "volume/input/input.h"

/* Each borrows what it is given. Running out of memory shows in the arena. */
void iw_input_track_dataset(iw_input *in, const iw_h5_dataset *stored, const iw_region *region);
void iw_input_track_pieces(iw_input *in, const iw_piece *pieces, size_t count);

/* Looks at all that is tracked, without reading samples. Takes the HDF5 lock itself. */
iw_status iw_input_coverage(const iw_input *in, iw_coverage *coverage, iw_error *err);

/* A reader, and a dataset's source, whose unwritten samples are missing if the options say so. Null when out
 * of memory. */
iw_piece_reader *iw_input_piece_reader(iw_input *in);
iw_box_source *iw_input_heed_unwritten(iw_input *in, iw_box_source *source, const iw_h5_dataset *stored,
                                       const iw_view *view);

#endif
