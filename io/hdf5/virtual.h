/* What a virtual dataset takes from each of its sources, as they are now. */
#ifndef IW_IO_HDF5_VIRTUAL_H
#define IW_IO_HDF5_VIRTUAL_H

#include "io/hdf5/dataset.h"
#include "io/hdf5/hyperslab.h"

/* Neither hyperslab is unlimited. `source` reaches beyond `extent` if the source is short. */
typedef struct {
    const char *file, *path;
    bool same_file;
    const iw_h5_dataset *part; /* the source, open during the visit */
    iw_region extent;          /* of the source */
    iw_hyperslab target, source;
    hid_t target_space; /* has the selection, where `target` is irregular */
} iw_mapping;

typedef struct {
    iw_status (*visit)(void *context, const iw_mapping *mapping);
    void *context;
    iw_arena *arena; /* takes the names */
    bool ignore_locks;
    bool *busy;
    int depth; /* of virtual datasets above this one */
} iw_mapping_visitor;

/* Visits the mappings that reach into `region`, in order. An unlimited one ends where its source does, and a
 * pattern gives one for each source that exists. Refuses any other source that is missing. */
iw_status iw_visit_mappings(const iw_h5_dataset *stored, const iw_region *region,
                            const iw_mapping_visitor *visitor, iw_error *err);

#endif
