#include "pipeline/batch/resume.h"

#include "io/container/geometry.h"
#include "io/container/surface.h"
#include "io/file/path.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/encode/sift.h"
#include "pipeline/memory.h"
#include "pipeline/replace.h"
#include "pipeline/survey.h"
#include "pipeline/verify/surface.h"

#include <string.h>

/* A limit on memory that is too small for this is left for compressing to refuse, by its own needs. */
static iw_status take_sums(iw_resume *resume, int32_t brick_cells, iw_error *err) {
    if (resume->summed_cells == brick_cells) return IW_OK;
    resume->summed_cells = 0;
    for (size_t n = 0; n <= resume->source->attribute_count; n++) {
        const iw_resources comparing = iw_in_stage(resume->resources, "comparing");
        const iw_status status =
            iw_sum_field(iw_source_field(resume->source, n), brick_cells, &comparing, &resume->sums[n], err);
        if (status != IW_OK) return status == IW_ERR_USAGE ? IW_OK : status;
    }
    resume->summed_cells = brick_cells;
    return IW_OK;
}

iw_status iw_resume_compare(iw_resume *resume, const iw_header *found, bool *same, iw_error *err) {
    iw_field *field = resume->source->field;
    iw_status status = take_sums(resume, found->grid.brick_cells, err);
    *same = resume->summed_cells > 0 && resume->source->attribute_count == found->attribute_count;
    if (*same && found->geometry.curved) {
        status = iw_survey_grid(field, found->grid.brick_cells, &IW_ALONE, resume->resources, err);
        *same = status == IW_OK &&
                iw_check_geometry(&found->geometry, &iw_field_describe(field)->geometry, NULL) == IW_OK;
    }
    for (size_t n = 0; n <= found->attribute_count && *same; n++)
        *same = iw_sum_fits(&resume->sums[n], iw_header_fingerprint(found, n));
    return status;
}

/* A brief fingerprint that left samples out fits many fields, so the surface is measured instead. */
static iw_status compare_surface(const iw_resume *resume, const iw_archive *archive, bool *same,
                                 iw_error *err) {
    iw_verdict verdict;
    const iw_status status = iw_verify_against(&archive->file, archive->surfaces, resume->source,
                                               resume->settings, resume->resources, &verdict, err);
    if (status == IW_OK) *same = iw_judge_surface(&verdict, NULL) == IW_OK;
    return status == IW_ERR_USAGE ? IW_OK : status;
}

static iw_status compare_samples(iw_resume *resume, const iw_older *older, bool *same, iw_error *err) {
    const iw_file *file = &older->file;
    const iw_header *found = &older->archive.surfaces->header;
    iw_stamp stamp;
    *same = iw_stamp_read(file->name, found->fingerprint, &stamp) && stamp.state == resume->state;
    if (*same) return IW_OK;
    iw_status status = iw_resume_compare(resume, found, same, err);
    if (*same && found->fingerprint.brief && resume->sums->brief_hash != (uint32_t)resume->sums->hash)
        status = compare_surface(resume, &older->archive, same, err);
    *same &= status == IW_OK;
    if (*same && !resume->settings->dry_run)
        iw_stamp_write(file, resume->source->field, resume->state, found->fingerprint);
    return status;
}

static iw_status compare_sieves(const iw_resume *resume, const iw_header *found, bool *same, iw_error *err) {
    const iw_pass pass = {.field = resume->source->field,
                          .grid = found->grid,
                          .isovalues = &found->isovalue,
                          .isovalue_count = 1,
                          .bytes_per_triangle = IW_CONTOUR_BYTES_PER_TRIANGLE};
    iw_sieve sieve;
    const iw_status status = iw_sieves_make(&pass, resume->settings, &sieve, resume->resources, err);
    *same = status == IW_OK && sieve.triangles == found->totals.triangles;
    iw_sieve_free(&sieve);
    return status;
}

