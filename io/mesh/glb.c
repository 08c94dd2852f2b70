/* Binary glTF 2.0. It has only floats, so far or extreme coordinates go into the mesh's node; the node above
 * it turns the data's upward axis to y. */
#include "io/mesh/columns.h"

#include "io/image/srgb.h"
#include "io/mesh/text.h"

#include <cjson/cJSON.h>
#include <float.h>
#include <string.h>

enum { FRAME_BYTES = 28, COLOR_BYTES = 8, MOST_JSON_BYTES = 1 << 20 };
enum {
    UNSIGNED_SHORT = 5123,
    UNSIGNED_INT = 5125,
    FLOAT = 5126,
    VERTEX_BUFFER = 34962,
    INDEX_BUFFER = 34963
};

/* glTF forbids NaN. */
static const float MISSING = -FLT_MAX;

/* An empty surface has no mesh, but VTK reads no file without a buffer. */
static const uint32_t PADDING = 0;

static iw_status begin(iw_export *mesh, iw_error *err) {
    double low[3], high[3], size = 0;
    iw_domain_bounds(mesh->geometry, low, high);
    for (int axis = 0; axis < 3 && mesh->wide; axis++) {
        const double middle = low[axis] / 2 + high[axis] / 2;
        /* VTK reads the node in floats, so it holds one where the points can carry the rest. */
        const bool as_float =
            fabs(middle) < FLT_MAX && fabs((float)middle - middle) * FLT_EPSILON < mesh->tolerance;
        mesh->centre[axis] = as_float ? (float)middle : middle;
        size = fmax(size, high[axis] - low[axis]);
    }
    if (mesh->wide && (size > 1e30 || size < 1e-25)) mesh->scale = ldexp(1, ilogb(size));
    mesh->wide_indices = false;
    for (iw_column *column = mesh->columns; column < mesh->columns + mesh->column_count; column++)
        if (column->kind != IW_COLORS) column->size = (column->kind == IW_VALUES ? 1 : 3) * sizeof(float);
    return iw_columns_separate(mesh, err);
}

static size_t stored_size(const iw_column *column) {
    return column->kind == IW_COLORS ? COLOR_BYTES : column->size;
}

static uint64_t buffer_bytes(const iw_export *mesh) {
    uint64_t bytes = mesh->welder.triangle_count * 3 * sizeof(uint32_t);
    for (size_t c = 0; c < mesh->column_count; c++)
        bytes += mesh->welder.vertex_count * stored_size(&mesh->columns[c]);
    return mesh->welder.triangle_count > 0 ? bytes : sizeof PADDING;
}

static iw_status check_size(iw_export *mesh, const iw_portion *portion, iw_error *err) {
    (void)portion;
    if (buffer_bytes(mesh) <= UINT32_MAX - MOST_JSON_BYTES) return IW_OK;
    return iw_fail(err, IW_ERR_OUTPUT,
                   "%s: a .glb file cannot exceed 4 GiB; write VTKHDF, a region or a lower level",
                   mesh->output.file.name);
}

typedef struct {
    double low[3], high[3];
} bounds;

static iw_status widen(void *context, void *records, size_t count, iw_error *err) {
    (void)err;
    bounds *box = context;
    const float *numbers = records;
    for (size_t i = 0; i < count; i++, numbers += 3)
        for (int c = 0; c < 3; c++) {
            if (numbers[c] < box->low[c]) box->low[c] = numbers[c];
            if (numbers[c] > box->high[c]) box->high[c] = numbers[c];
        }
    return IW_OK;
}

/* cJSON answers a lack of memory with null, and ignores a null parent, so `failed` is checked once. */
typedef struct {
    cJSON *root, *accessors, *views;
    uint64_t offset;
    bool failed;
} document;

static cJSON *add(document *json, cJSON *parent, const char *name, cJSON *item) {
    if (name ? cJSON_AddItemToObject(parent, name, item) : cJSON_AddItemToArray(parent, item)) return item;
    cJSON_Delete(item);
    json->failed = true;
    return NULL;
}

static void add_number(document *json, cJSON *parent, const char *name, double value) {
    (void)add(json, parent, name, cJSON_CreateNumber(value));
}

static void add_text(document *json, cJSON *parent, const char *name, const char *text) {
    (void)add(json, parent, name,
              cJSON_CreateString(*text ? iw_label_of(text, IW_LABEL_TEXT, NULL, 0).text : ""));
}

static cJSON *add_object(document *json, cJSON *parent, const char *name) {
    return add(json, parent, name, cJSON_CreateObject());
}

static cJSON *add_array(document *json, cJSON *parent, const char *name) {
    return add(json, parent, name, cJSON_CreateArray());
}

