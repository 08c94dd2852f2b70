#include "settings/settings.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "settings/kinds.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static void *member_of(iw_settings *settings, size_t offset) {
    return (char *)settings + offset;
}

void iw_settings_init(iw_settings *settings) {
    *settings = (iw_settings){0};
    for (const iw_setting *row = IW_SETTINGS; row->key; row++)
        if (row->fallback) (void)row->kind->parse(row, row->fallback, member_of(settings, row->member));
}

void iw_settings_free(iw_settings *settings) {
    for (int i = 0; i < IW_MOST_SETTINGS; i++) {
        iw_free(settings->texts[i]);
        iw_free(settings->folders[i]);
    }
    *settings = (iw_settings){0};
}

const iw_setting *iw_setting_for(const char *name, unsigned commands) {
    for (const iw_setting *row = IW_SETTINGS; row->key; row++)
        if (row->commands & commands &&
            (iw_same_name(name, row->key) || (row->flag && iw_same_name(name, row->flag))))
            return row;
    return NULL;
}

const iw_setting *iw_setting_find(const char *name) {
    return iw_setting_for(name, IW_FOR_ALL);
}

const iw_setting *iw_setting_nearest(const char *name, unsigned commands) {
    const iw_setting *nearest = NULL;
    size_t least = 2 + strlen(name) / 3;
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        const size_t to_key = iw_name_distance(name, row->key);
        const size_t to_flag = row->flag ? iw_name_distance(name, row->flag) : to_key;
        const size_t distance = to_key < to_flag ? to_key : to_flag;
        if (!(row->commands & commands) || distance >= least) continue;
        least = distance;
        nearest = row;
    }
    return nearest;
}

static iw_status refuse_value(const iw_setting *row, const char *text, iw_error *err) {
    if (!*text) return iw_fail(err, IW_ERR_USAGE, "the value is missing");
    if (!row->kind->expects) return iw_fail(err, IW_ERR_USAGE, "'%s' is not one of %s", text, row->value);
    if (row->kind != &IW_INTEGER || row->least == INT64_MIN)
        return iw_fail(err, IW_ERR_USAGE, "'%s' is not %s", text, row->kind->expects);
    if (row->most >= INT32_MAX)
        return iw_fail(err, IW_ERR_USAGE, "'%s' is not a whole number, %lld or more", text,
                       (long long)row->least);
    return iw_fail(err, IW_ERR_USAGE, "'%s' is not a whole number from %lld to %lld", text,
                   (long long)row->least, (long long)row->most);
}

iw_status iw_settings_store(iw_settings *settings, const iw_setting *row, const char *text,
                            const char *folder, iw_error *err) {
    iw_settings changed = *settings;
    const ptrdiff_t index = row - IW_SETTINGS;
    changed.texts[index] = iw_print("%s", text);
    changed.folders[index] = folder ? iw_print("%s", folder) : NULL;
    iw_status status = IW_OK;
    if (!changed.texts[index] || (folder && !changed.folders[index]))
        status = iw_fail_memory(err);
    else if (!row->kind->parse(row, changed.texts[index], member_of(&changed, row->member)))
        status = refuse_value(row, text, err);
    if (row->given) *(bool *)member_of(&changed, row->given) = true;
    if (row->of_wavelets && !iw_settings_given(settings, "basis")) changed.basis = IW_CODING_BICUBIC;
    if (changed.coefficients == IW_COEFFICIENTS_LIFTED && changed.basis == IW_BASIS_AUTO)
        changed.basis = IW_CODING_BICUBIC;
    const iw_settings *unwanted = status == IW_OK ? settings : &changed;
    iw_free(unwanted->texts[index]);
    iw_free(unwanted->folders[index]);
    if (status == IW_OK) *settings = changed;
    return status;
}

