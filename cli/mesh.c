/* The commands compress and verify, for meshes and point clouds. */
#include "cli/command.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/import/import.h"
#include "io/import/mend.h"
#include "io/points/points.h"
#include "methods/mesh/compress.h"
#include "methods/mesh/verify.h"
#include "pipeline/goal.h"
#include "pipeline/replace.h"
#include "pipeline/verify/surface.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool names_table(const char *path) {
    const char *extension = iw_path_extension(path);
    return !strcasecmp(extension, ".xyz") || !strcasecmp(extension, ".csv") || !strcasecmp(extension, ".tsv");
}

bool iw_names_mesh(const char *path) {
    return iw_import_format_of(path) != IW_IMPORT_FORMATS || names_table(path);
}

static iw_status read_cloud_table(const iw_call *call, const char *path, iw_polymesh *cloud, iw_error *err) {
    const iw_scatter_settings *own = &call->settings.scatter;
    const iw_table_options options = {own->columns, (iw_decimal)own->decimal, own->skip_bad_rows,
                                      own->keep_odd_rows};
    iw_points points;
    iw_status status = iw_points_read(path, &options, &points, err);
    *cloud = (iw_polymesh){0};
    if (status == IW_OK && !IW_NEW_ZERO(cloud->polygons.starts, 1)) status = iw_fail_memory(err);
    if (status == IW_OK) {
        iw_say_notice(call->console, points.notice);
        cloud->polygons.vertex_count = (uint32_t)points.count;
        cloud->points = points.at;
        points.at = NULL;
    }
    iw_points_free(&points);
    return status;
}

iw_status iw_read_mesh_operand(const iw_call *call, const char *path, iw_polymesh *mesh, iw_error *err) {
    if (names_table(path)) return read_cloud_table(call, path, mesh, err);
    iw_mended mended;
    iw_error text;
    const iw_status status = iw_import_mended(path, mesh, &mended, err);
    if (status == IW_OK && iw_mended_describe(&mended, &text))
        iw_say(call->console, "isowave: note: %s: %s", path, text.message);
    if (status == IW_OK && *mesh->left_out)
        iw_say(call->console, "isowave: note: %s: only the shape is used; left out: %s", path,
               mesh->left_out);
    if (status == IW_OK && mesh->ends_abruptly)
        iw_say(call->console, "isowave: warning: %s: its last line has no end, so the file may be truncated",
               path);
    return status;
}

static iw_status check_call(const iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_status status = iw_mesh_check_settings(settings, err);
    if (status == IW_OK && settings->units == IW_UNITS_CELLS)
        status = iw_refuse_flags(call, "units", "cannot be cells: a mesh's bounds are in its own units", err);
    return status != IW_OK || names_table(call->operands[0]) ? status
                                                             : iw_refuse_table_settings(settings, err);
}

static iw_status read_base(const iw_call *call, const iw_polymesh *mesh, iw_polymesh *base, iw_error *err) {
    const char *path = call->settings.mesh.base;
    if (mesh->polygons.face_count > 0)
        return iw_fail(err, IW_ERR_USAGE, "%s: it has faces, and --base is for point clouds",
                       call->operands[0]);
    const iw_status status = iw_read_mesh_operand(call, path, base, err);
    if (status != IW_OK || base->polygons.face_count > 0) return status;
    return iw_fail(err, IW_ERR_INPUT, "%s: a base mesh needs faces", path);
}

static void print_summary(const iw_mesh_request *request, const iw_mesh_outcome *outcome, size_t bytes,
                          double seconds) {
    const iw_totals *totals = &outcome->totals;
    const uint32_t count = request->mesh->polygons.vertex_count;
    const bool cloud = request->mesh->polygons.face_count == 0;
    printf("%s: %zu bytes, %.2f bits a %s\n", request->settings->path, bytes, 8.0 * (double)bytes / count,
           cloud ? "point" : "vertex");
    if (cloud) printf("  cloud      %u points, %.3g apart\n", count, outcome->unit);
    printf("  %-10s %llu vertices, %llu triangles, %llu component%s", cloud ? "wrap" : "mesh",
           (unsigned long long)totals->vertices, (unsigned long long)totals->triangles,
           (unsigned long long)totals->components, totals->components == 1 ? "" : "s");
    if (!cloud) printf("; mean edge %.3g", outcome->unit);
    printf("\n  base mesh  %llu vertices, %d levels, %s%s\n", (unsigned long long)totals->base_vertices,
           totals->levels, outcome->basis, request->settings->subdivision.lossless ? ", lossless" : "");
    printf("  error      RMS %.3g, largest %.3g, %s\n  seconds    %.2f\n", outcome->reached.rms,
           outcome->reached.max_error,
           cloud ? "from the points, in their own units" : "in the mesh's own units", seconds);
}

