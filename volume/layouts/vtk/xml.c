/* VTK's XML files: structured grids, their parallel forms, and collections of files. */
#include "volume/layouts/vtk/file.h"

#include "core/alloc.h"
#include "volume/layouts/vtk/tags.h"
#include "volume/source/tile.h"

#include <math.h>
#include <string.h>

enum { DEEPEST = 64 };

typedef struct {
    iw_input *in;
    iw_file_cursor *cursor;
    iw_vtk_file *file;
    int depth, role; /* of the arrays here, or -1 */
    size_t items;
    bool in_piece, is_parallel;
    int64_t whole[6];
    iw_vtk_array *inline_array; /* that still waits for its text */
    int inline_depth;
    iw_tag tag;
} parser;

static bool is(const parser *self, const char *names) {
    return iw_is_one_of(self->tag.words, names);
}

static const char *text_of(const parser *self, const char *name) {
    const char *value = iw_tag_attribute(&self->tag, name);
    return value ? value : "";
}

/* Takes a word from the text. False if it is no number. */
static bool next_number(const char **text, double *value) {
    *text += strspn(*text, " \t\r\n");
    const iw_token word = {*text, strcspn(*text, " \t\r\n")};
    *text += word.length;
    return iw_token_number(word, value);
}

/* Leaves the values alone if the attribute is absent. */
static iw_status take_numbers(parser *self, const char *name, int count, double *values) {
    const char *text = iw_tag_attribute(&self->tag, name);
    for (int i = 0; text && i < count; i++)
        if (!next_number(&text, values + i))
            return iw_refuse(self->in, "is damaged or unfinished: the %s of its %s lacks a number", name,
                             self->tag.words);
    return IW_OK;
}

static iw_status take_integers(parser *self, const char *name, int count, int64_t *integers) {
    double values[6];
    for (int i = 0; i < count; i++) values[i] = (double)integers[i];
    const iw_status status = take_numbers(self, name, count, values);
    for (int i = 0; i < count && status == IW_OK; i++) {
        if (values[i] != floor(values[i]) || fabs(values[i]) >= 0x1p52)
            return iw_refuse(self->in, "the %s of its %s is no whole number", name, self->tag.words);
        integers[i] = (int64_t)values[i];
    }
    return status;
}

static iw_status take_root(parser *self) {
    static const char *const kinds[] = {
        "ImageData PImageData", "RectilinearGrid PRectilinearGrid", "StructuredGrid PStructuredGrid",
        ("Collection vtkMultiBlockDataSet vtkPartitionedDataSet vtkPartitionedDataSetCollection "
         "vtkOverlappingAMR vtkNonOverlappingAMR vtkHierarchicalBoxDataSet")};
    static const char *const codecs[] = {"None", "vtkZLibDataCompressor", "vtkLZ4DataCompressor",
                                         "vtkLZMADataCompressor"};
    iw_vtk_file *file = self->file;
    if (!is(self, "VTKFile")) return iw_refuse(self->in, "its XML does not start with a VTKFile");
    const char *kind = text_of(self, "type"), *codec = text_of(self, "compressor"),
               *order = text_of(self, "byte_order");
    while (file->kind < IW_VTK_COLLECTION && !iw_is_one_of(kind, kinds[file->kind])) file->kind++;
    if (!iw_is_one_of(kind, kinds[file->kind])) return iw_vtk_refuse_kind(self->in, kind);
    while (*codec && file->codec < IW_LZMA && !iw_is_one_of(codec, codecs[file->codec])) file->codec++;
    if (*codec && !iw_is_one_of(codec, codecs[file->codec]))
        return iw_refuse(self->in, "its compressor, %.40s, is none of zlib, lz4 and lzma", codec);
    self->is_parallel = *kind == 'P';
    file->swapped = *order && iw_is_one_of(order, "BigEndian") != iw_machine_is_big_endian();
    file->header_size = iw_is_one_of(text_of(self, "header_type"), "UInt64 Int64") ? 8 : 4;
    return IW_OK;
}

