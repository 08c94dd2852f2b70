/* The program's commands. Results go to standard output, and all else to standard error. */
#ifndef IW_PIPELINE_CLI_COMMAND_H
#define IW_PIPELINE_CLI_COMMAND_H

#include "pipeline/cli/console.h"
#include "pipeline/meshes.h"
#include "pipeline/ranks.h"
#include "pipeline/settings/settings.h"

typedef struct iw_command iw_command;

typedef struct {
    const iw_command *command;
    iw_settings settings;
    const char **operands;
    size_t operand_count;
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
    const char *usage, *summary;
};

/* Ends with a zeroed row. */
extern const iw_command IW_COMMANDS[];

iw_command_function iw_command_run, iw_command_compress, iw_command_contour, iw_command_decode,
    iw_command_info, iw_command_verify, iw_command_merge, iw_command_stats, iw_command_example;

/* Fills the call's settings and operands from the words after the command's name. The caller frees the
 * operands. */
iw_status iw_parse_arguments(const iw_command *command, int count, char **words, iw_call *call,
                             iw_error *err);

/* For one command, or with null for the program. */
void iw_print_help(const iw_command *command);

/* Fails as wrong usage if the setting was not given. */
iw_status iw_require(const iw_call *call, const char *key, iw_error *err);

/* A summary's line of errors. `world_cell` is the widest cell with `--units world`, and else 0. */
void iw_print_errors(const iw_totals *totals, double world_cell);

/* The line that ends a command that wrote a mesh. */
void iw_tell_mesh(const iw_call *call, const char *path, iw_mesh_size size);

#include "pipeline/export/commands.h"
#include "pipeline/grid/commands.h"
#include "pipeline/mesh/commands.h"
#include "pipeline/scatter/commands.h"
#include "pipeline/subdivision/commands.h"
#include "pipeline/view/commands.h"

#endif
