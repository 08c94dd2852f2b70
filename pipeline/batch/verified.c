#include "pipeline/batch/verified.h"

#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"

#include <stdlib.h>
#include <string.h>

static iw_status replace(const char *path, iw_span lines, iw_error *err) {
    iw_output output;
    iw_status status = iw_output_open(path, &output, err);
    const iw_writer out = iw_file_writer(&output.file);
    if (status == IW_OK) status = out.write(out.context, lines, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    iw_output_close(&output);
    return status;
}

iw_status iw_verified_list_start(const char *path, iw_error *err) {
    iw_file older;
    uint8_t start[512];
    size_t size = 0;
    iw_status status = IW_OK;
    if (iw_file_open(path, &older, NULL) == IW_OK) {
        const iw_reader reader = iw_file_reader(&older);
        size = older.size < sizeof start ? (size_t)older.size : sizeof start;
        status = reader.read(reader.context, 0, start, size, err);
        iw_file_close(&older);
    }
    for (size_t i = 0; i < size && status == IW_OK; i++)
        if (start[i] < '\t')
            return iw_fail(err, IW_ERR_USAGE, "%s: it exists, and is not a list of inputs", path);
    if (status == IW_OK) status = iw_output_make_folders(path, err);
    return status == IW_OK ? replace(path, (iw_span){0}, err) : status;
}

iw_status iw_verified_list_allows(const char *input, const char *output, iw_error *err) {
    char *folder = iw_path_resolve(input), *file = iw_path_resolve(output);
    iw_status status = folder && file ? IW_OK : iw_fail_memory(err);
    if (folder && file && strncmp(file, folder, strlen(folder)) == 0 && file[strlen(folder)] == '/')
        status = iw_fail(err, IW_ERR_USAGE,
                         "%s: it would be deleted with its input %s; choose a path outside that folder",
                         output, input);
    IW_FREE(folder, file);
    return status;
}

static bool has_passed(const iw_account *account) {
    return account->taken && !account->fault && account->planned == account->tasks && account->unproven == 0;
}

static int compare_identities(const void *a, const void *b) {
    return iw_identity_compare(*(const iw_identity *)a, *(const iw_identity *)b);
}

/* Such as a first step that holds the grid for all. Steps yet to come, and those that do not open, are taken
 * to need what the others do. */
static iw_bytes find_needed(const iw_ledger *ledger, bool more_may_come) {
    const iw_account *const end = ledger->accounts + ledger->count;
    for (const iw_account *account = ledger->accounts; account < end; account++)
        more_may_come |= account->fault != NULL;
    iw_bytes needed = {0};
    for (const iw_account *account = ledger->accounts; account < end; account++)
        for (size_t i = 0; i < account->uses.count && (more_may_come || !has_passed(account)); i++) {
            const iw_identity used = iw_path_identity(account->uses.items[i]);
            iw_bytes_append(&needed, &used, sizeof used);
        }
    if (needed.size)
        qsort(needed.data, needed.size / sizeof(iw_identity), sizeof(iw_identity), compare_identities);
    return needed;
}

/* A writer may pause for longer than the time to settle, with its storage allocated and half filled. */
static bool is_complete(const iw_ledger *ledger, iw_account *account, iw_writer_state writer) {
    return writer == IW_WRITER_ENDED || (writer == IW_WRITER_IDLE && !account->may_grow) ||
           iw_ledger_is_superseded(ledger, account);
}

iw_status iw_verified_list_write(iw_verified_list *list, iw_ledger *ledger, iw_writer_state writer,
                                 iw_error *err) {
    const bool watching = writer != IW_WRITER_ENDED;
    iw_bytes needed = find_needed(ledger, watching), lines = {0};
    for (size_t i = 0; i < ledger->files.count; i++) {
        const char *input = ledger->files.items[i].path;
        iw_account *account = iw_ledger_find(ledger, input);
        const iw_identity own = iw_path_identity(input);
        const bool is_needed = needed.size && bsearch(&own, needed.data, needed.size / sizeof own, sizeof own,
                                                      compare_identities);
        account->is_shared = is_needed || (watching && account->is_shared);
        if ((i > 0 && strcmp(input, ledger->files.items[i - 1].path) == 0) || strpbrk(input, "\r\n") ||
            !has_passed(account) || account->is_shared || !iw_account_is_current(account) ||
            !is_complete(ledger, account, writer))
            continue;
        if (input[0] == '-') iw_bytes_append(&lines, "./", 2);
        iw_bytes_append(&lines, input, strlen(input));
        iw_bytes_put(&lines, '\n');
    }
    iw_status status = needed.failed || lines.failed ? iw_fail_memory(err) : IW_OK;
    if (status == IW_OK && (lines.size != list->lines.size ||
                            (lines.size && memcmp(lines.data, list->lines.data, lines.size) != 0)))
        status = replace(list->path, iw_bytes_span(&lines), err);
    iw_bytes_free(&needed);
    iw_bytes_free(status == IW_OK ? &list->lines : &lines);
    if (status == IW_OK) list->lines = lines;
    return status;
}
