#include "io/hdf5/metadata.h"

#include "io/hdf5/external.h"
#include "io/hdf5/holes.h"
#include "io/netcdf/classic.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ITEMS = 1 << 27 };

static H5I_type_t kind_of(const iw_h5 *h5, const char *path) {
    const hid_t object = H5Oopen(h5->id, path, h5->links);
    if (object < 0) return H5I_BADID;
    const H5I_type_t kind = H5Iget_type(object);
    (void)H5Oclose(object);
    return kind;
}

bool iw_h5_is_group(const iw_h5 *h5, const char *path) {
    return kind_of(h5, path) == H5I_GROUP;
}

bool iw_h5_is_dataset(const iw_h5 *h5, const char *path) {
    return kind_of(h5, path) == H5I_DATASET;
}

bool iw_h5_has(const iw_h5 *h5, const char *path, const char *attribute) {
    return H5Aexists_by_name(h5->id, path, attribute, h5->links) > 0;
}

void iw_strings_add(iw_arena *arena, iw_strings *list, const char *text) {
    const char **slot = text ? IW_ARENA_PUSH(arena, list->at, list->count) : NULL;
    if (slot) *slot = text;
}

typedef struct {
    iw_arena *arena;
    iw_strings names;
} listing;

static herr_t add_child(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    (void)group;
    (void)link;
    listing *list = context;
    iw_strings_add(list->arena, &list->names, iw_arena_text(list->arena, "%s", name));
    return list->arena->failed ? -1 : 0;
}

static herr_t add_attribute(hid_t object, const char *name, const H5A_info_t *info, void *list) {
    (void)info;
    return add_child(object, name, NULL, list);
}

iw_strings iw_h5_attributes(const iw_h5 *h5, const char *path) {
    listing list = {.arena = h5->arena};
    (void)H5Aiterate_by_name(h5->id, path, H5_INDEX_NAME, H5_ITER_INC, NULL, add_attribute, &list, h5->links);
    return list.names;
}

bool iw_h5_has_link(const iw_h5 *h5, const char *path) {
    return H5Lexists(h5->id, path, h5->links) > 0;
}

void iw_h5_first_child(const iw_h5 *h5, const char *group, char *name, size_t size) {
    if (H5Lget_name_by_idx(h5->id, group, H5_INDEX_NAME, H5_ITER_INC, 0, name, size, H5P_DEFAULT) < 0)
        *name = 0;
}

iw_strings iw_h5_children(const iw_h5 *h5, const char *group) {
    listing list = {.arena = h5->arena};
    (void)H5Literate_by_name(h5->id, group, H5_INDEX_NAME, H5_ITER_INC, NULL, add_child, &list, h5->links);
    return list.names;
}

const char *iw_h5_join(const iw_h5 *h5, const char *group, const char *name) {
    const size_t length = strlen(group);
    return iw_arena_text(h5->arena, "%s%s%s", group, length && group[length - 1] == '/' ? "" : "/", name);
}

/* An attribute or a dataset. */
typedef struct {
    hid_t id, type, space;
    bool is_attribute, too_long;
    size_t count;
} item;

static item open_item(const iw_h5 *h5, const char *path, const char *attribute) {
    item it = {.id = H5I_INVALID_HID, .is_attribute = attribute != NULL};
    if (!attribute)
        it.id = iw_h5_dataset_id(h5, path);
    else if (iw_h5_has(h5, path, attribute))
        it.id = H5Aopen_by_name(h5->id, path, attribute, H5P_DEFAULT, h5->links);
    if (it.id < 0) return it;
    it.type = attribute ? H5Aget_type(it.id) : H5Dget_type(it.id);
    it.space = attribute ? H5Aget_space(it.id) : H5Dget_space(it.id);
    const hssize_t count = H5Sget_simple_extent_npoints(it.space);
    it.count = count > 0 && count <= MOST_ITEMS ? (size_t)count : 0;
    it.too_long = count > MOST_ITEMS;
    return it;
}

static item open_list(const iw_h5 *h5, const char *path, const char *attribute) {
    const item it = open_item(h5, path, attribute);
    if (it.too_long)
        h5->arena->excess = iw_arena_text(h5->arena, "%s has too many items for a list: the limit is 2^27",
                                          attribute ? attribute : path);
    return it;
}

static void close_item(const item *it) {
    if (it->id < 0) return;
    (void)H5Sclose(it->space);
    (void)H5Tclose(it->type);
    (void)(it->is_attribute ? H5Aclose(it->id) : H5Dclose(it->id));
}

