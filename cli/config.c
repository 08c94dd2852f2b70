/* info --config: the INI file that makes a surface again. */
#include "cli/command.h"

#include "io/file/path.h"
#include "io/mesh/text.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/provenance.h"
#include "settings/kinds.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

iw_numeral iw_version_of(const iw_header *header) {
    iw_numeral version;
    (void)snprintf(version.text, sizeof version.text, "%u.%u.%u", header->version / 10000,
                   header->version / 100 % 100, header->version % 100);
    return version;
}

/* Names are spelt anew, since a file may hold any bytes in them. */
static void append_value(iw_bytes *ini, const iw_setting *row, const char *value) {
    iw_list items = {0};
    ini->failed |= !iw_list_split(&items, value);
    for (size_t i = 0; i < items.count; i++) {
        if (i > 0) iw_text_append(ini, row->kind == &IW_TEXT || strstr(value, ", ") ? ", " : ",");
        iw_append_ini_item(ini, items.items[i]);
    }
    iw_list_free(&items);
}

static bool applies(const iw_setting *row, const iw_settings *settings) {
    if (strcmp(row->key, "rms") == 0) return settings->keep == 0;
    if (strcmp(row->key, "attribute_error") == 0) return settings->attributes != NULL;
    return strcmp(row->section, "mesh") != 0;
}

/* Defaults are written out too, since a later version may have others. */
static void append_settings(iw_bytes *ini, const iw_settings *settings) {
    const char *section = "";
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        const char *value = settings->texts[row - IW_SETTINGS];
        if (!value && row->recorded && applies(row, settings)) value = row->fallback;
        if (!value) continue;
        if (strcmp(row->section, section) != 0) iw_text_append(ini, "\n[%s]\n", row->section);
        section = row->section;
        iw_text_append(ini, "%s = ", row->key);
        append_value(ini, row, value);
        iw_text_append(ini, "\n");
    }
}

/* A file holds only its source's name, unless it was asked for more; its stamp may know the rest. */
static const char *source_of(const iw_card *card, iw_stamp *stamp) {
    const char *name = iw_header_text(&card->listing->header, IW_TEXT_SOURCE);
    const bool known = iw_stamp_read(card->path, card->listing->header.fingerprint, stamp) &&
                       strcmp(iw_path_name(stamp->source), name) == 0 && access(stamp->source, F_OK) == 0;
    return known ? stamp->source : name;
}

static iw_status set_name(iw_settings *settings, const char *key, const char *name, iw_error *err) {
    iw_bytes list = {0};
    iw_append_item(&list, name);
    iw_bytes_put(&list, 0);
    const iw_status status = list.failed ? iw_fail_memory(err)
                                         : iw_settings_set(settings, key, (const char *)list.data, NULL, err);
    iw_bytes_free(&list);
    return status;
}

iw_status iw_print_config(const iw_card *card, iw_error *err) {
    const iw_header *header = &card->listing->header;
    if (header->of_mesh)
        return iw_fail(err, IW_ERR_USAGE,
                       "%s: --config is for surfaces of fields; `info` lists this mesh's settings",
                       card->path);
    iw_settings settings;
    iw_settings_init(&settings);
    iw_stamp stamp;
    iw_status status = iw_settings_of_surface(header, &settings, err);
    const char *source =
        settings.source == IW_SOURCE_NAME ? source_of(card, &stamp) : iw_header_text(header, IW_TEXT_SOURCE);
    const char *dataset = iw_header_text(header, IW_TEXT_DATASET);
    if (status == IW_OK && !*source)
        status =
            iw_fail(err, IW_ERR_USAGE, "it was made from an array in memory, so no job can make it again");
    if (status == IW_OK) status = set_name(&settings, "files", source, err);
    if (status == IW_OK && *dataset) status = set_name(&settings, "dataset", dataset, err);
    if (status == IW_OK) status = iw_settings_set(&settings, "path", "{stem}_{iso}.isw", NULL, err);
    iw_bytes ini = {0};
    if (status == IW_OK) append_settings(&ini, &settings);
    if (ini.failed) status = iw_fail_memory(err);
    if (status == IW_OK) {
        printf("; With isowave %s, `isowave run` on this file makes the surface again.\n"
               "; Relative paths start at this file's folder. For a source elsewhere, add --set "
               "input.files=PATH.\n",
               iw_version_of(header).text);
        (void)fwrite(ini.data, 1, ini.size, stdout);
    }
    iw_bytes_free(&ini);
    iw_settings_free(&settings);
    return iw_card_blame(card, status, err);
}