/* Adds the next stretch of the buffer, and names it in `user`. */
static cJSON *add_accessor(document *json, cJSON *user, const char *role, const char *type, int component,
                           uint64_t count, size_t size) {
    const int number = cJSON_GetArraySize(json->accessors);
    cJSON *view = add_object(json, json->views, NULL), *accessor = add_object(json, json->accessors, NULL);
    add_number(json, user, role, number);
    add_number(json, view, "buffer", 0);
    add_number(json, view, "byteOffset", (double)json->offset);
    add_number(json, view, "byteLength", (double)(count * size));
    add_number(json, view, "target", component == UNSIGNED_INT ? INDEX_BUFFER : VERTEX_BUFFER);
    add_number(json, accessor, "bufferView", number);
    add_number(json, accessor, "componentType", component);
    add_number(json, accessor, "count", (double)count);
    add_text(json, accessor, "type", type);
    json->offset += count * size;
    return accessor;
}

static void add_column(document *json, cJSON *attributes, const iw_export *mesh, size_t c,
                       const bounds *box) {
    static const char *const ROLES[] = {"POSITION", "NORMAL", "COLOR_0"}, *const TYPES[] = {"VEC3", "VEC3",
                                                                                            "VEC4", "SCALAR"};
    const iw_column *column = &mesh->columns[c];
    cJSON *accessor =
        add_accessor(json, attributes, column->kind == IW_VALUES ? mesh->labels[c].text : ROLES[column->kind],
                     TYPES[column->kind], column->kind == IW_COLORS ? UNSIGNED_SHORT : FLOAT,
                     mesh->earlier_vertices, stored_size(column));
    if (column->kind == IW_POINTS) {
        (void)add(json, accessor, "min", cJSON_CreateDoubleArray(box->low, 3));
        (void)add(json, accessor, "max", cJSON_CreateDoubleArray(box->high, 3));
    } else if (column->kind == IW_COLORS) {
        (void)add(json, accessor, "normalized", cJSON_CreateTrue());
    } else if (column->kind == IW_VALUES) {
        add_text(json, accessor, "name", column->attribute.name);
        cJSON *extras = add_object(json, accessor, "extras");
        add_text(json, extras, "unit", column->attribute.unit);
        add_number(json, extras, "missing", MISSING);
    }
}

static void add_mesh(document *json, const iw_export *mesh, const bounds *box) {
    cJSON *root = json->root, *material = add_object(json, add_array(json, root, "materials"), NULL);
    cJSON *finish = add_object(json, material, "pbrMetallicRoughness");
    const double grey = mesh->options.color ? 1 : 0.7;
    (void)add(json, finish, "baseColorFactor",
              cJSON_CreateDoubleArray((const double[]){grey, grey, grey, 1}, 4));
    add_number(json, finish, "metallicFactor", 0);
    add_number(json, finish, "roughnessFactor", 0.5);
    (void)add(json, material, "doubleSided", cJSON_CreateTrue());
    cJSON *primitives =
        add_array(json, add_object(json, add_array(json, root, "meshes"), NULL), "primitives");
    cJSON *primitive = add_object(json, primitives, NULL),
          *attributes = add_object(json, primitive, "attributes");
    add_number(json, primitive, "material", 0);
    json->accessors = add_array(json, root, "accessors");
    json->views = add_array(json, root, "bufferViews");
    for (size_t c = 0; c < mesh->column_count; c++) add_column(json, attributes, mesh, c, box);
    (void)add_accessor(json, primitive, "indices", "SCALAR", UNSIGNED_INT, 3 * mesh->earlier_triangles,
                       sizeof(uint32_t));
}

static void add_nodes(document *json, const iw_export *mesh) {
    const double half = sqrt(0.5), turns[3][4] = {{0, 0, half, half}, {0, 0, 0, 1}, {-half, 0, 0, half}},
                 scale = mesh->scale;
    const iw_header *header = mesh->parts->header;
    add_number(json, json->root, "scene", 0);
    add_number(json, add_array(json, add_object(json, add_array(json, json->root, "scenes"), NULL), "nodes"),
               NULL, 0);
    cJSON *nodes = add_array(json, json->root, "nodes"), *upright = add_object(json, nodes, NULL),
          *surface = add_object(json, nodes, NULL);
    add_text(json, upright, "name", "upright");
    if (mesh->options.up != 1)
        (void)add(json, upright, "rotation", cJSON_CreateDoubleArray(turns[mesh->options.up], 4));
    add_number(json, add_array(json, upright, "children"), NULL, 1);
    add_text(json, surface, "name",
             header->texts[IW_TEXT_DATASET] ? header->texts[IW_TEXT_DATASET] : "surface");
    if (mesh->earlier_triangles > 0) add_number(json, surface, "mesh", 0);
    if (mesh->wide) (void)add(json, surface, "translation", cJSON_CreateDoubleArray(mesh->centre, 3));
    if (scale != 1)
        (void)add(json, surface, "scale", cJSON_CreateDoubleArray((const double[]){scale, scale, scale}, 3));
    cJSON *extras = add_object(json, surface, "extras");
    if (!header->of_mesh) add_number(json, extras, "isovalue", header->isovalue);
    if (mesh->options.timed) add_number(json, extras, "time", mesh->parts->time);
}