/* The stored type of the item or of its member, to be closed; negative if there is none. */
static hid_t stored_type(const item *it, const char *member) {
    if (it->count == 0) return H5I_INVALID_HID;
    if (!member) return H5Tcopy(it->type);
    const int index = H5Tget_member_index(it->type, member);
    return index < 0 ? H5I_INVALID_HID : H5Tget_member_type(it->type, (unsigned)index);
}

static bool read_item(const item *it, const char *member, hid_t type, void *values) {
    const hid_t whole = member ? H5Tcreate(H5T_COMPOUND, H5Tget_size(type)) : H5Tcopy(type);
    if (member) (void)H5Tinsert(whole, member, 0, type);
    const herr_t result = it->is_attribute ? H5Aread(it->id, whole, values)
                                           : H5Dread(it->id, whole, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    (void)H5Tclose(whole);
    return result >= 0;
}

static void mark_hole(const iw_region *whole, const iw_region *hole, double *values) {
    iw_region cursor = *hole;
    do {
        int64_t index = 0;
        for (int d = 0; d < whole->rank; d++) index = index * whole->high[d] + cursor.low[d];
        values[index] = NAN;
    } while (iw_region_next(hole, hole->rank, cursor.low));
}

/* Numbers that were never written are NaN. */
static bool read_doubles(const iw_h5 *h5, const item *it, const char *member, double *values) {
    const int variable = h5->classic && !it->is_attribute ? iw_classic_variable(h5->classic, it->id) : -1;
    if (variable >= 0) return iw_classic_read_doubles(h5->classic, variable, values);
    if (it->is_attribute || H5Dget_offset(it->id) != HADDR_UNDEF)
        return read_item(it, member, H5T_NATIVE_DOUBLE, values);
    const iw_h5_dataset stored = {.id = it->id, .creation = H5Dget_create_plist(it->id)};
    iw_region whole = iw_region_of_dataset(it->id);
    iw_holes holes;
    iw_status status = iw_holes_find(&stored, &whole, false, h5->arena, &holes, NULL);
    if (status == IW_OK && !member && H5Pget_external_count(stored.creation) > 0)
        status = iw_external_read(it->id, stored.creation, &whole, H5T_NATIVE_DOUBLE, values, NULL);
    else if (status == IW_OK && !read_item(it, member, H5T_NATIVE_DOUBLE, values))
        status = IW_ERR_INPUT;
    (void)H5Pclose(stored.creation);
    h5->arena->failed |= status == IW_ERR_MEMORY;
    if (status != IW_OK) holes = (iw_holes){1, &whole};
    for (size_t i = 0; i < holes.count; i++) mark_hole(&whole, holes.at + i, values);
    return whole.rank > 0;
}

static bool is_numeric(hid_t type) {
    const H5T_class_t kind = H5Tget_class(type);
    return kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
}

bool iw_h5_shape(const iw_h5 *h5, const char *path, iw_view *view) {
    *view = (iw_view){0};
    const item it = open_item(h5, path, NULL);
    if (it.id < 0) return false;
    hsize_t shape[H5S_MAX_RANK];
    const int rank = H5Sget_simple_extent_dims(it.space, shape, NULL);
    const bool usable = is_numeric(it.type) && rank >= 0 && rank <= IW_MOST_RANK;
    for (; usable && view->rank < rank; view->rank++) view->shape[view->rank] = (int64_t)shape[view->rank];
    close_item(&it);
    return usable;
}

iw_numbers iw_h5_member_numbers(const iw_h5 *h5, const char *path, const char *attribute,
                                const char *member) {
    const item it = open_list(h5, path, attribute);
    const hid_t stored = stored_type(&it, member);
    iw_numbers numbers = {0};
    if (stored >= 0) {
        if (is_numeric(stored) && IW_ARENA_NEW(h5->arena, numbers.at, it.count) &&
            read_doubles(h5, &it, member, numbers.at))
            numbers.count = it.count;
        numbers.integers = H5Tget_class(stored) != H5T_FLOAT;
        (void)H5Tclose(stored);
    }
    close_item(&it);
    return numbers;
}

static const char *trimmed(iw_arena *arena, const char *text, size_t room) {
    size_t length = text ? strnlen(text, room) : 0;
    while (length > 0 && text[length - 1] == ' ') length--;
    return length ? iw_arena_text(arena, "%.*s", (int)length, text) : "";
}

iw_strings iw_h5_member_strings(const iw_h5 *h5, const char *path, const char *attribute,
                                const char *member) {
    const item it = open_list(h5, path, attribute);
    const hid_t stored = stored_type(&it, member);
    iw_strings strings = {0};
    if (stored >= 0 && H5Tget_class(stored) == H5T_STRING) {
        const bool variable = H5Tis_variable_str(stored) > 0;
        const size_t size = variable ? sizeof(char *) : H5Tget_size(stored);
        void *raw = iw_arena_alloc(h5->arena, it.count, size);
        if (raw && IW_ARENA_NEW(h5->arena, strings.at, it.count) && read_item(&it, member, stored, raw))
            strings.count = it.count;
        for (size_t i = 0; i < strings.count; i++) {
            char *text = variable ? ((char **)raw)[i] : (char *)raw + i * size;
            strings.at[i] = trimmed(h5->arena, text, variable ? INT32_MAX : size);
            if (variable) (void)H5free_memory(text);
        }
    }
    if (stored >= 0) (void)H5Tclose(stored);
    close_item(&it);
    return strings;
}

/* An attribute's text, if it is nothing but numbers. */
static iw_numbers spelt_numbers(const iw_h5 *h5, const char *path, const char *attribute) {
    const char *text = attribute ? iw_h5_string(h5, path, attribute) : "";
    iw_numbers numbers = {.integers = !strpbrk(text, ".eE")};
    for (char *end = NULL; *text; text = end + strspn(end, " ,")) {
        const double value = strtod(text, &end);
        double *slot =
            end > text && strchr(" ,", *end) ? IW_ARENA_PUSH(h5->arena, numbers.at, numbers.count) : NULL;
        if (!slot) return (iw_numbers){0};
        *slot = value;
    }
    return numbers;
}

iw_numbers iw_h5_numbers(const iw_h5 *h5, const char *path, const char *attribute) {
    const iw_numbers numbers = iw_h5_member_numbers(h5, path, attribute, NULL);
    return numbers.count ? numbers : spelt_numbers(h5, path, attribute);
}

iw_strings iw_h5_strings(const iw_h5 *h5, const char *path, const char *attribute) {
    return iw_h5_member_strings(h5, path, attribute, NULL);
}

bool iw_h5_vector(const iw_h5 *h5, const char *path, const char *attribute, size_t count, double *values) {
    const item it = open_item(h5, path, attribute);
    const bool found = it.count == count && is_numeric(it.type) && read_doubles(h5, &it, NULL, values);
    close_item(&it);
    if (found || it.count != 1) return found;
    const iw_numbers spelt = spelt_numbers(h5, path, attribute);
    for (size_t i = 0; i < count && spelt.count == count; i++) values[i] = spelt.at[i];
    return spelt.count == count;
}

bool iw_h5_integers(const iw_h5 *h5, const char *path, const char *attribute, size_t count, uint64_t *bits) {
    const item it = open_item(h5, path, attribute);
    const bool found =
        it.count == count && H5Tget_class(it.type) == H5T_INTEGER &&
        read_item(&it, NULL, H5Tget_sign(it.type) == H5T_SGN_NONE ? H5T_NATIVE_UINT64 : H5T_NATIVE_INT64,
                  bits);
    close_item(&it);
    return found;
}

double iw_h5_number(const iw_h5 *h5, const char *path, const char *attribute, double otherwise) {
    double value = 0;
    return iw_h5_vector(h5, path, attribute, 1, &value) ? value : otherwise;
}

const char *iw_h5_string(const iw_h5 *h5, const char *path, const char *attribute) {
    const iw_strings strings = iw_h5_strings(h5, path, attribute);
    return strings.count ? strings.at[0] : "";
}

/* HDF5 searches the whole file for a reference's path, so the scale's own name is first tried in the groups
 * above the dataset. */
static bool find_scale(const iw_h5 *h5, hid_t dataset, const char *path, const hobj_ref_t *reference,
                       char name[IW_H5_LONGEST_NAME]) {
    static const char *const folders[] = {"", "scales/", "coords/", "grid/", "mesh/"};
    iw_h5 scale = *h5;
    scale.id = H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, reference);
    if (scale.id < 0) return false;
    const char *own = iw_h5_string(&scale, ".", "NAME");
    (void)H5Oclose(scale.id);
    for (size_t f = 0; f < sizeof folders / sizeof *folders && *own; f++)
        for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
            hobj_ref_t there = 0;
            (void)snprintf(name, IW_H5_LONGEST_NAME, "%.*s/%s%s", (int)(slash - path), path, folders[f], own);
            H5G_stat_t link = {0};
            if (H5Gget_objinfo(dataset, name, false, &link) >= 0 && link.type == H5G_DATASET &&
                H5Rcreate(&there, dataset, name, H5R_OBJECT, H5I_INVALID_HID) >= 0 && there == *reference)
                return true;
        }
    return H5Rget_name(dataset, H5R_OBJECT, reference, name, IW_H5_LONGEST_NAME) > 0;
}

