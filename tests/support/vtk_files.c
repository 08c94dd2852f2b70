#include "tests/support/other_formats.h"

#include <libdeflate.h>
#include <lz4.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const KINDS[] = {"ImageData", "RectilinearGrid", "StructuredGrid"};

typedef enum { VALUES, INDICES, PLACES, FLAGS } content;

typedef struct {
    size_t count;
    double *at;
} numbers;

static double place(int axis, double index) {
    return 1 + axis + index * NUMBERS(0.5, 1, 2)[axis];
}

static numbers tabulate_piece(const vtk_grid *grid, int piece, bool cells, content what) {
    const int *extent = grid->extents[piece], *ghosts = grid->ghosts[piece];
    int size[3];
    for (size_t k = 0; k < 3; k++) size[k] = extent[2 * k + 1] - extent[2 * k] + !cells;
    const size_t count = (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
    numbers all = {0, calloc(3 * count + 1, sizeof(double))};
    for (int n = 0; (size_t)n < count; n++) {
        const int index[3] = {n % size[0], n / size[0] % size[1], n / size[0] / size[1]};
        double p[3];
        bool ghost = false;
        for (size_t k = 0; k < 3; k++) {
            p[k] = place((int)k, extent[2 * k] + index[k] + 0.5 * cells);
            ghost |= index[k] < ghosts[2 * k] || index[k] >= size[k] - ghosts[2 * k + 1];
            if (what == INDICES || what == PLACES)
                all.at[all.count++] = what == PLACES ? p[k] : extent[2 * k] + index[k];
        }
        if (what == VALUES) all.at[all.count++] = ghost ? -1e6 : tilt(p[0], p[1], p[2]);
        if (what == FLAGS) all.at[all.count++] = ghost;
    }
    return all;
}

static numbers tabulate_axis(const int extent[6], size_t axis) {
    numbers all = {0, calloc((size_t)(extent[2 * axis + 1] - extent[2 * axis]) + 1, sizeof(double))};
    for (int i = extent[2 * axis]; i <= extent[2 * axis + 1]; i++) all.at[all.count++] = place((int)axis, i);
    return all;
}

static void append_base64(iw_bytes *out, iw_span bytes) {
    static const char LETTERS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < bytes.size; i += 3) {
        uint32_t bits = 0;
        for (size_t k = 0; k < 3; k++) bits = bits << 8 | (i + k < bytes.size ? bytes.data[i + k] : 0);
        for (size_t k = 0; k < 4; k++)
            iw_bytes_put(out, (uint8_t)(i + k <= bytes.size ? LETTERS[bits >> (18 - 6 * k) & 63] : '='));
    }
}

static size_t append_block(iw_bytes *out, vtk_style style, const uint8_t *from, size_t size) {
    const size_t room = 2 * size + 256;
    uint8_t *to = malloc(room);
    size_t used = 0;
    if (style.codec == VTK_ZLIB) {
        struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(1);
        used = libdeflate_zlib_compress(deflater, from, size, to, room);
        libdeflate_free_compressor(deflater);
    } else if (style.codec == VTK_LZ4) {
        used = (size_t)LZ4_compress_default((const char *)from, (char *)to, (int)size, (int)room);
    } else if (lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, NULL, from, size, to, &used, room) != LZMA_OK) {
        abort();
    }
    iw_bytes_append(out, to, used);
    free(to);
    return used;
}

static void append_binary(iw_bytes *out, vtk_style style, const char *type, numbers values) {
    iw_bytes raw = {0}, header = {0}, packed = {0};
    append_numbers(&raw, type, style.big_endian, values.at, values.count);
    const char *word = style.long_headers ? "u8" : "u4";
    const size_t block = style.block_size ? style.block_size : 100, blocks = (raw.size + block - 1) / block;
    append_numbers(
        &header, word, style.big_endian,
        NUMBERS((double)(style.codec ? blocks : raw.size), (double)block, (double)(raw.size % block)),
        style.codec ? 3 : 1);
    for (size_t at = 0; at < raw.size && style.codec; at += block) {
        const size_t used =
            append_block(&packed, style, raw.data + at, raw.size - at < block ? raw.size - at : block);
        append_numbers(&header, word, style.big_endian, NUMBERS((double)used), 1);
    }
    const iw_bytes *data = style.codec ? &packed : &raw;
    const bool apart = style.encoding != VTK_RAW && (style.codec || style.header_apart);
    if (!apart) iw_bytes_append(&header, data->data, data->size);
    if (style.encoding == VTK_RAW)
        iw_bytes_append(out, header.data, header.size);
    else
        append_base64(out, iw_bytes_span(&header));
    if (apart) append_base64(out, iw_bytes_span(data));
    iw_bytes_free(&raw);
    iw_bytes_free(&header);
    iw_bytes_free(&packed);
}