static iw_status check_section(const char *name, size_t length, iw_error *err) {
    char *section = iw_trimmed(name, length);
    if (!section) return iw_fail_memory(err);
    const iw_setting *row = IW_SETTINGS;
    while (row->key && !((row->commands & IW_FOR_RUN) && iw_same_name(section, row->section))) row++;
    const iw_status status = row->key
                                 ? IW_OK
                                 : iw_fail(err, IW_ERR_USAGE,
                                           "unknown section [%s]; there are [input], [contour], [quality], "
                                           "[output], [run], [mesh] and [points]",
                                           section);
    iw_free(section);
    return status;
}

iw_status iw_setting_named(const char *name, const iw_setting **found, iw_error *err) {
    const char *dot = strrchr(name, '.'), *key = dot ? dot + 1 : name;
    const iw_status status = dot ? check_section(name, (size_t)(dot - name), err) : IW_OK;
    if (status != IW_OK) return status;
    *found = iw_setting_for(key, IW_FOR_RUN);
    if (*found) return IW_OK;
    const iw_setting *row = iw_setting_nearest(key, IW_FOR_RUN);
    if (!row) return iw_fail(err, IW_ERR_USAGE, "unknown key '%s'; `isowave run --help` lists the keys", key);
    return iw_fail(err, IW_ERR_USAGE, "unknown key '%s'; did you mean '%s' in [%s]?", key, row->key,
                   row->section);
}

iw_status iw_settings_set(iw_settings *settings, const char *name, const char *text, const char *folder,
                          iw_error *err) {
    const iw_setting *row = NULL;
    iw_status status = iw_setting_named(name, &row, err);
    if (status != IW_OK) return status;
    /* A list's items are read one by one, later. */
    const bool escaped = strncmp(text, "$'", 2) == 0 && !(row->value && strstr(row->value, ",..."));
    char *value = escaped ? iw_name_in(text, strlen(text)) : NULL;
    if (escaped && !value) return iw_fail_memory(err);
    status = iw_settings_store(settings, row, escaped ? value : text, folder, err);
    iw_free(value);
    if (status == IW_ERR_USAGE) iw_error_prefix(err, "%s", row->key);
    return status;
}

bool iw_settings_given(const iw_settings *settings, const char *key) {
    return settings->texts[iw_setting_find(key) - IW_SETTINGS] != NULL;
}

const char *iw_settings_folder(const iw_settings *settings, const char *key) {
    return settings->folders[iw_setting_find(key) - IW_SETTINGS];
}

static void append(iw_bytes *out, const char *text) {
    iw_bytes_append(out, text, strlen(text));
}

/* Numbers are at their shortest, words in lower case, with no needless spaces. Names stay as typed. */
static void append_item(iw_bytes *out, const iw_setting *row, const char *text) {
    if (row->kind == &IW_TEXT) {
        append(out, text);
        return;
    }
    double number = 0;
    bool on = false;
    if (row->kind == &IW_SWITCH && row->kind->parse(row, text, &on)) text = on ? "yes" : "no";
    for (bool in_word = false; *text;) {
        const char *rest = NULL;
        if (!in_word && iw_parse_number(text, &number, &rest)) {
            append(out, iw_numeral_of(number).text);
            text = rest;
            continue;
        }
        in_word = isalnum((unsigned char)*text);
        if (!isspace((unsigned char)*text)) iw_bytes_put(out, (uint8_t)tolower((unsigned char)*text));
        text++;
    }
}

/* Spells a value in one way. A name in a list keeps quotes only if it needs them. */
static void append_value(iw_bytes *out, const iw_setting *row, const char *text) {
    if (!row->repeats) {
        append_item(out, row, text);
        return;
    }
    iw_list items = {0};
    out->failed |= !iw_list_split(&items, text);
    for (size_t i = 0; i < items.count; i++) {
        append(out, i ? ", " : "");
        if (row->kind == &IW_TEXT)
            iw_append_item(out, items.items[i]);
        else
            append_item(out, row, items.items[i]);
    }
    iw_list_free(&items);
}