iw_strings iw_h5_scales(const iw_h5 *h5, const char *path, int dimension) {
    iw_strings paths = {0};
    const item it = open_item(h5, path, "DIMENSION_LIST");
    const hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
    hvl_t lists[H5S_MAX_RANK];
    if (it.count > (size_t)dimension && it.count <= H5S_MAX_RANK && read_item(&it, NULL, type, lists)) {
        const hobj_ref_t *references = lists[dimension].p;
        for (size_t i = 0; i < lists[dimension].len; i++) {
            char name[IW_H5_LONGEST_NAME];
            if (find_scale(h5, it.id, path, references + i, name))
                iw_strings_add(h5->arena, &paths, iw_arena_text(h5->arena, "%s", name));
        }
        for (size_t i = 0; i < it.count; i++) (void)H5free_memory(lists[i].p);
    }
    (void)H5Tclose(type);
    close_item(&it);
    return paths;
}

static const char *describe_link(const iw_h5 *h5, const char *path) {
    H5L_info_t link;
    char value[IW_H5_LONGEST_NAME] = {0};
    if (H5Lget_info(h5->id, path, &link, h5->links) < 0) return NULL;
    if (link.type == H5L_TYPE_HARD)
        return iw_arena_text(h5->arena,
                             "%s is damaged, or was written in a newer format than this HDF5 %d.%d reads",
                             path, H5_VERS_MAJOR, H5_VERS_MINOR);
    if (link.u.val_size >= sizeof value || H5Lget_val(h5->id, path, value, sizeof value, h5->links) < 0)
        return NULL;
    const char *file = NULL, *object = NULL;
    if (link.type == H5L_TYPE_EXTERNAL &&
        H5Lunpack_elink_val(value, link.u.val_size, NULL, &file, &object) >= 0)
        return iw_arena_text(h5->arena,
                             "%s is an external link to %s in %s, which is missing or cannot be opened", path,
                             object, file);
    return iw_arena_text(h5->arena, "%s is a link to %s, which is missing", path, value);
}

