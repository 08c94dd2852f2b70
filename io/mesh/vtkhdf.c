/* VTKHDF 2.0 PolyData, with each step as a part. HDF5 lays the file out and writes the small tables. The
 * large arrays are contiguous, and are then copied to their places without it. */
#include "io/mesh/columns.h"

#include "core/arena.h"
#include "io/hdf5/write.h"

#include <string.h>

/* VTK's kinds of cell, in the order of the columns of the steps' offsets. */
static const char *const TOPOLOGIES[] = {"Vertices", "Lines", "Polygons", "Strips"};
enum { POLYGONS = 2, TOPOLOGY_COUNT = 4 };

typedef struct {
    uint64_t parts, vertices, triangles;
} amount;

typedef struct {
    amount earlier;
    bool empty;
} step;

typedef struct {
    const iw_export *mesh;
    amount *stored; /* each part as it is in the file */
    step *steps;
    size_t stored_count, step_count;
    int64_t *table; /* room for TOPOLOGY_COUNT numbers for each part */
    double *times;
    uint64_t *column_places, faces_place, offsets_place;
    iw_h5_writer out;
} layout;

/* Returns where in the file its values lie. They are left for later if `values` is null. */
static uint64_t put_array(layout *self, hid_t group, const char *name, hid_t type, uint64_t rows, int width,
                          const void *values) {
    const hid_t array = iw_h5_put_dataset(&self->out, group, name, type, width > 1 ? 2 : 1,
                                          (const hsize_t[]){rows, (hsize_t)width}, values);
    const uint64_t place = rows > 0 ? iw_h5_place(&self->out, array) : 0;
    iw_h5_end(&self->out, array);
    return place;
}

static void put_table(layout *self, hid_t group, const char *name, size_t rows, int width) {
    (void)put_array(self, group, name, H5T_NATIVE_INT64, rows, width, self->table);
}

static const char *column_name(const iw_export *mesh, size_t c) {
    return c == IW_POINTS ? "Points" : mesh->columns[c].kind == IW_NORMALS ? "Normals" : mesh->labels[c].text;
}

static void put_points(layout *self, hid_t root) {
    const iw_export *mesh = self->mesh;
    for (size_t p = 0; p < self->stored_count; p++) self->table[p] = (int64_t)self->stored[p].vertices;
    put_table(self, root, "NumberOfPoints", self->stored_count, 1);
    const hid_t data = iw_h5_put_group(&self->out, root, "PointData");
    for (size_t c = 0; c < mesh->column_count; c++) {
        const int width = mesh->columns[c].kind == IW_VALUES && !mesh->columns[c].is_vector ? 1 : 3;
        const hid_t type =
            mesh->columns[c].size == (size_t)width * sizeof(double) ? H5T_IEEE_F64LE : H5T_IEEE_F32LE;
        self->column_places[c] = put_array(self, c == IW_POINTS ? root : data, column_name(mesh, c), type,
                                           mesh->earlier_vertices, width, NULL);
    }
    if (mesh->options.normals) {
        const hid_t normals = H5Dopen2(data, "Normals", H5P_DEFAULT);
        iw_h5_put_text(&self->out, normals, "Attribute", "Normals", false);
        iw_h5_end(&self->out, normals);
        iw_h5_put_text(&self->out, data, "Normals", "Normals", false);
    }
    iw_h5_end(&self->out, data);
}

static void put_topology(layout *self, hid_t root, int kind) {
    const iw_export *mesh = self->mesh;
    const bool filled = kind == POLYGONS;
    const uint64_t cells = filled ? mesh->earlier_triangles : 0;
    const hid_t group = iw_h5_put_group(&self->out, root, TOPOLOGIES[kind]),
                index = mesh->wide_indices ? H5T_STD_I64LE : H5T_STD_I32LE;
    for (size_t p = 0; p < self->stored_count; p++)
        self->table[p] = filled ? (int64_t)self->stored[p].triangles : 0;
    put_table(self, group, "NumberOfCells", self->stored_count, 1);
    for (size_t p = 0; p < self->stored_count; p++) self->table[p] *= 3;
    put_table(self, group, "NumberOfConnectivityIds", self->stored_count, 1);
    const uint64_t faces = put_array(self, group, "Connectivity", index, 3 * cells, 1, NULL);
    const uint64_t offsets =
        put_array(self, group, "Offsets", index, cells + self->stored_count, 1, filled ? NULL : self->table);
    if (filled) {
        self->faces_place = faces;
        self->offsets_place = offsets;
    }
    iw_h5_end(&self->out, group);
}

/* Fills the table with a weighted sum of what is stored before each step. Of several columns, only the
 * polygons' is not zero. */
static void tabulate_earlier(layout *self, int width, uint64_t per_part, uint64_t per_vertex,
                             uint64_t per_triangle) {
    memset(self->table, 0, self->step_count * TOPOLOGY_COUNT * sizeof *self->table);
    for (size_t s = 0; s < self->step_count; s++) {
        const amount earlier = self->steps[s].earlier;
        self->table[s * (size_t)width + (width > 1 ? POLYGONS : 0)] =
            (int64_t)(per_part * earlier.parts + per_vertex * earlier.vertices +
                      per_triangle * earlier.triangles);
    }
}

