/* VTK's legacy files: lines of keywords, each followed by its numbers, as text or big-endian. */
#include "volume/layouts/vtk/file.h"

#include "volume/source/tile.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Only the first failure is worded, and reading then yields nothing more. */
typedef struct {
    iw_input *in;
    iw_file_cursor *cursor;
    iw_vtk_file *file;
    iw_status status;
    bool binary;
    iw_vtk_role role;
    int64_t tuples, components; /* of the section, and of the last array */
} parser;

static void fail_here(parser *self, const char *what) {
    if (self->status != IW_OK) return;
    const int64_t place = iw_file_cursor_place(self->cursor);
    self->status =
        iw_file_cursor_pass_blanks(self->cursor)
            ? iw_refuse(self->in, "is damaged: it lacks %s before byte %lld", what, (long long)place)
            : iw_refuse_cut(self->in, self->in->path, iw_text(self->in, "place of %s", what));
}

static double number(parser *self) {
    double value = 0;
    if (!iw_token_number(iw_file_cursor_word(self->cursor), &value)) fail_here(self, "a number");
    return value;
}

static int64_t count(parser *self) {
    const double value = number(self);
    if (!(value >= 0 && value < 0x1p52)) fail_here(self, "a count");
    return self->status == IW_OK ? (int64_t)value : 0;
}

static void numbers(parser *self, int how_many, double *values) {
    for (int i = 0; i < how_many; i++) values[i] = number(self);
}

/* With %20 for a blank, and so on. */
static const char *name(parser *self) {
    const iw_token word = iw_file_cursor_word(self->cursor);
    char *text = NULL;
    if (word.length == 0) fail_here(self, "a name");
    if (!IW_ARENA_NEW(&self->in->arena, text, word.length + 1)) return "";
    for (size_t i = 0, length = 0; i < word.length; i++) {
        const char *at = word.text + i;
        const bool escaped = *at == '%' && i + 2 < word.length && isxdigit((unsigned char)at[1]) &&
                             isxdigit((unsigned char)at[2]);
        text[length++] = (char)(escaped ? strtol((char[]){at[1], at[2], 0}, NULL, 16) : *at);
        i += escaped ? 2 : 0;
    }
    return text;
}