/* Running out of memory sets `*failed`. */
static bool is_default(const iw_settings *settings, const iw_setting *row, const char *text, int coding,
                       bool *failed) {
    if (row->member == offsetof(iw_settings, basis)) return settings->basis == coding;
    if (row->member == offsetof(iw_settings, max_error)) return settings->max_error == 10 * settings->rms;
    if (!row->fallback && row->kind != &IW_SWITCH) return false;
    iw_bytes typed = {0}, fallback = {0};
    append_value(&typed, row, text);
    append_value(&fallback, row, row->fallback ? row->fallback : "no");
    const bool same =
        typed.size == fallback.size && typed.size > 0 && memcmp(typed.data, fallback.data, typed.size) == 0;
    *failed |= typed.failed || fallback.failed;
    iw_bytes_free(&typed);
    iw_bytes_free(&fallback);
    return same;
}

static const char *default_of(const iw_settings *settings, const iw_setting *row) {
    const bool implied = row->member == offsetof(iw_settings, basis) && settings->basis < IW_BASIS_AUTO;
    return implied ? iw_coding_name((iw_coding)settings->basis) : row->fallback;
}

char *iw_settings_record(const iw_settings *settings, int coding) {
    iw_bytes record = {0};
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        const char *text = settings->texts[row - IW_SETTINGS];
        if (!text) text = default_of(settings, row);
        if (!row->recorded || !text || is_default(settings, row, text, coding, &record.failed)) continue;
        append(&record, record.size ? "\n" : "");
        append(&record, row->key);
        append(&record, "=");
        append_value(&record, row, text);
    }
    iw_bytes_put(&record, 0);
    if (record.failed) iw_bytes_free(&record);
    return (char *)record.data;
}

bool iw_record_next(char **rest, const char **key, const char **value) {
    char *line = *rest, *end = line + strcspn(line, "\n"), *equals = line + strcspn(line, "=\n");
    if (!*line) return false;
    *rest = *end ? end + 1 : end;
    *key = line;
    *value = equals < end ? equals + 1 : end;
    *equals = *end = 0;
    return true;
}

iw_status iw_settings_recall(iw_settings *settings, const char *record, iw_error *err) {
    char *lines = iw_print("%s", record), *rest = lines;
    if (!lines) return iw_fail_memory(err);
    iw_status status = IW_OK;
    for (const char *key = NULL, *value = NULL; status == IW_OK && iw_record_next(&rest, &key, &value);) {
        const iw_setting *row = iw_setting_for(key, IW_FOR_RUN);
        if (!row)
            status = iw_fail(err, IW_ERR_VERSION, "needs a newer isowave, which knows the setting '%s'", key);
        else if (!settings->texts[row - IW_SETTINGS])
            status = iw_settings_store(settings, row, value, NULL, err);
    }
    iw_free(lines);
    return status;
}

iw_status iw_settings_check(const iw_settings *settings, iw_error *err) {
    if (settings->field.raw_offset > 0 && !settings->field.raw && !settings->against)
        return iw_fail(err, IW_ERR_USAGE, "offset is for a bare array, so it needs raw");
    if (settings->has_step + settings->has_index + settings->has_time > 1)
        return iw_fail(err, IW_ERR_USAGE, "give only one of step, index and time");
    const bool on_lattice =
        settings->basis < IW_BASIS_AUTO && !iw_encoder_of((iw_coding)settings->basis)->wavelets;
    if (settings->keep > 0 && (on_lattice || settings->basis == IW_BASIS_AUTO))
        return iw_fail(err, IW_ERR_USAGE, "keep needs a wavelet basis: bicubic or bilinear");
    if (settings->coefficients == IW_COEFFICIENTS_LIFTED && on_lattice)
        return iw_fail(err, IW_ERR_USAGE, "lifted coefficients need a wavelet basis: bicubic or bilinear");
    const bool has_rms = iw_settings_given(settings, "rms") && isfinite(settings->rms);
    if (settings->keep > 0 && (has_rms || settings->max_error > 0))
        return iw_fail(err, IW_ERR_USAGE, "keep bounds nothing, so it cannot go with rms or max_error");
    return IW_OK;
}
