/* A mesh that grows as it is read, so that no header's word decides how much memory is taken. */
#ifndef IW_IO_IMPORT_BUILDER_H
#define IW_IO_IMPORT_BUILDER_H

#include "io/import/polymesh.h"

enum { IW_MOST_IMPORTED = 1 << 30 }; /* vertices, or corners */

/* Starts zeroed. Running out of room sets `failed` for good. */
typedef struct {
    iw_polymesh mesh;
    const char *const *wanted; /* null, or the names of the values to keep, and then null */
    uint32_t corner_count, value_count;
    size_t point_capacity, start_capacity, corner_capacity, value_capacity;
    bool failed;
} iw_builder;

void iw_builder_point(iw_builder *builder, const double point[3]);

bool iw_builder_wants(const iw_builder *builder, const char *name, size_t length);
void iw_builder_value(iw_builder *builder, double value);

/* A face is started, and then given its corners. */
void iw_builder_face(iw_builder *builder);
void iw_builder_corner(iw_builder *builder, uint32_t vertex);

/* Names data that is passed over, unless it has been named already. */
void iw_builder_leave_out(iw_builder *builder, const char *name);

/* Hands the mesh over in any case, and tells whether it is whole. */
bool iw_builder_finish(iw_builder *builder, iw_polymesh *mesh);

#endif
