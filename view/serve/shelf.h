/* The surface files that a server offers: those that the user named, and those that appear in the named
 * folders or come to match the named patterns. A request knows a file only by its number, and never by a
 * path. */
#ifndef IW_VIEW_SERVE_SHELF_H
#define IW_VIEW_SERVE_SHELF_H

#include "core/status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    char *path;
    uint64_t number; /* follows from the path alone */
    uint64_t stamp;  /* changes whenever the file does */
} iw_shelved;

/* Set the first two, which it borrows, and zero the rest. */
typedef struct {
    const char *const *names;
    size_t name_count;
    iw_shelved *files;
    size_t count, capacity;
} iw_shelf;

/* Fails as bad input if a name is no surface file, folder or pattern. */
iw_status iw_shelf_check(const iw_shelf *shelf, iw_error *err);

/* Lists the files anew, each once. Of folders and patterns only names that end in .isw count. False when out
 * of memory. */
bool iw_shelf_scan(iw_shelf *shelf);
void iw_shelf_free(iw_shelf *shelf);

/* Returns a descriptor that the caller closes, and tells the size and stamp of what it reads; or -1 if there
 * is no such surface file now. */
int iw_shelf_open(const iw_shelf *shelf, uint64_t number, uint64_t *size, uint64_t *stamp);

#endif