static iw_status take_grid(parser *self) {
    iw_vtk_file *file = self->file;
    iw_status status = take_integers(self, "WholeExtent", 6, self->whole);
    if (status == IW_OK) status = take_numbers(self, "Origin", 3, file->origin);
    if (status == IW_OK) status = take_numbers(self, "Spacing", 3, file->spacing);
    if (status == IW_OK) status = take_numbers(self, "Direction", 9, file->direction);
    file->is_placed |= *text_of(self, "Origin") || *text_of(self, "Spacing");
    const char *times = text_of(self, "TimeValues");
    for (double time = 0; next_number(&times, &time);) {
        double *slot = IW_ARENA_PUSH(&self->in->arena, file->times.at, file->times.count);
        if (slot) *slot = time;
    }
    return status;
}

static iw_status take_piece(parser *self) {
    iw_vtk_piece *piece = IW_ARENA_PUSH(&self->in->arena, self->file->pieces, self->file->piece_count);
    if (!piece) return iw_fail_memory(self->in->err);
    self->in_piece = true;
    memcpy(piece->extent, self->whole, sizeof self->whole);
    if (self->is_parallel) piece->source = iw_vtk_find_file(self->in, self->file, text_of(self, "Source"));
    return take_integers(self, "Extent", 6, piece->extent);
}

static iw_status take_member(parser *self) {
    if (!*text_of(self, "file")) return IW_OK; /* an empty block */
    iw_vtk_member *member = IW_ARENA_PUSH(&self->in->arena, self->file->members, self->file->member_count);
    if (!member) return iw_fail_memory(self->in->err);
    *member = (iw_vtk_member){iw_vtk_find_file(self->in, self->file, text_of(self, "file")), NAN};
    return *text_of(self, "timestep") ? take_numbers(self, "timestep", 1, &member->time) : IW_OK;
}

/* False for strings and bits. */
static bool parse_type(const char *name, iw_sample_type *type) {
    const size_t letters = strcspn(name, "123456789");
    const char short_name[] = {name[0], name[letters], (char)(name[letters] ? name[letters + 1] : 0), 0};
    return iw_sample_type_parse(short_name, type);
}

/* Jumps over base64, if its header leads to the next tag. Otherwise it is gone through as any text. */
static void pass_inline(parser *self, iw_vtk_array *array) {
    iw_file_cursor *cursor = self->cursor;
    iw_vtk_values values;
    if (!iw_file_cursor_pass_blanks(cursor) || iw_file_cursor_peek(cursor) == '<') return;
    iw_vtk_array open_ended = *array;
    open_ended.start = iw_file_cursor_place(cursor);
    open_ended.end = self->file->size;
    if (iw_vtk_values_open(self->in, self->file, &open_ended, -1, &values) != IW_OK) return;
    iw_file_cursor_seek(cursor, values.end);
    (void)iw_file_cursor_pass_blanks(cursor);
    const int64_t end = iw_file_cursor_place(cursor);
    const bool fits =
        iw_file_cursor_accept(cursor, "</DataArray") || iw_file_cursor_accept(cursor, "<InformationKey");
    iw_file_cursor_seek(cursor, fits ? end : open_ended.start);
    if (!fits) return;
    array->start = open_ended.start;
    array->end = end;
    self->inline_array = NULL;
}

static iw_status take_array(parser *self) {
    iw_input *in = self->in;
    iw_vtk_array array = {.role = (iw_vtk_role)self->role, .components = 1, .tuples = -1, .step = -1};
    if (self->role < 0 || self->in_piece == (self->role == IW_VTK_FIELD_DATA) ||
        !parse_type(text_of(self, "type"), &array.type))
        return IW_OK;
    const char *format = text_of(self, "format");
    array.name = iw_text(in, "%s", *text_of(self, "Name") ? text_of(self, "Name") : "unnamed");
    array.appended = iw_is_one_of(format, "appended");
    array.encoding = iw_is_one_of(format, "binary") ? IW_VTK_BASE64 : IW_VTK_TEXT;
    iw_status status = take_integers(self, "NumberOfComponents", 1, &array.components);
    if (status == IW_OK && !self->in_piece) status = take_integers(self, "NumberOfTuples", 1, &array.tuples);
    if (status == IW_OK) status = take_integers(self, "TimeStep", 1, &array.step);
    if (status == IW_OK && array.appended) status = take_integers(self, "offset", 1, &array.start);
    if (status != IW_OK) return status;
    if (array.components < 1 || array.start < 0 || (array.appended && !*text_of(self, "offset")))
        return iw_refuse(in, "is damaged or unfinished: the array %s has no components or no offset",
                         array.name);
    iw_vtk_piece *piece =
        self->in_piece ? self->file->pieces + self->file->piece_count - 1 : &self->file->own;
    iw_vtk_array *added = IW_ARENA_PUSH(&in->arena, piece->arrays, piece->count);
    if (!added) return iw_fail_memory(in->err);
    *added = array;
    self->inline_array = array.appended || self->tag.closes ? NULL : added;
    self->inline_depth = self->depth;
    if (self->inline_array && array.encoding == IW_VTK_BASE64) pass_inline(self, added);
    return IW_OK;
}