static void append_words(iw_bytes *out, numbers values) {
    for (size_t i = 0; i < values.count; i++)
        append_text(out, "%.17g%c", values.at[i], i % 6 == 5 ? '\n' : ' ');
}

typedef struct {
    vtk_style style;
    iw_bytes xml, appended;
} writer;

/* Frees the values. */
static void append_array(writer *out, const char *name, const char *type, int components, numbers values) {
    const vtk_style style = out->style;
    append_text(&out->xml, "<DataArray type=\"%s%d\" Name='%s' NumberOfComponents=\"%d\" ",
                type[0] == 'f'   ? "Float"
                : type[0] == 'i' ? "Int"
                                 : "UInt",
                8 * (type[1] - '0'), name, components);
    if (style.encoding >= VTK_RAW) {
        append_text(&out->xml, "format=\"appended\" offset=\"%zu\"   />\n", out->appended.size);
        append_binary(&out->appended, style, type, values);
    } else {
        append_text(&out->xml, "format=\"%s\">\n  ", style.encoding == VTK_TEXT ? "ascii" : "binary");
        if (style.encoding == VTK_TEXT) append_words(&out->xml, values);
        if (style.encoding == VTK_INLINE) append_binary(&out->xml, style, type, values);
        append_text(&out->xml,
                    "\n<InformationKey name=\"a > b\"><Value>7</Value></InformationKey></DataArray>\n");
    }
    free(values.at);
}

static const char *extent_text(const int e[6]) {
    return text("%d %d %d %d %d %d", e[0], e[1], e[2], e[3], e[4], e[5]);
}

static void append_piece(writer *out, const vtk_grid *grid, int piece) {
    append_text(&out->xml, "<Piece Extent=\"%s\"><PointData>\n", extent_text(grid->extents[piece]));
    append_array(out, "p", "f8", 1, tabulate_piece(grid, piece, false, VALUES));
    append_array(out, "v", "i2", 3, tabulate_piece(grid, piece, false, INDICES));
    append_text(&out->xml, "</PointData><CellData>\n");
    append_array(out, "c", "f4", 1, tabulate_piece(grid, piece, true, VALUES));
    if (memcmp(grid->ghosts[piece], (int[6]){0}, sizeof *grid->ghosts) != 0)
        append_array(out, "vtkGhostType", "u1", 1, tabulate_piece(grid, piece, true, FLAGS));
    append_text(&out->xml, "</CellData><Coordinates>");
    for (size_t axis = 0; axis < 3 && grid->kind == VTK_RECTILINEAR; axis++)
        append_array(out, "", "f4", 1, tabulate_axis(grid->extents[piece], axis));
    append_text(&out->xml, "</Coordinates><Points>");
    if (grid->kind == VTK_CURVED)
        append_array(out, "Points", "f4", 3, tabulate_piece(grid, piece, false, PLACES));
    append_text(&out->xml, "</Points></Piece>\n");
}

static void append_head(iw_bytes *out, const vtk_grid *grid, const char *parallel) {
    static const char *const codecs[] = {"", "ZLib", "LZ4", "LZMA"};
    const vtk_style style = grid->style;
    append_text(
        out,
        "<?xml version=\"1.0\"?>\n<!-- <Piece> -->\n<VTKFile type=\"%s%s\" byte_order=\"%sEndian\"%s%s>\n",
        parallel, KINDS[grid->kind], style.big_endian ? "Big" : "Little",
        style.long_headers ? " header_type=\"UInt64\"" : "",
        style.codec ? text(" compressor=\"vtk%sDataCompressor\"", codecs[style.codec]) : "");
    append_text(out, "<%s%s Origin=\"1 2 3\" Spacing=\"0.5 1 2\">\n", parallel, KINDS[grid->kind]);
}

