/* The commands that turn surface files into other files: decode and merge. */
#include "pipeline/cli/command.h"

#include "io/mesh/export.h"
#include "pipeline/catalogue.h"

#include <stdio.h>

void iw_tell_mesh(const iw_call *call, const char *path, iw_mesh_size size) {
    iw_console_clear(call->console);
    if (!call->settings.quiet)
        printf("%s: %llu vertices, %llu triangles\n", path, (unsigned long long)size.vertices,
               (unsigned long long)size.triangles);
}

static iw_status prepare(const iw_call *call, iw_catalogue *catalogue, iw_error *err) {
    iw_status status =
        iw_catalogue_make(call->operands, call->operand_count, &call->settings, catalogue, err);
    if (status == IW_OK) status = iw_catalogue_protect(catalogue, call->settings.path, err);
    if (status == IW_OK) iw_output_sweep(call->settings.path);
    return status;
}

static iw_status decode(const iw_call *call, const iw_card *card, iw_error *err) {
    iw_file file;
    iw_status status = iw_file_open(card->path, &file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(&file);
    iw_mesh_size size;
    status = iw_decode_to_file(&reader, card->listing, &call->settings, call->settings.path, &call->resources,
                               &size, err);
    iw_file_close(&file);
    if (status == IW_OK) iw_tell_mesh(call, call->settings.path, size);
    return iw_card_blame(card, status, err);
}

iw_status iw_command_decode(iw_call *call, iw_error *err) {
    iw_catalogue catalogue = {0};
    iw_status status = iw_require(call, "path", err);
    if (status == IW_OK) status = iw_export_check_path(call->settings.path, err);
    if (status == IW_OK) status = prepare(call, &catalogue, err);
    if (status == IW_OK) status = iw_catalogue_require_one(&catalogue, err);
    if (status == IW_OK) status = decode(call, catalogue.cards, err);
    iw_catalogue_free(&catalogue);
    return status;
}

iw_status iw_command_merge(iw_call *call, iw_error *err) {
    iw_catalogue catalogue = {0};
    uint64_t bytes = 0;
    iw_status status = iw_require(call, "path", err);
    if (status == IW_OK) status = prepare(call, &catalogue, err);
    if (status == IW_OK) status = iw_catalogue_merge(&catalogue, call->settings.path, &bytes, err);
    if (status == IW_OK && !call->settings.quiet)
        printf("%s: %zu surfaces, %llu bytes\n", call->settings.path, catalogue.count,
               (unsigned long long)bytes);
    iw_catalogue_free(&catalogue);
    return status;
}
