/* An input while it is being made sense of: its files, its layout, and the variables and steps that it holds.
 * Everything in this folder, in blocks/, layouts/ and lookup/ runs under the HDF5 lock, and allocates from
 * the input's arena. Messages of failures leave out the input's own path, which the field adds. */
#ifndef IW_VOLUME_INPUT_INPUT_H
#define IW_VOLUME_INPUT_INPUT_H

#include "io/file/path.h"
#include "io/hdf5/dataset.h"
#include "io/hdf5/metadata.h"
#include "volume/input/options.h"
#include "volume/input/placement.h"
#include "volume/source/chunk_cache.h"

typedef struct iw_layout iw_layout;

/* A variable at one step. */
typedef struct {
    const char *name; /* the same at each of the variable's steps */
    const char *path; /* of its dataset or group, or "" */
    iw_step step;
    int64_t slice;      /* its place on a dimension of steps */
    int64_t components; /* above 1 for a vector */
    int64_t part;       /* these two are the layout's own */
    const void *detail; /* but of a broken step, the cause */
    const iw_layout *layout;
} iw_input_entry;

typedef struct {
    size_t count;
    iw_input_entry *at;
} iw_input_entries;

/* The stored numbers behind a source of values. */
typedef struct {
    iw_box_source *values, *numbers;
    iw_number_type type;
    iw_number_type carrier; /* what `numbers` gives, put in this type, has their bits */
    iw_value_rules rules;
    double wrap;                  /* as iw_box_source_unpacked takes it */
    const iw_h5_dataset *dataset; /* null if they are not in one */
    iw_view view;
} iw_storage;

/* One component of an entry, ready to be read. */
typedef struct {
    int64_t component;
    iw_box_source *source;
    iw_placement place;
    const char *layout, *value_unit;
    iw_storage storage; /* holds only if its `values` is `source` */
    const struct iw_amr_levels
        *levels; /* null unless it is one level of a mesh that is read at all its own */
} iw_variable;

/* What a file is recognised by. */
typedef struct {
    bool is_folder;
    size_t size;
    char bytes[1024];
} iw_file_start;

typedef struct iw_input {
    iw_arena arena;
    iw_error *err;
    const iw_field_options *options;
    const char *path;
    iw_h5 h5;            /* closed if the path is no HDF5 file */
    iw_file_start start; /* for `recognise` */
    struct iw_file_pool *file_pool;
    const iw_layout *layout;
    void *state; /* the layout's own */
    bool listed, busy;
    bool is_array; /* it is read as an array, whose axes may have any length */
    bool flat;     /* the whole file is from a 2-D run, which says more than any fault in choosing from it */
    bool refused_flat; /* by iw_refuse_flat */
    iw_input_entries entries;
    const char *notice;
    iw_strings files;
    size_t tracked_count; /* the datasets that hold its samples: see coverage.h */
    struct iw_tracked *tracked;
    size_t open_count;
    iw_h5 **open;
    const char *axes;           /* of the array that was opened last, or null */
    struct iw_listing *listing; /* these are for listing_cache.h */
    struct iw_note *notes;
    size_t files_taken;
    bool is_hdf5;
    iw_cache_budget budget;
    bool has_levels;    /* a hierarchy of several has been joined */
    size_t index_bytes; /* as in iw_field_info */
} iw_input;

/* How one simulation code or standard arranges its output. */
struct iw_layout {
    const char *name;
    const char *evidence;    /* completes "recognised by" */
    const char *step_groups; /* optional: a glob for the groups that hold one step each */
    bool (*recognise)(iw_input *in);
    /* Adds every entry, in any order. */
    iw_status (*list)(iw_input *in, iw_input_entries *entries);
    /* Optional. Adds the entries of the one dataset at `path`, without the cost of listing all. */
    iw_status (*list_dataset)(iw_input *in, const char *path, iw_input_entries *entries);
    /* Optional. Adds at least the entries whose paths end in a part that holds `word`, for less than listing
     * all. */
    iw_status (*list_like)(iw_input *in, const char *word, iw_input_entries *entries);
    /* The variable comes with its component, the identity placement, and the layout's name. */
    iw_status (*open)(iw_input *in, const iw_input_entry *entry, iw_variable *variable);
};

#define iw_refuse(in, ...) iw_fail((in)->err, IW_ERR_INPUT, __VA_ARGS__)
#define iw_text(in, ...) iw_arena_text(&(in)->arena, __VA_ARGS__)

static inline bool iw_is_set(const char *option) {
    return option && option[0];
}

/* Running out of memory here shows in the arena. */
void iw_input_add(iw_input *in, iw_input_entries *entries, iw_input_entry entry);

/* A step with whichever of the two is a finite number. */
iw_step iw_step_of(double number, double time);

/* Adds a line for the user to see, unless it is there already. */
void iw_input_notice(iw_input *in, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Refuses something from a 2-D run, and a grid that is flat or absurdly large. */
iw_status iw_refuse_flat(iw_input *in, const char *what);
iw_status iw_check_thickness(iw_input *in, const int64_t samples[3]);

/* Refuses an attribute of the grid for not being `count` numbers, unless the options place the grid. */
iw_status iw_refuse_place_attribute(iw_input *in, const char *path, const char *name, size_t count);

/* Refuses more steps or components than any run has. A small file can declare any number of them. */
iw_status iw_check_counts(iw_input *in, const char *name, int64_t steps, int64_t components);

/* Records that the field depends on a file. */
void iw_input_uses(iw_input *in, const char *path);

/* The file that `name` means when `referrer` names it: beside the referrer, as it stands, or by its last
 * part alone beside the referrer, since outputs get moved. If none exists, the first of these. */
const char *iw_input_find(iw_input *in, const char *referrer, const char *name);

/* The whole of a text file, or null. */
char *iw_input_read_text(iw_input *in, const char *path);

/* What comes before the last slash ("/" at the top, "." without one). */
const char *iw_parent(iw_input *in, const char *path);

/* The path of `name` in a group or a folder. */
const char *iw_below(iw_input *in, const char *path, const char *name);

/* The group that holds an object; null for the root. */
const char *iw_above(iw_input *in, const char *path);

bool iw_file_exists(const char *path);
bool iw_ends_with(const char *text, const char *end);

/* Whether `word` is one of `words`, which are separated by blanks, whatever its case. */
bool iw_is_one_of(const char *word, const char *words);

typedef char iw_word[32];

/* Copies the first of such words, and moves past it. False if none is left. */
bool iw_next_word(const char **words, iw_word first);

/* A file's number as an integer: -1 if it is none or too large. */
static inline int64_t iw_whole(double value) {
    return value > -0x1p52 && value < 0x1p52 ? (int64_t)value : -1;
}
static inline int iw_small(double value) {
    return value > -0x1p20 && value < 0x1p20 ? (int)value : -1;
}

/* The last run of digits in `text`, or NaN. */
double iw_last_number(const char *text);

#endif
