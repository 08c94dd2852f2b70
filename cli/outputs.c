/* What can be said against a command's outputs before it starts. The files that an input refers to, and the
 * names that a pattern or a series gives, are checked where they become known. */
#include "cli/command.h"

#include "core/alloc.h"
#include "io/container/record.h"
#include "io/file/output.h"
#include "io/file/path.h"
#include "io/text/pattern.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static iw_status check_extension(const char *path, const char *const *extensions, iw_error *err) {
    const char *own = iw_path_extension(path);
    own += strcmp(own, ".") == 0;
    for (const char *const *one = extensions; *one; one++)
        if (strcasecmp(own, *one) == 0) return IW_OK;
    char list[128] = "";
    for (const char *const *one = extensions; *one && **one; one++) {
        const size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s%s",
                       !used               ? ""
                       : one[1] && *one[1] ? ", "
                                           : " or ",
                       *one);
    }
    return iw_fail(err, IW_ERR_USAGE, "%s: the name of this output must end in %s", path, list);
}

/* Taken as a name, a pattern would make each step of a user's loop replace the one before. */
static iw_status check_name(const char *path, bool may_be_pattern, iw_error *err) {
    if (strcmp(path, "-") == 0)
        return iw_fail(err, IW_ERR_USAGE, "-: outputs go to files, not to standard output");
    const char *found = NULL;
    const int length = may_be_pattern ? 0 : (int)iw_pattern_find(path, &found);
    if (length == 0) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE,
                   "%s: %.*s is filled in only for the isosurfaces of run, compress and contour", path,
                   length, found);
}

/* A name without an extension may hold a file of another kind, which the command would not know to keep. */
static iw_status check_kind(const char *path, const char *extension, iw_error *err) {
    iw_file file;
    if (*iw_path_extension(path) || iw_file_open(path, &file, NULL) != IW_OK) return IW_OK;
    const iw_reader reader = iw_file_reader(&file);
    const char *held = iw_record_recognise(IW_RECORD_SURFACE, &reader) ? ".isw"
                       : iw_record_recognise(IW_RECORD_GRID, &reader)  ? ".isg"
                                                                       : extension;
    iw_file_close(&file);
    return strcmp(held, extension) == 0
               ? IW_OK
               : iw_fail(err, IW_ERR_USAGE, "%s: it is an %s file, which would be lost; choose another path",
                         path, held);
}

static iw_status protect_operand(const char *path, const char *operand, iw_error *err) {
    const char *dataset = NULL;
    char *file = iw_print("%.*s", (int)iw_field_split(operand, &dataset), operand);
    const iw_status status =
        file ? iw_protect_inputs(path, (const char *[]){file}, 1, err) : iw_fail_memory(err);
    iw_free(file);
    return status;
}

iw_status iw_protect_operands(const iw_call *call, const char *path, iw_error *err) {
    const char *const others[] = {call->settings.mesh.base, call->settings.grid.tiling};
    iw_status status = iw_protect_inputs(path, others, sizeof others / sizeof *others, err);
    for (size_t i = 0; i < call->operand_count && status == IW_OK; i++)
        status = protect_operand(path, call->operands[i], err);
    return status;
}

iw_status iw_keep_apart(const char *path, const char *other, iw_error *err) {
    return iw_path_same_file(path, other) ? iw_fail(err, IW_ERR_USAGE, "%s: two outputs have this name", path)
                                          : IW_OK;
}

static iw_status check_site_list(const iw_call *call, const char *list, iw_error *err) {
    iw_status status = check_name(list, false, err);
    if (status == IW_OK) status = iw_protect_operands(call, list, err);
    if (status == IW_OK) status = iw_keep_apart(list, call->settings.path, err);
    return status == IW_OK ? check_extension(list, (const char *[]){".csv", ".txt", "", NULL}, err) : status;
}

bool iw_takes_pattern(const iw_call *call) {
    const unsigned bit = call->command->bit;
    return bit & (IW_FOR_RUN | IW_FOR_CONTOUR) ||
           (bit == IW_FOR_COMPRESS && !iw_names_mesh(call->operands[0]));
}

iw_status iw_check_output(const iw_call *call, const char *path, const char *const *extensions,
                          iw_error *err) {
    iw_status status = check_name(path, false, err);
    if (status == IW_OK) status = iw_protect_operands(call, path, err);
    if (status == IW_OK) status = check_extension(path, extensions, err);
    return status == IW_OK ? check_kind(path, *extensions, err) : status;
}

iw_status iw_check_outputs(const iw_call *call, iw_error *err) {
    const iw_command *command = call->command;
    const char *path = call->settings.path, *list = call->settings.scatter.site_list;
    if (!command->extensions) return IW_OK;
    iw_status status = iw_require(call, "path", err);
    if (status == IW_OK) status = check_name(path, iw_takes_pattern(call), err);
    if (status == IW_OK && call->settings.report) status = check_name(call->settings.report, false, err);
    if (status == IW_OK && !(command->bit & (IW_FOR_RUN | IW_FOR_MERGE)))
        status = iw_protect_operands(call, path, err);
    if (status == IW_OK) status = check_extension(path, command->extensions, err);
    if (status == IW_OK) status = check_kind(path, *command->extensions, err);
    return status == IW_OK && list ? check_site_list(call, list, err) : status;
}
