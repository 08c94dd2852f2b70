#include "coding/wavelet/encoder/job.h"

#include "core/alloc.h"

#include <omp.h>
#include <string.h>

void iw_account(iw_wavelet_job *job, iw_stage stage) {
    const double now = omp_get_wtime();
    job->seconds[stage] += now - job->clock;
    job->clock = now;
}

iw_status iw_for_parts(const iw_wavelet_job *job, iw_part_kind kind, iw_part_work *work) {
    enum { TASK_TRIANGLES = 4096 };
    iw_status *results = NULL;
    if (!IW_NEW_ZERO(results, job->part_count)) return IW_ERR_MEMORY;
    uint64_t triangles = 0;
#pragma omp taskgroup
    for (uint32_t first = 0, end = 1; end <= job->part_count; end++) {
        triangles += job->parts[end - 1].kind == kind ? job->parts[end - 1].contour.triangle_count : 0;
        if (triangles < TASK_TRIANGLES && end < job->part_count) continue;
#pragma omp task firstprivate(first, end, work) /* clang 14 crashes unless `work` is named */
        for (uint32_t k = first; k < end; k++)
            if (job->parts[k].kind == kind) results[k] = work(job, &job->parts[k]);
        first = end;
        triangles = 0;
    }
    iw_status status = IW_OK;
    for (uint32_t k = 0; k < job->part_count && status == IW_OK; k++) status = results[k];
    iw_free(results);
    return status;
}

iw_status iw_locate_part(const iw_wavelet_job *job, iw_wavelet_part *part) {
    (void)job;
    return iw_locator_create(&part->locator, &part->contour) ? IW_OK : IW_ERR_MEMORY;
}

iw_status iw_split_contour(iw_wavelet_job *job) {
    const iw_mesh *mesh = &job->contour->mesh;
    if (!IW_NEW(job->part_of, mesh->vertex_count) || !IW_NEW(job->local_names, mesh->vertex_count))
        return IW_ERR_MEMORY;
    const uint32_t count = iw_mesh_components(mesh, job->part_of);
    if (!IW_NEW_ZERO(job->parts, count)) return IW_ERR_MEMORY;
    job->part_count = count;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        job->local_names[v] = job->parts[job->part_of[v]].contour.vertex_count++;
    for (size_t t = 0; t < mesh->triangle_count; t++)
        job->parts[job->part_of[mesh->corners[3 * t]]].contour.triangle_count++;
    for (iw_wavelet_part *part = job->parts; part < job->parts + count; part++) {
        iw_mesh *own = &part->contour;
        if (!iw_mesh_create(own, own->vertex_count, own->triangle_count) ||
            !IW_NEW(part->origins, own->vertex_count) ||
            (job->whole && !IW_NEW(part->marks, 3 * (size_t)own->triangle_count)))
            return IW_ERR_MEMORY;
        own->triangle_count = 0;
        part->first_trace = IW_NONE;
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        iw_wavelet_part *part = &job->parts[job->part_of[v]];
        part->contour.points[job->local_names[v]] = mesh->points[v];
        part->origins[job->local_names[v]] = v;
    }
    for (const uint32_t *corners = mesh->corners; corners < mesh->corners + 3 * (size_t)mesh->triangle_count;
         corners += 3) {
        iw_wavelet_part *part = &job->parts[job->part_of[corners[0]]];
        iw_mesh *own = &part->contour;
        if (job->whole)
            memcpy(part->marks + 3 * (size_t)own->triangle_count,
                   job->whole->marks + (corners - mesh->corners), 3);
        for (size_t k = 0; k < 3; k++)
            own->corners[3 * (size_t)own->triangle_count + k] = job->local_names[corners[k]];
        own->triangle_count++;
    }
    return IW_OK;
}

void iw_part_reset(iw_wavelet_part *part) {
    iw_solver_free(&part->solver);
    iw_piece_free(&part->piece);
    iw_base_source_free(&part->source);
    part->distances = (iw_distances){0};
    part->certified = false;
}

void iw_job_free(iw_wavelet_job *job) {
    for (iw_wavelet_part *part = job->parts; part < job->parts + job->part_count; part++) {
        iw_part_reset(part);
        iw_locator_free(&part->locator);
        iw_mesh_free(&part->contour);
        iw_free(part->origins);
        iw_free(part->marks);
        iw_free(part->care);
    }
    for (uint32_t k = 0; k < job->trace_count; k++) iw_free(job->traces[k].vertices);
    iw_boundary_free(&job->sources);
    iw_boundary_free(&job->boundary);
    iw_free(job->traces);
    iw_free(job->parts);
    iw_free(job->part_of);
    iw_free(job->local_names);
}
