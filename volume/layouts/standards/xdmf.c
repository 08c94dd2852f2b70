/* XDMF: XML that describes structured grids, in series and in blocks, whose arrays are in HDF5 files.
 * An HDF5 file is read by the XDMF file beside it, if one names it. */
#include "volume/layouts/standards/xdmf.h"
#include "core/order.h"
#include "volume/blocks/hierarchy.h"
#include "volume/blocks/stored_points.h"
#include "volume/layouts/standards/blanking.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 16, MOST_ELEMENTS = 1 << 22, SNIFFED_BYTES = 4096 };

/* One Attribute of one uniform Grid. */
typedef struct {
    const char *name;
    size_t step, order;
    double time;
    xmlNode *grid, *attribute;
    const xmlNode *series; /* the outermost that holds it */
} record;

typedef struct {
    const char *path;
    size_t count, steps;
    record *records;
} document;

static bool starts_as_xdmf(const char *path) {
    char start[SNIFFED_BYTES + 1] = "";
    FILE *file = iw_file_exists(path) ? fopen(path, "rb") : NULL;
    if (!file) return false;
    start[fread(start, 1, SNIFFED_BYTES, file)] = 0;
    (void)fclose(file);
    return strstr(start, "<Xdmf") || strstr(start, "<!DOCTYPE Xdmf");
}

/* Tries the data file's name, and each shorter one that ends where a part of it does. */
static const char *find_description(iw_input *in) {
    static const char *const endings[] = {"xdmf", "xmf", "xmf2", "xmf3", "xdmf2"};
    const char *name = iw_path_name(in->path);
    for (size_t end = strlen(name); end > 0; end--)
        for (size_t e = 0; e < sizeof endings / sizeof *endings && strchr("._-", name[end]); e++) {
            const char *path = iw_text(in, "%.*s.%s", (int)(name + end - in->path), in->path, endings[e]);
            const char *text = starts_as_xdmf(path) ? iw_input_read_text(in, path) : NULL;
            if (text && strstr(text, name)) return path;
        }
    return NULL;
}

static bool recognise(iw_input *in) {
    const char *path = in->h5.id >= 0 ? find_description(in) : starts_as_xdmf(in->path) ? in->path : NULL;
    document *state = NULL;
    if (path && IW_ARENA_NEW(&in->arena, state, 1)) state->path = path;
    in->state = state;
    return state != NULL;
}

/* What the DataItem of a Time holds, if it has one: a grid's time, or those of a series' members. */
static iw_status listed_times(iw_input *in, xmlNode *time, iw_numbers *times) {
    xmlNode *item = iw_xdmf_child(time, "DataItem", 0);
    const iw_status status = item ? iw_xdmf_numbers(in, item, times) : IW_OK;
    if (status != IW_OK) iw_error_prefix(in->err, "its Time at line %ld", xmlGetLineNo(time));
    return status;
}

/* Leaves `own` empty if the grid has none. */
static iw_status own_time(iw_input *in, xmlNode *grid, iw_numbers *own) {
    xmlNode *time = iw_xdmf_child(grid, "Time", 0);
    *own = iw_xdmf_split(in, iw_xdmf_attribute(in, time, "Value", NULL));
    if (own->count) return IW_OK;
    const iw_status status = listed_times(in, time, own);
    if (own->count > 1) own->count = 0;
    return status;
}

static bool is_grid(const xmlNode *node) {
    return iw_xdmf_is(node, "Grid") || iw_xdmf_is(node, "Domain");
}

/* What lies below a grid. */
typedef struct {
    size_t elements;
    int depth;
} bulk;

/* Without it a step, a block or a time would be lost unseen. */
static iw_status check_reference(iw_input *in, xmlNode *node) {
    if (node->type != XML_ELEMENT_NODE ||
        !iw_is_one_of((const char *)node->name, "Domain Grid Topology Attribute Time"))
        return IW_OK;
    xmlNode *target = iw_xdmf_follow(node);
    const bool lacks_times = target && iw_xdmf_is(target, "Time") && xmlFirstElementChild(target) &&
                             !iw_xdmf_follow(xmlFirstElementChild(target));
    if (target && !lacks_times) return IW_OK;
    return iw_refuse(in,
                     "the Reference of its %s at line %ld leads nowhere; restore what it names, or remove it",
                     (const char *)node->name, xmlGetLineNo(node));
}

