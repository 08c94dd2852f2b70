#include "io/hdf5/virtual.h"

#include "core/fixed.h"
#include "io/file/path.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEEPEST = 8, WIDEST_GAP = 16 };

typedef struct {
    const iw_region *region;
    iw_region whole;
    const iw_mapping_visitor *visitor;
    iw_error *err;
    const char *home;
    char file[IW_H5_LONGEST_NAME], dataset[IW_H5_LONGEST_NAME]; /* as stored */
    hid_t target, source;
} walk;

/* Only where HDF5 itself would look. */
static const char *find_source(iw_arena *arena, const char *home, const char *name) {
    if (strcmp(name, ".") == 0) return home;
    if (name[0] == '/' && access(name, F_OK) == 0) return name;
    const char *relative = name[0] == '/' ? iw_path_name(name) : name;
    const int in_home = (int)(iw_path_name(home) - home);
    const char *folder = in_home ? iw_arena_text(arena, "%.*s", in_home - 1, home) : ".";
    const char *prefixes = getenv("HDF5_VDS_PREFIX");
    for (; prefixes && *prefixes; prefixes += strspn(prefixes, ":")) {
        const int length = (int)strcspn(prefixes, ":"), skip = strncmp(prefixes, "${ORIGIN}", 9) == 0 ? 9 : 0;
        const char *path =
            iw_arena_text(arena, "%s%.*s/%s", skip ? folder : "", length - skip, prefixes + skip, relative);
        if (access(path, F_OK) == 0) return path;
        prefixes += length;
    }
    const char *path = iw_arena_text(arena, "%s/%s", folder, relative);
    if (access(path, F_OK) == 0) return path;
    return access(relative, F_OK) == 0 ? relative : name[0] == '/' ? name : path;
}

/* In a stored name, %b stands for the number of a block, and %% for a percent sign. */
static const char *spell(iw_arena *arena, const char *name, int64_t block) {
    const char *done = "";
    for (const char *sign; (sign = strchr(name, '%')) != NULL && sign[1]; name = sign + 2)
        done = sign[1] == 'b'
                   ? iw_arena_text(arena, "%s%.*s%lld", done, (int)(sign - name), name, (long long)block)
                   : iw_arena_text(arena, "%s%.*s%%", done, (int)(sign - name), name);
    return iw_arena_text(arena, "%s%s", done, name);
}

/* The whole of a source, whose size is not stored. One that is too small counts as the target's low corner.
 */
static iw_hyperslab whole_source(const iw_mapping *mapping) {
    const iw_hyperslab *target = &mapping->target;
    iw_region wanted = mapping->extent;
    double count = 1;
    for (int d = 0; d < target->rank; d++) count *= (double)(target->count[d] * target->block[d]);
    if (target->irregular || iw_region_count(&wanted) >= count) return iw_hyperslab_of_region(&wanted);
    for (int s = wanted.rank - 1, d = target->rank - 1; s >= 0 && d >= 0; s--, d--)
        wanted.high[s] = target->count[d] * target->block[d];
    iw_hyperslab slab = iw_hyperslab_of_region(&wanted);
    if (iw_region_count(&wanted) == count) return slab;
    slab = iw_hyperslab_of_region(&mapping->extent);
    slab.count[0]++;
    slab.irregular = true;
    return slab;
}

/* Only whole blocks are kept. */
static void end_after(iw_hyperslab *slab, int64_t length) {
    slab->count[slab->unlimited] = length / slab->block[slab->unlimited];
    slab->unlimited = -1;
}

static iw_status visit_open(const walk *self, iw_mapping *mapping) {
    iw_hyperslab *source = &mapping->source;
    mapping->extent = iw_region_of_dataset(mapping->part->id);
    if (mapping->extent.rank == 0)
        return iw_fail(self->err, IW_ERR_INPUT, "%s has more than %d dimensions", mapping->path,
                       IW_MOST_RANK);
    *source = H5Sget_select_type(self->source) == H5S_SEL_ALL ? whole_source(mapping)
                                                              : iw_hyperslab_of_space(self->source);
    if (source->rank != mapping->extent.rank || (source->unlimited < 0) != (mapping->target.unlimited < 0))
        return iw_fail(self->err, IW_ERR_INPUT, "%s has another rank than what is mapped from it",
                       mapping->path);
    if (source->unlimited >= 0) {
        const int64_t length =
            iw_hyperslab_before(source, source->unlimited, mapping->extent.high[source->unlimited]);
        end_after(source, length);
        end_after(&mapping->target, length);
    }
    return self->visitor->visit(self->visitor->context, mapping);
}

static const char *file_of(const walk *self, int64_t block) {
    return find_source(self->visitor->arena, self->home, spell(self->visitor->arena, self->file, block));
}

static iw_status refuse_missing(const char *file, iw_error *err) {
    return iw_fail(err, IW_ERR_INPUT,
                   "its part %s is missing; restore that file, or set HDF5_VDS_PREFIX to its folder", file);
}

