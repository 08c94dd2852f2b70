/* Reads the labels that `decode` writes, and tables that are too long for csv_number. */
#ifndef IW_TESTS_SUPPORT_LABELS_H
#define IW_TESTS_SUPPORT_LABELS_H

/* A property of the vertices of a PLY file without colours. The caller frees it with iw_free. */
double *ply_values(const char *path, const char *name);

/* A column of CSV without quotes; NaN where a cell is empty. Likewise. */
double *csv_column(const char *csv, const char *name);

#endif