/* References can multiply a few grids into any number, so each keeps its count and is gone through once. */
static iw_status check_bulk(iw_input *in, xmlNode *grid, int depth) {
    bulk *own = grid->_private;
    if (depth + (own ? own->depth : 0) > DEEPEST)
        return iw_refuse(in, "its grids contain themselves, or are nested more than %d deep", DEEPEST);
    if (own) return IW_OK;
    if (!IW_ARENA_NEW(&in->arena, own, 1)) return iw_fail_memory(in->err);
    for (xmlNode *child = grid->children; child; child = child->next) {
        xmlNode *node = iw_xdmf_follow(child);
        own->elements += node && (is_grid(node) || iw_xdmf_is(node, "Attribute"));
        iw_status status = check_reference(in, child);
        if (status == IW_OK && node && is_grid(node)) status = check_bulk(in, node, depth + 1);
        if (status != IW_OK) return status;
        if (!node || !is_grid(node)) continue;
        const bulk *inner = node->_private;
        own->elements += inner->elements;
        own->depth = (int)iw_max(own->depth, inner->depth + 1);
    }
    grid->_private = own;
    return own->elements <= MOST_ELEMENTS
               ? IW_OK
               : iw_refuse(in, "it has more than %d grids and attributes, with each reference counted",
                           MOST_ELEMENTS);
}

/* A Grid starts a step of its own if it is a member of a series, or has another time than the one before it.
 */
static iw_status walk(iw_input *in, xmlNode *parent, record within) {
    document *state = in->state;
    const bool is_series = iw_is_one_of(iw_xdmf_attribute(in, parent, "CollectionType", NULL), "Temporal");
    xmlNode *time = iw_xdmf_child(parent, "Time", 0);
    iw_numbers times = {0}, own = {0};
    iw_status status = is_series ? listed_times(in, time, &times) : IW_OK;
    const bool is_range =
        times.count >= 2 && iw_is_one_of(iw_xdmf_attribute(in, time, "TimeType", "Type"), "HyperSlab");
    if (is_series && !within.series) within.series = parent;
    size_t member = 0;
    for (xmlNode *child = parent->children; child && status == IW_OK; child = child->next) {
        xmlNode *node = iw_xdmf_follow(child);
        if (!node) continue;
        record *added = iw_xdmf_is(node, "Attribute") && iw_xdmf_child(parent, "Topology", 0)
                            ? IW_ARENA_PUSH(&in->arena, state->records, state->count)
                            : NULL;
        if (added) {
            *added = within;
            added->name = iw_xdmf_attribute(in, node, "Name", NULL);
            added->order = state->count;
            added->grid = parent;
            added->attribute = node;
        }
        if (!is_grid(node)) continue;
        status = own_time(in, node, &own);
        if (is_series || (own.count && member > 0 && own.at[0] != within.time)) within.step = ++state->steps;
        if (is_range || member < times.count)
            within.time = is_range ? times.at[0] + (double)member * times.at[1] : times.at[member];
        if (own.count) within.time = own.at[0];
        member++;
        if (status == IW_OK) status = walk(in, node, within);
    }
    return status;
}

static int compare_records(const void *left, const void *right) {
    const record *a = left, *b = right;
    const int order = strcmp(a->name, b->name);
    if (order) return order;
    return a->step != b->step ? IW_COMPARE(a->step, b->step) : IW_COMPARE(a->order, b->order);
}

/* By name, time and order, with those that have no time last. */
static int compare_times(const void *left, const void *right) {
    const record *a = left, *b = right;
    const double first = isnan(a->time) ? INFINITY : a->time, second = isnan(b->time) ? INFINITY : b->time;
    if (strcmp(a->name, b->name) != 0 || first == second) return compare_records(a, b);
    return first > second ? 1 : -1;
}

