/* The XML of XDMF: its document, references, and the DataItems that hold or name arrays. */
#ifndef IW_VOLUME_LAYOUTS_STANDARDS_XDMF_H
#define IW_VOLUME_LAYOUTS_STANDARDS_XDMF_H

#include "volume/hdf5/pieces.h"
#include "volume/input/input.h"

#include <libxml/tree.h>

#define IW_XML_BLANKS " \t\r\n"

#if LIBXML_VERSION >= 21200
typedef const xmlError iw_xml_error;
#else
typedef xmlError iw_xml_error;
#endif

/* The root element, which lives as long as the input. Each DataItem's `_private` is the path of the file that
 * it was written in. */
iw_status iw_xdmf_parse(iw_input *in, const char *path, xmlNode **root);

bool iw_xdmf_is(const xmlNode *node, const char *name);

/* Takes over a text of libxml2's, or null, and gives it without the blanks round it. */
const char *iw_xdmf_text(iw_input *in, xmlChar *owned);

/* An attribute, or else its older spelling if that is not null, or else "". */
const char *iw_xdmf_attribute(iw_input *in, const xmlNode *node, const char *name, const char *older);

/* The n-th child element of that name, with its Reference followed; or null. */
xmlNode *iw_xdmf_child(xmlNode *parent, const char *name, int n);

/* The element that a node refers to, or itself. Null if that is no element. Too long a chain sets the
 * `excess` of the input's arena. */
xmlNode *iw_xdmf_follow(xmlNode *node);

iw_numbers iw_xdmf_split(iw_input *in, const char *text);

/* The part of an HDF5 dataset, or of an array in a binary file, that a DataItem stands for. */
typedef struct {
    const char *file, *path;
    const char *home; /* the XML file that names it */
    iw_view stored;   /* rank and shape */
    int64_t start[IW_MOST_RANK], count[IW_MOST_RANK];
    xmlNode *binary;     /* the DataItem that describes it, unless it is in HDF5; */
    iw_sample_type type; /* and then its type, */
    int64_t offset;      /* and where it starts */
} iw_xdmf_array;

/* The file and dataset that it names, without opening them. False if it is of another kind. */
bool iw_xdmf_names(iw_input *in, xmlNode *item, iw_xdmf_array *array);

/* Finds its file and shape too. Unless `all` is null, reads the whole dataset into that. */
iw_status iw_xdmf_open(iw_input *in, xmlNode *item, iw_xdmf_array *array, iw_numbers *all);

/* The values of a small DataItem, given in place or in a file. */
iw_status iw_xdmf_numbers(iw_input *in, xmlNode *item, iw_numbers *numbers);

/* Sees an array as one component of `size` samples, with x fastest unless the option `axes` says otherwise.
 * False if it does not have that shape. */
bool iw_xdmf_piece(iw_input *in, const iw_xdmf_array *array, const int64_t size[3], int64_t components,
                   int64_t component, iw_stored_piece *piece);

/* xdmf_binary.c: sets the shape, type and offset of a binary array, and refuses a file that does not fit. */
iw_status iw_xdmf_binary_open(iw_input *in, iw_xdmf_array *array, iw_numbers *all);

/* Gives a piece of such an array its source. Running out of memory shows in the arena. */
bool iw_xdmf_binary_piece(iw_input *in, const iw_xdmf_array *array, iw_stored_piece *piece);

/* If the item is JOIN($0, $1, $2), the one that holds its component `n`; else null. */
xmlNode *iw_xdmf_joined(iw_input *in, xmlNode *item, int n);

/* Takes the blocks of one step, placed as if their triples ran z, y, x, and reverses them if the file shows
 * that they do not. */
iw_status iw_xdmf_settle_order(iw_input *in, const iw_stored_piece *pieces, iw_placement *places,
                               size_t count);

#endif
