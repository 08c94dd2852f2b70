/* Writes the compound types of block-structured codes. */
#ifndef IW_TESTS_VOLUME_RECORDS_H
#define IW_TESTS_VOLUME_RECORDS_H

#include "tests/support/inputs.h"

#include <stdio.h>

#define BOX_MEMBERS STRINGS("lo_i", "lo_j", "lo_k", "hi_i", "hi_j", "hi_k")

static inline hid_t record_of_ints(const char *const *names, size_t count) {
    const hid_t record = H5Tcreate(H5T_COMPOUND, count * sizeof(int));
    for (size_t i = 0; i < count; i++) H5Tinsert(record, names[i], i * sizeof(int), H5T_NATIVE_INT);
    return record;
}

static inline void put_records(hid_t file, const char *path, hid_t type, int count, const void *records) {
    put_dataset(file, path, type, SHAPE(count), H5P_DEFAULT, NULL);
    const hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT);
    ck_assert(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, records) >= 0 && H5Dclose(dataset) >= 0);
}

static inline void put_record_attribute(hid_t file, const char *path, const char *name, hid_t type,
                                        const void *record) {
    const hid_t attribute = H5Acreate_by_name(file, path, name, type, H5Screate(H5S_SCALAR), H5P_DEFAULT,
                                              H5P_DEFAULT, H5P_DEFAULT);
    ck_assert(H5Awrite(attribute, type, record) >= 0 && H5Aclose(attribute) >= 0);
}

/* One of FLASH's tables of up to 8 names, padded with blanks, and their values. */
static inline void put_table(hid_t file, const char *path, const char *const *names, const double *values) {
    struct {
        char name[24];
        double value;
    } rows[8];
    int count = 0;
    for (; names[count]; count++) {
        (void)snprintf(rows[count].name, sizeof rows->name, "%-23s", names[count]);
        rows[count].value = values[count];
    }
    const hid_t record = H5Tcreate(H5T_COMPOUND, sizeof *rows), name = H5Tcopy(H5T_C_S1);
    H5Tset_size(name, sizeof rows->name);
    H5Tinsert(record, "name", 0, name);
    H5Tinsert(record, "value", sizeof rows->name, H5T_NATIVE_DOUBLE);
    put_records(file, path, record, count, rows);
}

#endif
