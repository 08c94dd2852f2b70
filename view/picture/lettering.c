#include "view/picture/lettering.h"

#include "core/alloc.h"
#include "core/utf8.h"

#include <ft2build.h>
#include FT_FREETYPE_H

static const char FONT[] =
#include "font.inc"
    ;

enum { ELLIPSIS = 0x2026, REPLACEMENT = 0xfffd };
static const float DIGIT_HEIGHT = 0.73f; /* of the size */

struct iw_font {
    FT_Library library;
    FT_Face face; /* or null */
    int size;
};

bool iw_font_is_built_in(void) {
    return sizeof FONT > 1;
}

iw_font *iw_font_open(int size) {
    iw_font *font = NULL;
    if (!IW_NEW_ZERO(font, 1)) return NULL;
    font->size = size;
    if (!iw_font_is_built_in() ||
        (FT_Init_FreeType(&font->library) == 0 &&
         FT_New_Memory_Face(font->library, (const FT_Byte *)FONT, sizeof FONT - 1, 0, &font->face) == 0 &&
         FT_Set_Pixel_Sizes(font->face, 0, (FT_UInt)size) == 0))
        return font;
    iw_font_close(font);
    return NULL;
}

void iw_font_close(iw_font *font) {
    if (font && font->library) (void)FT_Done_FreeType(font->library);
    iw_free(font);
}

/* Null if there is none. It lasts until the next. */
static FT_GlyphSlot glyph_of(const iw_font *font, uint32_t code, long flags) {
    if (code == IW_NOT_UTF8 || code < ' ') code = REPLACEMENT;
    return font->face && FT_Load_Char(font->face, code,
                                      (FT_Int32)(flags | FT_LOAD_TARGET_LIGHT | FT_LOAD_NO_BITMAP)) == 0
               ? font->face->glyph
               : NULL;
}

static int advance_of(const iw_font *font, uint32_t code) {
    FT_GlyphSlot glyph = glyph_of(font, code, 0);
    return glyph ? (int)((glyph->advance.x + 32) / 64) : 0;
}

/* The width of as much of the text as fits into `room`, which ends at `*end`. */
static float measure(const iw_font *font, const char *text, float room, const char **end) {
    float width = 0;
    for (*end = text; *text; *end = text) {
        const float advance = (float)advance_of(font, iw_utf8_next(&text));
        if (width + advance > room) break;
        width += advance;
    }
    return width;
}

float iw_lettering_width(const iw_font *font, const char *text) {
    return measure(font, text, INFINITY, &text);
}

typedef struct {
    const iw_canvas *canvas;
    int x, y;   /* the middle of the text */
    int along;  /* from there to the next glyph */
    int across; /* and to the baseline */
    bool upwards;
    iw_ink ink;
} pen;

static void put_glyph(const iw_font *font, uint32_t code, pen *at) {
    FT_GlyphSlot glyph = glyph_of(font, code, FT_LOAD_RENDER);
    for (int row = 0; glyph && row < (int)glyph->bitmap.rows; row++)
        for (int column = 0; column < (int)glyph->bitmap.width; column++) {
            const int along = at->along + glyph->bitmap_left + column,
                      across = at->across - glyph->bitmap_top + row;
            iw_canvas_blend(at->canvas, at->x + (at->upwards ? across : along),
                            at->y + (at->upwards ? -along : across), at->ink,
                            (float)glyph->bitmap.buffer[row * glyph->bitmap.pitch + column] / 255);
        }
    at->along += advance_of(font, code);
}

void iw_letter(const iw_font *font, const iw_canvas *canvas, const char *text, iw_vec middle, float room,
               bool upwards, iw_ink ink) {
    const float reach = room + (float)font->size;
    if (!canvas->pixels || !(fabsf(middle[0]) < (float)canvas->width + reach &&
                             fabsf(middle[1]) < (float)canvas->height + reach))
        return;
    const char *end = NULL;
    float width = measure(font, text, room, &end);
    if (*end) {
        const float ellipsis = (float)advance_of(font, ELLIPSIS);
        width = measure(font, text, room - ellipsis, &end) + ellipsis;
    }
    const int x = (int)lrintf(middle[0]), y = (int)lrintf(middle[1]);
    const int baseline = (int)lrintf(DIGIT_HEIGHT * (float)font->size / 2);
    pen at = {canvas, x, y, -(int)(width / 2), baseline, upwards, ink};
    while (text < end) put_glyph(font, iw_utf8_next(&text), &at);
    if (*end) put_glyph(font, ELLIPSIS, &at);
}
