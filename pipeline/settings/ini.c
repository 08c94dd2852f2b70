/* INI files as people save them. inih knows the syntax; but it cuts long lines and takes an indented line for
 * the rest of the one before, so it is given each line trimmed and without its value. */
#include "pipeline/settings/settings.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/file/text.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>

enum { LARGEST_FILE = 1 << 24 };

typedef struct {
    iw_settings *settings;
    const char *folder;
    const char *rest; /* of the text */
    int line, failed_line;
    iw_bytes value;               /* of the current line */
    int set_on[IW_MOST_SETTINGS]; /* the line that set each row */
    iw_status status;
    iw_error *err;
} reading;

/* Appends the rest of the line, less any comment and the space before it, and moves to the next line. */
static void take_value(reading *in) {
    const char *start = in->rest + strspn(in->rest, " \t"), *end = start + strcspn(start, "\n"), *c = start;
    for (char quote = 0, before = ','; c < end; c++) {
        if (!quote && (*c == ';' || *c == '#') && (c == start || c[-1] == ' ' || c[-1] == '\t')) break;
        if (*c == quote)
            quote = 0;
        else if (!quote && before == ',' && (*c == '"' || *c == '\''))
            quote = *c;
        if (*c != ' ' && *c != '\t' && !(*c == '$' && c[1] == '\'')) before = *c;
    }
    while (c > start && (c[-1] == ' ' || c[-1] == '\t')) c--;
    iw_bytes_append(&in->value, start, (size_t)(c - start));
    in->rest = *end ? end + 1 : end;
}

static bool starts_entry(const char *line) {
    line += strspn(line, " \t");
    return *line == '[' || line[strcspn(line, "=\n")] == '=';
}

/* inih would pass over whatever follows the bracket. */
static bool is_section(const char *line) {
    line += strcspn(line, "]\n");
    return *line == ']' && strchr(";#\n", line[1 + strspn(line + 1, " \t")]);
}

static char *next_line(char *line, int size, void *stream) {
    reading *in = stream;
    if (!*in->rest || in->status != IW_OK) return NULL;
    in->rest += strspn(in->rest, " \t");
    const bool has_value = !strchr("[;#", *in->rest);
    const bool bad_section = *in->rest == '[' && !is_section(in->rest);
    size_t length = strcspn(in->rest, has_value ? "=:\n" : "\n");
    const bool separated = in->rest[length] == '=' || in->rest[length] == ':';
    (void)snprintf(line, (size_t)size, "%.*s%s", length < (size_t)size - 2 ? (int)length : size - 2, in->rest,
                   separated ? "=" : "");
    in->rest += length + separated;
    in->failed_line = ++in->line;
    in->value.size = 0;
    take_value(in);
    /* A list goes on in the next line after a comma. */
    for (; in->value.size > 0 && in->value.data[in->value.size - 1] == ',' && *in->rest &&
           !starts_entry(in->rest);
         in->line++) {
        const size_t before = in->value.size;
        iw_bytes_put(&in->value, ' ');
        take_value(in);
        if (in->value.size == before + 1) in->value.size = before;
    }
    /* A line with neither a section nor a key would only get a number from inih, which counts lines
     * otherwise. */
    if (has_value ? !separated && length > 0 : bad_section)
        in->status = iw_fail(in->err, IW_ERR_USAGE, "expected [section] or key = value, not '%s'", line);
    return line;
}

static iw_status set_value(reading *in, const char *section, const char *key) {
    char *name = iw_print("%s%s%s", section, *section ? "." : "", key);
    char *value = in->value.failed
                      ? NULL
                      : iw_trimmed(in->value.size ? (const char *)in->value.data : "", in->value.size);
    const iw_setting *row = iw_setting_find(key);
    iw_status status = name && value ? iw_settings_set(in->settings, name, value, in->folder, in->err)
                                     : iw_fail_memory(in->err);
    if (status == IW_OK && row) {
        int *line = &in->set_on[row - IW_SETTINGS];
        if (*line) status = iw_fail(in->err, IW_ERR_USAGE, "%s was already set on line %d", row->key, *line);
        *line = in->failed_line;
    }
    iw_free(name);
    iw_free(value);
    return status;
}

static int on_key(void *user, const char *section, const char *key, const char *value) {
    reading *in = user;
    (void)value;
    if (in->status == IW_OK) in->status = set_value(in, section, key);
    return 1;
}

iw_status iw_settings_read(iw_settings *settings, const char *path, iw_error *err) {
    iw_bytes text = {0};
    char *folder = iw_path_folder(path);
    iw_status status = folder ? iw_text_load(path, LARGEST_FILE, &text, err) : iw_fail_memory(err);
    if (status == IW_OK && !text.data)
        status = iw_fail(err, IW_ERR_USAGE, "%s: not an INI file, which is text of at most 16 MiB", path);
    if (status == IW_OK) {
        reading in = {.settings = settings, .folder = folder, .rest = (const char *)text.data, .err = err};
        const int wrong_line = ini_parse_stream(next_line, &in, on_key, &in);
        status = in.status;
        if (status != IW_OK)
            iw_error_prefix(err, "%s:%d", path, in.failed_line);
        else if (wrong_line)
            status = iw_fail(err, IW_ERR_USAGE, "%s:%d: expected [section] or key = value", path, wrong_line);
        iw_bytes_free(&in.value);
    }
    iw_bytes_free(&text);
    iw_free(folder);
    return status;
}
