/* XDMF's arrays of Format="Binary": bare numbers in a file, of which only the DataItem says anything. */
#include "volume/layouts/standards/xdmf.h"

#include "volume/input/plain_files.h"
#include "volume/source/contiguous.h"

#include <math.h>
#include <string.h>

enum { MOST_LISTED = 1 << 27, MOST_COMPONENTS = 9 };

static double number_of(iw_input *in, const xmlNode *item, const char *name, double otherwise) {
    const char *text = iw_xdmf_attribute(in, item, name, NULL);
    const iw_numbers numbers = iw_xdmf_split(in, text);
    return !*text ? otherwise : numbers.count == 1 ? numbers.at[0] : -1;
}

static bool read_type(iw_input *in, const xmlNode *item, iw_sample_type *type) {
    const char *name = iw_xdmf_attribute(in, item, "NumberType", "DataType"),
               *order = iw_xdmf_attribute(in, item, "Endian", NULL);
    if (!*name) name = iw_xdmf_attribute(in, item, "Type", NULL);
    const int kind = !*name || iw_is_one_of(name, "Float Double Uniform") ? 'f'
                     : iw_is_one_of(name, "Int Short Char")               ? 'i'
                     : iw_is_one_of(name, "UInt UShort UChar")            ? 'u'
                                                                          : '?';
    const int size = iw_is_one_of(name, "Char UChar") ? 1
                     : iw_is_one_of(name, "Short UShort")
                         ? 2
                         : iw_small(number_of(in, item, "Precision", iw_is_one_of(name, "Double") ? 8 : 4));
    const bool native = !*order || iw_is_one_of(order, "Native"),
               big = native ? iw_machine_is_big_endian() : iw_is_one_of(order, "Big");
    return (native || big || iw_is_one_of(order, "Little")) &&
           iw_sample_type_parse(iw_text(in, "%c%d%s", kind, 8 * size, big ? "be" : "le"), type);
}

static iw_status describe(iw_input *in, iw_xdmf_array *array) {
    const xmlNode *item = array->binary;
    const long line = xmlGetLineNo(item);
    const char *compression = iw_xdmf_attribute(in, item, "Compression", NULL);
    if (*compression && !iw_is_one_of(compression, "Raw"))
        return iw_refuse(in, "its DataItem at line %ld is compressed; unpack %s, and remove the Compression",
                         line, array->file);
    if (!read_type(in, item, &array->type))
        return iw_refuse(in, "its DataItem at line %ld has an unknown NumberType, Precision or Endian", line);
    const iw_numbers shape = iw_xdmf_split(in, iw_xdmf_attribute(in, item, "Dimensions", NULL));
    array->offset = iw_whole(number_of(in, item, "Seek", 0));
    bool sound = shape.count > 0 && shape.count <= IW_MOST_RANK && array->offset >= 0;
    for (size_t d = 0; d < shape.count && sound; d++)
        sound = (array->stored.shape[array->stored.rank++] = iw_whole(shape.at[d])) > 0;
    return sound ? IW_OK
                 : iw_refuse(in, "its DataItem at line %ld needs 1 to %d Dimensions, and a Seek of 0 or more",
                             line, IW_MOST_RANK);
}

static bool has_seek(iw_input *in, xmlNode *node) {
    if (iw_xdmf_is(node, "DataItem") && number_of(in, node, "Seek", 0) != 0) return true;
    for (xmlNode *child = xmlFirstElementChild(node); child; child = xmlNextElementSibling(child))
        if (has_seek(in, child)) return true;
    return false;
}

/* What would make a file longer than its array and the surface noise, or null. More such arrays may follow,
 * and so may a footer that is shorter than any layer of samples. */
