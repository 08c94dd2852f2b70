/* XDMF's references, and the arrays that its DataItems hold or name. */
#include "volume/layouts/standards/xdmf.h"

#include "volume/input/open_dataset.h"

#include <libxml/xpath.h>
#include <string.h>

enum { MOST_REFERENCES = 8 };

static void ignore_error(void *context, iw_xml_error *error) {
    (void)context;
    (void)error;
}

static xmlNode *evaluate(xmlDoc *document, const xmlChar *path) {
    xmlXPathContext *context = path ? xmlXPathNewContext(document) : NULL;
    if (!context) return NULL;
    context->error = ignore_error;
    xmlXPathObject *found = xmlXPathEvalExpression(path, context);
    xmlNode *node =
        found && found->nodesetval && found->nodesetval->nodeNr > 0 ? found->nodesetval->nodeTab[0] : NULL;
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    return node;
}

xmlNode *iw_xdmf_follow(xmlNode *node) {
    for (int hops = 0; node && node->type == XML_ELEMENT_NODE; hops++) {
        if (hops == MOST_REFERENCES) {
            ((iw_arena *)node->doc->_private)->excess =
                "a chain of its references is longer than 7, or has no end";
            break;
        }
        xmlChar *reference = xmlGetProp(node, (const xmlChar *)"Reference");
        if (!reference) return node;
        if (xmlStrcasecmp(reference, (const xmlChar *)"XML") == 0) {
            xmlFree(reference);
            reference = xmlNodeGetContent(node);
        }
        node = evaluate(node->doc, reference);
        xmlFree(reference);
    }
    return NULL;
}

xmlNode *iw_xdmf_child(xmlNode *parent, const char *name, int n) {
    for (xmlNode *child = parent ? parent->children : NULL; child; child = child->next)
        if (iw_xdmf_is(child, name) && n-- == 0) return iw_xdmf_follow(child);
    return NULL;
}

static bool is_slab(iw_input *in, const xmlNode *item) {
    return iw_is_one_of(iw_xdmf_attribute(in, item, "ItemType", "Type"), "HyperSlab");
}

/* An included file may name its data from its own folder, or from that of the file that includes it. */
static const char *find_file(iw_input *in, const char *home, const char *name) {
    const char *path = iw_input_find(in, home, name);
    return iw_file_exists(path) ? path : iw_input_find(in, in->path, name);
}

xmlNode *iw_xdmf_joined(iw_input *in, xmlNode *item, int n) {
    const char *function = iw_xdmf_attribute(in, item, "Function", NULL);
    char packed[32] = "";
    for (size_t length = 0; *function && length + 1 < sizeof packed; function++)
        if (!strchr(IW_XML_BLANKS, *function)) packed[length++] = *function;
    return iw_is_one_of(packed, "JOIN($0,$1,$2)") ? iw_xdmf_child(item, "DataItem", n) : NULL;
}

bool iw_xdmf_names(iw_input *in, xmlNode *item, iw_xdmf_array *array) {
    if (is_slab(in, item)) item = iw_xdmf_child(item, "DataItem", 1);
    const char *format = iw_xdmf_attribute(in, item, "Format", NULL);
    if (!item || !iw_is_one_of(format, "HDF HDF5 H5 Binary") || iw_xdmf_child(item, "DataItem", 0) ||
        !iw_xdmf_is(item, "DataItem"))
        return false;
    const char *text = iw_xdmf_text(in, xmlNodeGetContent(item)), *colon = strstr(text, ":/");
    if (iw_is_one_of(format, "Binary")) {
        *array =
            (iw_xdmf_array){.home = item->_private, .file = text, .path = iw_path_name(text), .binary = item};
        return true;
    }
    if (!colon) colon = strchr(text, ':');
    if (!colon) return false;
    *array = (iw_xdmf_array){.home = item->_private,
                             .file = iw_text(in, "%.*s", (int)(colon - text), text),
                             .path = iw_text(in, "/%s", colon + 1 + strspn(colon + 1, "/"))};
    return true;
}

static iw_status cut_slab(iw_input *in, xmlNode *item, iw_xdmf_array *array) {
    xmlNode *choice = iw_xdmf_child(item, "DataItem", 0);
    const iw_numbers slab =
        choice ? iw_xdmf_split(in, iw_xdmf_text(in, xmlNodeGetContent(choice))) : (iw_numbers){0};
    const size_t rank = (size_t)array->stored.rank;
    bool fits = slab.at && slab.count == 3 * rank;
    for (size_t d = 0; d < rank && fits; d++) {
        array->start[d] = iw_whole(slab.at[d]);
        array->count[d] = iw_whole(slab.at[2 * rank + d]);
        fits = array->start[d] >= 0 && array->count[d] >= 1 &&
               array->count[d] <= array->stored.shape[d] - array->start[d] &&
               (slab.at[rank + d] == 1 || array->count[d] == 1);
    }
    return fits ? IW_OK
                : iw_refuse(in, "the HyperSlab of %s does not fit it, or has a stride other than 1",
                            array->path);
}