static void put_steps(layout *self, hid_t root) {
    const iw_export *mesh = self->mesh;
    const size_t count = self->step_count;
    const hid_t steps = iw_h5_put_group(&self->out, root, "Steps"),
                data = iw_h5_put_group(&self->out, steps, "PointDataOffsets");
    iw_h5_put_attribute(&self->out, steps, "NSteps", H5T_NATIVE_INT64, 0, &(int64_t){(int64_t)count});
    for (size_t s = 0; s < count; s++) self->table[s] = 1;
    (void)put_array(self, steps, "Values", H5T_NATIVE_DOUBLE, count, 1, self->times);
    put_table(self, steps, "NumberOfParts", count, 1);
    tabulate_earlier(self, 1, 1, 0, 0);
    put_table(self, steps, "PartOffsets", count, 1);
    tabulate_earlier(self, 1, 0, 1, 0);
    put_table(self, steps, "PointOffsets", count, 1);
    for (size_t c = 1; c < mesh->column_count; c++) put_table(self, data, column_name(mesh, c), count, 1);
    tabulate_earlier(self, TOPOLOGY_COUNT, 0, 0, 1);
    put_table(self, steps, "CellOffsets", count, TOPOLOGY_COUNT);
    tabulate_earlier(self, TOPOLOGY_COUNT, 0, 0, 3);
    put_table(self, steps, "ConnectivityIdOffsets", count, TOPOLOGY_COUNT);
    iw_h5_end(&self->out, data);
    iw_h5_end(&self->out, steps);
}

static iw_status lay_out(layout *self) {
    iw_h5_create(&self->out, self->mesh->output.temporary);
    const hid_t root = iw_h5_put_group(&self->out, self->out.file, "VTKHDF");
    iw_h5_put_attribute(&self->out, root, "Version", H5T_NATIVE_INT64, 2, (const int64_t[]){2, 0});
    iw_h5_put_text(&self->out, root, "Type", "PolyData", false);
    put_points(self, root);
    for (int kind = 0; kind < TOPOLOGY_COUNT; kind++) put_topology(self, root, kind);
    if (self->mesh->options.timed || self->mesh->part_count > 1) put_steps(self, root);
    iw_h5_end(&self->out, root);
    return iw_h5_finish(&self->out);
}

static iw_status copy_to(iw_export *mesh, uint64_t place, iw_file *scratch, uint64_t size, iw_error *err) {
    mesh->output.file.size = place;
    return size > 0 ? iw_append_scratch(mesh, scratch, size, err) : IW_OK;
}

static iw_status fill(iw_export *mesh, const layout *self, iw_error *err) {
    iw_status status = copy_to(mesh, self->faces_place, &mesh->faces,
                               3 * mesh->earlier_triangles * iw_index_bytes(mesh), err);
    for (size_t c = 0; c < mesh->column_count && status == IW_OK; c++)
        status = copy_to(mesh, self->column_places[c], &mesh->columns[c].scratch,
                         mesh->earlier_vertices * mesh->columns[c].size, err);
    uint64_t at = self->offsets_place;
    for (size_t p = 0; p < self->stored_count && status == IW_OK; p++) {
        status = iw_offsets_write(mesh, at, 0, self->stored[p].triangles + 1, err);
        at += (self->stored[p].triangles + 1) * iw_index_bytes(mesh);
    }
    return status;
}

/* VTK takes the number of parts from the first step, and loses any more that a later one has. So a step's
 * surfaces are one part. It also misplaces the offsets of a step that is stored after an empty part, so the
 * empty steps share one at the end. */
static void arrange(layout *self) {
    const iw_export_part *part = self->mesh->parts, *end = part + self->mesh->part_count;
    amount all = {0};
    while (part < end) {
        amount own = {1, 0, 0};
        self->times[self->step_count] = part->time;
        for (const size_t number = part->step; part < end && part->step == number; part++)
            own = (amount){1, own.vertices + part->vertices, own.triangles + part->triangles};
        self->steps[self->step_count++] = (step){all, own.vertices == 0};
        if (own.vertices == 0) continue;
        self->stored[self->stored_count++] = own;
        all = (amount){all.parts + 1, all.vertices + own.vertices, all.triangles + own.triangles};
    }
    for (step *one = self->steps; one < self->steps + self->step_count; one++) {
        if (!one->empty) continue;
        one->earlier = all;
        self->stored_count = (size_t)all.parts + 1;
    }
}

static iw_status end(iw_export *mesh, iw_error *err) {
    layout self = {.mesh = mesh, .out = {.name = mesh->output.file.name, .err = err, .utf8 = true}};
    const size_t count = mesh->part_count;
    iw_arena arena = {0};
    const bool room = IW_ARENA_NEW(&arena, self.table, count * TOPOLOGY_COUNT) &&
                      IW_ARENA_NEW(&arena, self.times, count) && IW_ARENA_NEW(&arena, self.stored, count) &&
                      IW_ARENA_NEW(&arena, self.steps, count) &&
                      IW_ARENA_NEW(&arena, self.column_places, mesh->column_count);
    if (room) arrange(&self);
    iw_status status = room ? iw_output_lend(&mesh->output, err) : iw_fail_memory(err);
    if (status == IW_OK) IW_H5_LOCKED(status = lay_out(&self));
    if (status == IW_OK) status = iw_output_take_back(&mesh->output, err);
    if (status == IW_OK) status = fill(mesh, &self, err);
    iw_arena_free(&arena);
    return status;
}

const iw_mesh_format IW_VTKHDF = {".vtkhdf",
                                  .holds_normals = true,
                                  .holds_values = true,
                                  .holds_vectors = true,
                                  .holds_series = true,
                                  .labels = IW_LABEL_LINK,
                                  .begin = iw_columns_separate,
                                  .write_in_order = iw_check_indices,
                                  .write_in_any_order = iw_columns_write_piece,
                                  .end = end};
