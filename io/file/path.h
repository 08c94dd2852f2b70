/* Strings and file names. A function that returns `char *` gives a new string, or null when out of memory. */
#ifndef IW_IO_FILE_PATH_H
#define IW_IO_FILE_PATH_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

char *iw_print(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* What follows the last slash. */
const char *iw_path_name(const char *path);

/* The length of a path of `length` bytes without the slashes at its end, which a shell adds to a folder. */
size_t iw_path_trimmed(const char *path, size_t length);

/* The name's last dot and what follows it, or its end. */
const char *iw_path_extension(const char *path);

/* "." for a bare name. */
char *iw_path_folder(const char *path);

/* The same without allocating, and spelt with a dot at its end. Returns `folder`, which has PATH_MAX bytes.
 */
const char *iw_path_beside(const char *path, char *folder);

/* `path` as seen from `folder`, which may be null or "." for the working directory. */
char *iw_path_join(const char *folder, const char *path);

/* The path without symbolic links, as far as it exists. */
char *iw_path_resolve(const char *path);

/* What all names of a file share, through links of either kind. Zeroed where there is no file. */
typedef struct {
    uint64_t device, inode;
} iw_identity;

iw_identity iw_path_identity(const char *path);

/* Orders them, as strcmp does texts. */
int iw_identity_compare(iw_identity a, iw_identity b);

/* Hashes a file's size, number and dates into `state`, to tell later whether it has changed. */
uint64_t iw_path_add_state(uint64_t state, const char *path);

/* Whether both lead to one file, or will once it is made. */
bool iw_path_same_file(const char *a, const char *b);

#endif
