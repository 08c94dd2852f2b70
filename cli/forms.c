#include "cli/forms.h"

#include "cli/json.h"

#include <stdio.h>

iw_status iw_form_table_make(const iw_card *card, bool measure, int threads, double unit,
                             iw_form_table *table, iw_error *err) {
    table->unit = unit;
    table->count = iw_list_forms(card->listing, table->facts);
    return measure ? iw_measure_forms(card, table->facts, table->count, threads, err) : IW_OK;
}

static void print_form(const iw_form_facts *facts, double unit) {
    char name[16] = "overview", lattice[16] = "-", triangles[32] = "-", rms[32] = "-";
    if (facts->form.tier == 0) (void)snprintf(name, sizeof name, "level %d", facts->form.level);
    if (facts->halvings >= 0) (void)snprintf(lattice, sizeof lattice, "%.0f", ldexp(1, facts->halvings));
    if (!isnan(facts->triangles))
        (void)snprintf(triangles, sizeof triangles, "%s%.0f", facts->estimated ? "about " : "",
                       facts->triangles);
    if (!isnan(facts->rms)) (void)snprintf(rms, sizeof rms, "%.3g", facts->rms * unit);
    printf("    %-8s %7s %14llu %16s %10s\n", name, lattice, (unsigned long long)facts->bytes, triangles,
           rms);
}

void iw_form_table_print(const iw_form_table *table) {
    printf("  %-10s %7s %14s %16s %10s\n", "forms", "stride", "first bytes", "triangles", "RMS");
    for (int k = 0; k < table->count; k++) print_form(&table->facts[k], table->unit);
}

void iw_json_add_forms(cJSON *object, const iw_form_table *table) {
    cJSON *list = cJSON_AddArrayToObject(object, "forms");
    for (const iw_form_facts *facts = table->facts; facts < table->facts + table->count && list; facts++) {
        cJSON *one = cJSON_CreateObject();
        cJSON_AddNumberToObject(one, "level", facts->form.tier ? NAN : (double)facts->form.level);
        cJSON_AddNumberToObject(one, "stride", facts->halvings < 0 ? NAN : ldexp(1, facts->halvings));
        cJSON_AddNumberToObject(one, "bytes", (double)facts->bytes);
        cJSON_AddNumberToObject(one, "triangles", facts->triangles);
        cJSON_AddBoolToObject(one, "triangles_estimated", facts->estimated);
        iw_json_add_measure(one, "rms", facts->rms * table->unit);
        iw_json_attach(list, NULL, one);
    }
}