static iw_status write_surface(const iw_call *call, const iw_mesh_request *request, double start,
                               iw_error *err) {
    iw_output output = {0};
    iw_bytes bytes = {0};
    iw_mesh_outcome outcome;
    const iw_writer memory = iw_memory_writer(&bytes), file = iw_file_writer(&output.file);
    iw_status status = iw_output_open(request->settings->path, &output, err);
    if (status == IW_OK && !request->settings->force && !request->settings->append)
        status = iw_check_room(request->settings->path, 1, err);
    if (status == IW_OK) {
        status = iw_compress_mesh(request, &memory, &outcome, err);
        if (status != IW_OK) iw_error_prefix(err, "%s", request->name);
    }
    if (status == IW_OK) status = file.write(file.context, iw_bytes_span(&bytes), err);
    iw_error aside = {""};
    if (status == IW_OK)
        status = iw_commit_surfaces(&output,
                                    &(iw_replacing){.force = request->settings->force,
                                                    .append = request->settings->append,
                                                    .untimed = true},
                                    &aside, err);
    iw_tell_aside(call, &aside);
    if (status == IW_OK && *outcome.warning.message)
        iw_say(call->console, "isowave: warning: %s: %s", request->name, outcome.warning.message);
    iw_console_clear(call->console);
    if (status == IW_OK && !request->settings->quiet)
        print_summary(request, &outcome, bytes.size, iw_seconds() - start);
    iw_output_close(&output);
    iw_bytes_free(&bytes);
    return status;
}

iw_status iw_command_compress_mesh(iw_call *call, iw_error *err) {
    const double start = iw_seconds();
    const char *base_path = call->settings.mesh.base;
    iw_polymesh mesh = {0}, base = {0};
    const iw_mesh_request request = {&mesh, base_path && strcmp(base_path, "box") != 0 ? &base : NULL,
                                     call->operands[0], &call->settings, &call->resources};
    iw_status status = check_call(call, err);
    if (status == IW_OK) status = iw_read_mesh_operand(call, request.name, &mesh, err);
    if (status == IW_OK && request.base) status = read_base(call, &mesh, &base, err);
    if (status == IW_OK) status = write_surface(call, &request, start, err);
    iw_polymesh_free(&mesh);
    iw_polymesh_free(&base);
    return status;
}

static iw_status judge(const iw_call *call, const char *path, bool cloud, const iw_mesh_verdict *verdict,
                       iw_error *err) {
    const char *against = call->settings.against;
    iw_console_clear(call->console);
    printf("%s: against %s, RMS %.3g and largest error %.3g, in its own units\n", path, against,
           verdict->found.rms, verdict->found.max_error);
    if (!verdict->same_source)
        iw_say(call->console, "isowave: warning: %s: it is not what %s was made from", against, path);
    if (verdict->found.rms > verdict->promised.rms * IW_SAMPLING_SLACK)
        return iw_fail(err, IW_ERR_INPUT, "the RMS distance is over its bound of %g", verdict->promised.rms);
    if (!verdict->within)
        return iw_fail(err, IW_ERR_INPUT, "the largest distance is over its bound of %g",
                       verdict->promised.max_error);
    if (!verdict->same_topology) return iw_fail(err, IW_ERR_INPUT, "its topology is not the mesh's");
    printf("%s: %s%s\n", path, cloud ? "" : "the topology is the mesh's, and ",
           isfinite(verdict->promised.max_error) ? "the bounds hold" : "with `keep` it promises no bounds");
    return IW_OK;
}

iw_status iw_command_verify_mesh(const iw_call *call, const char *path, const iw_reader *file,
                                 const iw_listing *listing, iw_error *err) {
    if (!iw_names_mesh(call->settings.against))
        return iw_fail(err, IW_ERR_USAGE,
                       "it was made from a mesh, so --against takes a .ply, .obj, .off or .stl file, or a "
                       "table of points");
    iw_polymesh mesh = {0};
    iw_mesh_verdict verdict;
    iw_status status = iw_refuse_flags(call, IW_KEYS_OF_ARRAYS IW_KEYS_OF_WALLS, "is for fields", err);
    if (status == IW_OK && !names_table(call->settings.against))
        status = iw_refuse_table_settings(&call->settings, err);
    if (status == IW_OK) status = iw_read_mesh_operand(call, call->settings.against, &mesh, err);
    if (status == IW_OK) status = iw_verify_mesh(file, listing, &mesh, &verdict, err);
    if (status == IW_OK) status = judge(call, path, mesh.polygons.face_count == 0, &verdict, err);
    iw_polymesh_free(&mesh);
    return status;
}
