/* Names from users' files, made fit to stand in each kind of file. */
#ifndef IW_IO_MESH_LABELS_H
#define IW_IO_MESH_LABELS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    IW_LABEL_TEXT, /* printable UTF-8 */
    IW_LABEL_LINK, /* the same without slashes, for HDF5 */
    IW_LABEL_WORD, /* ASCII letters, digits and underscores, for PLY */
    IW_LABEL_GLTF  /* the same in capitals, after an underscore */
} iw_label_style;

typedef struct {
    char text[256];
} iw_label;

/* Drops a leading slash and what exceeds 120 bytes, and puts an underscore for each character that the style
 * forbids. Then appends underscores until it is none of the `count` labels that are `taken`, and no name that
 * a format keeps for itself. */
iw_label iw_label_of(const char *name, iw_label_style style, const iw_label *taken, size_t count);

/* Whether XML can hold the text as it is, once it is escaped. */
bool iw_is_printable(const char *text);

#endif