static void write_pieces(const char *path, const vtk_grid *grid, int first, int end) {
    writer out = {.style = grid->style};
    append_head(&out.xml, grid, "");
    append_text(&out.xml, "<FieldData><Array type=\"String\" Name=\"s\" format=\"ascii\">97 0</Array>");
    append_array(&out, "TimeValue", "f8", 1,
                 (numbers){1, memcpy(malloc(sizeof(double)), &grid->time, sizeof(double))});
    append_text(&out.xml, "</FieldData>\n");
    for (int piece = first; piece < end; piece++) append_piece(&out, grid, piece);
    append_text(&out.xml, "</%s>\n", KINDS[grid->kind]);
    if (out.appended.size) {
        append_text(&out.xml, "<AppendedData encoding=\"%s\">\n _",
                    grid->style.encoding == VTK_RAW ? "raw" : "base64");
        iw_bytes_append(&out.xml, out.appended.data, out.appended.size);
        append_text(&out.xml, "\n</AppendedData>\n");
    }
    append_text(&out.xml, "</VTKFile>\n");
    save_bytes(path, &out.xml);
    iw_bytes_free(&out.appended);
}

void write_vtk_xml(const char *path, const vtk_grid *grid) {
    write_pieces(path, grid, 0, grid->pieces);
}

void write_vtk_parallel(const char *path, const char *folder, const vtk_grid *grid) {
    iw_bytes out = {0};
    (void)mkdir(folder, 0777);
    append_head(&out, grid, "P");
    append_text(&out, "<PPointData><PDataArray type=\"Float64\" Name=\"p\"/></PPointData>\n");
    for (int piece = 0; piece < grid->pieces; piece++) {
        char *source = strdup(text("%s/piece %d.vti", folder, piece));
        append_text(&out, "<Piece Extent=\"%s\" Source=\"%s\"/>\n", extent_text(grid->extents[piece]),
                    source);
        write_pieces(source, grid, piece, piece + 1);
        free(source);
    }
    append_text(&out, "<Piece Extent=\"0 -1 0 -1 0 -1\" Source=\"none\"/>\n</P%s>\n</VTKFile>\n",
                KINDS[grid->kind]);
    save_bytes(path, &out);
}

static void append_section(iw_bytes *out, const vtk_grid *grid, const char *keywords, const char *type,
                           numbers values) {
    append_text(out, "%s\n", keywords);
    if (grid->style.encoding == VTK_TEXT)
        append_words(out, values);
    else
        append_numbers(out, type, true, values.at, values.count);
    append_text(out, "\n");
    free(values.at);
}

void write_vtk_legacy(const char *path, const vtk_grid *grid) {
    static const char *const kinds[] = {"STRUCTURED_POINTS", "RECTILINEAR_GRID", "STRUCTURED_GRID"};
    const int *e = grid->extents[0], size[3] = {e[1] - e[0] + 1, e[3] - e[2] + 1, e[5] - e[4] + 1};
    const int points = size[0] * size[1] * size[2];
    iw_bytes out = {0};
    append_text(&out, "# vtk DataFile Version 5.1\n\n%s\nDATASET %s\nFIELD FieldData 1\n",
                grid->style.encoding == VTK_TEXT ? "ASCII" : "BINARY", kinds[grid->kind]);
    append_section(&out, grid, "TIME 1 1 double", "f8",
                   (numbers){1, memcpy(malloc(sizeof(double)), &grid->time, sizeof(double))});
    append_text(&out, "DIMENSIONS %d %d %d\n", size[0], size[1], size[2]);
    if (grid->kind == VTK_IMAGE)
        append_text(&out, "SPACING 0.5 1 2\nORIGIN %g %g %g\n", place(0, e[0]), place(1, e[2]),
                    place(2, e[4]));
    for (size_t axis = 0; axis < 3 && grid->kind == VTK_RECTILINEAR; axis++)
        append_section(&out, grid, text("%c_COORDINATES %d float", "XYZ"[axis], size[axis]), "f4",
                       tabulate_axis(e, axis));
    if (grid->kind == VTK_CURVED)
        append_section(&out, grid, text("POINTS %d float", points), "f4",
                       tabulate_piece(grid, 0, false, PLACES));
    append_text(&out, "POINT_DATA %d\n", points);
    append_section(&out, grid, "VECTORS v short", "i2", tabulate_piece(grid, 0, false, INDICES));
    append_text(&out, "METADATA\nCOMPONENT_NAMES\n\nb\n\nINFORMATION 0\n\nFIELD FieldData 1\n");
    append_section(&out, grid, text("p 1 %d double", points), "f8", tabulate_piece(grid, 0, false, VALUES));
    append_text(&out, "CELL_DATA %d\n", (size[0] - 1) * (size[1] - 1) * (size[2] - 1));
    append_section(&out, grid, "SCALARS c float\nLOOKUP_TABLE default", "f4",
                   tabulate_piece(grid, 0, true, VALUES));
    save_bytes(path, &out);
}
