/* The table of a surface's forms that `info` shows. */
#ifndef IW_CLI_FORMS_H
#define IW_CLI_FORMS_H

#include "pipeline/forms.h"

#include <cjson/cJSON.h>

typedef struct {
    int count;
    iw_form_facts facts[IW_MOST_FORMS];
    double unit; /* a cell, in the unit in which errors are shown */
} iw_form_table;

/* Without `measure` it reads nothing, and has only what the head tells. */
iw_status iw_form_table_make(const iw_card *card, bool measure, int threads, double unit,
                             iw_form_table *table, iw_error *err);

void iw_form_table_print(const iw_form_table *table);

/* Adds the key `forms`. */
void iw_json_add_forms(cJSON *object, const iw_form_table *table);

#endif