/* Where each block has a series of its own, their members with one time make one step. Sorts the records. */
static void unite_series(document *state) {
    record *records = state->records;
    if (state->count == 0) return;
    qsort(records, state->count, sizeof *records, compare_times);
    for (size_t i = 1, first = 0; i < state->count; i++) {
        if (strcmp(records[i].name, records[first].name) != 0 || records[i].time != records[first].time ||
            (records[i].series == records[first].series && records[i].step != records[first].step))
            first = i;
        records[i].step = records[first].step;
    }
    qsort(records, state->count, sizeof *records, compare_records);
}

static int64_t components_of(iw_input *in, xmlNode *attribute) {
    const char *kind = iw_xdmf_attribute(in, attribute, "AttributeType", "Type");
    xmlNode *item = iw_xdmf_child(attribute, "DataItem", 0);
    const iw_numbers shape = iw_xdmf_split(in, iw_xdmf_attribute(in, item, "Dimensions", NULL));
    if (iw_xdmf_joined(in, item, 0)) return 3;
    if (!kind[0] || iw_is_one_of(kind, "Scalar")) return 1;
    if (iw_is_one_of(kind, "None") && shape.count != 2 && shape.count != 4)
        return 1; /* as VTK writes most arrays */
    return shape.count == 2 || shape.count > 3 ? iw_whole(shape.at[shape.count - 1]) : 3;
}

/* An entry is the run of records with one name and step, which are its blocks. */
static iw_status list(iw_input *in, iw_input_entries *entries) {
    document *state = in->state;
    xmlNode *root = NULL;
    iw_status status = iw_xdmf_parse(in, state->path, &root);
    if (status == IW_OK) status = check_bulk(in, root, 0);
    if (status == IW_OK) status = walk(in, root, (record){.time = NAN});
    if (status != IW_OK) return status;
    unite_series(state);
    for (size_t first = 0, end = 0; first < state->count; first = end) {
        const record *head = state->records + first;
        iw_input_entry entry = {.name = head->name,
                                .step = iw_step_of(NAN, head->time),
                                .slice = (int64_t)head->step,
                                .detail = head,
                                .components = components_of(in, head->attribute)};
        status = iw_check_counts(in, entry.name, 1, entry.components);
        if (status != IW_OK) return status;
        for (; end < state->count && state->records[end].step == head->step &&
               strcmp(state->records[end].name, head->name) == 0;
             end++) {
            iw_xdmf_array array;
            if (iw_xdmf_names(in, iw_xdmf_child(state->records[end].attribute, "DataItem", 0), &array) &&
                (in->h5.id < 0 ? end == first
                               : strcmp(iw_path_name(array.file), iw_path_name(in->path)) == 0))
                entry.path = array.path;
        }
        entry.part = (int64_t)(end - first);
        if (entry.path || in->h5.id < 0) iw_input_add(in, entries, entry);
    }
    return IW_OK;
}

static iw_status place_by_points(iw_input *in, xmlNode *geometry, bool interleaved, const int64_t nodes[3],
                                 iw_placement *place, int order[3]) {
    iw_stored_piece points[3];
    for (int k = 0; k < 3; k++) {
        iw_xdmf_array array;
        const iw_status status =
            iw_xdmf_open(in, iw_xdmf_child(geometry, "DataItem", interleaved ? 0 : k), &array, NULL);
        if (status != IW_OK) return status;
        if (!iw_xdmf_piece(in, &array, nodes, interleaved ? 3 : 1, interleaved ? k : 0, points + k))
            return iw_refuse(in, "the points %s do not fit the Topology's Dimensions", array.path);
    }
    return iw_curvilinear_fit(in, points, place, order);
}

