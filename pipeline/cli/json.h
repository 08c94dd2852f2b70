/* JSON that several commands write. */
#ifndef IW_PIPELINE_CLI_JSON_H
#define IW_PIPELINE_CLI_JSON_H

#include "io/codec/header.h"

#include <cjson/cJSON.h>

/* Bytes that are not UTF-8, as a file's name may hold, become '?'. */
void iw_json_add_text(cJSON *object, const char *name, const char *text);

/* To the six digits that a file keeps of an area or a volume. */
void iw_json_add_measure(cJSON *object, const char *name, double value);

void iw_json_add_totals(cJSON *object, const iw_totals *totals);

/* Prints it to standard output, and deletes it. Null stands for no memory. */
iw_status iw_json_print(cJSON *value, iw_error *err);

#endif
