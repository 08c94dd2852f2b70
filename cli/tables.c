#include "cli/tables.h"

#include "cli/json.h"
#include "core/utf8.h"
#include "io/text/values.h"

#include <stdio.h>
#include <string.h>

/* Quoted where needed, and never so that a spreadsheet takes it for a formula, even one that parts cells at
 * semicolons. */
static void print_text(const char *text) {
    const char *quote = strpbrk(text, ",;\"") ? "\"" : "";
    (void)fputs(quote, stdout);
    for (const char *next = text, *c = text; *next; c = next) {
        const char first = c[strspn(c, " \"")];
        if ((c == text || c[-1] == ';') && first && strchr("=+-@", first)) (void)putchar('\'');
        if (iw_is_control(iw_utf8_next(&next)))
            (void)putchar('?');
        else
            (void)fwrite(c, 1, (size_t)(next - c), stdout);
        if (*c == '"') (void)putchar('"');
    }
    (void)fputs(quote, stdout);
}

/* Empty where it is missing. */
static iw_numeral numeral_at(const iw_table_cells *column, size_t row) {
    const double value = column->shown.reals[row];
    iw_numeral numeral = {""};
    if (isnan(value)) return numeral;
    if (column->kind == IW_OF_REALS && column->digits.data[row] == IW_EXACT) return iw_numeral_of(value);
    if (column->kind == IW_OF_INTEGERS)
        (void)snprintf(numeral.text, sizeof numeral.text, "%lld", (long long)column->shown.integers[row]);
    else
        (void)snprintf(numeral.text, sizeof numeral.text, "%.*g",
                       column->digits.data[row] % (IW_MOST_DIGITS + 1), value);
    return numeral;
}

static void print_csv_row(const iw_table *table, size_t row) {
    for (const iw_table_cells *column = table->columns; column < table->columns + table->count; column++) {
        if (column > table->columns) (void)putchar(',');
        if (column->kind == IW_OF_TEXTS)
            print_text(column->shown.texts[row]);
        else
            (void)fputs(numeral_at(column, row).text, stdout);
    }
    (void)putchar('\n');
}

static iw_status print_json_row(const iw_table *table, size_t row, bool first, iw_error *err) {
    cJSON *object = cJSON_CreateObject();
    for (const iw_table_cells *column = table->columns; column < table->columns + table->count; column++)
        if (column->kind == IW_OF_TEXTS)
            iw_json_add_text(object, column->shown.name, column->shown.texts[row]);
        else
            cJSON_AddRawToObject(object, column->shown.name,
                                 isfinite(column->shown.reals[row]) ? numeral_at(column, row).text : "null");
    char *text = cJSON_PrintUnformatted(object);
    const iw_status status = iw_json_check(err);
    if (text && status == IW_OK) {
        iw_mask_controls(text); /* a name may not be UTF-8 */
        printf("%s\n%s", first ? "" : ",", text);
    }
    cJSON_free(text);
    cJSON_Delete(object);
    return status;
}

iw_status iw_print_rows(iw_table_printer *printer, const iw_table *table, iw_error *err) {
    if (!printer->begun && printer->json) (void)putchar('[');
    for (size_t c = 0; !printer->begun && !printer->json && c < table->count; c++) {
        print_text(table->columns[c].shown.name);
        (void)putchar(c + 1 < table->count ? ',' : '\n');
    }
    printer->begun = true;
    iw_status status = IW_OK;
    for (size_t row = 0; row < table->rows && status == IW_OK; row++, printer->has_rows = true)
        if (printer->json)
            status = print_json_row(table, row, !printer->has_rows, err);
        else
            print_csv_row(table, row);
    return status;
}

void iw_print_table_end(const iw_table_printer *printer) {
    if (printer->json) printf("\n]\n");
}
