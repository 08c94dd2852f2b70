#include "methods/mesh/coding.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "pipeline/provenance.h"

#include <string.h>

/* Sums over a component's triangles, in cells. */
typedef struct {
    double area, volume, area_moment[3], volume_moment[3];
    bool open;
} moments;

static void add_triangle(const iw_mesh *mesh, uint32_t t, moments *sum) {
    const uint32_t *v = mesh->corners + 3 * (size_t)t;
    const iw_vec normal = iw_mesh_normal(mesh, t), first = mesh->points[v[0]];
    const iw_vec corners = first + mesh->points[v[1]] + mesh->points[v[2]];
    const double area = iw_length(normal) / 2, volume = iw_dot(first, normal) / 6;
    sum->area += area;
    sum->volume += volume;
    for (int axis = 0; axis < 3; axis++) {
        sum->area_moment[axis] += area * corners[axis] / 3;
        sum->volume_moment[axis] += volume * corners[axis] / 4;
    }
}

static iw_component place_component(const moments *sum, const iw_brick_frame *frame) {
    const double cell = iw_frame_cell(frame);
    const bool solid = !sum->open && fabs(sum->volume) > 1e-6 * sum->area;
    iw_component component = {sum->area * cell * cell, sum->open ? NAN : sum->volume * cell * cell * cell,
                              .closed = !sum->open};
    for (int axis = 0; axis < 3; axis++)
        component.centroid[axis] =
            frame->geometry.origin[axis] + cell * (solid ? sum->volume_moment[axis] / sum->volume
                                                         : sum->area_moment[axis] / fmax(sum->area, 1e-30));
    return component;
}

static bool take_census(iw_mesh_coding *coding) {
    const iw_mesh *mesh = &coding->mesh;
    iw_header *header = &coding->header;
    uint32_t *twins = iw_mesh_twins(mesh), *labels = NULL;
    moments *sums = NULL;
    const uint32_t count = twins && IW_NEW(labels, mesh->vertex_count) ? iw_mesh_components(mesh, labels) : 0;
    const bool ok = count > 0 && IW_NEW_ZERO(sums, count) &&
                    (!coding->request->settings->components || IW_NEW(header->components, count));
    for (uint32_t c = 0; ok && c < 3 * mesh->triangle_count; c++) {
        moments *sum = &sums[labels[mesh->corners[c]]];
        sum->open |= twins[c] == IW_NONE;
        if (c % 3 == 0) add_triangle(mesh, c / 3, sum);
    }
    for (uint32_t k = 0; ok && k < count; k++) {
        const iw_component component = place_component(&sums[k], &coding->frame);
        header->totals.area += component.area;
        header->totals.volume += component.volume;
        if (header->components) header->components[k] = component;
    }
    header->totals.components = count;
    header->totals.vertices = mesh->vertex_count;
    header->totals.triangles = mesh->triangle_count;
    IW_FREE(twins, labels, sums);
    return ok;
}

/* An RMS that was given is no default here, whatever its value. */
static char *recorded_settings(const iw_settings *settings, iw_coding coding) {
    const iw_setting *rms = iw_setting_find("rms");
    const int implied = settings->basis == IW_BASIS_AUTO  ? IW_BASIS_AUTO
                        : coding == IW_CODING_SUBDIVISION ? IW_CODING_BICUBIC
                                                          : (int)coding;
    char *record = iw_settings_record(settings, implied);
    if (!record || !iw_settings_given(settings, "rms") || strstr(record, "rms=")) return record;
    char *longer = iw_print("rms=%s%s%s", rms->fallback, *record ? "\n" : "", record);
    iw_free(record);
    return longer;
}

bool iw_describe_mesh(iw_mesh_coding *coding) {
    const iw_mesh_request *request = coding->request;
    iw_header *header = &coding->header;
    header->of_mesh = true;
    header->chosen = iw_tries_both_wavelets(request->settings);
    header->version = IW_VERSION_NUMBER;
    header->fingerprint.hash = iw_polymesh_fingerprint(request->mesh);
    header->texts[IW_TEXT_SOURCE] = iw_print(
        "%s", request->settings->source == IW_SOURCE_NAME ? iw_path_name(request->name) : request->name);
    header->texts[IW_TEXT_SETTINGS] = recorded_settings(request->settings, header->coding);
    return header->texts[IW_TEXT_SOURCE] && header->texts[IW_TEXT_SETTINGS] && take_census(coding);
}