static iw_status take_element(parser *self) {
    static const char *const roles[] = {"PointData", "CellData", "FieldData", "Points Coordinates"};
    if (++self->depth > DEEPEST) return iw_refuse(self->in, "its XML is nested more than %d deep", DEEPEST);
    if (++self->items > IW_VTK_MOST_ITEMS)
        return iw_refuse(self->in, "its XML has more than %d elements", IW_VTK_MOST_ITEMS);
    if (self->depth == 1) return take_root(self);
    if (self->file->kind == IW_VTK_COLLECTION && is(self, "DataSet")) return take_member(self);
    if (is(self, "DataArray Array")) return take_array(self);
    for (int role = 0; role <= IW_VTK_GEOMETRY; role++)
        if (is(self, roles[role])) self->role = role;
    if (self->file->kind == IW_VTK_COLLECTION) return IW_OK;
    return is(self, "Piece") ? take_piece(self) : self->depth == 2 ? take_grid(self) : IW_OK;
}

static void leave_element(parser *self) {
    if (self->depth-- == self->inline_depth) self->inline_array = NULL;
    if (is(self, "PointData CellData FieldData Points Coordinates")) self->role = -1;
    if (is(self, "Piece")) self->in_piece = false;
}

static iw_status take_all(parser *self) {
    const iw_tag *tag = &self->tag;
    iw_status status = IW_OK;
    do {
        status = iw_tag_next(self->in, self->cursor, &self->tag);
        if (status != IW_OK) return status;
        if (self->inline_array && self->depth == self->inline_depth && tag->text_end > tag->text_start) {
            self->inline_array->start = tag->text_start;
            self->inline_array->end = tag->text_end;
            self->inline_array->in_lines = self->inline_array->encoding == IW_VTK_BASE64;
            self->inline_array = NULL;
        }
        if (self->depth > 0 && !tag->closes && is(self, "AppendedData"))
            return iw_vtk_parse_appended(
                self->in, self->cursor,
                iw_is_one_of(text_of(self, "encoding"), "raw") ? IW_VTK_RAW : IW_VTK_BASE64, self->file);
        if (tag->opens) status = take_element(self);
        if (tag->closes) leave_element(self);
    } while (status == IW_OK && self->depth > 0);
    if (status == IW_OK && iw_file_cursor_pass_blanks(self->cursor) &&
        iw_file_cursor_accept(self->cursor, "<DataSet"))
        return iw_refuse(self->in, "its XML goes on after </VTKFile>");
    return status;
}

/* Particles and outlines are often listed beside a grid. */
static void drop_polygons(iw_vtk_file *file) {
    size_t kept = 0;
    for (size_t i = 0; i < file->member_count; i++)
        if (!iw_is_one_of(iw_path_extension(file->members[i].path), ".vtp .pvtp"))
            file->members[kept++] = file->members[i];
    if (kept) file->member_count = kept;
}

iw_status iw_vtk_parse_xml(iw_input *in, iw_file_cursor *cursor, iw_vtk_file *file) {
    parser *self = NULL;
    if (!IW_NEW(self, 1)) return iw_fail_memory(in->err);
    memset(self, 0, offsetof(parser, tag));
    self->in = in;
    self->cursor = cursor;
    self->file = file;
    self->role = -1;
    const iw_status status = take_all(self);
    iw_free(self);
    drop_polygons(file);
    return status;
}
