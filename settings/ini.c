/* INI files as people save them. inih parses each line into a section, a comment, or a key and its value. It
 * knows no quotes and holds only the start of a long line, so a value is copied from our own text, from where
 * inih found it. */
#include "settings/settings.h"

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
    const char *line, *next_line;         /* in the text */
    const char *copy;                     /* inih's, of the line */
    const char *value_end;                /* of the last value, which may have taken several lines */
    int number, set_on[IW_MOST_SETTINGS]; /* of the line, and of the one that set each row */
    iw_status status;
    iw_error *err;
} reading;

static const char *after_line(const char *text) {
    text += strcspn(text, "\n");
    return text + (*text == '\n');
}

/* inih would pass over whatever follows the bracket. */
static bool has_text_after_section(const char *line) {
    const char *end = line + strcspn(line, "]\n");
    return *line == '[' && *end == ']' && !strchr(";#\n", end[1 + strspn(end + 1, " \t")]);
}

/* Lines lose their indentation, which to inih would continue a value. */
static char *give_line(char *copy, int size, void *stream) {
    reading *in = stream;
    if (!*in->next_line || in->status != IW_OK) return NULL;
    in->line = in->next_line + strspn(in->next_line, " \t");
    in->next_line = after_line(in->line);
    in->number++;
    const int length = in->line < in->value_end ? 0 : (int)(in->next_line - in->line);
    (void)snprintf(copy, (size_t)size - 1, "%.*s", length, in->line);
    if (length > 0 && has_text_after_section(in->line)) copy[1] = 0; /* which inih refuses */
    in->copy = copy;
    return copy;
}

/* Appends what is left of a line, less any comment and the spaces round it. */
static void append_uncommented(iw_bytes *value, const char *text) {
    const char *start = text + strspn(text, " \t"), *end = start + strcspn(start, "\n"), *c = start;
    for (char quote = 0, before = ','; c < end; c++) {
        if (!quote && (*c == ';' || *c == '#') && (c == start || c[-1] == ' ' || c[-1] == '\t')) break;
        if (*c == quote)
            quote = 0;
        else if (!quote && before == ',' && (*c == '"' || *c == '\''))
            quote = *c;
        if (*c != ' ' && *c != '\t' && !(*c == '$' && c[1] == '\'')) before = *c;
    }
    while (c > start && (c[-1] == ' ' || c[-1] == '\t')) c--;
    if (c > start && value->size > 0) iw_bytes_put(value, ' ');
    iw_bytes_append(value, start, (size_t)(c - start));
}

static bool starts_entry(const char *line) {
    line += strspn(line, " \t");
    return *line == '[' || line[strcspn(line, "=\n")] == '=';
}

/* A list goes on in the next line after a comma. Null when out of memory. */
static char *value_at(reading *in, const char *text) {
    iw_bytes value = {0};
    do {
        append_uncommented(&value, text);
        text = in->value_end = after_line(text);
    } while (value.size > 0 && value.data[value.size - 1] == ',' && *text && !starts_entry(text));
    char *trimmed = value.failed ? NULL : iw_trimmed(value.size ? (const char *)value.data : "", value.size);
    iw_bytes_free(&value);
    return trimmed;
}

static int on_key(void *user, const char *section, const char *key, const char *found) {
    reading *in = user;
    char *name = iw_print("%s%s%s", section, *section ? "." : "", key);
    char *value = value_at(in, in->line + (found - in->copy));
    const iw_setting *row = iw_setting_find(key);
    in->status = name && value ? iw_settings_set(in->settings, name, value, in->folder, in->err)
                               : iw_fail_memory(in->err);
    if (in->status == IW_OK && row) {
        int *line = &in->set_on[row - IW_SETTINGS];
        if (*line)
            in->status = iw_fail(in->err, IW_ERR_USAGE, "%s was already set on line %d", row->key, *line);
        *line = in->number;
    }
    iw_free(name);
    iw_free(value);
    return in->status == IW_OK;
}

static iw_status refuse_line(const char *text, int number, iw_error *err) {
    while (--number > 0) text = after_line(text);
    text += strspn(text, " \t");
    return iw_fail(err, IW_ERR_USAGE, "expected [section] or key = value, not '%.*s'",
                   (int)strcspn(text, "\n"), text);
}

iw_status iw_settings_read(iw_settings *settings, const char *path, iw_error *err) {
    iw_bytes text = {0};
    char *folder = iw_path_folder(path);
    iw_status status = folder ? iw_text_load(path, LARGEST_FILE, &text, err) : iw_fail_memory(err);
    if (status == IW_OK && !text.data)
        status = iw_fail(err, IW_ERR_USAGE, "%s: not an INI file, which is text of at most 16 MiB", path);
    if (status == IW_OK) {
        const char *lines = (const char *)text.data;
        reading in = {
            .settings = settings, .folder = folder, .next_line = lines, .value_end = lines, .err = err};
        const int wrong = ini_parse_stream(give_line, &in, on_key, &in); /* the first such line */
        if (wrong) {
            status = in.status != IW_OK && wrong == in.number ? in.status : refuse_line(lines, wrong, err);
            iw_error_prefix(err, "%s:%d", path, wrong);
        }
    }
    iw_bytes_free(&text);
    iw_free(folder);
    return status;
}