/* Folders count only where both record theirs. */
static bool has_same_source(const iw_header *a, const iw_header *b) {
    const char *first = iw_header_text(a, IW_TEXT_SOURCE), *second = iw_header_text(b, IW_TEXT_SOURCE);
    const bool whole = strchr(first, '/') && strchr(second, '/');
    return strcmp(whole ? first : iw_path_name(first), whole ? second : iw_path_name(second)) == 0 &&
           strcmp(iw_header_text(a, IW_TEXT_DATASET), iw_header_text(b, IW_TEXT_DATASET)) == 0;
}

/* A source that has merely been renamed is known by its step and its samples. */
static iw_status check_owner(iw_resume *resume, const char *path, const iw_header *wanted,
                             const iw_header *found, iw_error *err) {
    if (has_same_source(wanted, found)) return IW_OK;
    if (iw_same_step(wanted, found) && !found->of_mesh) {
        const iw_status status = take_sums(resume, found->grid.brick_cells, err);
        if (status != IW_OK || (resume->summed_cells > 0 && iw_sum_fits(resume->sums, &found->fingerprint)))
            return status;
    }
    const bool other_field =
        strcmp(iw_header_text(wanted, IW_TEXT_DATASET), iw_header_text(found, IW_TEXT_DATASET)) != 0;
    return iw_fail(
        err, IW_ERR_OUTPUT,
        "%s: it holds step %lld of %s:%s, which is not this output's source; %s, or replace it with --force",
        path, (long long)found->step, iw_header_text(found, IW_TEXT_SOURCE),
        iw_header_text(found, IW_TEXT_DATASET),
        other_field ? (strstr(resume->settings->path, "{field}") ? "give the field another name"
                                                                 : "put {field} in the path")
        : strstr(resume->settings->path, "{index")
            ? "{index} moves as inputs come and go, so put {step} or {stem} in the path"
            : "choose another path");
}

/* Bicubic was the default of version 0.1.0, so a job that names no basis still asks for what it made then. */
static iw_settings settings_behind(const iw_header *found, const iw_settings *settings) {
    iw_settings then = *settings;
    if (iw_decoder_of(found->coding)->retired && !found->chosen && !iw_settings_given(settings, "basis"))
        then.basis = IW_CODING_BICUBIC;
    return then;
}

static iw_status check_surface(iw_resume *resume, const iw_older *older, iw_isovalue isovalue, bool *current,
                               iw_error *err) {
    const iw_listing *listing = older->archive.surfaces;
    const iw_header *found = &listing->header;
    const iw_settings settings = settings_behind(found, resume->settings);
    iw_header wanted;
    iw_status status = iw_describe_surface(resume->source, &settings, isovalue, found->coding, &wanted, err);
    if (iw_lacks_folder_step(found, resume->source)) wanted.step = 0;
    if (status == IW_OK && !older->salvaged && iw_same_description(&wanted, found)) {
        status = iw_surface_check(&older->archive.file, listing, err);
        if (status == IW_OK)
            status = compare_samples(resume, older, current, err);
        else if (iw_is_damage(status))
            status = IW_OK;
        else
            iw_error_prefix(err, "%s", older->file.name);
    }
    if (status == IW_OK && *current && iw_was_sieved_in_pieces(found, resume->settings))
        status = compare_sieves(resume, found, current, err);
    if (status == IW_OK && !*current) status = check_owner(resume, older->file.name, &wanted, found, err);
    iw_header_free(&wanted);
    return status;
}

iw_status iw_resume_check(iw_resume *resume, const char *path, iw_isovalue isovalue, bool *current,
                          iw_summary *summary, iw_error *err) {
    *current = false;
    iw_older older;
    iw_status status = iw_older_open(path, &older, err);
    if (status == IW_OK && older.archive.count == 1)
        status = check_surface(resume, &older, isovalue, current, err);
    if (*current) {
        const iw_header *header = &older.archive.surfaces->header;
        *summary = (iw_summary){header->totals, older.file.size, header->fingerprint.missing};
    }
    iw_older_close(&older);
    return status;
}
