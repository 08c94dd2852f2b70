#include "methods/mesh/compress.h"

#include "methods/mesh/coding.h"

#include <string.h>

iw_status iw_mesh_check_settings(const iw_settings *settings, iw_error *err) {
    static const char *const OTHERS[] = {"attribute_error", "islands", "brick", "report"};
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        bool foreign = !strcmp(row->section, "input") || !strcmp(row->section, "contour");
        for (size_t k = 0; k < sizeof OTHERS / sizeof *OTHERS; k++) foreign |= !strcmp(row->key, OTHERS[k]);
        if (foreign && settings->texts[row - IW_SETTINGS])
            return iw_fail(err, IW_ERR_USAGE, "%s is a setting for fields, not for meshes",
                           row->flag ? row->flag : row->key);
    }
    if (settings->basis < IW_BASIS_AUTO && !iw_encoder_of((iw_coding)settings->basis)->wavelets)
        return iw_fail(err, IW_ERR_USAGE, "the basis %s needs a grid, which a mesh lacks",
                       iw_coding_name((iw_coding)settings->basis));
    return iw_check_subdivision_settings(settings, err);
}

static iw_status code_mesh(iw_mesh_coding *coding, iw_mesh_outcome *outcome, iw_error *err) {
    iw_begin_stage(&coding->request->resources->monitor, "compressing");
    outcome->unit = iw_polymesh_mean_edge(coding->surface);
    const iw_bounds asked = iw_bounds_of(coding->request->settings, IW_MESH_RMS * outcome->unit);
    const iw_status status = iw_code_surface(coding, asked, outcome->unit, err);
    const double cell = iw_frame_cell(&coding->frame);
    outcome->reached = (iw_bounds){coding->header.totals.rms * cell, coding->header.totals.max_error * cell};
    return status;
}

iw_status iw_compress_mesh(const iw_mesh_request *request, const iw_writer *out, iw_mesh_outcome *outcome,
                           iw_error *err) {
    *outcome = (iw_mesh_outcome){0};
    iw_mesh_coding coding = {.request = request, .surface = request->mesh, .warning = &outcome->warning};
    iw_status status = IW_OK;
#pragma omp parallel num_threads(request->resources->threads)
#pragma omp single
    status = request->mesh->polygons.face_count ? code_mesh(&coding, outcome, err)
                                                : iw_code_cloud(&coding, outcome, err);
    if (status == IW_OK && iw_should_stop(&request->resources->monitor))
        status = iw_fail(err, IW_ERR_CANCELLED, "stopped");
    if (status == IW_OK) status = iw_write_mesh_record(&coding, out, err);
    outcome->totals = coding.header.totals;
    outcome->basis = iw_header_basis_name(&coding.header);
    iw_mesh_coding_clear(&coding);
    return status;
}
