/* Refuses results that rest on samples which were never written. */
#ifndef IW_VOLUME_SAMPLING_UNWRITTEN_H
#define IW_VOLUME_SAMPLING_UNWRITTEN_H

#include "volume/sampling/source.h"

/* If any of the source's fields has such samples. */
iw_status iw_source_require_written(const iw_source *source, iw_error *err);

/* iw_field_fills_unwritten for any of them. */
iw_status iw_source_fills_unwritten(const iw_source *source, bool *meant, iw_error *err);

/* The next two need iw_field_open_twin first. */

/* If the contour at one of the isovalues crosses a cell of `samples` that depends on one. */
iw_status iw_check_cells_written(iw_field *field, const iw_samples *samples, const double *isovalues,
                                 size_t count, iw_error *err);

/* If one of the attribute's `values` at the mesh's vertices does. */
iw_status iw_check_values_written(const iw_carried *attribute, const iw_brick *brick, const iw_patch *patch,
                                  const double *values, iw_error *err);

#endif