static iw_status write_head(iw_export *mesh, const bounds *box, iw_error *err) {
    document json = {.root = cJSON_CreateObject()};
    cJSON *asset = add_object(&json, json.root, "asset");
    add_text(&json, asset, "version", "2.0");
    add_text(&json, asset, "generator", "isowave");
    add_nodes(&json, mesh);
    if (mesh->earlier_triangles > 0) add_mesh(&json, mesh, box);
    add_number(&json, add_object(&json, add_array(&json, json.root, "buffers"), NULL), "byteLength",
               (double)buffer_bytes(mesh));
    char *text = json.failed ? NULL : cJSON_PrintUnformatted(json.root);
    cJSON_Delete(json.root);
    if (!text) return iw_fail_memory(err);
    const uint32_t text_size = (uint32_t)(strlen(text) + 3) / 4 * 4, size = (uint32_t)buffer_bytes(mesh);
    const uint32_t frame[] = {0x46546c67, 2, FRAME_BYTES + text_size + size, text_size, 0x4e4f534a};
    iw_bytes head = {0};
    iw_bytes_append(&head, frame, sizeof frame);
    iw_text_append(&head, "%-*s", (int)text_size, text);
    iw_bytes_append(&head, (const uint32_t[]){size, 0x004e4942}, 8);
    if (mesh->earlier_triangles == 0) iw_bytes_append(&head, &PADDING, sizeof PADDING);
    cJSON_free(text);
    return iw_text_flush(&head, &mesh->output.file, err);
}

static iw_status append_values(void *context, void *records, size_t count, iw_error *err) {
    float *values = records;
    for (size_t i = 0; i < count; i++)
        if (isnan(values[i])) values[i] = MISSING;
    const iw_writer out = iw_file_writer(context);
    return out.write(out.context, (iw_span){records, count * sizeof *values}, err);
}

/* glTF's colours are linear, and bytes would be too coarse for the dark ones. */
static iw_status append_colors(void *context, void *records, size_t count, iw_error *err) {
    uint16_t linear[256];
    for (int code = 0; code < 256; code++)
        linear[code] = (uint16_t)lrintf(iw_light_of((float)code / 255) * UINT16_MAX);
    iw_bytes colors = {0};
    for (const uint8_t *rgb = records; count > 0; count--, rgb += 3)
        iw_bytes_append(&colors,
                        (const uint16_t[]){linear[rgb[0]], linear[rgb[1]], linear[rgb[2]], UINT16_MAX},
                        COLOR_BYTES);
    return iw_text_flush(&colors, context, err);
}

static iw_status end(iw_export *mesh, iw_error *err) {
    const uint64_t vertices = mesh->earlier_vertices;
    bounds box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    iw_status status = iw_column_scan(&mesh->columns[IW_POINTS], vertices, widen, &box, err);
    if (status == IW_OK) status = write_head(mesh, &box, err);
    if (mesh->earlier_triangles == 0) return status;
    for (iw_column *column = mesh->columns; column < mesh->columns + mesh->column_count && status == IW_OK;
         column++)
        status = column->kind == IW_VALUES
                     ? iw_column_scan(column, vertices, append_values, &mesh->output.file, err)
                 : column->kind == IW_COLORS
                     ? iw_column_scan(column, vertices, append_colors, &mesh->output.file, err)
                     : iw_append_scratch(mesh, &column->scratch, vertices * column->size, err);
    return status == IW_OK
               ? iw_append_scratch(mesh, &mesh->faces, mesh->earlier_triangles * 3 * sizeof(uint32_t), err)
               : status;
}

const iw_mesh_format IW_GLB = {".glb",
                               .holds_normals = true,
                               .holds_colors = true,
                               .holds_values = true,
                               .labels = IW_LABEL_GLTF,
                               .begin = begin,
                               .write_in_order = check_size,
                               .write_in_any_order = iw_columns_write_piece,
                               .end = end};
