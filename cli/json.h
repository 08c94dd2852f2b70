/* JSON that several commands write. */
#ifndef IW_CLI_JSON_H
#define IW_CLI_JSON_H

#include "core/clock.h"
#include "io/container/header.h"

#include <cjson/cJSON.h>

/* cJSON leaves out whatever it has no memory for. From the start on, the check tells whether that happened.
 */
void iw_json_start(void);
iw_status iw_json_check(iw_error *err);

/* Adds the item to an object, or with a null name to an array; failing that, deletes it. */
void iw_json_attach(cJSON *parent, const char *name, cJSON *item);

/* Bytes that are not UTF-8, as a file's name may hold, become '?'. */
void iw_json_add_text(cJSON *object, const char *name, const char *text);

/* cJSON's own numbers may be off in the last bit. Null if it is not finite. */
void iw_json_add_exact(cJSON *object, const char *name, double value);

/* To the six digits that a file keeps of an area or a volume. */
void iw_json_add_measure(cJSON *object, const char *name, double value);

void iw_json_add_domain(cJSON *object, const iw_geometry *geometry);
void iw_json_add_totals(cJSON *object, const iw_totals *totals);

/* Prints it to standard output if it passes the check, and deletes it. */
iw_status iw_json_print(cJSON *value, iw_error *err);

/* Adds the key `date`, if the time has one. */
void iw_json_add_date(cJSON *object, const iw_clock *clock, double time);

#endif