const char *iw_h5_broken_link(const iw_h5 *h5, const char *path) {
    for (size_t end = 1; path[end - 1]; end++) {
        if (path[end] && path[end] != '/') continue;
        const char *start = iw_arena_text(h5->arena, "%.*s", (int)end, path);
        if (kind_of(h5, start) == H5I_BADID) return describe_link(h5, start);
    }
    return NULL;
}

bool iw_h5_scale_is_empty(const iw_h5 *h5, const char *scale) {
    return strstr(iw_h5_string(h5, scale, "NAME"), "This is a netCDF dimension but not a netCDF variable") !=
           NULL;
}

int iw_h5_integer_bits(const iw_h5 *h5, const char *path) {
    const item it = open_item(h5, path, NULL);
    const int bits = it.id >= 0 && H5Tget_class(it.type) == H5T_INTEGER ? 8 * (int)H5Tget_size(it.type) : 0;
    close_item(&it);
    return bits;
}

const char *iw_h5_linked_file(const iw_h5 *h5, const char **path) {
    char file[IW_H5_LONGEST_NAME] = "", own_file[IW_H5_LONGEST_NAME] = "", name[IW_H5_LONGEST_NAME];
    const hid_t object = H5Oopen(h5->id, *path, h5->links);
    if (object < 0) return NULL;
    (void)H5Fget_name(object, file, sizeof file);
    (void)H5Fget_name(h5->id, own_file, sizeof own_file);
    hobj_ref_t self;
    const bool linked = strcmp(file, own_file) != 0 &&
                        H5Rcreate(&self, object, ".", H5R_OBJECT, H5I_INVALID_HID) >= 0 &&
                        H5Rget_name(object, H5R_OBJECT, &self, name, sizeof name) > 0;
    (void)H5Oclose(object);
    if (!linked) return NULL;
    *path = iw_arena_text(h5->arena, "%s", name);
    return iw_arena_text(h5->arena, "%s", file);
}
