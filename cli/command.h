/* The program's commands. Results go to standard output, and all else to standard error. */
#ifndef IW_CLI_COMMAND_H
#define IW_CLI_COMMAND_H

#include "cli/console.h"
#include "io/import/polymesh.h"
#include "pipeline/export/meshes.h"
#include "pipeline/ranks.h"
#include "settings/settings.h"

typedef struct iw_command iw_command;

typedef struct {
    const iw_command *command;
    iw_settings settings;
    const char **operands;
    size_t operand_count;
    const char *narrowed; /* the key of the job's file from whose list the flags take only a part, or null */
    iw_resources resources;
    const iw_ranks *ranks;
    iw_console *console;
} iw_call;

/* One that fails with an empty message has said why already. */
typedef iw_status iw_command_function(iw_call *call, iw_error *err);

struct iw_command {
    const char *name;
    unsigned bit; /* IW_FOR_... */
    size_t least_operands, most_operands;
    iw_command_function *run;
    const char *const *extensions; /* of its output, then null; "" comes last. Null if it writes no file */
    const char *usage, *summary;
};

iw_command_function iw_command_run, iw_command_compress, iw_command_contour, iw_command_decode,
    iw_command_info, iw_command_verify, iw_command_merge, iw_command_stats, iw_command_example,
    iw_command_compress_mesh, iw_command_render, iw_command_serve, iw_command_view, iw_command_subdivide,
    iw_command_pack, iw_command_unpack, iw_command_tessellate, iw_command_triangulate, iw_command_resample;

/* Fills the call's settings and operands from the words after the command's name. The caller frees the
 * operands. */
iw_status iw_parse_arguments(const iw_command *command, int count, char **words, iw_call *call,
                             iw_error *err);

void iw_print_help(const iw_command *command);

/* Fails as wrong usage if the setting was not given. */
iw_status iw_require(const iw_call *call, const char *key, iw_error *err);

/* The same, with its flag and then `reason`, if one of the settings with these keys was given. A flag that
 * would do nothing is refused, so that nobody believes it did. */
iw_status iw_refuse_flags(const iw_call *call, const char *keys, const char *reason, iw_error *err);

/* Lists of keys for that, to be put side by side. */
#define IW_KEYS_OF_CHOOSING " dataset step index time "
#define IW_KEYS_OF_ARRAYS                                                                            \
    " axes origin spacing centering coordinates amr_level xdmf_order raw shape offset ignore_locks " \
    "ignore_trailing byte_order unwritten "
#define IW_KEYS_OF_WALLS " periodic caps "
#define IW_KEYS_OF_TABLES " columns decimal skip_bad_rows keep_odd_rows "

/* Each fails as wrong usage: if an output is missing, is named for another format, or would replace a file
 * that the call names; if `path` would replace such a file; and if two outputs are one file. */
iw_status iw_check_outputs(const iw_call *call, iw_error *err);
iw_status iw_protect_operands(const iw_call *call, const char *path, iw_error *err);
iw_status iw_keep_apart(const char *path, const char *other, iw_error *err);

/* The same checks for a further output, whose `extensions` are as a command's. */
iw_status iw_check_output(const iw_call *call, const char *path, const char *const *extensions,
                          iw_error *err);

/* Whether the call's path is a pattern, which may name many outputs. */
bool iw_takes_pattern(const iw_call *call);

/* A summary's line of errors. `world_cell` is the widest cell with `--units world`, and else 0. */
void iw_print_errors(const iw_totals *totals, double world_cell);

/* Says where an older file went, if one did. */
void iw_tell_aside(const iw_call *call, const iw_error *aside);

/* The line that ends a command that wrote a mesh. */
void iw_tell_mesh(const iw_call *call, const char *path, iw_mesh_size size);

/* Fails as wrong usage if flags that shape a figure contradict each other. */
iw_status iw_check_figure_flags(const iw_call *call, iw_error *err);

/* Begins a page that starts as the flags say. `color` stands for that flag, and `list` is as in
 * iw_page_options. */
iw_status iw_begin_page(const iw_call *call, const char *color, const char *list, const iw_writer *out,
                        iw_error *err);

/* Lists the operands' surfaces. The caller frees the catalogue, also after a failure. */
iw_status iw_open_surfaces(const iw_call *call, iw_catalogue *catalogue, iw_error *err);

/* Warns if there were surfaces, but a region or a limit on the bytes left no triangles of them. */
void iw_warn_of_emptiness(const iw_call *call, const iw_catalogue *catalogue, uint64_t triangles);

/* Whether an operand names a mesh or a point cloud, not a field. */
bool iw_names_mesh(const char *path);

/* Reads and mends a mesh, and says what was mended. */
iw_status iw_read_mesh_operand(const iw_call *call, const char *path, iw_polymesh *mesh, iw_error *err);

/* Measures the surface of the file `path` against the mesh that `--against` names. */
iw_status iw_command_verify_mesh(const iw_call *call, const char *path, const iw_reader *file,
                                 const iw_listing *listing, iw_error *err);

/* Of the isowave that made the surface, such as "1.2.3". */
iw_numeral iw_version_of(const iw_header *header);

/* The work of info --config. Fails as wrong usage for a surface that was made from a mesh. */
iw_status iw_print_config(const iw_card *card, iw_error *err);

/* The work of info on a file of fields. */
iw_command_function iw_command_field_info;

/* The work of info and verify on a packed grid. */
iw_status iw_command_packed_info(const iw_call *call, iw_error *err);
iw_status iw_command_verify_packed(const iw_call *call, const char *path, iw_error *err);

#endif