static iw_status open_dataset(iw_input *in, iw_xdmf_array *array, iw_numbers *all) {
    iw_h5 h5;
    iw_status status =
        iw_h5_open(&h5, array->file, in->options->ignore_locks, &in->arena, &in->busy, in->err);
    if (status != IW_OK) iw_error_prefix(in->err, "it needs %s", array->file);
    if (status == IW_OK && !iw_h5_shape(&h5, array->path, &array->stored))
        status = iw_dataset_refuse(in, &h5, array->path);
    if (status == IW_OK && all) *all = iw_h5_numbers(&h5, array->path, NULL);
    iw_h5_close(&h5);
    return status;
}

iw_status iw_xdmf_open(iw_input *in, xmlNode *item, iw_xdmf_array *array, iw_numbers *all) {
    if (!iw_xdmf_names(in, item, array))
        return iw_refuse(in, "its DataItem at line %ld is no HDF5 dataset, binary file or HyperSlab of one",
                         item ? xmlGetLineNo(item) : 0);
    array->file = find_file(in, array->home, array->file);
    const iw_status status = (array->binary ? iw_xdmf_binary_open : open_dataset)(in, array, all);
    memcpy(array->count, array->stored.shape, sizeof array->count);
    return status == IW_OK && is_slab(in, item) ? cut_slab(in, item, array) : status;
}

iw_status iw_xdmf_numbers(iw_input *in, xmlNode *item, iw_numbers *numbers) {
    const char *format = iw_xdmf_attribute(in, item, "Format", NULL);
    if (item && !is_slab(in, item) && (!format[0] || iw_is_one_of(format, "XML")) &&
        !iw_xdmf_child(item, "DataItem", 0)) {
        *numbers = iw_xdmf_split(in, iw_xdmf_text(in, xmlNodeGetContent(item)));
        return IW_OK;
    }
    iw_xdmf_array array;
    const iw_status status = iw_xdmf_open(in, item, &array, numbers);
    if (status != IW_OK) return status;
    iw_input_uses(in, array.file);
    size_t kept = 0;
    for (size_t i = 0; i < numbers->count; i++) {
        bool inside = true;
        for (int64_t d = array.stored.rank - 1, left = (int64_t)i; d >= 0; left /= array.stored.shape[d--]) {
            const int64_t index = left % array.stored.shape[d] - array.start[d];
            inside &= index >= 0 && index < array.count[d];
        }
        if (inside) numbers->at[kept++] = numbers->at[i];
    }
    numbers->count = kept;
    return IW_OK;
}

/* A list of all the samples, with or without a dimension for components. */
static bool see_as_list(const iw_xdmf_array *array, int64_t components, int64_t component,
                        iw_stored_piece *piece) {
    const int64_t *size = piece->box.high;
    const int64_t width = array->stored.rank == 2 ? array->stored.shape[1] : 1;
    const bool is_table = array->stored.rank == 2 && width == components && array->count[1] == width;
    if ((array->stored.rank != 1 && !is_table) ||
        (double)array->count[0] * (double)width !=
            (double)size[0] * (double)size[1] * (double)size[2] * (double)components)
        return false;
    piece->view = (iw_view){.rank = 4,
                            .shape = {size[2], size[1], size[0], components},
                            .dimension = {2, 1, 0},
                            .fixed = {0, 0, 0, component}};
    piece->flat = true;
    piece->start = array->start[0] * width;
    piece->row = is_table ? width : 0;
    return true;
}

static bool fit_piece(iw_input *in, const iw_xdmf_array *array, const int64_t size[3], int64_t components,
                      int64_t component, iw_stored_piece *piece) {
    *piece = (iw_stored_piece){
        .file = array->file, .path = array->path, .view = array->stored, .box = iw_box_of(size)};
    memcpy(piece->view.fixed, array->start, sizeof piece->view.fixed);
    int d = array->stored.rank - 1;
    if (components > 1 && d >= 0 && array->count[d] == components)
        piece->view.fixed[d--] += component;
    else if (components > 1)
        return see_as_list(array, components, component, piece);
    const char *letters = iw_view_letters(in, 3, "zyx");
    for (int k = 2; k >= 0 && letters; k--, d--) {
        const int axis = letters[k] - 'x';
        while (d >= 0 && array->count[d] == 1 && size[axis] > 1) d--;
        if (d < 0 || array->count[d] != size[axis]) return see_as_list(array, components, component, piece);
        piece->view.dimension[axis] = d;
        piece->skip[axis] = array->start[d];
    }
    while (d >= 0 && array->count[d] == 1) d--;
    return letters && d < 0;
}

bool iw_xdmf_piece(iw_input *in, const iw_xdmf_array *array, const int64_t size[3], int64_t components,
                   int64_t component, iw_stored_piece *piece) {
    return fit_piece(in, array, size, components, component, piece) &&
           (!array->binary || iw_xdmf_binary_piece(in, array, piece));
}
