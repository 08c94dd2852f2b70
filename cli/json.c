#include "cli/json.h"

#include "core/alloc.h"
#include "core/placer.h"
#include "core/utf8.h"
#include "io/text/values.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static atomic_bool starved;

static void *allocate(size_t size) {
    void *memory = iw_alloc(size, 1);
    if (!memory) starved = true;
    return memory;
}

void iw_json_start(void) {
    cJSON_InitHooks(&(cJSON_Hooks){allocate, iw_free});
}

iw_status iw_json_check(iw_error *err) {
    return starved ? iw_fail_memory(err) : IW_OK;
}

void iw_json_attach(cJSON *parent, const char *name, cJSON *item) {
    if (!(name ? cJSON_AddItemToObject(parent, name, item) : cJSON_AddItemToArray(parent, item)))
        cJSON_Delete(item);
}

void iw_json_add_text(cJSON *object, const char *name, const char *text) {
    const cJSON *added = cJSON_AddStringToObject(object, name, text);
    for (const char *next = added ? added->valuestring : ""; *next;)
        if (iw_utf8_next(&next) == IW_NOT_UTF8) added->valuestring[next - 1 - added->valuestring] = '?';
}

void iw_json_add_exact(cJSON *object, const char *name, double value) {
    cJSON_AddRawToObject(object, name, isfinite(value) ? iw_numeral_of(value).text : "null");
}

void iw_json_add_measure(cJSON *object, const char *name, double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.6g", value);
    cJSON_AddNumberToObject(object, name, strtod(text, NULL));
}

void iw_json_add_domain(cJSON *object, const iw_geometry *geometry) {
    double low[3], high[3];
    iw_domain_bounds(geometry, low, high);
    iw_json_attach(object, "domain_low", cJSON_CreateDoubleArray(low, 3));
    iw_json_attach(object, "domain_high", cJSON_CreateDoubleArray(high, 3));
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
    char *text = starved ? NULL : cJSON_Print(value);
    cJSON_Delete(value);
    if (!text) return iw_fail_memory(err);
    printf("%s\n", text);
    cJSON_free(text);
    return IW_OK;
}

void iw_json_add_date(cJSON *object, const iw_clock *clock, double time) {
    const iw_date_text date = iw_date_text_of(clock, time);
    if (date.text[0]) iw_json_add_text(object, "date", date.text);
}
