/* info --config: the INI file that makes a surface again. */
#include "pipeline/cli/info.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "pipeline/batch/stamp.h"
#include "pipeline/encode/provenance.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void print_key(const char *key, const char *value) {
    const bool listed = strcmp(key, "files") == 0 && strchr(value, ',');
    const char *quote = !listed && !strpbrk(value, ";#") ? "" : strchr(value, '"') ? "'" : "\"";
    printf("%s = ", key);
    iw_print_text(quote, value);
    printf("%s\n", quote);
}

static bool applies(const iw_setting *row, const iw_settings *settings) {
    if (strcmp(row->key, "rms") == 0) return settings->keep == 0;
    if (strcmp(row->key, "attribute_error") == 0) return settings->attributes != NULL;
    return strcmp(row->section, "mesh") != 0;
}

/* Defaults are written out too, since a later version may have others. */
static void print_settings(const iw_settings *settings) {
    const char *section = "";
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        const char *value = settings->texts[row - IW_SETTINGS];
        if (!value && row->recorded && applies(row, settings)) value = row->fallback;
        if (!value) continue;
        if (strcmp(row->section, section) != 0) printf("\n[%s]\n", row->section);
        section = row->section;
        print_key(row->key, value);
    }
}

/* A file holds only its source's name, unless it was asked for more; its stamp may know the rest. */
static const char *source_of(const iw_card *card, iw_stamp *stamp) {
    const char *name = iw_header_text(&card->listing->header, IW_TEXT_SOURCE);
    const bool known = iw_stamp_read(card->path, card->listing->header.fingerprint, stamp) &&
                       strcmp(iw_path_name(stamp->source), name) == 0 && access(stamp->source, F_OK) == 0;
    return known ? stamp->source : name;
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
    char *names = iw_print("files=%s\ndataset=%s\npath={stem}_{iso}.isw", source,
                           iw_header_text(header, IW_TEXT_DATASET));
    if (status == IW_OK) status = names ? iw_settings_recall(&settings, names, err) : iw_fail_memory(err);
    if (status == IW_OK) {
        printf("; With isowave %s, `isowave run` on this file makes the surface again.\n"
               "; Relative paths start at this file's folder. For a source elsewhere, add --set "
               "input.files=PATH.\n",
               iw_version_of(header).text);
        print_settings(&settings);
    }
    iw_free(names);
    iw_settings_free(&settings);
    return iw_card_blame(card, status, err);
}
