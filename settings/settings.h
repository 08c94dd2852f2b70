/* Everything that a user can set. One table, in table.c, gives the flags, the INI keys and the help. */
#ifndef IW_SETTINGS_SETTINGS_H
#define IW_SETTINGS_SETTINGS_H

#include "coding/goal.h"
#include "io/container/header.h"
#include "io/text/values.h"
#include "settings/methods.h"
#include "volume/field.h"

/* The values of `basis` after the codings of fields. All but the first are for meshes only. */
enum {
    IW_BASIS_AUTO = IW_FIELD_CODINGS,
    IW_CHOSE_BIQUINTIC,
    IW_CHOSE_DOO,
    IW_CHOSE_DOO_SABIN,
    IW_CHOSE_POLAR
};

enum { IW_MOST_SETTINGS = 160 };

/* The members that are ints and name a choice count its alternatives in the table from 0. */
typedef struct {
    /* Input */
    const char *files, *datasets, *attributes; /* lists */
    bool has_step, has_index, has_time;
    int64_t step, index;
    double time;
    iw_field_options field; /* but for its dataset and step, which the members above give */

    /* Contour and quality */
    const char *isovalues; /* a list */
    double percentile;     /* that a number among them was taken as */
    bool has_percentile;
    double min_volume;
    double rms;                  /* infinite for none */
    double max_error;            /* 0 for ten times `rms` */
    const char *attribute_error; /* a list */
    int units;                   /* IW_UNITS_... */
    int basis;                   /* the iw_coding of a field, IW_BASIS_AUTO or IW_CHOSE_... */
    int effort;                  /* an iw_effort */
    double keep;
    int collapse;     /* IW_COLLAPSE_... */
    int coefficients; /* IW_COEFFICIENTS_... */
    int64_t islands, brick_cells;

    /* Output */
    const char *path, *report;
    bool components, append;
    int source; /* IW_SOURCE_... */

    /* Running */
    int64_t threads;
    size_t memory;
    int64_t shard[2]; /* I and N */
    bool force, verify, dry_run, quiet, watch;
    const char *verified_list;
    double settle, idle; /* seconds */

    /* Reading surface files */
    int64_t level, overview, triangles;
    size_t bytes;
    const char *against;
    bool salvage, json, histogram, config;

    int64_t port;
    int scene; /* of the example: 1 for the spray */
    iw_export_settings exports;
    iw_stats_settings stats;
    iw_mesh_settings mesh;
    iw_subdivision_settings subdivision;
    iw_grid_settings grid;
    iw_scatter_settings scatter;

    /* For each row of the table, the value as typed or null, and the folder where its paths start or null. */
    char *texts[IW_MOST_SETTINGS], *folders[IW_MOST_SETTINGS];
} iw_settings;

enum { IW_UNITS_CELLS, IW_UNITS_WORLD };
enum { IW_COLLAPSE_QUADRIC, IW_COLLAPSE_PUBLISHED };
enum { IW_COEFFICIENTS_SOLVED, IW_COEFFICIENTS_LIFTED };
enum { IW_SOURCE_NAME, IW_SOURCE_PATH };

/* The commands that take a setting. */
enum {
    IW_FOR_RUN = 1 << 0,
    IW_FOR_COMPRESS = 1 << 1,
    IW_FOR_CONTOUR = 1 << 2,
    IW_FOR_DECODE = 1 << 3,
    IW_FOR_INFO = 1 << 4,
    IW_FOR_VERIFY = 1 << 5,
    IW_FOR_MERGE = 1 << 6,
    IW_FOR_STATS = 1 << 7,
    IW_FOR_EXAMPLE = 1 << 8,
    IW_FOR_VIEW = 1 << 9,
    IW_FOR_RENDER = 1 << 10,
    IW_FOR_SUBDIVIDE = 1 << 11,
    IW_FOR_PACK = 1 << 12,
    IW_FOR_UNPACK = 1 << 13,
    IW_FOR_TESSELLATE = 1 << 14,
    IW_FOR_RESAMPLE = 1 << 15,
    IW_FOR_TRIANGULATE = 1 << 16,
    IW_FOR_SERVE = 1 << 20,
    IW_FOR_ENCODING = IW_FOR_RUN | IW_FOR_COMPRESS,
    IW_FOR_FIELDS = IW_FOR_ENCODING | IW_FOR_CONTOUR | IW_FOR_INFO | IW_FOR_VERIFY | IW_FOR_PACK,
    IW_FOR_ALL = (1 << 24) - 1
};

typedef struct iw_setting iw_setting;

typedef struct {
    /* Stores the value in `member`, which may point into `text`; false if the text is no such value. */
    bool (*parse)(const iw_setting *row, const char *text, void *member);
    const char *expects; /* completes "... is not"; null for one of the row's alternatives */
} iw_setting_kind;

struct iw_setting {
    const char *section, *key; /* the flag is the key, with '-' for '_' */
    const char *value; /* in the help: a placeholder, alternatives between '|', or null for a switch */
    const iw_setting_kind *kind;
    size_t member;
    unsigned commands;
    const char *help;
    const char *fallback; /* the default, unless that is zero */
    const char *flag;     /* where it is not the key; also accepted as a key */
    size_t given;         /* unless 0, a bool to set with the member */
    bool recorded;        /* it shapes the surface, so files keep it */
    bool of_wavelets;     /* giving it makes bicubic the default basis */
    bool repeats;         /* a list that its flag adds to each time */
    int64_t least, most;  /* for IW_INTEGER */
};

/* Ends with a zeroed row. */
extern const iw_setting IW_SETTINGS[];

void iw_settings_init(iw_settings *settings);
void iw_settings_free(iw_settings *settings);

/* The first row with that key or flag, or null. */
const iw_setting *iw_setting_find(const char *name);

/* The same among the rows that one of those commands takes: a name may mean more than one thing. */
const iw_setting *iw_setting_for(const char *name, unsigned commands);

/* The row that those commands take whose name is most like `name`, or null if none is near. */
const iw_setting *iw_setting_nearest(const char *name, unsigned commands);

/* Relative paths in `text` start at `folder`, which may be null. Fails as wrong usage, naming the value only.
 */
iw_status iw_settings_store(iw_settings *settings, const iw_setting *row, const char *text,
                            const char *folder, iw_error *err);

/* The row of "key" or "section.key", as an INI file has them. A failure suggests a name. */
iw_status iw_setting_named(const char *name, const iw_setting **found, iw_error *err);

/* Stores by such a name. */
iw_status iw_settings_set(iw_settings *settings, const char *name, const char *text, const char *folder,
                          iw_error *err);

/* Whether the first row with that key was set, even if to its default. */
bool iw_settings_given(const iw_settings *settings, const char *key);

/* Where the relative paths of a setting start, or null for the working directory. */
const char *iw_settings_folder(const iw_settings *settings, const char *key);

/* The recorded settings that differ from their defaults, as "key=value" lines that are the same however they
 * were typed. The basis is left out if it is `coding`. Null when out of memory. */
char *iw_settings_record(const iw_settings *settings, int coding);

/* Cuts the next of such lines off the front of `*rest`; false at the end. */
bool iw_record_next(char **rest, const char **key, const char **value);

/* Applies such lines, but not over what has been set. */
iw_status iw_settings_recall(iw_settings *settings, const char *record, iw_error *err);

/* Refuses settings that contradict each other. */
iw_status iw_settings_check(const iw_settings *settings, iw_error *err);

/* Reads an INI file. Messages name the file and the line. */
iw_status iw_settings_read(iw_settings *settings, const char *path, iw_error *err);

#endif
