/* The encoder's settings, by the keys of the INI file. */
#include "api/encoder/encoder.h"

#include "api/encoder/host.h"

#include <string.h>

static const char *reason_to_refuse(const iw_setting *row) {
    static const char *const OF_FILES[] = {
        "files",      "index",           "amr_level",     "raw",   "shape",   "offset", "ignore_locks",
        "path",       "source",          "report",        "shard", "dry_run", "quiet",  "verify",
        "xdmf_order", "ignore_trailing", "verified_list", "watch", "settle",  "idle",   "byte_order"};
    if (strcmp(row->key, "axes") == 0) return "the strides give the order of an array's axes";
    if (strcmp(row->section, "mesh") == 0 || strcmp(row->section, "points") == 0)
        return "it is for meshes and point clouds, which only the command line takes";
    for (size_t i = 0; i < sizeof OF_FILES / sizeof *OF_FILES; i++)
        if (strcmp(row->key, OF_FILES[i]) == 0) return "only the command line takes this key";
    return NULL;
}

static iw_status forget(iw_settings *settings, const iw_setting *unwanted, iw_error *err) {
    iw_settings others;
    iw_settings_init(&others);
    iw_status status = IW_OK;
    for (const iw_setting *row = IW_SETTINGS; row->key && status == IW_OK; row++) {
        const char *text = settings->texts[row - IW_SETTINGS];
        if (text && row != unwanted) status = iw_settings_store(&others, row, text, NULL, err);
    }
    iw_settings_free(status == IW_OK ? settings : &others);
    if (status == IW_OK) *settings = others;
    return status;
}

static iw_status set(iw_encoder *encoder, const char *key, const char *value, iw_error *err) {
    if (!key) return iw_misuse(err, "the key is null");
    const iw_setting *row = NULL;
    const iw_status status = iw_setting_named(key, &row, err);
    if (status != IW_OK) return status;
    const char *reason = reason_to_refuse(row);
    if (reason) return iw_misuse(err, "%s: %s", row->key, reason);
    return value ? iw_settings_set(&encoder->settings, key, value, NULL, err)
                 : forget(&encoder->settings, row, err);
}

iw_status iw_encoder_set(iw_encoder *encoder, const char *key, const char *value, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    const iw_host host = iw_host_leave(encoder->locale);
    const iw_status status = set(encoder, key, value, err);
    iw_host_return(&host);
    return status;
}

iw_status iw_encoder_set_number(iw_encoder *encoder, const char *key, double value, iw_error *err) {
    return iw_encoder_set_numbers(encoder, key, &value, 1, err);
}

iw_status iw_encoder_set_numbers(iw_encoder *encoder, const char *key, const double *values, size_t count,
                                 iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    if (!values && count > 0) return iw_misuse(err, "the numbers are null");
    const iw_host host = iw_host_leave(encoder->locale);
    iw_bytes list = {0};
    for (size_t i = 0; i < count; i++) {
        const iw_numeral numeral = iw_numeral_of(values[i]);
        if (i > 0) iw_bytes_append(&list, ", ", 2);
        iw_bytes_append(&list, numeral.text, strlen(numeral.text));
    }
    iw_bytes_put(&list, 0);
    const iw_status status =
        list.failed ? iw_fail_memory(err) : set(encoder, key, (const char *)list.data, err);
    iw_bytes_free(&list);
    iw_host_return(&host);
    return status;
}
