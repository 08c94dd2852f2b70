/* The commands on packed grids: pack and unpack, and their side of info and verify. */
#include "cli/command.h"

#include "cli/json.h"
#include "core/placer.h"
#include "io/file/file.h"
#include "methods/grid/operand.h"
#include "methods/grid/pack.h"

#include <stdio.h>

typedef struct {
    char text[112];
} phrase;

/* Slowest first, as HDF5 and NumPy give a shape. */
static phrase shape_of(const iw_array_info *info, const int64_t *samples) {
    phrase shape = {""};
    size_t used = 0;
    for (int axis = info->rank; axis-- > 0;)
        used += (size_t)snprintf(shape.text + used, sizeof shape.text - used, "%lld%s",
                                 (long long)samples[axis], axis ? " x " : "");
    return shape;
}

static phrase type_of(const iw_array_info *info) {
    phrase type;
    (void)snprintf(type.text, sizeof type.text, "%s%d",
                   info->type.kind == 'f'   ? "float"
                   : info->type.kind == 'u' ? "uint"
                                            : "int",
                   8 * info->type.size);
    return type;
}

static void print_packed(const char *path, const iw_packed *packed, uint64_t bytes) {
    const iw_array_info *info = &packed->info;
    const double count = (double)iw_array_count(info->samples);
    printf("%s: %llu bytes, %.3g bits a sample, %.3g times smaller than the bare numbers\n", path,
           (unsigned long long)bytes, 8 * (double)bytes / count, count * info->type.size / (double)bytes);
    printf("  array      %s, %s\n  wavelet    %s\n", shape_of(info, info->samples).text, type_of(info).text,
           IW_GRID_WAVELET_NAMES[packed->wavelet]);
    if (packed->bound > 0)
        printf("  error      largest %.6g, within %g\n", packed->error, packed->bound);
    else
        printf("  error      none: exact to the bit\n");
}

iw_status iw_command_pack(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_array *array = NULL;
    iw_status status = iw_open_operand(call->operands[0], settings, &array, err);
    if (status != IW_OK) return status;
    iw_say_notice(call->console, iw_array_notice(array));
    iw_pack_result result;
    status = iw_pack(array, settings->grid.wavelet, settings->grid.bound, settings->path, settings->force,
                     &call->resources, &result, err);
    iw_tell_aside(call, &result.aside);
    iw_console_clear(call->console);
    const iw_packed packed = {*iw_array_describe(array), .wavelet = settings->grid.wavelet,
                              .bound = settings->grid.bound, .error = result.error};
    if (status == IW_OK) iw_say_placed(call->console, iw_array_placed(array));
    if (status == IW_OK && !settings->quiet) print_packed(settings->path, &packed, result.bytes);
    iw_array_close(&array);
    return status;
}

typedef iw_status packed_work(const iw_call *call, const char *path, const iw_packed *packed, iw_error *err);

static iw_status with_packed(const iw_call *call, const char *path, packed_work *work, iw_error *err) {
    iw_file file;
    iw_packed packed;
    iw_status status = iw_file_open(path, &file, err);
    if (status != IW_OK) return status;
    status = iw_packed_open(iw_file_reader(&file), call->settings.salvage, &packed, err);
    if (status == IW_OK) status = work(call, path, &packed, err);
    if (status != IW_OK && status != IW_ERR_OUTPUT && status != IW_ERR_USAGE)
        iw_error_prefix(err, "%s", path);
    iw_packed_close(&packed);
    iw_file_close(&file);
    return status;
}

static iw_status unpack(const iw_call *call, const char *path, const iw_packed *packed, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_unpack_result result;
    const iw_status status = iw_unpack(packed, (int)settings->grid.halvings, settings->salvage,
                                       settings->path, &call->resources, &result, err);
    iw_console_clear(call->console);
    if (status == IW_OK && result.lost > 0)
        iw_say(call->console, "isowave: warning: %s: damaged or truncated: %lld of %lld blocks are lost",
               path, (long long)result.lost, (long long)iw_packed_count(packed));
    if (status == IW_OK && !settings->quiet)
        printf("%s: /field, %s, %s\n", settings->path, shape_of(&packed->info, result.samples).text,
               type_of(&packed->info).text);
    return status;
}

