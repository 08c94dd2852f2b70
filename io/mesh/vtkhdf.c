/* VTKHDF 2.0 PolyData, with each step as a part. HDF5 lays the file out and writes the small tables. The
 * large arrays are contiguous, and are then copied to their places without it. */
#include "io/mesh/columns.h"

#include "core/alloc.h"
#include "io/hdf5/file.h"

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
    haddr_t *column_places, faces_place, offsets_place;
    bool failed;
    iw_error *err;
} layout;

static hid_t checked(layout *job, hid_t result) {
    if (result < 0 && !job->failed) (void)iw_fail_writing(job->mesh->output.file.name, job->err);
    job->failed |= result < 0;
    return result;
}

/* Without dates, so that the same surfaces give the same bytes. */
static hid_t undated(hid_t kind) {
    const hid_t properties = H5Pcreate(kind);
    (void)H5Pset_obj_track_times(properties, false);
    return properties;
}

static hid_t make_group(layout *job, hid_t parent, const char *name) {
    const hid_t creation = undated(H5P_GROUP_CREATE);
    const hid_t group = checked(job, H5Gcreate2(parent, name, H5P_DEFAULT, creation, H5P_DEFAULT));
    (void)H5Pclose(creation);
    return group;
}

/* Returns where in the file its values lie. They are left for later if `values` is null. */
static haddr_t put_array(layout *job, hid_t group, const char *name, hid_t type, uint64_t rows, int width,
                         const void *values) {
    const hid_t space = H5Screate_simple(width > 1 ? 2 : 1, (const hsize_t[]){rows, (hsize_t)width}, NULL);
    const hid_t creation = undated(H5P_DATASET_CREATE), link = H5Pcreate(H5P_LINK_CREATE);
    (void)H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    (void)H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    (void)H5Pset_char_encoding(link, H5T_CSET_UTF8);
    const hid_t array = checked(job, H5Dcreate2(group, name, type, space, link, creation, H5P_DEFAULT));
    if (values) (void)checked(job, H5Dwrite(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    const haddr_t place = H5Dget_offset(array);
    if (rows > 0 && place == HADDR_UNDEF) (void)checked(job, -1);
    (void)checked(job, H5Dclose(array));
    (void)H5Pclose(link);
    (void)H5Pclose(creation);
    (void)H5Sclose(space);
    return place;
}

static void put_table(layout *job, hid_t group, const char *name, size_t rows, int width) {
    (void)put_array(job, group, name, H5T_NATIVE_INT64, rows, width, job->table);
}

/* A `count` of 0 makes a scalar. */
static void put_attribute(layout *job, hid_t group, const char *name, hid_t type, hsize_t count,
                          const void *values) {
    const hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = checked(job, H5Acreate2(group, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    (void)checked(job, H5Awrite(attribute, type, values));
    (void)H5Aclose(attribute);
    (void)H5Sclose(space);
}

static void put_text(layout *job, hid_t group, const char *name, const char *text) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    (void)H5Tset_size(type, strlen(text));
    (void)H5Tset_strpad(type, H5T_STR_NULLPAD);
    put_attribute(job, group, name, type, 0, text);
    (void)H5Tclose(type);
}

static const char *column_name(const iw_export *mesh, size_t c) {
    return c == IW_POINTS ? "Points" : mesh->columns[c].kind == IW_NORMALS ? "Normals" : mesh->labels[c].text;
}

static void put_points(layout *job, hid_t root) {
    const iw_export *mesh = job->mesh;
    for (size_t p = 0; p < job->stored_count; p++) job->table[p] = (int64_t)job->stored[p].vertices;
    put_table(job, root, "NumberOfPoints", job->stored_count, 1);
    const hid_t data = make_group(job, root, "PointData");
    for (size_t c = 0; c < mesh->column_count; c++) {
        const int width = mesh->columns[c].kind == IW_VALUES ? 1 : 3;
        const hid_t type =
            mesh->columns[c].size == (size_t)width * sizeof(double) ? H5T_IEEE_F64LE : H5T_IEEE_F32LE;
        job->column_places[c] = put_array(job, c == IW_POINTS ? root : data, column_name(mesh, c), type,
                                          mesh->earlier_vertices, width, NULL);
    }
    if (mesh->options.normals) {
        const hid_t normals = checked(job, H5Dopen2(data, "Normals", H5P_DEFAULT));
        put_text(job, normals, "Attribute", "Normals");
        (void)H5Dclose(normals);
        put_text(job, data, "Normals", "Normals");
    }
    (void)H5Gclose(data);
}

static void put_topology(layout *job, hid_t root, int kind) {
    const iw_export *mesh = job->mesh;
    const bool filled = kind == POLYGONS;
    const uint64_t cells = filled ? mesh->earlier_triangles : 0;
    const hid_t group = make_group(job, root, TOPOLOGIES[kind]),
                index = mesh->wide_indices ? H5T_STD_I64LE : H5T_STD_I32LE;
    for (size_t p = 0; p < job->stored_count; p++)
        job->table[p] = filled ? (int64_t)job->stored[p].triangles : 0;
    put_table(job, group, "NumberOfCells", job->stored_count, 1);
    for (size_t p = 0; p < job->stored_count; p++) job->table[p] *= 3;
    put_table(job, group, "NumberOfConnectivityIds", job->stored_count, 1);
    const haddr_t faces = put_array(job, group, "Connectivity", index, 3 * cells, 1, NULL);
    const haddr_t offsets =
        put_array(job, group, "Offsets", index, cells + job->stored_count, 1, filled ? NULL : job->table);
    if (filled) {
        job->faces_place = faces;
        job->offsets_place = offsets;
    }
    (void)H5Gclose(group);
}

/* Fills the table with a weighted sum of what is stored before each step. Of several columns, only the
 * polygons' is not zero. */
static void tabulate_earlier(layout *job, int width, uint64_t per_part, uint64_t per_vertex,
                             uint64_t per_triangle) {
    memset(job->table, 0, job->step_count * TOPOLOGY_COUNT * sizeof *job->table);
    for (size_t s = 0; s < job->step_count; s++) {
        const amount earlier = job->steps[s].earlier;
        job->table[s * (size_t)width + (width > 1 ? POLYGONS : 0)] =
            (int64_t)(per_part * earlier.parts + per_vertex * earlier.vertices +
                      per_triangle * earlier.triangles);
    }
}

static void put_steps(layout *job, hid_t root) {
    const iw_export *mesh = job->mesh;
    const size_t count = job->step_count;
    const hid_t steps = make_group(job, root, "Steps"), data = make_group(job, steps, "PointDataOffsets");
    put_attribute(job, steps, "NSteps", H5T_NATIVE_INT64, 0, &(int64_t){(int64_t)count});
    for (size_t s = 0; s < count; s++) job->table[s] = 1;
    (void)put_array(job, steps, "Values", H5T_NATIVE_DOUBLE, count, 1, job->times);
    put_table(job, steps, "NumberOfParts", count, 1);
    tabulate_earlier(job, 1, 1, 0, 0);
    put_table(job, steps, "PartOffsets", count, 1);
    tabulate_earlier(job, 1, 0, 1, 0);
    put_table(job, steps, "PointOffsets", count, 1);
    for (size_t c = 1; c < mesh->column_count; c++) put_table(job, data, column_name(mesh, c), count, 1);
    tabulate_earlier(job, TOPOLOGY_COUNT, 0, 0, 1);
    put_table(job, steps, "CellOffsets", count, TOPOLOGY_COUNT);
    tabulate_earlier(job, TOPOLOGY_COUNT, 0, 0, 3);
    put_table(job, steps, "ConnectivityIdOffsets", count, TOPOLOGY_COUNT);
    (void)H5Gclose(data);
    (void)H5Gclose(steps);
}

static iw_status lay_out(void *context) {
    layout *job = context;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = undated(H5P_FILE_CREATE);
    (void)H5Pset_fapl_sec2(access);
    const hid_t file = checked(job, H5Fcreate(job->mesh->output.temporary, H5F_ACC_TRUNC, creation, access));
    (void)H5Pclose(creation);
    (void)H5Pclose(access);
    if (file < 0) return IW_ERR_OUTPUT;
    const hid_t root = make_group(job, file, "VTKHDF");
    put_attribute(job, root, "Version", H5T_NATIVE_INT64, 2, (const int64_t[]){2, 0});
    put_text(job, root, "Type", "PolyData");
    put_points(job, root);
    for (int kind = 0; kind < TOPOLOGY_COUNT; kind++) put_topology(job, root, kind);
    if (job->mesh->options.timed || job->mesh->part_count > 1) put_steps(job, root);
    (void)H5Gclose(root);
    (void)checked(job, H5Fclose(file));
    return job->failed ? IW_ERR_OUTPUT : IW_OK;
}

static iw_status copy_to(iw_export *mesh, haddr_t place, iw_file *scratch, uint64_t size, iw_error *err) {
    mesh->output.file.size = place;
    return size > 0 ? iw_append_scratch(mesh, scratch, size, err) : IW_OK;
}

static iw_status fill(iw_export *mesh, const layout *job, iw_error *err) {
    iw_status status = copy_to(mesh, job->faces_place, &mesh->faces,
                               3 * mesh->earlier_triangles * iw_index_bytes(mesh), err);
    for (size_t c = 0; c < mesh->column_count && status == IW_OK; c++)
        status = copy_to(mesh, job->column_places[c], &mesh->columns[c].scratch,
                         mesh->earlier_vertices * mesh->columns[c].size, err);
    uint64_t at = job->offsets_place;
    for (size_t p = 0; p < job->stored_count && status == IW_OK; p++) {
        status = iw_offsets_write(mesh, at, 0, job->stored[p].triangles + 1, err);
        at += (job->stored[p].triangles + 1) * iw_index_bytes(mesh);
    }
    return status;
}

/* VTK takes the number of parts from the first step, and loses any more that a later one has. So a step's
 * surfaces are one part. It also misplaces the offsets of a step that is stored after an empty part, so the
 * empty steps share one at the end. */
static void arrange(layout *job) {
    const iw_export_part *part = job->mesh->parts, *end = part + job->mesh->part_count;
    amount all = {0};
    while (part < end) {
        amount own = {1, 0, 0};
        job->times[job->step_count] = part->time;
        for (const size_t number = part->step; part < end && part->step == number; part++)
            own = (amount){1, own.vertices + part->vertices, own.triangles + part->triangles};
        job->steps[job->step_count++] = (step){all, own.vertices == 0};
        if (own.vertices == 0) continue;
        job->stored[job->stored_count++] = own;
        all = (amount){all.parts + 1, all.vertices + own.vertices, all.triangles + own.triangles};
    }
    for (step *one = job->steps; one < job->steps + job->step_count; one++) {
        if (!one->empty) continue;
        one->earlier = all;
        job->stored_count = (size_t)all.parts + 1;
    }
}

static iw_status end(iw_export *mesh, iw_error *err) {
    layout job = {.mesh = mesh, .err = err};
    const bool room = IW_NEW(job.table, mesh->part_count * TOPOLOGY_COUNT) &&
                      IW_NEW(job.times, mesh->part_count) && IW_NEW_ZERO(job.stored, mesh->part_count) &&
                      IW_NEW_ZERO(job.steps, mesh->part_count) &&
                      IW_NEW_ZERO(job.column_places, mesh->column_count);
    if (room) arrange(&job);
    iw_status status = room ? iw_output_lend(&mesh->output, err) : iw_fail_memory(err);
    if (status == IW_OK) status = iw_h5_locked(lay_out, &job);
    if (status == IW_OK) status = iw_output_take_back(&mesh->output, err);
    if (status == IW_OK) status = fill(mesh, &job, err);
    iw_free(job.table);
    iw_free(job.times);
    iw_free(job.stored);
    iw_free(job.steps);
    iw_free(job.column_places);
    return status;
}

const iw_mesh_format IW_VTKHDF = {".vtkhdf",
                                  .holds_normals = true,
                                  .holds_values = true,
                                  .holds_series = true,
                                  .labels = IW_LABEL_LINK,
                                  .begin = iw_columns_separate,
                                  .write_in_order = iw_check_indices,
                                  .write_in_any_order = iw_columns_write_piece,
                                  .end = end};