static const char *explain_excess(const iw_xdmf_array *array, double needed, double excess) {
    const iw_view *view = &array->stored;
    iw_file_start start;
    iw_read_start(array->file, &start);
    uint32_t marker = 0;
    memcpy(&marker, start.bytes, sizeof marker);
    if (excess >= 2 * sizeof marker && (marker == needed || __builtin_bswap32(marker) == needed))
        return "it starts with the length of a Fortran record, so give the DataItem a Seek past that, mostly "
               "of 4";
    if (array->type.size == 4 && excess == needed) return "correct the Precision";
    int64_t longest = 1;
    for (int d = 0; d < view->rank; d++) longest = iw_max(longest, view->shape[d]);
    return view->rank >= 3 && excess >= needed / (double)longest && fmod(excess, needed) != 0
               ? "correct the Dimensions and the Precision"
               : NULL;
}

static iw_status check_size(iw_input *in, const iw_xdmf_array *array) {
    int64_t size = 0;
    const iw_status status = iw_input_take_file(in, array->file, &size);
    if (status != IW_OK) return status;
    const double needed = iw_view_bytes(&array->stored, array->type), excess = (double)size - needed;
    const char *remedy = excess > 0 && array->offset == 0 && !in->options->ignore_trailing
                             ? explain_excess(array, needed, excess)
                             : NULL;
    if (remedy && !has_seek(in, xmlDocGetRootElement(array->binary->doc)))
        return iw_refuse(in,
                         "%s has %lld bytes, but its DataItem at line %ld describes %.0f; %s, or give "
                         "--ignore-trailing if the file holds more after the array",
                         array->file, (long long)size, xmlGetLineNo(array->binary), needed, remedy);
    return iw_require_bytes(in, array->file, size, (double)array->offset + needed);
}

/* Most writers say nothing, or what their machine does, so mere doubt does not count. */
static iw_status check_order(iw_input *in, iw_xdmf_array *array) {
    const iw_view *view = &array->stored;
    const int64_t last = view->shape[view->rank - 1];
    iw_order_verdict verdict = IW_ORDER_RIGHT;
    const iw_status status = iw_input_judge_order(
        in, array->file, array->offset, (int64_t)iw_view_bytes(view, array->type), array->type,
        view->rank % 2 == 0 && last <= MOST_COMPONENTS ? last : 1, &verdict);
    if (status != IW_OK) return iw_input_blame(in, array->file, status);
    return iw_input_settle_order(
        in, iw_text(in, "by its DataItem at line %ld, %s", xmlGetLineNo(array->binary), array->file),
        verdict == IW_ORDER_DOUBTFUL ? IW_ORDER_UNKNOWN : verdict, &array->type);
}

iw_status iw_xdmf_binary_open(iw_input *in, iw_xdmf_array *array, iw_numbers *all) {
    iw_status status = describe(in, array);
    if (status == IW_OK) status = check_size(in, array);
    if (status == IW_OK) status = check_order(in, array);
    if (status != IW_OK || !all) return status;
    const int64_t count = (int64_t)iw_view_bytes(&array->stored, array->type) / array->type.size;
    if (count > MOST_LISTED)
        return iw_refuse(in, "%s is a list of more than %d numbers", array->file, MOST_LISTED);
    const iw_view view = {.rank = 3, .shape = {1, 1, count}, .dimension = {2, 1, 0}};
    iw_box_source *source = iw_box_source_in_pool(&in->arena, iw_input_file_pool(in), array->file,
                                                  array->offset, array->type, &view);
    *all = (iw_numbers){.count = (size_t)count};
    if (!source || !IW_ARENA_NEW(&in->arena, all->at, count)) return iw_fail_memory(in->err);
    const iw_request request = iw_request_packed(&(iw_box){.high = {count, 1, 1}}, true, all->at);
    return iw_input_blame(in, array->file, source->read(source, &request, in->err));
}

bool iw_xdmf_binary_piece(iw_input *in, const iw_xdmf_array *array, iw_stored_piece *piece) {
    const iw_stored_piece described = *piece;
    iw_box_source *source =
        iw_box_source_in_pool(&in->arena, iw_input_file_pool(in), array->file,
                              array->offset + piece->start * array->type.size, array->type, &piece->view);
    if (!source) return false;
    *piece = iw_piece_of_source(source, array->file, "the array");
    piece->box = described.box;
    memcpy(piece->skip, described.skip, sizeof piece->skip);
    return true;
}