iw_status iw_command_unpack(iw_call *call, iw_error *err) {
    return with_packed(call, call->operands[0], unpack, err);
}

static iw_status describe(const iw_call *call, const char *path, const iw_packed *packed, iw_error *err) {
    const iw_array_info *info = &packed->info;
    if (!call->settings.json) {
        double box[2][3];
        iw_domain_bounds(&info->geometry, box[0], box[1]);
        print_packed(path, packed, packed->file.size);
        printf("  blocks     %lld of up to %s\n  domain     ", (long long)iw_packed_count(packed),
               shape_of(info, packed->block).text);
        for (int axis = 0; axis < 3; axis++)
            printf("[%g, %g]%s", box[0][axis], box[1][axis], axis < 2 ? " x " : "\n");
        return IW_OK;
    }
    cJSON *grid = cJSON_CreateObject();
    iw_json_add_text(grid, "file", path);
    iw_json_add_text(grid, "dataset", info->name);
    iw_json_add_text(grid, "type", type_of(info).text);
    iw_json_add_text(grid, "wavelet", IW_GRID_WAVELET_NAMES[packed->wavelet]);
    cJSON *shape = cJSON_AddArrayToObject(grid, "shape");
    for (int axis = info->rank; axis-- > 0;)
        iw_json_attach(shape, NULL, cJSON_CreateNumber((double)info->samples[axis]));
    iw_json_add_domain(grid, &info->geometry);
    cJSON_AddNumberToObject(grid, "bytes", (double)packed->file.size);
    cJSON_AddNumberToObject(grid, "bound", packed->bound);
    cJSON_AddNumberToObject(grid, "max_error", packed->error);
    return iw_json_print(grid, err);
}

iw_status iw_command_packed_info(const iw_call *call, iw_error *err) {
    const iw_status status = iw_refuse_flags(call, IW_KEYS_OF_CHOOSING IW_KEYS_OF_ARRAYS IW_KEYS_OF_WALLS,
                                             "needs --histogram, which reads a packed grid as a field", err);
    return status == IW_OK ? with_packed(call, call->operands[0], describe, err) : status;
}

static iw_status verify(const iw_call *call, const char *path, const iw_packed *packed, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_array *against = NULL;
    double error = 0;
    iw_settings recalled = *settings;
    if (packed->info.filled && !iw_settings_given(settings, "unwritten"))
        recalled.field.unwritten = IW_UNWRITTEN_FILL;
    iw_status status =
        settings->against ? iw_open_operand(settings->against, &recalled, &against, err) : IW_OK;
    if (status == IW_OK) status = iw_packed_verify(packed, against, &call->resources, &error, err);
    iw_console_clear(call->console);
    const long long count = iw_packed_count(packed);
    if (status == IW_OK && !settings->quiet) {
        printf("%s: ok, the checksums of %lld block%s match", path, count, count == 1 ? "" : "s");
        if (against && packed->bound > 0)
            printf("; the largest error is %.6g, within %g", error, packed->bound);
        printf("%s\n", against && packed->bound == 0 ? "; every bit is the field's" : "");
    }
    iw_array_close(&against);
    return status;
}

iw_status iw_command_verify_packed(const iw_call *call, const char *path, iw_error *err) {
    iw_status status = iw_refuse_flags(call, "isovalues" IW_KEYS_OF_WALLS IW_KEYS_OF_TABLES,
                                       "is not for a packed grid", err);
    if (status == IW_OK && !call->settings.against)
        status = iw_refuse_flags(call, IW_KEYS_OF_CHOOSING,
                                 "chooses nothing here: a packed grid is checked whole", err);
    return status == IW_OK ? with_packed(call, path, verify, err) : status;
}
