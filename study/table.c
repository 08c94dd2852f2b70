#include "study/table.h"

#include "core/alloc.h"

#include <math.h>
#include <string.h>

int iw_digits_for(double value, double grain, int least) {
    const double wanted = ceil(log10(fabs(value) / grain));
    return wanted > IW_MOST_DIGITS ? IW_MOST_DIGITS : wanted > least ? (int)wanted : least;
}

static iw_table_cells *next_column(iw_table *table, const char *prefix, const char *name, iw_cell_kind kind) {
    if (table->failed) return NULL;
    if (table->next < table->count) return &table->columns[table->next++];
    table->failed = !IW_RESERVE(table->columns, table->capacity, table->count + 1);
    if (table->failed) return NULL;
    iw_table_cells *column = &table->columns[table->count++];
    table->next++;
    *column = (iw_table_cells){.kind = kind};
    iw_bytes_append(&column->name, prefix, strlen(prefix));
    iw_bytes_append(&column->name, name, strlen(name) + 1);
    return column;
}

void iw_table_put_real(iw_table *table, const char *prefix, const char *name, double value, int digits) {
    iw_table_cells *column = next_column(table, prefix, name, IW_OF_REALS);
    if (!column) return;
    iw_bytes_append(&column->reals, &value, sizeof value);
    iw_bytes_put(&column->digits, (uint8_t)digits);
}

static void put_whole(iw_table *table, const char *name, int64_t value, bool missing) {
    iw_table_cells *column = next_column(table, "", name, IW_OF_INTEGERS);
    if (!column) return;
    iw_bytes_append(&column->reals, &(double){missing ? NAN : (double)value}, sizeof(double));
    iw_bytes_append(&column->integers, &value, sizeof value);
}

void iw_table_put_integer(iw_table *table, const char *name, int64_t value) {
    put_whole(table, name, value, false);
}

void iw_table_put_count(iw_table *table, const char *name, int64_t value) {
    put_whole(table, name, value < 0 ? -1 : value, value < 0);
}

static int64_t start_of(const iw_table_cells *column, size_t row) {
    return ((const int64_t *)(const void *)column->integers.data)[row];
}

/* Most texts are those of the row before, and share its bytes. */
void iw_table_put_text(iw_table *table, const char *name, const char *text) {
    iw_table_cells *column = next_column(table, "", name, IW_OF_TEXTS);
    if (!column || column->integers.failed || table->texts.failed) return;
    int64_t start = table->rows > 0 ? start_of(column, table->rows - 1) : -1;
    if (start < 0 || strcmp((const char *)table->texts.data + start, text) != 0) {
        start = (int64_t)table->texts.size;
        iw_bytes_append(&table->texts, text, strlen(text) + 1);
    }
    iw_bytes_append(&column->integers, &start, sizeof start);
}

void iw_table_end_row(iw_table *table) {
    table->rows++;
    table->next = 0;
}

iw_status iw_table_finish(iw_table *table, iw_error *err) {
    table->failed |= table->texts.failed;
    for (size_t c = 0; c < table->count && !table->failed; c++) {
        iw_table_cells *column = &table->columns[c];
        const bool texts = column->kind == IW_OF_TEXTS;
        column->pointers.size = 0;
        /* One more, so that the array is not null without rows. */
        for (size_t row = 0; texts && row <= table->rows && !column->integers.failed; row++) {
            const uint8_t *text = row < table->rows ? table->texts.data + start_of(column, row) : NULL;
            iw_bytes_append(&column->pointers, (const void *)&text, sizeof text);
        }
        column->shown = (iw_table_column){(const char *)column->name.data, (const void *)column->reals.data,
                                          texts ? NULL : (const void *)column->integers.data,
                                          (const char *const *)(const void *)column->pointers.data};
        table->failed = column->name.failed || column->reals.failed || column->integers.failed ||
                        column->digits.failed || column->pointers.failed;
    }
    return table->failed ? iw_fail_memory(err) : IW_OK;
}

void iw_table_empty(iw_table *table) {
    table->rows = table->texts.size = 0;
    for (size_t c = 0; c < table->count; c++) {
        iw_table_cells *column = &table->columns[c];
        column->reals.size = column->integers.size = column->digits.size = 0;
    }
}

void iw_table_release(iw_table *table) {
    for (size_t c = 0; c < table->count; c++) {
        iw_table_cells *column = &table->columns[c];
        IW_FREE(column->name.data, column->reals.data, column->integers.data, column->digits.data,
                column->pointers.data);
    }
    IW_FREE(table->columns, table->texts.data);
    *table = (iw_table){0};
}

const iw_table_column *iw_table_named(const iw_table *table, const char *name) {
    for (size_t c = 0; c < table->count; c++)
        if (strcmp(table->columns[c].shown.name, name) == 0) return &table->columns[c].shown;
    return NULL;
}