/* `block` is negative unless the names are patterns. */
static iw_status visit_source(const walk *self, const iw_hyperslab *target, int64_t block) {
    const iw_mapping_visitor *visitor = self->visitor;
    iw_h5_dataset part = {.id = H5I_INVALID_HID};
    iw_mapping mapping = {.file = file_of(self, block),
                          .path = spell(visitor->arena, self->dataset, block),
                          .same_file = strcmp(self->file, ".") == 0,
                          .part = &part,
                          .target = *target,
                          .target_space = self->target};
    if (visitor->arena->failed) return iw_fail_memory(self->err);
    if (access(mapping.file, F_OK) != 0) return block >= 0 ? IW_OK : refuse_missing(mapping.file, self->err);
    iw_h5 h5;
    iw_status status =
        iw_h5_open(&h5, mapping.file, visitor->ignore_locks, visitor->arena, visitor->busy, self->err);
    if (status == IW_OK && (block < 0 || H5Oexists_by_name(h5.id, mapping.path, h5.links) > 0))
        status = iw_h5_dataset_open(&part, &h5, mapping.path, self->err);
    if (part.id >= 0) status = visit_open(self, &mapping);
    iw_h5_dataset_close(&part);
    iw_h5_close(&h5);
    if (status != IW_OK) iw_error_prefix(self->err, "its part %s", mapping.file);
    return status;
}

/* HDF5 ends the dataset at the first file that it does not find, though later ones be there. */
static iw_status check_end(const walk *self, int64_t block) {
    if (access(file_of(self, block), F_OK) == 0) return IW_OK;
    for (int64_t later = block + 1; later <= block + WIDEST_GAP; later++)
        if (access(file_of(self, later), F_OK) == 0) return refuse_missing(file_of(self, block), self->err);
    return IW_OK;
}

/* Each block of the target has a source of its own. */
static iw_status visit_pattern(const walk *self, iw_hyperslab target) {
    hsize_t stride[IW_MOST_RANK], block[IW_MOST_RANK];
    if (H5Sget_regular_hyperslab(self->target, NULL, stride, NULL, block) < 0)
        return iw_h5_fail(self->err, "its list of sources is damaged");
    const int d = target.unlimited;
    const int64_t first = target.start[d], period = iw_max((int64_t)stride[d], 1);
    target.unlimited = -1;
    target.count[d] = (int64_t)block[d];
    target.stride[d] = target.block[d] = 1;
    const int64_t end = self->whole.high[d];
    iw_status status = self->region->high[d] == end
                           ? check_end(self, (iw_max(end - first, 0) + period - 1) / period)
                           : IW_OK;
    for (int64_t n = iw_max(self->region->low[d] - first, 0) / period;
         first + n * period < self->region->high[d] && status == IW_OK; n++) {
        target.start[d] = first + n * period;
        if (iw_hyperslab_meets(&target, self->region)) status = visit_source(self, &target, n);
    }
    return status;
}

static iw_status visit_mapping(walk *self, hid_t creation, size_t index) {
    const iw_hyperslab target = iw_hyperslab_of_space(self->target);
    if (!iw_hyperslab_meets(&target, self->region)) return IW_OK;
    if (H5Pget_virtual_filename(creation, index, self->file, sizeof self->file) < 0 ||
        H5Pget_virtual_dsetname(creation, index, self->dataset, sizeof self->dataset) < 0)
        return iw_h5_fail(self->err, "its list of sources is damaged");
    self->source = H5Pget_virtual_srcspace(creation, index);
    const bool pattern = target.unlimited >= 0 && iw_hyperslab_of_space(self->source).unlimited < 0;
    const iw_status status = pattern ? visit_pattern(self, target) : visit_source(self, &target, -1);
    (void)H5Sclose(self->source);
    return status;
}

iw_status iw_visit_mappings(const iw_h5_dataset *stored, const iw_region *region,
                            const iw_mapping_visitor *visitor, iw_error *err) {
    if (visitor->depth >= DEEPEST)
        return iw_fail(err, IW_ERR_INPUT, "its sources refer to each other, or are more than %d deep",
                       DEEPEST);
    walk self = {.region = region, .whole = iw_region_of_dataset(stored->id), .visitor = visitor, .err = err};
    size_t count = 0;
    if (H5Fget_name(stored->id, self.file, sizeof self.file) < 0 ||
        H5Pget_virtual_count(stored->creation, &count) < 0)
        return iw_h5_fail(err, "its list of sources is damaged");
    self.home = iw_arena_text(visitor->arena, "%s", self.file);
    iw_status status = IW_OK;
    for (size_t index = 0; index < count && status == IW_OK; index++) {
        self.target = H5Pget_virtual_vspace(stored->creation, index);
        status = visit_mapping(&self, stored->creation, index);
        (void)H5Sclose(self.target);
    }
    return status;
}
