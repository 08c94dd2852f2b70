/* Links can multiply a few groups into any number of paths. So HDF5 is asked about each group once, and the
 * paths are counted in memory before any is spelt out. */
#include "io/hdf5/search.h"

#include "core/random.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { DEEPEST = 16, MOST_PATHS = 1 << 20 };

typedef struct group group;

typedef struct {
    H5I_type_t kind; /* H5I_BADID if it leads nowhere */
    group *inner;
} member;

struct group {
    uint64_t identity;
    group *branches[2]; /* of a tree of all groups, by the bits of their identities */
    bool listed, entered;
    iw_strings names;
    member *members; /* one for each name */
};

/* The way down from the root, which has none before it. */
typedef struct trail {
    const struct trail *before;
    const char *name;
} trail;

typedef struct {
    const iw_h5 *h5;
    group *known;
    size_t paths; /* to groups, and to all that is in a group that was met before */
    bool too_deep;
    const char *word;
    iw_h5_found *found; /* null while counting */
} search;

/* By its file on the disk, since HDF5 numbers a linked file anew each time that it opens it. */
static uint64_t identity_of(hid_t object) {
    H5G_stat_t place = {0};
    struct stat file = {0};
    char name[IW_H5_LONGEST_NAME] = "";
    (void)H5Gget_objinfo(object, ".", true, &place);
    if (H5Fget_name(object, name, sizeof name) > 0) (void)stat(name, &file);
    return iw_hash(iw_hash(iw_hash((uint64_t)file.st_dev) + file.st_ino) +
                   (place.objno[0] ^ (uint64_t)place.objno[1] << 32));
}

static group *group_of(search *self, uint64_t identity) {
    group **link = &self->known;
    for (uint64_t bits = identity; *link && (*link)->identity != identity; bits >>= 1)
        link = &(*link)->branches[bits & 1];
    if (!*link && IW_ARENA_NEW(self->h5->arena, *link, 1)) (*link)->identity = identity;
    return *link;
}

static member member_at(search *self, const char *path) {
    const hid_t object = H5Oopen(self->h5->id, path, self->h5->links);
    if (object < 0) return (member){.kind = H5I_BADID};
    member result = {.kind = H5Iget_type(object)};
    if (result.kind == H5I_GROUP) result.inner = group_of(self, identity_of(object));
    (void)H5Oclose(object);
    return result;
}

static const char *path_of(const search *self, const trail *way) {
    return way->before ? iw_h5_join(self->h5, path_of(self, way->before), way->name) : "/";
}

static void list_group(search *self, group *here, const char *path) {
    const iw_strings names = iw_h5_children(self->h5, path);
    here->listed = true;
    if (!IW_ARENA_NEW(self->h5->arena, here->members, names.count)) return;
    here->names = names;
    for (size_t i = 0; i < names.count; i++)
        here->members[i] = member_at(self, iw_h5_join(self->h5, path, names.at[i]));
}

static bool holds(const char *text, const char *word) {
    while (*text && strncasecmp(text, word, strlen(word)) != 0) text++;
    return *text || !*word;
}

static void note(const search *self, H5I_type_t kind, const trail *way) {
    const char *text = kind == H5I_BADID ? iw_h5_broken_link(self->h5, path_of(self, way))
                       : kind == H5I_DATASET && holds(way->name, self->word) ? path_of(self, way)
                                                                             : NULL;
    iw_strings *list = kind == H5I_BADID ? &self->found->broken : &self->found->datasets;
    iw_strings_add(self->h5->arena, list, text);
}

static void walk(search *self, group *here, const trail *way, int depth) {
    const bool again = here->listed;
    if (!again) list_group(self, here, path_of(self, way));
    here->entered = true;
    for (size_t i = 0; i < here->names.count && self->paths <= MOST_PATHS && !self->h5->arena->failed; i++) {
        const member *one = here->members + i;
        const trail next = {way, here->names.at[i]};
        if (self->found)
            note(self, one->kind, &next);
        else
            self->paths += again || one->inner;
        if (!one->inner || one->inner->entered) continue;
        if (depth < DEEPEST)
            walk(self, one->inner, &next, depth + 1);
        else
            self->too_deep = true;
    }
    here->entered = false;
}

iw_status iw_h5_search(const iw_h5 *h5, const char *word, iw_h5_found *found, iw_error *err) {
    *found = (iw_h5_found){0};
    search self = {.h5 = h5, .word = word};
    group *root = member_at(&self, "/").inner;
    if (!root) return IW_OK;
    walk(&self, root, &(trail){0}, 0);
    if (self.paths > MOST_PATHS)
        return iw_fail(err, IW_ERR_INPUT,
                       "it has more than %d paths to groups, or through links to them; name the dataset by "
                       "its whole path",
                       MOST_PATHS);
    if (self.too_deep)
        return iw_fail(err, IW_ERR_INPUT,
                       "its groups are more than %d deep; name the dataset by its whole path", DEEPEST);
    self.found = found;
    walk(&self, root, &(trail){0}, 0);
    return IW_OK;
}