/* The placement of the grid's nodes, with triples taken as z, y, x. */
static iw_status place_nodes(iw_input *in, xmlNode *geometry, const int64_t nodes[3], iw_placement *place,
                             int order[3]) {
    const char *kind = iw_xdmf_attribute(in, geometry, "GeometryType", "Type");
    const iw_numbers shift = iw_xdmf_split(in, iw_xdmf_attribute(in, geometry, "Origin", NULL));
    for (size_t i = 0; i < shift.count && !in->options->has_origin; i++)
        if (shift.at[i] != 0)
            return iw_refuse(
                in, "its Geometry has an attribute Origin, which only some readers add; give --origin");
    if (geometry && (!kind[0] || iw_is_one_of(kind, "XYZ X_Y_Z")))
        return place_by_points(in, geometry, !iw_is_one_of(kind, "X_Y_Z"), nodes, place, order);
    const bool even = iw_is_one_of(kind, "ORIGIN_DXDYDZ");
    if (!even && !iw_is_one_of(kind, "VXVYVZ"))
        return iw_refuse(in, "its Geometry \"%s\" is missing or not that of a 3-D grid", kind);
    const bool spacing_first =
        even &&
        iw_is_one_of(iw_xdmf_attribute(in, iw_xdmf_child(geometry, "DataItem", 1), "Name", NULL), "Origin");
    for (int i = 0; i < (even ? 2 : 3); i++) {
        iw_numbers values;
        const iw_status status =
            iw_xdmf_numbers(in, iw_xdmf_child(geometry, "DataItem", spacing_first ? !i : i), &values);
        if (status != IW_OK) return status;
        if ((int64_t)values.count != (even ? 3 : nodes[i]))
            return iw_refuse(in,
                             "DataItem %d of its %s Geometry has %zu values, which does not fit the "
                             "Topology, whose Dimensions run z, y, x",
                             i + 1, kind, values.count);
        if (!even) place->nodes[i] = values.at;
        for (int axis = 0; axis < 3 && even; axis++)
            *(i ? &place->basis[axis][axis] : &place->origin[axis]) = values.at[2 - axis];
    }
    place->reason = even ? "ORIGIN_DXDYDZ" : "the node coordinates VXVYVZ";
    return IW_OK;
}

static iw_status read_topology(iw_input *in, const record *block, int64_t nodes[3]) {
    xmlNode *topology = iw_xdmf_child(block->grid, "Topology", 0);
    const char *kind = iw_xdmf_attribute(in, topology, "TopologyType", "Type");
    const iw_numbers shape =
        iw_xdmf_split(in, iw_xdmf_attribute(in, topology, "Dimensions", "NumberOfElements"));
    if (kind[0] == '2') return iw_refuse_flat(in, block->name);
    if (!iw_is_one_of(kind, "3DCoRectMesh 3DRectMesh 3DSMesh") || shape.count != 3)
        return iw_refuse(in, "%s is on a %s topology, but only structured 3-D grids are volumes", block->name,
                         kind);
    for (int axis = 0; axis < 3; axis++) nodes[axis] = iw_whole(shape.at[2 - axis]);
    return iw_check_thickness(in, nodes);
}

static iw_status read_block(iw_input *in, const record *block, int64_t components, int64_t component,
                            iw_stored_piece *piece, iw_placement *place) {
    int64_t nodes[3] = {0};
    int order[3] = {0, 1, 2};
    iw_xdmf_array array;
    *place = iw_placement_identity();
    iw_status status = read_topology(in, block, nodes);
    if (status == IW_OK)
        status = place_nodes(in, iw_xdmf_child(block->grid, "Geometry", 0), nodes, place, order);
    xmlNode *item = iw_xdmf_child(block->attribute, "DataItem", 0),
            *part = iw_xdmf_joined(in, item, (int)component);
    if (status == IW_OK) status = iw_xdmf_open(in, part ? part : item, &array, NULL);
    if (status != IW_OK) return status;
    if (part) components = 1;
    const int64_t cells[3] = {nodes[0] - 1, nodes[1] - 1, nodes[2] - 1};
    const char *center = iw_xdmf_attribute(in, block->attribute, "Center", NULL);
    const bool on_cells = iw_xdmf_piece(in, &array, cells, components, component, piece);
    if (!on_cells && !iw_xdmf_piece(in, &array, nodes, components, component, piece))
        return iw_refuse(in,
                         "%s does not fit the Topology's %lld x %lld x %lld nodes, z first; if it is stored "
                         "in another order, give --axes",
                         array.path, (long long)nodes[2], (long long)nodes[1], (long long)nodes[0]);
    if (iw_is_one_of(center, "Face Edge Grid Other") && in->options->centering == IW_CENTERING_AUTO)
        return iw_refuse(
            in,
            "%s has the Center %s, which does not say where its samples lie; give --centering and --origin",
            block->name, center);
    if (on_cells != iw_is_one_of(center, "Cell") && in->options->centering == IW_CENTERING_AUTO)
        return iw_refuse(
            in,
            "%s is declared as %s data, but has a value for each %s; settle it with --centering node or cell",
            block->name, on_cells ? "node" : "cell", on_cells ? "cell" : "node");
    for (int axis = 0; axis < 3 && on_cells; axis++) iw_place_cells(place, axis);
    iw_piece_reorder(piece, order);
    return IW_OK;
}

