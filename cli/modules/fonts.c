/* FreeType, for the text in pictures. */
#include "cli/modules/module.h"

#include <ft2build.h>
#include FT_FREETYPE_H

// clang-format off
#define ROWS(F, V) \
    F(FT_Error, FT_Init_FreeType, (FT_Library *library), (library)) \
    F(FT_Error, FT_Done_FreeType, (FT_Library library), (library)) \
    F(FT_Error, FT_New_Memory_Face, (FT_Library library, const FT_Byte *font, FT_Long size, FT_Long index, FT_Face *face), \
      (library, font, size, index, face)) \
    F(FT_Error, FT_Set_Pixel_Sizes, (FT_Face face, FT_UInt width, FT_UInt height), (face, width, height)) \
    F(FT_Error, FT_Load_Char, (FT_Face face, FT_ULong code, FT_Int32 flags), (face, code, flags))
// clang-format on

IW_MODULE("isowave-fonts.so", ROWS)
