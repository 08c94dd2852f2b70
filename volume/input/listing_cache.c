#include "volume/input/listing_cache.h"

#include "core/alloc.h"
#include "core/random.h"

#include <string.h>
#include <sys/stat.h>
#include <time.h>

/* Two fields of a job can be in two files at once, where one has more steps. */
enum { LISTINGS_KEPT = 2 };

typedef struct iw_listing {
    iw_input in;
    size_t users;
    struct timespec began;
    size_t known; /* how many of its files `state` covers */
    uint64_t state;
    bool outdated;
} listing;

struct iw_listings {
    listing *kept[LISTINGS_KEPT]; /* the newest first */
};

/* Of a tree, by the bits of the keys' hashes. */
struct iw_note {
    const char *key;
    void *value;
    struct iw_note *branches[2];
};

void **iw_input_note(iw_input *in, const char *key) {
    uint64_t bits = 0;
    for (const char *c = key; *c; c++) bits = iw_hash(bits + (unsigned char)*c);
    struct iw_note **link = &in->notes;
    for (; *link && strcmp((*link)->key, key) != 0; bits >>= 1) link = &(*link)->branches[bits & 1];
    if (!*link && IW_ARENA_NEW(&in->arena, *link, 1)) (*link)->key = iw_text(in, "%s", key);
    return *link ? &(*link)->value : NULL;
}

static uint64_t add_files(uint64_t state, const char *const *files, size_t count) {
    for (size_t i = 0; i < count; i++) state = iw_path_add_state(state, files[i]);
    return state;
}

static void cover_new_files(listing *self) {
    self->state = add_files(self->state, self->in.files.at + self->known, self->in.files.count - self->known);
    self->known = self->in.files.count;
}

static void release(void *slot) {
    listing *self = *(listing **)slot;
    if (!self || --self->users > 0) return;
    iw_arena_free(&self->in.arena);
    iw_free(self);
}

static bool serves(const listing *self, const char *path) {
    return self && !self->outdated && !self->in.arena.failed && strcmp(self->in.path, path) == 0 &&
           add_files(0, self->in.files.at, self->known) == self->state;
}

static listing *begin(iw_listings *all, const char *path) {
    listing *self = NULL;
    if (!IW_NEW_ZERO(self, 1)) return NULL;
    release(all->kept + LISTINGS_KEPT - 1);
    for (int i = LISTINGS_KEPT - 1; i > 0; i--) all->kept[i] = all->kept[i - 1];
    all->kept[0] = self;
    self->users = 1;
    (void)clock_gettime(CLOCK_REALTIME, &self->began);
    self->in.h5.id = IW_H5_CLOSED;
    self->in.notice = "";
    self->in.path = iw_text(&self->in, "%s", path);
    iw_input_uses(&self->in, path);
    cover_new_files(self);
    return self;
}

iw_status iw_listing_join(iw_input *in) {
    iw_listings *all = in->options->listings;
    if (!all) return IW_OK;
    listing **slot = iw_arena_object(&in->arena, sizeof(listing *), release);
    if (!slot) return iw_fail_memory(in->err);
    for (int i = 0; i < LISTINGS_KEPT && !*slot; i++)
        if (serves(all->kept[i], in->path)) *slot = all->kept[i];
    if (!*slot) *slot = begin(all, in->path);
    if (!*slot) return iw_fail_memory(in->err);
    (*slot)->users++;
    in->listing = *slot;
    return IW_OK;
}

static void take_over(iw_input *in, const iw_input *lister) {
    in->layout = lister->layout;
    in->state = lister->state;
    if (lister->listed) in->entries = lister->entries;
    in->flat |= lister->flat;
    if (lister->arena.excess) in->arena.excess = lister->arena.excess;
    in->busy |= lister->busy;
    in->refused_flat |= lister->refused_flat;
    in->arena.failed |= lister->arena.failed;
    for (const char *line = lister->notice; *line; line = strchr(line, '\n') + 1)
        iw_input_notice(in, "%.*s", (int)strcspn(line, "\n"), line);
    for (; in->files_taken < lister->files.count; in->files_taken++)
        iw_input_uses(in, lister->files.at[in->files_taken]);
}

iw_input *iw_listing_enter(iw_input *in) {
    if (!in->listing) return in;
    iw_input *lister = &in->listing->in;
    lister->err = in->err;
    lister->options = in->options;
    lister->busy = lister->refused_flat = false;
    lister->h5 = in->h5;
    lister->h5.path = lister->path;
    lister->h5.arena = &lister->arena;
    return lister;
}

void iw_listing_leave(iw_input *in) {
    if (!in->listing) return;
    iw_input *lister = &in->listing->in;
    /* HDF5 would hand a file that is still open to the next who asks for it, as it was. */
    for (; lister->open_count > 0; lister->open_count--) iw_h5_close(lister->open[lister->open_count - 1]);
    cover_new_files(in->listing);
    take_over(in, lister);
}

bool iw_listing_is_outdated(iw_input *in) {
    listing *self = in->listing;
    for (size_t i = 0; self && i < in->files.count; i++) {
        struct stat facts;
        if (strcmp(in->files.at[i], in->path) == 0 || stat(in->files.at[i], &facts) != 0) continue;
        self->outdated |= facts.st_ctim.tv_sec != self->began.tv_sec
                              ? facts.st_ctim.tv_sec > self->began.tv_sec
                              : facts.st_ctim.tv_nsec >= self->began.tv_nsec;
    }
    return self && self->outdated;
}

iw_strings iw_listing_children(iw_input *in, const iw_h5 *h5, const char *group, const char *start) {
    const char *key =
        iw_text(in, "children %llx %s", (unsigned long long)iw_path_add_state(0, h5->path), group);
    iw_input *lister = iw_listing_enter(in);
    void **note = iw_input_note(lister, key);
    iw_strings *kept = note ? *note : NULL;
    if (note && !kept && IW_ARENA_NEW(&lister->arena, kept, 1)) {
        iw_h5 lasting = *h5;
        lasting.arena = &lister->arena;
        *kept = iw_h5_children(&lasting, group);
        *note = kept;
    }
    iw_listing_leave(in);
    const iw_strings names = kept ? *kept : (iw_strings){0};
    size_t first = 0, count = 0;
    for (size_t end = names.count; first < end;) {
        const size_t middle = (first + end) / 2;
        if (strcmp(names.at[middle], start) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    while (first + count < names.count && strncmp(names.at[first + count], start, strlen(start)) == 0)
        count++;
    return (iw_strings){count, count ? names.at + first : NULL};
}

iw_listings *iw_listings_new(void) {
    return iw_alloc_zero(1, sizeof(iw_listings));
}

void iw_listings_free(iw_listings **listings) {
    for (int i = 0; i < LISTINGS_KEPT && *listings; i++) IW_H5_LOCKED(release((*listings)->kept + i));
    iw_free(*listings);
    *listings = NULL;
}
