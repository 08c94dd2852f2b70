#include "pipeline/cli/json.h"

#include <stdio.h>
#include <stdlib.h>

/* The length of the UTF-8 character that starts here, or 0. */
static int character_length(const unsigned char *c) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*c < 0x80) return 1;
    const int length = *c >= 0xf8 ? 0 : *c >= 0xf0 ? 4 : *c >= 0xe0 ? 3 : *c >= 0xc0 ? 2 : 0;
    uint32_t code = *c & 0x7fu >> length;
    for (int i = 1; i < length; i++) {
        if (c[i] >> 6 != 2) return 0;
        code = code << 6 | (c[i] & 0x3f);
    }
    return code >= LEAST[length] && code <= 0x10ffff && code >> 11 != 0x1b ? length : 0;
}

void iw_json_add_text(cJSON *object, const char *name, const char *text) {
    const cJSON *added = cJSON_AddStringToObject(object, name, text);
    for (char *c = added ? added->valuestring : NULL; c && *c;) {
        const int length = character_length((const unsigned char *)c);
        if (length == 0) *c = '?';
        c += length;
    }
}

void iw_json_add_measure(cJSON *object, const char *name, double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.6g", value);
    cJSON_AddNumberToObject(object, name, strtod(text, NULL));
}

void iw_json_add_totals(cJSON *object, const iw_totals *totals) {
    cJSON_AddNumberToObject(object, "vertices", (double)totals->vertices);
    cJSON_AddNumberToObject(object, "triangles", (double)totals->triangles);
    cJSON_AddNumberToObject(object, "base_vertices", (double)totals->base_vertices);
    cJSON_AddNumberToObject(object, "levels", totals->levels);
    cJSON_AddNumberToObject(object, "components", (double)totals->components);
    iw_json_add_measure(object, "area", totals->area);
    iw_json_add_measure(object, "volume", totals->volume);
    iw_json_add_measure(object, "rms", totals->rms);
    iw_json_add_measure(object, "max_error", totals->max_error);
}

iw_status iw_json_print(cJSON *value, iw_error *err) {
    char *text = cJSON_Print(value);
    cJSON_Delete(value);
    if (!text) return iw_fail_memory(err);
    printf("%s\n", text);
    cJSON_free(text);
    return IW_OK;
}
