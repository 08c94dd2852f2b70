#include "tests/support/labels.h"

#include "core/alloc.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

double *ply_values(const char *path, const char *name) {
    iw_bytes file = read_file(path);
    iw_bytes_put(&file, 0);
    const char *start = (const char *)file.data,
               *body = strstr(start, "end_header\n") + strlen("end_header\n");
    size_t stride = 0, offset = 0, size = 0;
    for (const char *at = start; (at = strstr(at, "property ")) && at[strlen("property ")] != 'l'; at++) {
        const bool wide = at[strlen("property ")] == 'd';
        const char *own = text("property %s %s\n", wide ? "double" : "float", name);
        if (strncmp(at, own, strlen(own)) == 0) {
            offset = stride;
            size = wide ? sizeof(double) : sizeof(float);
        }
        stride += wide ? sizeof(double) : sizeof(float);
    }
    ck_assert_msg(size > 0, "%s has no %s", path, name);
    const size_t count = strtoul(strstr(start, "element vertex") + strlen("element vertex"), NULL, 10);
    double *values = NULL;
    ck_assert(IW_NEW(values, count));
    for (size_t v = 0; v < count; v++) {
        float value = 0;
        memcpy(size == sizeof value ? (void *)&value : &values[v], body + v * stride + offset, size);
        if (size == sizeof value) values[v] = value;
    }
    iw_bytes_free(&file);
    return values;
}

double *csv_column(const char *csv, const char *name) {
    int column = 0;
    for (const char *at = csv; strcspn(at, ",\n") != strlen(name) || strncmp(at, name, strlen(name)) != 0;
         column++) {
        at += strcspn(at, ",\n");
        ck_assert_msg(*at++ == ',', "there is no column %s", name);
    }
    const int rows = count_lines(csv) - 1;
    double *values = NULL;
    ck_assert(IW_NEW(values, (size_t)rows));
    for (int row = 0; row < rows; row++) {
        csv = strchr(csv, '\n') + 1;
        const char *cell = csv;
        for (int c = 0; c < column; c++) cell = strchr(cell, ',') + 1;
        values[row] = strchr(",\n", *cell) ? NAN : strtod(cell, NULL);
    }
    return values;
}