static double first_along(const iw_placement *place, int axis) {
    const double *list = place->nodes[axis] ? place->nodes[axis] : place->edges[axis];
    return list ? list[0] : place->origin[axis];
}

static bool start_together(const iw_placement *a, const iw_placement *b) {
    return first_along(a, 0) == first_along(b, 0) && first_along(a, 1) == first_along(b, 1) &&
           first_along(a, 2) == first_along(b, 2);
}

static iw_status join_blocks(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const record *blocks = entry->detail;
    const size_t count = (size_t)entry->part;
    iw_stored_piece *pieces = NULL;
    iw_placement *places = NULL;
    if (!IW_ARENA_NEW(&in->arena, pieces, count) || !IW_ARENA_NEW(&in->arena, places, count))
        return iw_fail_memory(in->err);
    for (size_t b = 0; b < count; b++) {
        const iw_status status =
            read_block(in, blocks + b, entry->components, variable->component, pieces + b, places + b);
        if (status != IW_OK) return status;
        if (b > 0 && !places[b].points && !places->points && start_together(places, places + b))
            return iw_refuse(in,
                             "two grids hold %s in one place; if they are steps, give each a Time, or their "
                             "collection the CollectionType Temporal",
                             entry->name);
    }
    const xmlNode *geometry = iw_xdmf_child(blocks->grid, "Geometry", 0);
    const bool has_triples =
        iw_is_one_of(iw_xdmf_attribute(in, geometry, "GeometryType", "Type"), "ORIGIN_DXDYDZ");
    const iw_status status = has_triples ? iw_xdmf_settle_order(in, pieces, places, count) : IW_OK;
    if (status != IW_OK) return status;
    places->reason = iw_text(in, "%s; %s data", places->reason, places->offset[0] != 0 ? "cell" : "node");
    if (in->h5.id >= 0)
        places->reason =
            iw_text(in, "%s: %s", iw_path_name(((const document *)in->state)->path), places->reason);
    if (count > 1) return iw_tiling_join(in, pieces, places, count, variable);
    variable->place = *places;
    return iw_pieces_join(in, pieces, 1, pieces->box.high, variable);
}

static iw_status open_grids(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_status status = join_blocks(in, entry, variable);
    if (iw_is_blanking(entry->name)) return status;
    for (const iw_input_entry *other = in->entries.at;
         other < in->entries.at + in->entries.count && status == IW_OK; other++) {
        if (other->slice != entry->slice || !iw_is_blanking(other->name)) continue;
        iw_variable ghosts = {.place = iw_placement_identity()};
        status = join_blocks(in, other, &ghosts);
        if (status == IW_OK)
            status = iw_blank(in, variable, other->name, &ghosts,
                              ghosts.place.offset[0] != 0 ? IW_FLAGS_OF_CELLS : IW_FLAGS_OF_POINTS);
    }
    return status;
}

const iw_layout iw_layout_xdmf = {.name = "XDMF",
                                  .evidence =
                                      "an Xdmf element, in the file or in one beside it that names it",
                                  .recognise = recognise,
                                  .list = list,
                                  .open = open_grids};
