#include "pipeline/batch/percentile.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/text/pattern.h"
#include "pipeline/replace.h"

#include <fnmatch.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

enum { WILD = 1 }; /* stands for a star until the rest is escaped */

typedef struct {
    const iw_settings *settings;
    const iw_percentile_query *query;
    iw_list globs; /* of the inputs' names */
    double *value;
    char **where;
} search;

static bool has_many_folders(const char *files) {
    return strcspn(files, "*?[{") < (size_t)(iw_path_name(files) - files) || strchr(files, ',');
}

/* A glob for the outputs of all steps at this isovalue. Another job's may differ from them only by {folder}.
 */
static iw_status make_glob(const iw_plan *plan, const search *self, iw_bytes *out, iw_error *err) {
    iw_bytes loose = {0}, name = {0};
    for (const char *c = self->settings->path; *c; c++) {
        const bool fixed = strncmp(c, "{iso}", 5) == 0 ||
                           (strncmp(c, "{folder}", 8) == 0 && !has_many_folders(self->settings->files));
        if (strncmp(c, "{{", 2) == 0)
            iw_bytes_put(&loose, (uint8_t)*c++);
        else if (*c == '{' && !fixed && strchr(c, '}')) {
            c = strchr(c, '}');
            iw_bytes_put(&loose, WILD);
            continue;
        }
        iw_bytes_put(&loose, (uint8_t)*c);
    }
    iw_bytes_put(&loose, 0);
    const iw_pattern_values values = {.file = iw_plan_text(plan, self->query->first->path),
                                      .iso = self->query->typed};
    iw_status status =
        loose.failed ? iw_fail_memory(err) : iw_pattern_expand((char *)loose.data, &values, &name, err);
    char *path =
        status == IW_OK ? iw_path_join(iw_settings_folder(self->settings, "path"), (char *)name.data) : NULL;
    for (const char *c = path; c && *c; c++) {
        if (strchr("\\*?[", *c)) iw_bytes_put(out, '\\');
        iw_bytes_put(out, *c == WILD ? '*' : (uint8_t)*c);
    }
    iw_bytes_put(out, 0);
    if (status == IW_OK && (!path || out->failed)) status = iw_fail_memory(err);
    iw_free(path);
    iw_bytes_free(&name);
    iw_bytes_free(&loose);
    return status;
}

/* Jobs may share a folder, each for its own files. One that names single files has no such kin to go by. A
 * series' only field may have another name in each file, as rho_1 and rho_2. */
static bool is_of_this_job(const search *self, const iw_header *header) {
    const char *source = iw_path_name(iw_header_text(header, IW_TEXT_SOURCE));
    const bool same_field = strcmp(iw_header_text(header, IW_TEXT_DATASET), self->query->dataset) == 0;
    const bool only_field = !self->settings->datasets && !strchr(self->settings->files, ':');
    bool ours = false;
    for (size_t i = 0; i < self->globs.count; i++) {
        const char *name = iw_path_name(self->globs.items[i]);
        ours |= !strpbrk(name, "*?[") || strchr(name, '{')
                    ? same_field
                    : (same_field || only_field) && fnmatch(name, source, 0) == 0;
    }
    return ours && !header->of_mesh;
}

static iw_status consult(const search *self, const char *path, bool orphan, iw_error *err) {
    iw_older older;
    iw_status status = iw_older_open(path, &older, err);
    const bool named = strstr(self->settings->path, "{iso}") != NULL;
    for (size_t i = 0; i < older.archive.count && status == IW_OK && !*self->where; i++) {
        const iw_header *header = &older.archive.surfaces[i].header;
        const bool silent = header->fingerprint.brief; /* such a file records no percentile */
        if (!is_of_this_job(self, header)) continue;
        if (silent ? named && older.archive.count == 1
                   : header->has_percentile && header->percentile == self->query->percentile) {
            *self->value = header->isovalue;
            *self->where = iw_print("%s", path);
            if (!*self->where) status = iw_fail_memory(err);
        } else if (silent && orphan && !named) {
            status = iw_fail(
                err, IW_ERR_INPUT,
                "%s: its source is gone, and it does not record whether its isovalue is %s; to go on at that "
                "value, give %s",
                path, self->query->typed, iw_numeral_of(header->isovalue).text);
        }
    }
    iw_older_close(&older);
    return status;
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* An orphan is an output that the job would not make again. */
static iw_status consult_all(const iw_plan *plan, const search *self, const glob_t *found, iw_error *err) {
    const char **planned = NULL;
    size_t count = 0;
    if (!IW_NEW(planned, iw_plan_count(plan))) return iw_fail_memory(err);
    for (size_t t = 0; t < iw_plan_count(plan); t++)
        if (iw_plan_task(plan, t)->problem == IW_OK)
            planned[count++] = iw_plan_output(plan, iw_plan_task(plan, t), self->query->isovalue);
    qsort(planned, count, sizeof *planned, compare_paths);
    iw_status status = IW_OK;
    for (size_t i = 0; i < found->gl_pathc && status == IW_OK && !*self->where; i++) {
        const bool orphan = !bsearch(&found->gl_pathv[i], planned, count, sizeof *planned, compare_paths);
        status = consult(self, found->gl_pathv[i], orphan, err);
    }
    iw_free(planned);
    return status;
}

iw_status iw_recall_percentile(const iw_plan *plan, const iw_settings *settings,
                               const iw_percentile_query *query, double *value, char **where, iw_error *err) {
    *where = NULL;
    search self = {.settings = settings, .query = query, .value = value, .where = where};
    iw_bytes pattern = {0};
    glob_t found = {0};
    iw_status status = iw_list_split(&self.globs, settings->files) ? make_glob(plan, &self, &pattern, err)
                                                                   : iw_fail_memory(err);
    for (size_t i = 0; i < self.globs.count; i++) self.globs.items[i][strcspn(self.globs.items[i], ":")] = 0;
    if (status == IW_OK && glob((const char *)pattern.data, 0, NULL, &found) == GLOB_NOSPACE)
        status = iw_fail_memory(err);
    if (status == IW_OK) status = consult_all(plan, &self, &found, err);
    globfree(&found);
    iw_bytes_free(&pattern);
    iw_list_free(&self.globs);
    return status;
}