static bool parse_type(const char *word, iw_sample_type *type) {
    static const char *const types[][2] = {{"unsigned_char", "u8"},
                                           {"char signed_char", "i8"},
                                           {"unsigned_short", "u16"},
                                           {"short", "i16"},
                                           {"unsigned_int", "u32"},
                                           {"int vtkIdType", "i32"},
                                           {"unsigned_long vtktypeuint64", "u64"},
                                           {"long vtktypeint64", "i64"},
                                           {"float", "f32"},
                                           {"double", "f64"}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (iw_is_one_of(word, types[i][0])) return iw_sample_type_parse(types[i][1], type);
    return false;
}

/* In binary, a string's length has 1, 2, 4 or 8 bytes, as its first two bits say. */
static bool pass_string(parser *self) {
    iw_file_cursor *cursor = self->cursor;
    if (!self->binary) return iw_file_cursor_find(cursor, '\n') && iw_file_cursor_next(cursor);
    const int first = iw_file_cursor_next(cursor);
    if (first < 0) return false;
    int64_t length = first & 0x3f;
    for (int more = (8 >> (first >> 6)) - 1; more > 0; more--)
        length = length << 8 | (iw_file_cursor_next(cursor) & 0xff);
    iw_file_cursor_seek(cursor, iw_file_cursor_place(cursor) + length);
    return true;
}

/* With no line end after it, the last number may have been cut, unless it is as long as those before it. */
static void check_last_number(parser *self, const iw_vtk_array *array) {
    enum { LOOKED_AT = 128 };
    iw_file_cursor *cursor = self->cursor;
    size_t longest = 0, length = 0;
    iw_file_cursor_seek(cursor, iw_max(array->start, array->end - LOOKED_AT));
    for (iw_token word; (word = iw_file_cursor_word(cursor)).length > 0;) {
        length = word.length - (word.text[0] == '-');
        if (length > longest) longest = length;
    }
    if (length < longest)
        self->status = iw_refuse(self->in, "may be truncated: it ends in a short number without a line end; "
                                           "copy it again, or if it is whole, add the line end");
}

/* From the start of the line after its keywords. Keeps it if it has a name and is of numbers. */
static void take_values(parser *self, iw_vtk_array array, const char *type) {
    iw_input *in = self->in;
    iw_file_cursor *cursor = self->cursor;
    const bool is_numbers = parse_type(type, &array.type), is_bits = iw_is_one_of(type, "bit"),
               is_strings = iw_is_one_of(type, "string utf8_string");
    const double all = (double)array.tuples * (double)array.components;
    if (!is_numbers && !is_bits && !is_strings) fail_here(self, "a known type");
    if (array.components < 1) fail_here(self, "a count of components");
    if (self->status != IW_OK) return;
    self->components = array.components;
    array.step = -1;
    array.encoding = self->binary ? IW_VTK_RAW : IW_VTK_TEXT;
    array.start = iw_file_cursor_place(cursor);
    const double bytes = !self->binary || is_strings ? all : is_bits ? ceil(all / 8) : all * array.type.size;
    bool whole = bytes <= (double)(self->file->size - array.start);
    if (whole && is_strings) {
        for (int64_t i = 0; i < (int64_t)all && whole; i++) whole = pass_string(self);
    } else if (whole && self->binary) {
        iw_file_cursor_seek(cursor, array.start + (int64_t)bytes);
    } else if (whole) {
        array.numerals = iw_numerals_find(&in->arena, cursor, (int64_t)all);
        whole = array.numerals.count == (int64_t)all;
    }
    array.end = iw_file_cursor_place(cursor);
    if (!whole)
        self->status =
            iw_refuse_cut(in, in->path, iw_text(in, "the array %s", array.name ? array.name : type));
    if (whole && !self->binary && !is_strings && array.end == self->file->size)
        check_last_number(self, &array);
    if (!array.name || !is_numbers) return;
    iw_vtk_piece *piece = array.role == IW_VTK_FIELD_DATA ? &self->file->own : self->file->pieces;
    iw_vtk_array *added = IW_ARENA_PUSH(&in->arena, piece->arrays, piece->count);
    if (added) *added = array;
    if (piece->count > IW_VTK_MOST_ITEMS)
        self->status = iw_refuse(in, "it has more than %d arrays", IW_VTK_MOST_ITEMS);
}

static void end_line(parser *self) {
    if (self->binary) (void)iw_file_cursor_line(self->cursor);
}

/* The type, and then the values. */
static void take_array(parser *self, const char *array, iw_vtk_role role, int64_t tuples,
                       int64_t components) {
    const char *type = name(self);
    if (self->binary || iw_is_one_of(type, "string utf8_string")) (void)iw_file_cursor_line(self->cursor);
    take_values(self, (iw_vtk_array){array, role, .components = components, .tuples = tuples}, type);
}

static void take_scalars(parser *self) {
    iw_vtk_array array = {name(self), self->role, .components = 1, .tuples = self->tuples};
    const char *type = name(self);
    iw_file_cursor *cursor = self->cursor;
    while (iw_file_cursor_accept(cursor, " ") || iw_file_cursor_accept(cursor, "\t")) continue;
    if (isdigit(iw_file_cursor_peek(cursor))) array.components = count(self);
    if (toupper(iw_file_cursor_peek(cursor)) != 'L') (void)iw_file_cursor_line(cursor);
    const int64_t start = iw_file_cursor_place(cursor);
    if (iw_file_cursor_pass_blanks(cursor) && iw_file_cursor_accept(cursor, "LOOKUP_TABLE")) {
        (void)name(self);
        end_line(self);
    } else {
        iw_file_cursor_seek(cursor, start);
    }
    take_values(self, array, type);
}

/* Bytes, which text has as shares of 255. VTK writes any scalars of unsigned bytes so. */
static void take_colours(parser *self, bool is_table) {
    const char *array = name(self);
    const int64_t size = count(self);
    end_line(self);
    take_values(self,
                (iw_vtk_array){is_table ? NULL : array, self->role, .components = is_table ? 4 : size,
                               .tuples = is_table ? size : self->tuples, .shares = true},
                "unsigned_char");
}

/* It ends with an empty line, but a component without a name has one too. */
static void pass_metadata(parser *self) {
    iw_file_cursor *cursor = self->cursor;
    (void)iw_file_cursor_line(cursor);
    for (iw_token line; (line = iw_file_cursor_line(cursor)).length > 0;)
        if (iw_token_is(line, "component_names"))
            for (int64_t k = 0; k < self->components && iw_file_cursor_peek(cursor) >= 0; k++)
                (void)iw_file_cursor_line(cursor);
}

static void take_field(parser *self) {
    (void)name(self);
    for (int64_t left = count(self); left > 0 && self->status == IW_OK && !self->in->arena.failed;) {
        const char *array = name(self);
        if (strcmp(array, "METADATA") == 0) {
            pass_metadata(self);
            continue;
        }
        left--;
        if (strcmp(array, "NULL_ARRAY") == 0) continue;
        const int64_t components = count(self), tuples = count(self);
        take_array(self, array, self->role, tuples, components);
    }
}

static bool take_attribute(parser *self, const char *keyword) {
    static const struct {
        const char *keywords;
        int components; /* 0 if they follow the name */
    } kinds[] = {{"VECTORS NORMALS", 3},
                 {"TENSORS", 9},
                 {"TENSORS6", 6},
                 {"TEXTURE_COORDINATES", 0},
                 {"GLOBAL_IDS PEDIGREE_IDS EDGE_FLAGS PROCESS_IDS", 1}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (!iw_is_one_of(keyword, kinds[i].keywords)) continue;
        const char *array = name(self);
        take_array(self, array, self->role, self->tuples,
                   kinds[i].components ? kinds[i].components : count(self));
        return true;
    }
    if (iw_is_one_of(keyword, "SCALARS"))
        take_scalars(self);
    else if (iw_is_one_of(keyword, "COLOR_SCALARS LOOKUP_TABLE"))
        take_colours(self, iw_is_one_of(keyword, "LOOKUP_TABLE"));
    else
        return false;
    return true;
}

static void take_section(parser *self, const char *keyword) {
    iw_vtk_file *file = self->file;
    int64_t *extent = file->pieces->extent;
    if (iw_is_one_of(keyword, "DIMENSIONS")) {
        for (int axis = 0; axis < 3; axis++) extent[2 * axis + 1] = extent[2 * axis] + count(self) - 1;
    } else if (iw_is_one_of(keyword, "EXTENT")) {
        for (int k = 0; k < 6; k++) extent[k] = iw_whole(number(self));
    } else if (iw_is_one_of(keyword, "SPACING ASPECT_RATIO")) {
        numbers(self, 3, file->spacing);
    } else if (iw_is_one_of(keyword, "ORIGIN")) {
        numbers(self, 3, file->origin);
    } else if (iw_is_one_of(keyword, "DIRECTION")) {
        numbers(self, 9, file->direction);
    } else if (iw_is_one_of(keyword, "POINTS X_COORDINATES Y_COORDINATES Z_COORDINATES")) {
        take_array(self, keyword, IW_VTK_GEOMETRY, count(self), iw_is_one_of(keyword, "POINTS") ? 3 : 1);
    } else if (iw_is_one_of(keyword, "POINT_DATA CELL_DATA")) {
        self->role = iw_is_one_of(keyword, "CELL_DATA") ? IW_VTK_ON_CELLS : IW_VTK_ON_POINTS;
        self->tuples = count(self);
    } else if (iw_is_one_of(keyword, "FIELD")) {
        take_field(self);
    } else if (iw_is_one_of(keyword, "METADATA")) {
        pass_metadata(self);
    } else if (self->role == IW_VTK_FIELD_DATA || !take_attribute(self, keyword)) {
        if (self->status == IW_OK && iw_file_cursor_peek(self->cursor) >= 0)
            self->status = iw_refuse(
                self->in,
                "is damaged: it lacks a keyword, or has more numbers than it declares, before byte %lld",
                (long long)iw_file_cursor_place(self->cursor));
        fail_here(self, "a keyword");
    }
}

/* Athena and Athena++ put these in the title. */
static double number_in_title(const char *title, const char *label) {
    const char *at = strstr(title, label);
    double value = NAN;
    if (!at) return NAN;
    at += strlen(label);
    at += strspn(at, " ");
    return iw_token_number((iw_token){at, strcspn(at, " ,;")}, &value) ? value : NAN;
}

static void take_head(parser *self) {
    static const char *const kinds[] = {"STRUCTURED_POINTS", "RECTILINEAR_GRID", "STRUCTURED_GRID"};
    iw_vtk_file *file = self->file;
    const iw_token version = iw_file_cursor_line(self->cursor);
    file->is_by_vtk =
        number_in_title(iw_text(self->in, "%.*s", (int)version.length, version.text), "Version") >= 4;
    const iw_token line = iw_file_cursor_line(self->cursor);
    const char *title = iw_text(self->in, " %.*s", (int)line.length, line.text), *encoding = name(self);
    file->time = number_in_title(title, " time=");
    file->cycle = number_in_title(title, " cycle=");
    self->binary = iw_is_one_of(encoding, "BINARY");
    if (!self->binary && !iw_is_one_of(encoding, "ASCII")) fail_here(self, "ASCII or BINARY");
    if (!iw_is_one_of(name(self), "DATASET")) fail_here(self, "a DATASET");
    const char *kind = name(self);
    while (file->kind < IW_VTK_CURVED && !iw_is_one_of(kind, kinds[file->kind])) file->kind++;
    if (iw_file_cursor_peek(self->cursor) < 0) fail_here(self, "a grid");
    if (self->status == IW_OK && !iw_is_one_of(kind, kinds[file->kind]))
        self->status = iw_vtk_refuse_kind(self->in, kind);
}

iw_status iw_vtk_parse_legacy(iw_input *in, iw_file_cursor *cursor, iw_vtk_file *file) {
    parser self = {in, cursor, file, .role = IW_VTK_FIELD_DATA};
    if (!IW_ARENA_PUSH(&in->arena, file->pieces, file->piece_count)) return iw_fail_memory(in->err);
    file->swapped = !iw_machine_is_big_endian();
    take_head(&self);
    while (self.status == IW_OK && !in->arena.failed && iw_file_cursor_pass_blanks(cursor))
        take_section(&self, name(&self));
    if (self.role == IW_VTK_FIELD_DATA) fail_here(&self, "POINT_DATA or CELL_DATA");
    return self.status;
}
